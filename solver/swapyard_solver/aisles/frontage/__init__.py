"""Independent searches for aisles and the rows along them, which repeat exactly for a seed."""

from ...method import BRIEF, Method, Parameters, Search
from ...plant.rules import PLACE_RULES
from ..problem import AisleProblem


def _new_search(problem: AisleProblem, parameters: Parameters) -> Search:
    from .search import FrontageSearch

    return FrontageSearch(problem, is_brief=bool(parameters.get(BRIEF)))


METHOD = Method(
    "frontage",
    "annealing of rows along aisles, from random starts",
    _new_search,
    kind="aisles",
    keeps=(*PLACE_RULES, "apart", "near"),
    keep_levels=("improvements", "starts"),
    preference=lambda request: 1,
    descents_per_start=20_000,
    default_starts=16,
)
