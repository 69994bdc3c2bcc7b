"""The plain problem's curve of moves under the equipment's weights, with each point given its best fleet."""

from ...method import Method, Parameters, Search, SharedState
from ...moves.front import check_front, merge_fronts, public_points
from ..keeping import KEEPS
from ..problem import EquippedProblem


def _new_search(problem: EquippedProblem, parameters: Parameters) -> Search:
    from .search import FleetMovesSearch

    return FleetMovesSearch(problem, parameters)


METHOD = Method(
    "fleet-moves",
    "the best layout and equipment for each number of moves from today's",
    _new_search,
    kind="equipment",
    keeps=KEEPS,
    preference=lambda request: 3 if request.parameters else 0,
    parameters=("trade_off", "today", "max_moves"),
    sample_parameters={"trade_off": "moves"},
    keep_levels=("improvements",),
    descents_per_start=200_000,
    default_starts=4,
    state=SharedState(merge_fronts, check_front, public_points),
)
