"""The plain problem's own timed method, in epochs, each with the weights of the best fleet so far."""

from ...method import Method, Parameters, Request, Search, SharedState
from ..keeping import KEEPS
from ..problem import EquippedProblem
from .state import merge_states

_FEWEST_DEPARTMENTS = 13  # with fewer, many random starts do better


def _new_search(problem: EquippedProblem, parameters: Parameters) -> Search:
    from .search import TimedFleetSearch

    return TimedFleetSearch(problem)


def _preference(request: Request) -> int:
    return 2 if request.time_alone and len(request.problem.departments) >= _FEWEST_DEPARTMENTS else 0


METHOD = Method(
    "fleet-timed",
    "the timed method for the layout, with weights that follow the best equipment",
    _new_search,
    kind="equipment",
    keeps=KEEPS,
    preference=_preference,
    keep_levels=("improvements",),
    repeats=False,
    job_length=0.25,
    default_starts=100,
    state=SharedState(merge_states),
)
