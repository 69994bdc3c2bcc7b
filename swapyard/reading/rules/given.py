"""A plant's rules, from their own options and from tables."""

from functools import partial

from swapyard_solver.plant.places import is_mask, site_rules, sites_named
from swapyard_solver.plant.plant import Plant
from swapyard_solver.plant.regions import rectangles_named
from swapyard_solver.plant.rules import RULES, Allow, Forbid, PlaceRule, Rule
from swapyard_solver.plant.sites import Sites

from ..files import read_table
from ..inputs import Inputs
from ..tables.sheet import Sheet
from .table import read_rule_table
from .zones_and_costs import zone_entries


def add_given_rules(plant: Plant, inputs: Inputs) -> None:
    """Add the rules of each rule's own option, of --zones and of --rules."""
    names, floor = plant.known_names, plant.floor
    for option, rule in RULES.items():
        given = getattr(inputs, option)
        if (
            issubclass(rule, PlaceRule)
            and isinstance(floor, Sites)
            and is_mask(given, len(names), len(floor))
        ):
            given = site_rules(option, given, names, floor)
        plant.add_rules(rule.read(given, names))
    for role, read in (("zones", _zone_rules), ("rules", _listed_rules)):
        if (table := getattr(inputs, role)) is not None:
            plant.add_rules(read_table(table, role, inputs.hints, partial(read, plant=plant)))


def _zone_rules(table: Sheet, plant: Plant) -> list[Rule]:
    rules: list[Rule] = []
    for entry in zone_entries(table, plant.known_names):
        rules.append((Allow if entry.rule == Allow.name else Forbid)(entry.department, entry.text))
        with table.at(entry.row, entry.column):
            _require_known_place(rules[-1], plant)
    return rules


def _listed_rules(table: Sheet, plant: Plant) -> list[Rule]:
    rules = []
    for rule, row in read_rule_table(table, plant.known_names):
        with table.at(row):
            _require_known_place(rule, plant)
        rules.append(rule)
    return rules


def _require_known_place(rule: Rule, plant: Plant) -> None:
    """The plant would refuse an unknown place too, but could not name its cell."""
    if not isinstance(rule, PlaceRule) or rule.place is None or plant.floor is None:
        return
    if isinstance(plant.floor, Sites):
        sites_named(plant.floor, rule.place)
    else:
        rectangles_named(rule.place, plant.floor)
