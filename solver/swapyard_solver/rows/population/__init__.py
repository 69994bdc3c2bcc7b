"""Annealing rows by the run's clock, with the best layouts shared among all of its slots."""

from ...method import SharedState, method_for_time, search_in
from ...plant.rules import PLACE_AND_GAP_RULES
from ...search.elite import Families

METHOD = method_for_time(
    "rows-population",
    "layouts along one aisle, which all slots reheat together",
    search_in(__name__, "PopulationSearch"),
    kind="rows",
    keeps=PLACE_AND_GAP_RULES,
    keep_levels=("improvements",),
    descents_per_start=2_000,
    default_starts=200,
    state=SharedState(Families.merge),
)
