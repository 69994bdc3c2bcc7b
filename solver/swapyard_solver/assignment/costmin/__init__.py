"""CostMinimization, the method of the paper, from random starts."""

from ...method import Method, Parameters, Search
from ..instance import Instance


def _new_search(instance: Instance, parameters: Parameters) -> Search:
    from ..search import SwapSearch

    return SwapSearch(instance, "costmin")


METHOD = Method("costmin", "the paper's swaps, from random starts", _new_search, preference=lambda request: 1)
