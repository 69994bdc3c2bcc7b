"""The layouts that nothing beats on both cost and a second goal."""

from ...method import Method, SharedState, search_in
from ...plant.rules import PLACE_AND_GAP_RULES
from .front import check_front, merge_fronts, public_points
from .goals import PARAMETERS

METHOD = Method(
    "trade-off",
    "the layouts that nothing beats on both cost and a second goal",
    search_in(__name__, "TradeOffSearch"),
    keeps=PLACE_AND_GAP_RULES,
    preference=lambda request: int("trade_off" in request.parameters),
    parameters=PARAMETERS,
    sample_parameters={"trade_off": "closeness"},
    keep_levels=("improvements",),
    repeats=False,  # a start builds on the front as its job found it
    job_length=0.5,
    descents_per_start=500,
    default_starts=200,
    state=SharedState(merge_fronts, check_front, public_points),
)
