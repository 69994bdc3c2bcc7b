"""Links that are far heavier than the rest, as when a flow of 1,000,000 means "must be neighbours".

They would otherwise set the heat, and the search would never get cold enough to arrange the other flows.
"""

import numpy as np

from ...plant.matrices import Array
from .graph import Graph

HEAVY = 3  # times the total weight of a typical department's ordinary links
_WIDEST_GAP = 256


def ordinary_limit(links: Graph) -> float:
    """The weight above which a link is heavy. There is at most one heavy link for every two departments."""
    weights = np.sort(np.abs(links.weight))  # every link is listed twice
    linked = int(np.count_nonzero(np.diff(links.first)))
    ordinary = max(len(weights) // 2, len(weights) - linked)
    while ordinary < len(weights):
        limit = HEAVY * max(weights[:ordinary].sum() / linked, weights[ordinary - 1])
        if weights[ordinary] > limit > 0:
            return float(limit)
        ordinary = max(ordinary + 1, int(np.searchsorted(weights, limit, "right")))
    return np.inf


def with_narrow_gaps(weight: Array, limit: float) -> Array:
    """The weights, with no heavy one more than `_WIDEST_GAP` times the next lighter one.

    Such a link still outweighs all lighter ones around it, but no longer rounds them away in float32.
    """
    is_heavy = np.abs(weight) > limit
    levels, level = np.unique(np.abs(weight[is_heavy]), return_inverse=True)
    ratios = np.minimum(levels / np.append(limit, levels[:-1]), _WIDEST_GAP)
    narrowed = weight.copy()
    narrowed[is_heavy] = np.sign(weight[is_heavy]) * (limit * ratios.cumprod())[level]
    return narrowed
