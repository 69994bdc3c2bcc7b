"""Annealings of machines that fill the run's time, after which all slots reheat the best layouts."""

from ...method import Method, Parameters, Search, SharedState
from ...plant.rules import PLACE_RULES
from ...search.elite import merge_elites
from ..problem import MachineProblem


def _new_search(problem: MachineProblem, parameters: Parameters) -> Search:
    from .search import RepackSearch

    return RepackSearch(problem)


METHOD = Method(
    "repack",
    "annealing of machines by the clock, in which all slots reheat the best layouts",
    _new_search,
    kind="machines",
    keeps=(*PLACE_RULES, "apart", "near"),
    keep_levels=("improvements", "starts"),
    preference=lambda request: 2 if request.time_alone else 0,
    repeats=False,
    job_length=0.25,
    descents_per_start=50,
    state=SharedState(merge_elites),
)
