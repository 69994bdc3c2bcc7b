"""The bound that any duals prove, in plain NumPy and float64. None of the search's kernels is used here.

A layout is a vector x of zeros and ones with an entry for each choice, and it costs x'Cx. So for any matrix Z
with x'Zx <= 0 on all layouts, a bound on x'(C + Z)x is a bound on the cost.
"""

import math
from collections.abc import Callable

import numpy as np

from ...plant.matrices import Array
from .model import Costs

_ROUNDING = 2.0**-52


def least_cost(costs: Costs, added: Callable[[int], Array]) -> float:
    """A bound on x'(C + Z)x, where `added(i)` is Z's rows for department i, as [j, k, h].

    Each choice pays its own entry, and the row and column minima of its entries with the other choices.
    """
    from scipy.optimize import linear_sum_assignment

    size, sites = costs.size, np.arange(costs.size)
    impossible = np.eye(size, dtype=bool)[:, None, :] | ~costs.allowed
    paid, largest = costs.linear.copy(), 2.0  # no pair cost is larger
    for i in range(size):
        extra = added(i)
        paid[i] += extra[sites, i, sites]
        largest = max(largest, float(np.abs(extra[costs.allowed[i]]).max(initial=0.0)))
        entries = np.where(impossible, math.inf, costs.pair_costs(i) / 2 + extra)
        entries[:, i] = math.inf
        by_row = np.nan_to_num(entries.min(axis=2), posinf=0.0)
        by_column = np.nan_to_num((entries - by_row[:, :, None]).min(axis=1), posinf=0.0)
        paid[i] += by_row.sum(axis=1) + by_column.sum(axis=1)
    try:
        total = paid[linear_sum_assignment(np.where(costs.allowed, paid, math.inf))].sum()
    except ValueError:  # the allowed choices hold no layout
        return math.inf
    magnitude = abs(costs.constant) + size * np.abs(costs.linear[costs.allowed]).max() + size**2 * largest
    # Several times more operations than lie behind any one term, `Costs.centred` and the matching included.
    return float(costs.constant + total - 64 * size * _ROUNDING * magnitude)


def linear_bound(costs: Costs, by_department: Array, by_site: Array) -> float:
    """The bound that duals of the linearisation prove. They only move cost between choices, so x'Zx is 0."""
    by_department, by_site = by_department.astype(float), by_site.astype(float)
    size, each = costs.size, np.arange(costs.size)
    by_department[each, :, each] = by_site[:, each, each] = 0.0

    def added(i: int) -> Array:
        own = by_department[i][:, :, None] + by_site[i][:, None, :]
        extra = -(own + by_department[:, :, i] + by_site.transpose(2, 0, 1)) / 2
        extra[each, i, each] = by_department[i].sum(axis=1) + by_site[i].sum(axis=1)
        return extra

    largest = np.abs(by_department).max() + np.abs(by_site).max()
    return least_cost(costs, added) - 16 * size**3 * _ROUNDING * largest


def semidefinite_bound(centred: Costs, dual: Array) -> float | None:
    """The bound that a symmetric `dual` proves, if it is negative semidefinite on the span of the layouts."""
    size, order = centred.size, len(dual)
    largest = float(np.abs(dual).max())
    allowance = 1e-8 * largest + 1e-100  # keeps the directions in which no layout lies from being singular
    tested = _projected(dual, size)
    tested *= -1
    tested[np.diag_indices(order)] += allowance
    # Cholesky's method cannot finish on a matrix that is further than this from definite (Rump, 2006).
    allowance += 2 * order * _ROUNDING * (abs(tested.trace()) + 16 * size * largest)
    try:
        np.linalg.cholesky(tested)
    except np.linalg.LinAlgError:
        return None
    return least_cost(centred, dual.reshape(size, size, size, size).__getitem__) - size * allowance


def _projected(matrix: Array, size: int) -> Array:
    """PMP, where P projects onto the squares whose rows and columns all have the same sum, as layouts' do."""
    result = matrix.astype(float)
    for squares, axes in ((result.reshape(-1, size, size), (1, 2)), (result.reshape(size, size, -1), (0, 1))):
        mean = squares.mean(axis=axes, keepdims=True)
        for axis in axes:
            squares -= squares.mean(axis=axis, keepdims=True) - mean
    return result


def packed(matrix: Array) -> bytes:
    """A symmetric matrix's lower triangle, in float32."""
    return matrix[np.tri(len(matrix), dtype=bool)].astype("<f4").tobytes()


def unpacked(triangle: Array, order: int) -> Array:
    matrix, lower = np.empty((order, order), np.float32), np.tri(order, dtype=bool)
    matrix[lower] = matrix.T[lower] = triangle
    return matrix
