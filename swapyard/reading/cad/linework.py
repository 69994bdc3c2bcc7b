"""Loose lines joined into the faces that they enclose, and the places where they fail to meet."""

import math
from functools import cached_property
from typing import Any

import numpy as np
import shapely
from scipy.sparse import coo_array, csgraph
from scipy.spatial import KDTree

from swapyard_solver.plant.matrices import Array

Shape = Any  # a geometry of Shapely's

_MOST_GAPS_TRIED = 12


class Linework:
    """Lines, each given as its points, in which gaps of up to `tolerance` count as closed."""

    def __init__(self, lines: list[Array], tolerance: float) -> None:
        points = np.vstack(lines)
        self.tolerance, self.size = tolerance, float(np.ptp(points, axis=0).max())
        # Points that differ only by rounding become one. Rounding is coarser far from the origin.
        blur = max(self.size * 1e-10, np.abs(points).max() * 1e-15, 1e-15)
        self._grid = 10.0 ** math.ceil(math.log10(blur))
        owners = np.repeat(np.arange(len(lines)), list(map(len, lines)))
        self._pieces = self._split_at_crossings(shapely.linestrings(points, indices=owners))
        joints, self._open_ends = self._joints()
        self._joined = self._split_at_crossings([*self._pieces, *joints]) if joints else self._pieces
        self.faces = _faces(self._joined)

    def _split_at_crossings(self, lines: Any) -> Array:
        pieces = shapely.get_parts(shapely.union_all(shapely.multilinestrings(lines), grid_size=self._grid))
        return pieces[shapely.length(pieces) > 0]

    def _joints(self) -> tuple[list[Shape], Array]:
        """Short lines that close the small gaps, and the ends that are still open.

        A loose end is first lengthened, which keeps a corner square. Only if it then meets nothing is it
        joined straight to another end.
        """
        ends, before = (
            shapely.get_coordinates(shapely.get_point(self._pieces[:, None], places))
            for places in ([0, -1], [1, -2])
        )
        _, which, counts = np.unique(ends, axis=0, return_inverse=True, return_counts=True)
        is_loose = counts[which.ravel()] == 1
        if not is_loose.any():
            return [], np.zeros((0, 2))
        is_overshoot = (np.repeat(shapely.length(self._pieces), 2) <= self.tolerance)[is_loose]
        ends, onward = ends[is_loose], (ends - before)[is_loose]
        onward *= 1.001 * self.tolerance / np.hypot(*onward.T)[:, None]
        rays = shapely.linestrings(np.stack([ends, ends + onward], axis=1))
        probes = shapely.linestrings(np.stack([ends + onward / 1000, ends + onward], axis=1))
        probe, met = shapely.STRtree([*rays, *self._pieces]).query(probes, "intersects")
        is_open = ~np.isin(np.arange(len(ends)), probe[probe != met]) & ~is_overshoot
        gaps, nearest = (found[:, 1] for found in KDTree(ends).query(ends, k=2))
        is_near = is_open & (gaps <= self.tolerance)
        bridges = shapely.linestrings(np.stack([ends[is_near], ends[nearest[is_near]]], axis=1))
        return [*rays, *bridges], ends[is_open & ~is_near]

    @cached_property
    def strays(self) -> list[Shape]:
        """Each group of connected lines that bounds no face."""
        borders = shapely.STRtree(shapely.boundary(self.faces))
        middles = shapely.line_interpolate_point(self._pieces, 0.5, normalized=True)
        on_border = borders.query(middles, "dwithin", 4 * self._grid)[0]
        lines = np.delete(self._pieces, on_border)
        if not len(lines):
            return []
        pairs = shapely.STRtree(lines).query(lines, "dwithin", 1.5 * self.tolerance)
        touching = coo_array((np.ones(pairs.shape[1]), tuple(pairs)), (len(lines), len(lines)))
        groups = csgraph.connected_components(touching, directed=False)[1]
        order = np.argsort(groups)
        joined = shapely.multilinestrings(lines[order], indices=groups[order])
        return list(joined[shapely.length(joined) > 2 * self.tolerance])

    def open_ends(self, lines: list[Shape]) -> Array:
        """The ends of some of the lines that meet nothing."""
        near = shapely.STRtree(lines).query(shapely.points(self._open_ends), "dwithin", 4 * self._grid)
        return self._open_ends[np.unique(near[0])]

    def gap_in(self, lines: list[Shape]) -> Array:
        """The two ends of the gap that matters most in some strays, or else one point near it."""
        ends = self.open_ends(lines)
        if len(ends) < 2:
            return ends if len(ends) else self._opening()
        widths, nearest = (found[:, 1] for found in KDTree(ends).query(ends, k=2))
        gaps = [ends[[end, nearest[end]]] for end in np.argsort(widths, kind="stable")[:_MOST_GAPS_TRIED]]
        return max(gaps, key=self._area_if_closed)

    def _area_if_closed(self, gap: Array) -> float:
        faces = _faces(self._split_at_crossings([*self._joined, shapely.LineString(gap)]))
        return round(shapely.area(faces).sum() / self.size**2, 6)

    def _opening(self) -> Array:
        """Where walls that have no loose end leave an opening, found by thickening them until it shuts."""
        walls, reach = shapely.multilinestrings(self._pieces), self.tolerance
        while (reach := 2 * reach) < self.size / 2:
            parts = shapely.get_parts(walls.buffer(reach, quad_segs=4))
            holes = [shapely.Polygon(ring) for part in parts for ring in part.interiors]
            rooms = [hole.buffer(reach, join_style="mitre", mitre_limit=1.5) for hole in holes]
            room = max(rooms, key=shapely.area, default=None)
            if room is not None and room.area > walls.convex_hull.area / 3:
                edge = shapely.points(shapely.get_coordinates(shapely.segmentize(room.boundary, reach / 4)))
                return shapely.get_coordinates(edge[shapely.distance(edge, walls).argmax()])
        return np.zeros((0, 2))


def _faces(lines: Array) -> Array:
    return shapely.get_parts(shapely.polygonize(lines))
