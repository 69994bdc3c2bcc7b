"""Annealings of machines that fill the run's time, after which all slots reheat the best layouts."""

from ...method import SharedState, method_for_time, search_in
from ...plant.rules import PLACE_AND_GAP_RULES
from ...search.elite import Elite

METHOD = method_for_time(
    "repack",
    "annealing of machines by the clock, in which all slots reheat the best layouts",
    search_in(__name__, "RepackSearch"),
    kind="machines",
    keeps=PLACE_AND_GAP_RULES,
    descents_per_start=50,
    state=SharedState(Elite.merge),
)
