"""Finds groups of departments, and groups of sites, whose rows in their matrix are nearly alike."""

from typing import NamedTuple

import numpy as np

from ...plant.matrices import Array

_CLEAR_GAP = 1.15  # how much further apart groups must be than the steps that hold each one together
_FEWEST_GROUPS = 8
_MOST_UNEVEN = 3  # the largest group over the mean


class Groups(NamedTuple):
    """A group number for each department and for each site. Both sides have groups of the same sizes."""

    of_department: Array
    of_site: Array


class _Walk(NamedTuple):
    """The order in which Prim's algorithm reaches a matrix's rows, and the length of the step to each.

    It finishes one group of alike rows before it begins another, so each group is a run of that order.
    """

    order: Array
    steps: Array

    def clear_counts(self) -> set[int]:
        """The numbers of groups, of two or more on average, at which groups stand clearly apart."""
        longest_first = np.sort(self.steps)[::-1]
        counts = range(_FEWEST_GROUPS, len(self.order) // 2 + 1)
        return {count for count in counts if longest_first[count - 2] > _CLEAR_GAP * longest_first[count - 1]}

    def labels(self, count: int) -> Array:
        """Each row's group, when the walk is cut at its longest steps."""
        begins_group = np.zeros(len(self.order), bool)
        begins_group[np.argsort(-self.steps, kind="stable")[: count - 1]] = True
        labels = np.empty(len(self.order), np.intp)
        labels[self.order] = np.cumsum(begins_group)
        return labels


def matching_groups(flow: Array, distance: Array) -> Groups | None:
    """The finest groups that are clear in one matrix and have the same sizes in the other; or None."""
    departments, sites = _walk(flow), _walk(distance)
    for count in sorted(departments.clear_counts() | sites.clear_counts(), reverse=True):
        groups = Groups(departments.labels(count), sites.labels(count))
        department_sizes, site_sizes = (sorted(np.bincount(labels)) for labels in groups)
        # Any two matrices agree on one crowd and a few outliers, which is of no use.
        if department_sizes == site_sizes and site_sizes[-1] <= _MOST_UNEVEN * len(flow) / count:
            return groups
    return None


def _walk(matrix: Array) -> _Walk:
    rows = matrix.astype(float) + matrix.T
    products = rows @ rows.T
    squares = products.diagonal()
    order, steps = np.zeros(len(rows), np.intp), np.zeros(len(rows))
    to_nearest_reached, reached = np.full(len(rows), np.inf), np.zeros(len(rows), bool)
    for position in range(1, len(rows)):
        last = order[position - 1]
        reached[last] = True
        to_last = squares + squares[last] - 2 * products[last]
        to_nearest_reached = np.where(reached, np.inf, np.minimum(to_nearest_reached, to_last))
        order[position] = to_nearest_reached.argmin()
        steps[position] = to_nearest_reached[order[position]]
    return _Walk(order, np.sqrt(np.maximum(steps, 0)))
