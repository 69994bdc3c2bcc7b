"""Independent annealings of machines, which repeat exactly for a seed."""

from ...method import BRIEF, Method, Parameters, Search
from ...plant.rules import PLACE_RULES
from ..problem import MachineProblem


def _new_search(problem: MachineProblem, parameters: Parameters) -> Search:
    from .search import PackSearch

    return PackSearch(problem, is_brief=bool(parameters.get(BRIEF)))


METHOD = Method(
    "pack",
    "annealing of machines that may overlap at first, from random starts",
    _new_search,
    kind="machines",
    keeps=(*PLACE_RULES, "apart", "near"),
    keep_levels=("improvements", "starts"),
    preference=lambda request: 1,
    descents_per_start=20_000,
    default_starts=16,
)
