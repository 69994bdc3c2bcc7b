"""A floor of sites: a box for each, which holds one department."""

from typing import Any

import numpy as np

from swapyard_solver.assignment.instance import Instance
from swapyard_solver.plant.grids import column_name, near_square

from ...writing.pictures.geometry import SitePositions, heaviest_links, site_positions
from .shapes import Drawing, Mark, Patch, Point, Tile, fitted, flow_lines, rectangles_path

_PITCH, _BOX, _ROOM_FOR_NAME = 100, 94, 88
_MARGIN = 30
_MOST_NAMES = 900  # more could not be read, and each still shows when pointed at
_MOST_HEADINGS = 40


class SiteFloor:
    def __init__(self, instance: Instance) -> None:
        self._instance, sites = instance, instance.sites
        self.links = heaviest_links(instance)
        choices = [] if instance.allowed is None else instance.allowed.sum(axis=1).tolist()
        self.fixed = frozenset(department for department, count in enumerate(choices) if count == 1)
        self.described = f"{len(sites):,} sites"
        if sites.shape is not None:
            self.described += " in a {} × {} grid".format(*sites.shape)
        self._mapped = sites.coordinates is not None
        positions = site_positions(sites) if self._mapped else _in_rows(len(sites))
        self._centres: list[Point] = [(x, y) for x, y in (positions.centres * _PITCH).round(1).tolist()]
        self._paths = [_box(centre) for centre in self._centres]
        corners = positions.centres if sites.shape is None else np.array([(1, 1), sites.shape[::-1]]) - 1
        left, top = (corners.min(axis=0) * _PITCH - _PITCH / 2 - _MARGIN).tolist()
        width, height = (np.ptp(corners, axis=0) * _PITCH + _PITCH + _MARGIN + 2).tolist()
        self._frame = (left, top, width, height)
        self._patches = [] if sites.shape is None else [self._blocked(sites.shape)]
        self._marks = _level_marks(positions, top) if sites.shape is None else _grid_marks(sites.shape)

    def _blocked(self, shape: tuple[int, int]) -> Patch:
        cells = {(x * _PITCH, y * _PITCH) for y, x in np.ndindex(shape)}
        return Patch("".join(map(_box, sorted(cells - set(self._centres)))), "blocked")

    def draw(self, layout: Any | None) -> Drawing:
        if layout is None:
            occupants, lines, notes = self._fixed_occupants(), [], []
        else:
            occupants = {site: department for department, site in enumerate(layout)}
            lines = flow_lines(self.links, [self._centres[site] for site in layout], widest=9)
            notes = [self.links.note] if lines else []
        if not self._mapped:
            notes.append("Only the distances are known, so the sites are drawn in their order")
        tiles = [self._tile(site, occupants.get(site)) for site in range(len(self._centres))]
        return Drawing(self._frame, self._patches, self._marks, tiles, lines, ". ".join(notes))

    def _fixed_occupants(self) -> dict[int, int]:
        allowed: Any = self._instance.allowed
        return {int(allowed[department].argmax()): department for department in self.fixed}

    def _tile(self, site: int, department: int | None) -> Tile:
        place, (x, y) = self._instance.sites.names[site], self._centres[site]
        name = place if department is None else self._instance.departments[department]
        title = f"Spare site {place}" if department is None else f"{name}, on {place}"
        label = None
        if len(self._centres) <= _MOST_NAMES:
            label = fitted(name, _ROOM_FOR_NAME, _ROOM_FOR_NAME, 19 if len(self._centres) <= 42 else 26)
        return Tile(department, site, title, self._paths[site], (x, y), (x + 33, y - 33), label)

    def places(self, layout: Any) -> list[str]:
        return [self._instance.sites.names[site] for site in layout]


def _box(centre: Point) -> str:
    return rectangles_path([(centre[0] - _BOX / 2, centre[1] - _BOX / 2, _BOX, _BOX)])


def _in_rows(count: int) -> SitePositions:
    rows, columns = np.divmod(np.arange(count), near_square(count)[1])
    return SitePositions(np.column_stack([columns, rows]).astype(float), np.zeros(count, int))


def _grid_marks(shape: tuple[int, int]) -> list[Mark]:
    every, outside = 1 + max(shape) // _MOST_HEADINGS, -(_PITCH + _MARGIN) / 2
    across = [Mark(column_name(x), (x * _PITCH, outside)) for x in range(0, shape[1], every)]
    return across + [Mark(str(y + 1), (outside, y * _PITCH)) for y in range(0, shape[0], every)]


def _level_marks(positions: SitePositions, top: float) -> list[Mark]:
    centres, levels = positions
    return [
        Mark(f"level {level + 1}", (round(centres[levels == level, 0].mean() * _PITCH), top + _MARGIN / 2))
        for level in (np.unique(levels) if levels.any() else ())
    ]
