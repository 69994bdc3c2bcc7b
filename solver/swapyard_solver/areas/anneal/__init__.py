"""Independent annealings of slicing trees, which repeat exactly for a seed."""

from ...method import method_for_starts, search_in
from ...plant.rules import PLACE_AND_GAP_RULES

METHOD = method_for_starts(
    "anneal",
    "annealing of slicing trees, from random starts",
    search_in(__name__, "new_search"),
    kind="areas",
    keeps=PLACE_AND_GAP_RULES,
)
