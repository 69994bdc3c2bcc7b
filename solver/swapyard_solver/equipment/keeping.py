"""What the methods for equipment share: they keep whatever the plain problem's own method keeps."""

from ..areas.instance import MOVE_COST
from ..plant.rules import RULES
from ..problem import CheckedLayout, Layout
from .problem import EquippedProblem

KEEPS = (*RULES, MOVE_COST)  # a plain method that cannot keep one of these refuses it by name
NO_LAYOUT = "no layout was found in which every rule is kept and every flow is within some type's reach"


def priced(problem: EquippedProblem, layout: Layout) -> CheckedLayout | None:
    """A layout with its best fleet, or None if it is not valid."""
    return problem.check_if_valid(list(problem.plain_layout(list(layout))))
