"""Steepest descent by swaps, as in CRAFT."""

from ...method import Method, Parameters, Search
from ..instance import Instance


def _new_search(instance: Instance, parameters: Parameters) -> Search:
    from ..search import SwapSearch

    return SwapSearch(instance, "craft")


METHOD = Method(
    "craft",
    "steepest descent, from random starts",
    _new_search,
)
