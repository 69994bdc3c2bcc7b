"""A floor of sites: a box for each, which holds one department."""

import re
from collections.abc import Collection

import numpy as np

from swapyard_solver.assignment.instance import Instance
from swapyard_solver.geometry.floor import MAX_CELLS
from swapyard_solver.plant.grids import column_name, near_square
from swapyard_solver.plant.matrices import Array
from swapyard_solver.plant.sites import Sites
from swapyard_solver.problem import Layout

from . import styles
from .charts import scatter_chart
from .drawer import Drawer, Room
from .shapes import Box, Item, Scene, Shape, Text, Tile, rectangles

_WANTED_PITCH = ((4, 55), (16, 95), (np.inf, 115))  # pixels, for names of up to so many letters
_MARGIN = 26
_MOST_POINTS = 2500


class SitesDrawer(Drawer[Instance]):
    def __init__(self, problem: Instance, room: Room) -> None:
        super().__init__(problem, room)
        sites = problem.sites
        allowed = np.zeros((0, len(sites))) if problem.allowed is None else problem.allowed
        self._fixed_at = {int(allowed[k].argmax()): int(k) for k in np.flatnonzero(allowed.sum(axis=1) == 1)}
        self.fixed = frozenset(self._fixed_at.values())
        self.described = f"{len(sites):,} sites"
        if sites.coordinates is None:
            self.note = "Only the distances are known, so the sites are drawn in their order"
        corners, levels = _positions(sites)
        from_plans = _is_from_plans(sites)
        span = corners.max(axis=0) + 1 if sites.shape is None else np.array(sites.shape[::-1])
        letters = max(map(len, problem.departments))
        wanted = next(pitch for most, pitch in _WANTED_PITCH if letters <= most)
        self.pitch = float(
            min(max(wanted, min(120, 520 / span.max())), room.width / span[0], room.height / span[1])
        )
        self._boxes = [self._box(x, y) for x, y in corners.tolist()]
        self._paths = [rectangles([box]) for box in self._boxes]
        width, height = (span * self.pitch + _MARGIN + 2).tolist()
        self.frame = (-_MARGIN, -_MARGIN * (1 + from_plans), width, height + _MARGIN * from_plans)
        if from_plans:
            self.ground = self._storeys(sites, corners)
        elif sites.shape is None:
            self.ground = self._level_names(corners, levels)
        else:
            self.described += " in a {} × {} grid".format(*sites.shape)
            self.ground = self._grid(*sites.shape)

    def _box(self, x: float, y: float) -> Box:
        return (x + 0.03) * self.pitch, (y + 0.03) * self.pitch, 0.94 * self.pitch, 0.94 * self.pitch

    def _grid(self, rows: int, columns: int, left: float = 0) -> list[Item]:
        """The cells that are no site, and the letters and numbers by which cells are named."""
        blocked = {self._box(left + x, y) for y, x in np.ndindex(rows, columns)} - set(self._boxes)
        every, outside = 1 + int(24 / self.pitch), -_MARGIN / 2
        return [
            *[Shape(rectangles(sorted(blocked)), styles.BLOCKED)] * bool(blocked),
            *(
                Text([column_name(x)], ((left + x + 0.5) * self.pitch, outside))
                for x in range(0, columns, every)
            ),
            *(
                Text([str(y + 1)], (left * self.pitch + outside, (y + 0.5) * self.pitch))
                for y in range(0, rows, every)
            ),
        ]

    def _storeys(self, sites: Sites, corners: Array) -> list[Item]:
        """Each storey's grid, under its name."""
        cells = np.asarray(sites.coordinates)[:, :2].astype(int)
        columns, rows = (cells.max(axis=0) + 1).tolist()
        numbers = (name.partition("!")[0] for name in sites.names)
        items: list[Item] = []
        for number, left in dict(zip(numbers, (corners[:, 0] - cells[:, 0]).tolist(), strict=True)).items():
            heading = Text(
                [f"Storey {number}"], (left * self.pitch, -1.5 * _MARGIN), 15, styles.TITLE, "start"
            )
            items += [heading, *self._grid(rows, columns, left)]
        return items

    def _level_names(self, corners: Array, levels: Array) -> list[Item]:
        middles = [corners[levels == level, 0].mean() + 0.5 for level in np.unique(levels) if levels.any()]
        return [Text([f"level {k}"], (x * self.pitch, -_MARGIN / 2)) for k, x in enumerate(middles, 1)]

    def tiles(self, layout: Layout | None) -> list[Tile]:
        occupants = self._fixed_at if layout is None else {site: k for k, site in enumerate(layout)}
        tiles = []
        for site, place in enumerate(self.problem.sites.names):
            department, style, title = occupants.get(site), styles.SPARE, f"Spare site {place}"
            if department is not None:
                style, title = styles.DEPARTMENT, f"{self.problem.departments[department]}, on {place}"
            tiles.append(Tile(self._paths[site], style, title, self._boxes[site], department, site))
        return tiles

    def name_of(self, tile: Tile) -> str:
        return super().name_of(tile) or self.problem.sites.names[tile.site or 0]

    def places(self, layout: Layout) -> list[str]:
        return [self.problem.sites.names[site] for site in layout]

    def picture(self, layout: Layout, moved: Collection[int] = ()) -> Scene:
        """Sites with no places get a point for each flow. A good layout leaves the top right empty."""
        if self.problem.sites.coordinates is not None:
            return super().picture(layout, moved)
        moving = self.problem.flow != 0
        np.fill_diagonal(moving, False)
        flow, distance = self.problem.flow[moving], self.problem.distance[np.ix_(layout, layout)][moving]
        every = max(1, len(flow) // _MOST_POINTS)
        points = np.unique(np.column_stack([distance[::every], flow[::every]]), axis=0).tolist()
        return scatter_chart(points, "distance between two departments' sites", "flow between them")


def _is_from_plans(sites: Sites) -> bool:
    """Whether they are cells of several storeys' plans, with names such as 2!A1 and rows that run down."""
    points = sites.coordinates
    if points is None or points.shape[1] < 3 or not all(re.match(r"\d+!", name) for name in sites.names):
        return False
    cells = np.asarray(points[:, :2], float)
    return bool((cells % 1 == 0).all() and cells.min() >= 0 and (cells.max(axis=0) + 1).prod() <= MAX_CELLS)


def _positions(sites: Sites) -> tuple[Array, Array]:
    """Each site's top left in units of one box, and its level, from 0.

    Off a grid, near neighbours just touch, and levels stand side by side.
    """
    levels = np.zeros(len(sites), int)
    if sites.coordinates is None:
        return np.column_stack(np.divmod(np.arange(len(sites)), near_square(len(sites))[1])[::-1]), levels
    coordinates = np.asarray(sites.coordinates, float)
    points = coordinates[:, :2]
    if sites.shape is not None:
        return points, levels
    if coordinates.shape[1] > 2:
        levels = np.unique(coordinates[:, 2], return_inverse=True)[1]
    if _is_from_plans(sites):
        return points + np.outer(levels, (points[:, 0].max() + 2, 0)), levels
    gaps = np.maximum(*(np.abs(axis[:, None] - axis) for axis in points.T))
    gaps[(gaps == 0) | (levels[:, None] != levels)] = np.inf
    nearest = gaps.min(axis=1)[np.isfinite(gaps.min(axis=1))]
    points = points * (1, -1) / (np.quantile(nearest, 0.1) if len(nearest) else 1)
    points -= points.min(axis=0)
    points[:, 0] += levels * (points[:, 0].max() + 1.6)
    return points, levels
