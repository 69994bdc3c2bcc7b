"""A population of layouts, bred and improved by tabu search."""

from ...method import Method, Parameters, SharedState
from ...plant.rules import PLACE_AND_GAP_RULES
from ..instance import Instance
from ..search import SwapSearch
from .population import merge_populations


def _new_search(instance: Instance, parameters: Parameters) -> SwapSearch:
    from .engine import MemeticEngine

    return SwapSearch(instance, MemeticEngine(instance))


METHOD = Method(
    "memetic",
    "a population that all slots breed together",
    _new_search,
    keeps=PLACE_AND_GAP_RULES,
    preference=lambda request: 2 if request.time_alone else 0,
    repeats=False,
    job_length=0.15,
    state=SharedState(merge_populations),
)
