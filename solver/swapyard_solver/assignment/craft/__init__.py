"""Steepest descent by swaps, as in CRAFT."""

from ...method import Method, Parameters
from ...plant.rules import PLACE_AND_GAP_RULES
from ..instance import Instance
from ..search import SwapSearch


def _new_search(instance: Instance, parameters: Parameters) -> SwapSearch:
    from ..engine import Engine, prepare
    from .kernel import craft

    prepared = prepare(instance)
    return SwapSearch(instance, Engine(prepared, craft, prepared.new_table()))


METHOD = Method(
    "craft",
    "steepest descent, from random starts",
    _new_search,
    keeps=PLACE_AND_GAP_RULES,
)
