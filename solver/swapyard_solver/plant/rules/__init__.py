"""What a layout must keep to. docs/adding-a-rule.md says how to add a rule."""

from .apart import Apart
from .near import Near
from .on_places import Allow, Fix, Forbid, PlaceRule
from .rule import Arrangement, LayoutRule, Rule

__all__ = [
    "PLACE_AND_GAP_RULES",
    "PLACE_RULES",
    "RULES",
    "Allow",
    "Apart",
    "Arrangement",
    "Fix",
    "Forbid",
    "LayoutRule",
    "Near",
    "PlaceRule",
    "Rule",
]

RULES: dict[str, type[Rule]] = {rule.name: rule for rule in (Fix, Allow, Forbid, Apart, Near)}
PLACE_RULES = tuple(name for name, rule in RULES.items() if issubclass(rule, PlaceRule))
PLACE_AND_GAP_RULES = (*PLACE_RULES, Apart.name, Near.name)
