"""Trials of aisles and rows by the run's clock, with all of its slots improving the same best layouts."""

from ...method import SharedState, method_for_time, search_in
from ...plant.rules import PLACE_AND_GAP_RULES
from ...search.elite import Families

METHOD = method_for_time(
    "evolve",
    "aisles and the rows along them, which all slots improve together",
    search_in(__name__, "EvolveSearch"),
    kind="aisles",
    keeps=PLACE_AND_GAP_RULES,
    descents_per_start=2_000,
    state=SharedState(Families.merge),
)
