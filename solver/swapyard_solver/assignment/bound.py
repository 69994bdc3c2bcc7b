"""The Gilmore-Lawler lower bound."""

import math

import numpy as np

from ..plant.matrices import Array, Number
from .arithmetic import largest_sum
from .instance import Instance


def gilmore_lawler(instance: Instance) -> Number:
    """No layout costs less: each department's flows meet its site's distances in the kindest order."""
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


def _least_assignment(instance: Instance, flow: Array, distance: Array) -> float:
    from scipy.optimize import linear_sum_assignment

    flow = np.pad(flow, ((0, 0), (0, len(distance) - len(flow))))
    least = -_sorted_without_diagonal(-flow) @ _sorted_without_diagonal(distance).T
    least += np.outer(flow.diagonal(), distance.diagonal())
    if instance.minimised.linear is not None:
        least += instance.minimised.linear
    if instance.allowed is not None:
        least[~instance.allowed] = np.inf
    return float(least[linear_sum_assignment(least)].sum())


def _sorted_without_diagonal(matrix: Array) -> Array:
    rows, columns = matrix.shape
    return np.sort(matrix[~np.eye(rows, columns, dtype=bool)].reshape(rows, columns - 1), axis=1)
