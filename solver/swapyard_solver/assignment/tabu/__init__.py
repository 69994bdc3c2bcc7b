"""Robust tabu search after CostMinimization."""

from ...method import Method, Parameters
from ...plant.rules import PLACE_AND_GAP_RULES
from ..instance import Instance
from ..search import SwapSearch


def new_search(instance: Instance, iterations: int | None = None) -> SwapSearch:
    """A search that makes so many iterations in each start; by default, 200 for each department."""
    from ..costmin.rounds import rounds_of
    from ..engine import Engine, prepare
    from .budget import tabu_budget
    from .kernel import tabu

    prepared = prepare(instance)
    budget = tabu_budget(prepared)
    if iterations is not None:
        budget = budget._replace(iterations=iterations)
    return SwapSearch(instance, Engine(prepared, tabu, rounds_of(prepared), prepared.new_table(), budget))


def _new_search(instance: Instance, parameters: Parameters) -> SwapSearch:
    return new_search(instance)


METHOD = Method(
    "tabu", "tabu search, from random starts", _new_search, keeps=PLACE_AND_GAP_RULES, descents_per_start=100
)
