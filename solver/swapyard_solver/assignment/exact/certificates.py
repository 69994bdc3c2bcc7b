"""Evidence for a bound on a whole instance: a byte that names its kind, and then any duals in float32."""

import math

import numpy as np

from ...errors import SwapyardError
from ...plant.matrices import Array, Number
from ..bound import gilmore_lawler, projected_eigenvalues
from ..instance import Instance
from .duality import linear_bound, packed, semidefinite_bound, unpacked
from .limits import MOST_EIGENVALUE_SITES, MOST_SITES
from .model import Model

GILMORE_LAWLER, EIGENVALUES = b"G", b"E"  # these need no duals
_LINEAR, _SEMIDEFINITE = b"L", b"S"


def linear_certificate(by_department: Array, by_site: Array) -> bytes:
    return _LINEAR + np.array([by_department, by_site], "<f4").tobytes()


def semidefinite_certificate(dual: Array) -> bytes:
    return _SEMIDEFINITE + packed(dual)


def check_certificate(instance: Instance, content: bytes) -> Number:
    """The bound that a certificate proves, worked out afresh. Raises SwapyardError if it proves nothing."""
    if content == GILMORE_LAWLER:
        return gilmore_lawler(instance)
    if content == EIGENVALUES and instance.size <= MOST_EIGENVALUE_SITES:
        return projected_eigenvalues(instance)

    model, kind = Model(instance), content[:1]
    size = model.size
    counts = {_LINEAR: 2 * size**3, _SEMIDEFINITE: size**2 * (size**2 + 1) // 2}
    if not 0 < size <= MOST_SITES or kind not in counts or len(content) != 1 + 4 * counts[kind]:
        raise SwapyardError(f"the certificate of {instance.name} is damaged, or belongs to another instance")
    duals, bound = np.frombuffer(content, "<f4", offset=1), None
    if np.isfinite(duals).all():
        if kind == _LINEAR:
            bound = linear_bound(model.costs(), *duals.reshape(2, size, size, size))
        else:
            bound = semidefinite_bound(model.costs().centred(), unpacked(duals, size**2))
    if bound is None or not math.isfinite(bound):
        raise SwapyardError(f"the certificate of {instance.name} proves nothing: its duals are not feasible")
    return model.score_bound(bound)
