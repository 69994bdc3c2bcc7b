"""Lower bounds that need no search."""

import math

import numpy as np

from ..plant.matrices import Array, Number
from .arithmetic import largest_sum
from .instance import Instance
from .twins import off_diagonal


def gilmore_lawler(instance: Instance) -> Number:
    """A lower bound that pairs each department's largest flows with its site's shortest distances."""
    objective = instance.minimised
    flow, distance = objective.weight.astype(float), objective.length.astype(float)
    count, size = len(flow), len(distance)
    total = _least_assignment(instance, flow, distance)
    if (objective.length == objective.length.T).all() and (flow != flow.T).any():
        # Sharing each flow between its two ends changes no cost, and usually raises the bound.
        total = max(total, _least_assignment(instance, (flow + flow.T) / 2, distance))
    if objective.exact and largest_sum(objective.weight, objective.length, objective.linear) < 2**48:
        return math.ceil(total) if objective.integral else math.ceil(total) / objective.scale
    # Floats were rounded on the way, so stand back by more than that can come to.
    linear = 0.0 if objective.linear is None else float(np.abs(objective.linear).max()) * count
    total -= 1e-15 * (size + 8) * (np.abs(flow).sum() * np.abs(distance).max() + linear)
    return int(np.floor(total)) if objective.integral else float(total / objective.scale)


def projected_eigenvalues(instance: Instance) -> Number:
    """The bound of Hadley, Rendl and Wolkowicz, which suits large instances with many flows.

    Once their row and column means are taken out, the matrices meet no better than their eigenvalues can.
    What the means and the diagonals add is an assignment problem.
    """
    objective, size = instance.minimised, instance.size
    count = len(objective.weight)
    flow, distance = np.pad(objective.weight.astype(float), (0, size - count)), objective.length.astype(float)
    linear = np.outer(flow.diagonal(), distance.diagonal())
    flow, distance = off_diagonal(flow), off_diagonal(distance)
    for axis in (0, 1):
        linear += np.outer(flow.sum(axis=axis), distance.sum(axis=axis)) / size
    if objective.linear is not None:
        linear[:count] += objective.linear
    total = _least_sum(instance, linear[:count]) - flow.sum() * distance.sum() / size**2

    # Columns that span the vectors whose entries add up to zero.
    basis = np.linalg.qr(np.ones((size, 1)), mode="complete")[0][:, 1:]
    left, right = basis.T @ flow @ basis, basis.T @ distance @ basis
    total += np.linalg.eigvalsh(left + left.T) @ np.linalg.eigvalsh(right + right.T)[::-1] / 4
    if (flow != flow.T).any() and (distance != distance.T).any():
        total -= np.linalg.svdvals(left - left.T) @ np.linalg.svdvals(right - right.T) / 4
    # LAPACK's eigenvalues are exact for matrices that differ from these by a small multiple of size * 1e-16.
    total -= (
        1e-14 * (size + 8) * (np.linalg.norm(flow) * np.linalg.norm(distance) + size * np.abs(linear).max())
    )
    if not objective.exact:
        return float(total)
    return math.ceil(total) if objective.integral else math.ceil(total) / objective.scale


def _least_sum(instance: Instance, costs: Array) -> float:
    from scipy.optimize import linear_sum_assignment

    if instance.allowed is not None:
        costs = np.where(instance.allowed, costs, np.inf)
    return float(costs[linear_sum_assignment(costs)].sum())


def _least_assignment(instance: Instance, flow: Array, distance: Array) -> float:
    flow = np.pad(flow, ((0, 0), (0, len(distance) - len(flow))))
    least = -_sorted_without_diagonal(-flow) @ _sorted_without_diagonal(distance).T
    least += np.outer(flow.diagonal(), distance.diagonal())
    if instance.minimised.linear is not None:
        least += instance.minimised.linear
    return _least_sum(instance, least)


def _sorted_without_diagonal(matrix: Array) -> Array:
    rows, columns = matrix.shape
    return np.sort(matrix[~np.eye(rows, columns, dtype=bool)].reshape(rows, columns - 1), axis=1)
