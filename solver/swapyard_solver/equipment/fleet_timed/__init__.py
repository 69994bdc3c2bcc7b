"""The plain problem's own timed method, in epochs, each with the weights of the best fleet so far."""

from ...method import Request, SharedState, method_for_time, search_in
from ..keeping import KEEPS
from .state import merge_states

_FEWEST_DEPARTMENTS = 13  # with fewer, many random starts do better


def _preference(request: Request) -> int:
    return 2 if request.time_alone and len(request.problem.departments) >= _FEWEST_DEPARTMENTS else 0


METHOD = method_for_time(
    "fleet-timed",
    "the timed method for the layout, with weights that follow the best equipment",
    search_in(__name__, "TimedFleetSearch"),
    kind="equipment",
    keeps=KEEPS,
    preference=_preference,
    keep_levels=("improvements",),
    default_starts=100,
    state=SharedState(merge_states),
)
