"""Whether an instance has few enough links, measured from its matrices alone."""

import numpy as np

from ...plant.matrices import Array
from ..arithmetic import QuadraticSum

# Breeding does better on anything smaller or denser. Only linked departments count.
_THIN_DEPARTMENTS, _THIN_PARTNERS = 40, 5
_LARGE_DEPARTMENTS, _LARGE_SHARE = 100, 1 / 8


def suits(objective: QuadraticSum) -> bool:
    return _has_few_links(objective.weight) or _has_few_links(objective.length)


def links_are_lengths(objective: QuadraticSum) -> bool:
    """Whether the sparse matrix is the one between sites, so that the search should exchange their roles."""
    weight, length = objective.weight, objective.length
    return bool(np.count_nonzero(length) < np.count_nonzero(weight)) and not _has_few_links(weight)


def _has_few_links(matrix: Array) -> bool:
    if np.count_nonzero(matrix) > _LARGE_SHARE * matrix.size + len(matrix):
        return False
    one, other = np.nonzero(matrix)
    apart = one != other
    pairs = np.unique(np.minimum(one, other)[apart] * len(matrix) + np.maximum(one, other)[apart])
    linked = len(np.union1d(*np.divmod(pairs, len(matrix))))
    partners = 2 * len(pairs) / max(linked, 1)
    thin = linked >= _THIN_DEPARTMENTS and partners <= _THIN_PARTNERS
    return thin or (linked >= _LARGE_DEPARTMENTS and partners <= _LARGE_SHARE * linked)
