"""Robust tabu search after CostMinimization."""

from ...method import Method, Parameters, Search
from ..instance import Instance


def _new_search(instance: Instance, parameters: Parameters) -> Search:
    from ..search import SwapSearch

    return SwapSearch(instance, "tabu")


METHOD = Method("tabu", "tabu search, from random starts", _new_search, descents_per_start=100)
