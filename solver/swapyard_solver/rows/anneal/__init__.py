"""Annealing rows from random starts, each by a count of moves."""

from ...method import method_for_starts, search_in
from ...plant.rules import PLACE_AND_GAP_RULES

METHOD = method_for_starts(
    "rows",
    "annealing along one aisle, from random starts",
    search_in(__name__, "AnnealSearch"),
    kind="rows",
    keeps=PLACE_AND_GAP_RULES,
    descents_per_start=5_000,
    default_starts=40,
)
