"""How large a front may be, and which points stay when it is larger."""

import numpy as np
from numpy.typing import ArrayLike

from ...plant.matrices import Array

MOST_POINTS = 1_000
_MOST_ENTRIES = 200_000  # points times departments, which bounds the time to store and check a front


def cap_for(departments: int) -> int:
    return min(MOST_POINTS, _MOST_ENTRIES // departments)


def evenly_spaced(costs: ArrayLike, seconds: ArrayLike, cap: int) -> Array:
    """The positions of at most `cap` points of a sorted front, with both ends among them.

    Marks are set at equal steps along the curve, and each takes the first point that it reaches. A gap
    wider than a step counts as one step, so that sparse stretches keep all their points.
    """
    values = np.array([costs, seconds], float)
    count = values.shape[1]
    if count <= cap:
        return np.arange(count)
    differences = np.abs(np.diff(values))
    spans = differences.sum(axis=1, keepdims=True)
    # The tiny addition parts whole numbers that are too large for floats to tell apart.
    gaps = np.hypot(*(differences / np.where(spans > 0, spans, 1))) + 1e-12
    # If the m smallest gaps are those under a step, they must hold m - excess steps between them.
    excess = count - cap
    step = (np.sort(gaps).cumsum()[excess:] / np.arange(1, cap)).min()
    along = np.concatenate([[0], np.minimum(gaps / step, 1).cumsum()])
    inner = np.searchsorted(along, np.arange(1, cap - 1) - 1e-6)
    return np.unique(np.concatenate([[0], inner, [count - 1]]))
