"""The shape of a floor, worked out from its distances alone: a map, tiles and each site's neighbours."""

from collections.abc import Iterator
from functools import cached_property

import numpy as np

from ...plant.matrices import Array
from .auction import auction
from .geometry import Halving, flatness, map_of
from .graph import Graph
from .lanes import TILE

_WIDEST_REGION = 128
_CANDIDATES = 25
_FLAT = 0.8  # a map with less `flatness` says little
_ROWS_AT_ONCE = 128


def row_blocks(count: int) -> Iterator[slice]:
    """Slices that cover the rows of a large matrix, so that no second copy of it is ever made."""
    return (slice(first, min(count, first + _ROWS_AT_ONCE)) for first in range(0, count, _ROWS_AT_ONCE))


class FloorShape:
    """`distance` says which sites are near each other. `is_open` is False where a department is fixed."""

    def __init__(self, distance: Array, is_open: Array) -> None:
        self.distance, self.size = distance, len(distance)
        self.open_sites = np.flatnonzero(is_open)
        self.nearest_open = self._nearest_of(self.open_sites)
        self._nearest = self.nearest_open if is_open.all() else self._nearest_of(np.arange(self.size))
        self.points = map_of(self.size, self._distances_from)
        self.neighbours: Graph | None = None  # set if only they give the floor a shape
        if flatness(self.points) < _FLAT:
            self._map_by_hops()
        self.is_flat = flatness(self.points) >= _FLAT
        self.halving = Halving(self.points, np.append(np.arange(0, self.size, TILE), self.size))

    def _nearest_of(self, sites: Array) -> Array:
        """A row of `sites` for each site, nearest first. One of them is first in its own row."""
        sites = np.random.default_rng(0).permutation(sites)  # so that ties favour no direction
        width = min(_WIDEST_REGION, len(sites))
        nearest = np.empty((self.size, width), np.int32)
        for rows in row_blocks(self.size if width else 0):
            apart = self.distance[rows].astype(float)
            np.fill_diagonal(apart[:, rows], -np.inf)
            apart = apart[:, sites]
            chosen = np.argpartition(apart, width - 1, axis=1)[:, :width]
            ranks = np.take_along_axis(apart, chosen, axis=1).argsort(axis=1)
            nearest[rows] = sites[np.take_along_axis(chosen, ranks, axis=1)]
        return nearest

    def _distances_from(self, site: int) -> Array:
        there_and_back = self.distance[site].astype(float) + self.distance[:, site]
        there_and_back[site] = 0
        there_and_back -= there_and_back.min()
        there_and_back[site] = 0
        return there_and_back / self._span

    @cached_property
    def _span(self) -> float:
        """A typical long distance. Dividing by it keeps the squares of distances from overflowing."""
        return float(np.abs(self.distance[0]).max()) or 1.0

    def _map_by_hops(self) -> None:
        """Map the floor by hops between neighbours, if that is flatter. Longer distances may be noise."""
        sites = np.arange(self.size)[:, None]
        near = self._nearest[:, 1:9]
        apart = self.distance[sites, near]
        site, rank = np.nonzero(apart == apart[:, :1])
        neighbours = Graph.joining(self.size, site, near[site, rank], np.ones(len(site)))
        if neighbours.hops_from(0).min() < 0:
            return
        points = map_of(self.size, neighbours.hops_from)
        if flatness(points) > flatness(self.points):
            self.points, self.neighbours = points, neighbours

    def seat(self, points: Array, placed: Array) -> Array:
        """A layout with the departments `placed` near their points, and the others on what is left."""
        points = points.copy()
        others = np.flatnonzero(~placed)
        if len(others):
            points[others] = self.points[np.argsort(-self._gaps_to(points[placed]))[: len(others)]]
        return self.halving.pair(points)

    def seat_closely(self, points: Array, placed: Array) -> Array:
        """Refines `seat`, which is often a site or two out, to the least sum of squared gaps."""
        layout = self.seat(points, placed)
        candidates = np.column_stack([layout[placed], self._nearest[layout[placed], 1:_CANDIDATES]])
        gaps = self.points[candidates] - points[placed, None]
        spacing = np.square(self.points - self.points[self._nearest[:, 1]]).sum(axis=1).mean()
        won = auction(candidates, np.einsum("ijk,ijk->ij", gaps, gaps), self.size, 0.1 * spacing)
        if won is not None:
            layout[placed], layout[~placed] = won, np.setdiff1d(np.arange(self.size), won)
        return layout

    def _gaps_to(self, points: Array) -> Array:
        """For each site, the square of its distance on the map to the nearest of `points`."""
        # With one more column, a single product gives all of that square but the site's own term.
        sites = np.column_stack([self.points, np.ones(self.size)]).astype(np.float32)
        others = np.vstack([-2 * points.T, np.square(points).sum(axis=1)]).astype(np.float32)
        gaps = np.square(self.points).sum(axis=1)
        for rows in row_blocks(self.size):
            gaps[rows] += (sites[rows] @ others).min(axis=1)
        return gaps
