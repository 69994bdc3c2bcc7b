"""Independent annealings of machines, which repeat exactly for a seed."""

from ...method import method_for_starts, search_in
from ...plant.rules import PLACE_AND_GAP_RULES

METHOD = method_for_starts(
    "pack",
    "annealing of machines that may overlap at first, from random starts",
    search_in(__name__, "PackSearch"),
    kind="machines",
    keeps=PLACE_AND_GAP_RULES,
)
