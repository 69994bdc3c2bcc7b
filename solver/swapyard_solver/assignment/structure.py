"""What kind of instance this is, measured from its matrices alone."""

import numpy as np

from ..plant.matrices import Array


def is_rugged(flow: Array, distance: Array) -> bool:
    """Both matrices are dense and look like noise."""
    return all(_shapeliness(m) < 0.5 and np.count_nonzero(m) > m.size / 4 for m in (flow, distance))


def is_even(flow: Array, distance: Array) -> bool:
    """Flows of like size on sites spread over a plane. Single swaps can then move a layout's coarse shape."""
    links = np.abs(flow[flow != 0]).astype(float)
    if len(distance) < 5 or not len(links) or links.std() > 1.2 * links.mean():
        return False
    apart = (distance + distance.T).astype(float)
    typical = apart.mean()
    np.fill_diagonal(apart, np.inf)
    fourth_nearest = np.partition(apart, 3, axis=1)[:, 3].mean()
    # The ratio is about 2 on a square grid or among scattered points, and about 1 among clusters.
    return bool(fourth_nearest * len(apart) ** 0.5 > 1.5 * typical) and _shapeliness(distance) >= 0.5


def near_distance(distance: Array) -> int | None:
    """If the sites lie in clusters, a distance below which two are in the same one.

    That is a fifth of the mean. On a grid under 5% of pairs are so near, and in clusters many more.
    """
    apart = distance[~np.eye(len(distance), dtype=bool)]
    if not len(apart) or apart.min() < 0:
        return None
    limit = int(apart.mean() / 5)
    return limit if 0.05 < np.mean(apart < limit) < 0.4 else None


def _shapeliness(matrix: Array) -> float:
    """The share of a matrix's variance in its three main directions: high for a map, low for noise."""
    every = -(-len(matrix) // 256)
    sample = matrix[::every, ::every].astype(float)
    sample = sample + sample.T
    np.fill_diagonal(sample, np.median(sample))
    sample -= sample.mean(axis=0)
    sample -= sample.mean(axis=1, keepdims=True)
    energy = np.sort(np.linalg.eigvalsh(sample) ** 2)
    return float(energy[-3:].sum() / energy.sum()) if energy.sum() else 1.0
