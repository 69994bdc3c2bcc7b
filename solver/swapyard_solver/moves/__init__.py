"""The best layouts that move few departments from today's, for any kind of problem on a floor."""

from ..areas.instance import MOVE_COST
from ..method import Method, Request, SharedState, search_in
from ..plant.rules import PLACE_AND_GAP_RULES
from .front import check_front, merge_fronts, public_points


def _preference(request: Request) -> int:
    return 10 if request.parameters or MOVE_COST in request.problem.rule_names else 0


METHOD = Method(
    "moves",
    "the best layout for each number of moves from today's",
    search_in(__name__, "MovesSearch"),
    kind="areas",
    other_kinds=("machines", "aisles", "rows"),
    keeps=(*PLACE_AND_GAP_RULES, MOVE_COST),
    preference=_preference,
    parameters=("trade_off", "today", "max_moves"),
    sample_parameters={"trade_off": "moves"},
    keep_levels=("improvements", "starts"),
    job_length=0.5,
    descents_per_start=200_000,
    default_starts=4,
    state=SharedState(merge_fronts, check_front, public_points),
)
