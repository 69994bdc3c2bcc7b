"""Independent annealings of slicing trees, which repeat exactly for a seed."""

from ...method import BRIEF, Method, Parameters, Search
from ...plant.rules import PLACE_RULES
from ..all_fixed import AllFixed
from ..instance import AreaInstance


def _new_search(instance: AreaInstance, parameters: Parameters) -> Search:
    from .brief import BriefSearch
    from .search import AnnealSearch

    if not instance.movable:
        return AllFixed(instance)
    return BriefSearch(instance) if parameters.get(BRIEF) else AnnealSearch(instance)


METHOD = Method(
    "anneal",
    "annealing of slicing trees, from random starts",
    _new_search,
    kind="areas",
    keeps=(*PLACE_RULES, "apart", "near"),
    keep_levels=("improvements", "starts"),
    preference=lambda request: 1,
    descents_per_start=20_000,
    default_starts=16,
)
