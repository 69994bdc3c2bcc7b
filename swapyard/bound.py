"""The Gilmore-Lawler lower bound."""

import numpy as np

from swapyard_solver.arithmetic import Array, Number, largest_sum
from swapyard_solver.instance import Instance


def gilmore_lawler(instance: Instance) -> Number:
    """No layout costs less: each department's flows meet its site's distances in the kindest order."""
    from scipy.optimize import linear_sum_assignment

    objective = instance.minimised
    count, size = len(objective.weight), len(objective.length)
    flow, distance = (
        np.pad(objective.weight, ((0, 0), (0, size - count))).astype(float),
        objective.length.astype(float),
    )
    least = -_sorted_without_diagonal(-flow) @ _sorted_without_diagonal(distance).T
    least += np.outer(flow.diagonal(), distance.diagonal())
    if objective.linear is not None:
        least += objective.linear
    if instance.allowed is not None:
        least[~instance.allowed] = np.inf
    total = float(least[linear_sum_assignment(least)].sum())
    if objective.exact and largest_sum(objective.weight, objective.length, objective.linear) < 2**48:
        return int(total) if objective.integral else int(total) / objective.scale
    # Floats were rounded on the way, so stand back by more than that can come to.
    linear = 0.0 if objective.linear is None else float(np.abs(objective.linear).max()) * count
    total -= 1e-15 * (size + 8) * (np.abs(flow).sum() * np.abs(distance).max() + linear)
    return int(np.floor(total)) if objective.integral else float(total / objective.scale)


def _sorted_without_diagonal(matrix: Array) -> Array:
    rows, columns = matrix.shape
    return np.sort(matrix[~np.eye(rows, columns, dtype=bool)].reshape(rows, columns - 1), axis=1)
