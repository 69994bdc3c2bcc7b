"""CostMinimization, the method of the paper, from random starts."""

from ...method import Method, Parameters
from ...plant.rules import PLACE_AND_GAP_RULES
from ..instance import Instance
from ..search import SwapSearch


def new_search(instance: Instance, parameters: Parameters) -> SwapSearch:
    """A search whose `steps` are the paper's, swap for swap."""
    from ..engine import Engine, prepare
    from .kernel import costmin
    from .rounds import rounds_of

    prepared = prepare(instance)
    return SwapSearch(instance, Engine(prepared, costmin, rounds_of(prepared)))


METHOD = Method(
    "costmin",
    "the paper's swaps, from random starts",
    new_search,
    keeps=PLACE_AND_GAP_RULES,
    preference=lambda request: 1,
)
