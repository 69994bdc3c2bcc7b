"""The plain problem's curve of moves under the equipment's weights, with each point given its best fleet."""

from ...method import Method, SharedState, search_in
from ...moves.front import check_front, merge_fronts, public_points
from ..keeping import KEEPS

METHOD = Method(
    "fleet-moves",
    "the best layout and equipment for each number of moves from today's",
    search_in(__name__, "FleetMovesSearch"),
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
