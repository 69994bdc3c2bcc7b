"""Points from distances, and pairing two clouds of points by halving both again and again."""

from collections.abc import Callable

import numpy as np

from ...plant.matrices import Array

_PIVOTS = 48
_AXES = 8


def map_of(count: int, distances_from: Callable[[int], Array]) -> Array:
    """Points that lie roughly as far apart as the distances say, with the longest axis first.

    This is classical scaling from a few well-spread pivots, after Brandes and Pich.
    """
    pivot, rows, gap = 0, [], np.full(count, np.inf)
    for _ in range(min(count, _PIVOTS)):
        rows.append(np.asarray(distances_from(pivot), float))
        gap = np.minimum(gap, rows[-1])
        gap[pivot] = -np.inf
        pivot = int(gap.argmax())
    squares = np.square(rows).T
    squares -= squares.mean(axis=0)
    squares -= squares.mean(axis=1, keepdims=True)
    energy, directions = np.linalg.eigh(squares.T @ squares)
    energy, directions = energy[::-1][:_AXES], directions[:, ::-1][:, :_AXES]
    energy = np.maximum(energy, 1e-12 * energy[0] + 1e-300)
    points = squares @ directions / energy**0.25
    points = np.pad(points, ((0, 0), (0, _AXES - len(energy))))
    return points / (np.abs(points).max() or 1.0)


def flatness(points: Array) -> float:
    """The share of a map's spread in its three longest axes: high for a floor, low for noise."""
    energy = points.var(axis=0) ** 2
    return float(energy[:3].sum() / energy.sum()) if energy.sum() else 0.0


class Halving:
    """Cuts points in two across their longest extent, and each half likewise, until each point is alone.

    `order` lists the points part by part. The first cuts fall on `borders`, which run from 0 to the
    number of points, so the points between two borders lie close together.
    """

    def __init__(self, points: Array, borders: Array) -> None:
        self._levels: list[tuple[Array, Array]] = []
        self.order = np.arange(len(points))
        cuts = np.array([0, len(points)])
        while len(cuts) <= len(points):
            firsts, sizes = cuts[:-1], np.diff(cuts)
            part = np.repeat(np.arange(len(sizes)), sizes)
            ordered = points[self.order]
            centred = ordered - (np.add.reduceat(ordered, firsts) / sizes[:, None])[part]
            directions = _longest_directions(centred, firsts, part)
            self._levels.append((part, directions))
            self.order = _sorted_in_parts(points, self.order, part, directions)
            low, high = np.searchsorted(borders, firsts, "right") - 1, np.searchsorted(borders, cuts[1:])
            cuts = np.union1d(cuts, np.where(high - low > 1, borders[(low + high) // 2], firsts + sizes // 2))

    def pair(self, others: Array) -> Array:
        """For each of as many other points, the point that ends in the same part when they are cut alike."""
        order = np.arange(len(others))
        for part, directions in self._levels:
            order = _sorted_in_parts(others, order, part, directions)
        paired = np.empty_like(order)
        paired[order] = self.order
        return paired


def _sorted_in_parts(points: Array, order: Array, part: Array, directions: Array) -> Array:
    along = np.einsum("ij,ij->i", points[order], directions)
    return order[np.argsort(along + part * (2 * np.ptp(along) + 1))]


def _longest_directions(centred: Array, firsts: Array, part: Array) -> Array:
    """For each point, the direction in which its part is longest, by power iteration."""
    directions = np.sqrt(np.add.reduceat(centred**2, firsts))
    directions = (directions == directions.max(axis=1, keepdims=True)) + 0.01
    for _ in range(4):
        along = np.einsum("ij,ij->i", centred, directions[part])
        directions = np.add.reduceat(centred * along[:, None], firsts)
        directions /= np.linalg.norm(directions, axis=1, keepdims=True) + 1e-300
    return directions[part]
