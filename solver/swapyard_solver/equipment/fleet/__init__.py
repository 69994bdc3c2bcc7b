"""Layout and fleet in turn, each the best for the other, from random starts."""

from ...method import Method, Parameters, Search
from ..keeping import KEEPS
from ..problem import EquippedProblem


def _new_search(problem: EquippedProblem, parameters: Parameters) -> Search:
    from .search import FleetSearch

    return FleetSearch(problem)


METHOD = Method(
    "fleet",
    "the layout and the equipment in turn, from random starts",
    _new_search,
    kind="equipment",
    keeps=KEEPS,
    preference=lambda request: 1,
    keep_levels=("improvements", "starts"),
    descents_per_start=50_000,
    default_starts=16,
)
