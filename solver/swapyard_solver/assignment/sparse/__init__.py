"""Annealing for large plants in which each department has few partners. docs/sparse.md describes it."""

from ...method import Method, Request, SharedState, search_in
from .progress import merge_progress
from .suitability import suits


def _preference(request: Request) -> int:
    return 3 if request.time_alone and suits(request.problem.minimised) else 0


METHOD = Method(
    "sparse",
    "annealing from the shape of the flows, for large plants with few links",
    search_in(__name__, "SparseSearch"),
    preference=_preference,
    repeats=False,
    job_length=0.15,
    default_starts=1_000,
    state=SharedState(merge_progress),
)
