"""Population annealing of slicing trees, by the run's clock and across all of its slots."""

from ...method import SharedState, method_for_time, search_in
from ...plant.rules import PLACE_AND_GAP_RULES
from .state import merge_states

METHOD = method_for_time(
    "population",
    "a population of slicing trees that all slots anneal together",
    search_in(__name__, "new_search"),
    kind="areas",
    keeps=PLACE_AND_GAP_RULES,
    job_length=0.15,
    descents_per_start=50,
    state=SharedState(merge_states),
)
