"""Independent searches for aisles and the rows along them, which repeat exactly for a seed."""

from ...method import method_for_starts, search_in
from ...plant.rules import PLACE_AND_GAP_RULES

METHOD = method_for_starts(
    "frontage",
    "annealing of rows along aisles, from random starts",
    search_in(__name__, "FrontageSearch"),
    kind="aisles",
    keeps=PLACE_AND_GAP_RULES,
)
