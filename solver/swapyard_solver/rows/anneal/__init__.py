"""Annealing rows from random starts, each by a count of moves."""

from ...method import BRIEF, Method, Parameters, Search
from ...plant.rules import PLACE_RULES
from ..problem import RowProblem


def _new_search(problem: RowProblem, parameters: Parameters) -> Search:
    from .search import AnnealSearch

    return AnnealSearch(problem, brief=bool(parameters.get(BRIEF)))


METHOD = Method(
    "rows",
    "annealing along one aisle, from random starts",
    _new_search,
    kind="rows",
    keeps=(*PLACE_RULES, "apart", "near"),
    keep_levels=("improvements", "starts"),
    preference=lambda request: 1,
    descents_per_start=5_000,
    default_starts=40,
)
