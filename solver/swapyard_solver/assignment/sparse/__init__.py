"""Annealing for large plants in which each department has few partners. docs/sparse.md describes it."""

from ...method import Method, Parameters, Request, Search, SharedState
from ..instance import Instance
from .progress import merge_progress
from .suitability import suits


def _new_search(instance: Instance, parameters: Parameters) -> Search:
    from .search import SparseSearch  # imports Numba

    return SparseSearch(instance)


def _preference(request: Request) -> int:
    return 3 if request.time_alone and suits(request.problem.minimised) else 0


METHOD = Method(
    "sparse",
    "annealing from the shape of the flows, for large plants with few links",
    _new_search,
    preference=_preference,
    repeats=False,
    job_length=0.15,
    default_starts=1_000,
    state=SharedState(merge_progress),
)
