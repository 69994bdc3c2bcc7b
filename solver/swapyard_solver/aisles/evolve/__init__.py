"""Trials of aisles and rows by the run's clock, with all of its slots improving the same best layouts."""

from ...method import Method, Parameters, Search, SharedState
from ...plant.rules import PLACE_RULES
from ..placing.contenders import merge_contenders
from ..problem import AisleProblem


def _new_search(problem: AisleProblem, parameters: Parameters) -> Search:
    from .search import EvolveSearch

    return EvolveSearch(problem)


METHOD = Method(
    "evolve",
    "aisles and the rows along them, which all slots improve together",
    _new_search,
    kind="aisles",
    keeps=(*PLACE_RULES, "apart", "near"),
    keep_levels=("improvements", "starts"),
    preference=lambda request: 2 if request.time_alone else 0,
    repeats=False,
    job_length=0.25,
    descents_per_start=2_000,
    state=SharedState(merge_contenders),
)
