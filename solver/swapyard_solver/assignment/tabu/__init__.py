"""Robust tabu search after CostMinimization."""

from ...method import Method, Parameters
from ..instance import Instance
from ..search import SwapSearch


def _new_search(instance: Instance, parameters: Parameters) -> SwapSearch:
    from ..costmin.rounds import rounds_of
    from ..engine import Engine, prepare
    from .budget import tabu_budget
    from .kernel import tabu

    prepared = prepare(instance)
    arguments = rounds_of(prepared), prepared.new_table(), tabu_budget(prepared)
    return SwapSearch(instance, Engine(prepared, tabu, *arguments))


METHOD = Method("tabu", "tabu search, from random starts", _new_search, descents_per_start=100)
