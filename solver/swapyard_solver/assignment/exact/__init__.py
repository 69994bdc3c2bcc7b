"""Branch and bound, which proves a layout optimal or says how far from optimal it can be."""

from ...method import Method, Parameters, Proof, Search
from ...plant.matrices import Number
from ..gaps import PLACE_AND_GAP_RULES
from ..instance import Instance


def _new_search(instance: Instance, parameters: Parameters) -> Search:
    from .search import ExactSearch

    return ExactSearch(instance)


def _check_certificate(instance: Instance, content: bytes) -> Number:
    from .certificates import check_certificate

    return check_certificate(instance, content)


METHOD = Method(
    "exact",
    "branch and bound, until the best layout is proven optimal",
    _new_search,
    keeps=PLACE_AND_GAP_RULES,
    repeats=False,
    job_length=0.5,
    default_starts=None,
    keep_levels=("improvements",),
    proof=Proof(_check_certificate),
)
