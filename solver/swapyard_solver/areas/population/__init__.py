"""Population annealing of slicing trees, by the run's clock and across all of its slots."""

from ...method import Method, Parameters, Search, SharedState
from ...plant.rules import PLACE_RULES
from ..all_fixed import AllFixed
from ..instance import AreaInstance
from .state import merge_states


def _new_search(instance: AreaInstance, parameters: Parameters) -> Search:
    from .search import PopulationSearch

    return PopulationSearch(instance) if instance.movable else AllFixed(instance)


METHOD = Method(
    "population",
    "a population of slicing trees that all slots anneal together",
    _new_search,
    kind="areas",
    keeps=(*PLACE_RULES, "apart", "near"),
    keep_levels=("improvements", "starts"),
    preference=lambda request: 2 if request.time_alone else 0,
    repeats=False,
    job_length=0.15,
    descents_per_start=50,
    state=SharedState(merge_states),
)
