"""Annealing rows by the run's clock, with the best layouts shared among all of its slots."""

from ...method import Method, Parameters, Search, SharedState
from ...plant.rules import PLACE_RULES
from ..problem import RowProblem
from .families import merge_families


def _new_search(problem: RowProblem, parameters: Parameters) -> Search:
    from .search import PopulationSearch

    return PopulationSearch(problem)


METHOD = Method(
    "rows-population",
    "layouts along one aisle, which all slots reheat together",
    _new_search,
    kind="rows",
    keeps=(*PLACE_RULES, "apart", "near"),
    keep_levels=("improvements",),
    preference=lambda request: 2 if request.time_alone else 0,
    repeats=False,
    job_length=0.25,
    descents_per_start=2_000,
    default_starts=200,
    state=SharedState(merge_families),
)
