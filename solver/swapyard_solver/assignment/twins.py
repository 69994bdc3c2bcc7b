"""Departments that are interchangeable."""

import numpy as np

from ..plant.matrices import Array


def off_diagonal(matrix: Array) -> Array:
    result = matrix.copy()
    np.fill_diagonal(result, 0)
    return result


def twin_kinds(flow: Array, *rows: Array, labels: Array) -> Array:
    """A label per department, shared by those whose exchange can never change anything.

    Twins also have equal `rows` and equal `labels`.
    """
    weights = np.random.default_rng(0).integers(-(2**63), 2**63 - 1, len(flow)) | 1
    diagonal = flow.diagonal()
    alike = (flow == flow.T) & (diagonal[:, None] == diagonal) & (labels[:, None] == labels)
    for matrix in (off_diagonal(flow), off_diagonal(flow.T)):
        hashed = (matrix @ weights)[:, None] - matrix * weights  # row i, leaving out column j
        alike &= hashed == hashed.T
    for matrix in rows:
        hashed = matrix @ weights
        alike &= hashed[:, None] == hashed
    return np.unique(alike.argmax(axis=1), return_inverse=True)[1]
