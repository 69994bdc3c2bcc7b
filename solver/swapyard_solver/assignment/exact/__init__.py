"""Branch and bound, which proves a layout optimal or says how far from optimal it can be."""

from ...method import Method, Proof, search_in
from ...plant.matrices import Number
from ...plant.rules import PLACE_AND_GAP_RULES
from ..instance import Instance


def _check_certificate(instance: Instance, content: bytes) -> Number:
    from .certificates import check_certificate

    return check_certificate(instance, content)


METHOD = Method(
    "exact",
    "branch and bound, until the best layout is proven optimal",
    search_in(__name__, "ExactSearch"),
    keeps=PLACE_AND_GAP_RULES,
    repeats=False,
    job_length=0.5,
    default_starts=None,
    keep_levels=("improvements",),
    proof=Proof(_check_certificate),
)
