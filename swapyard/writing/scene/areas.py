"""Departments with sizes, drawn to scale."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Any, TypeVar

import numpy as np

from swapyard_solver.areas.instance import AreaInstance
from swapyard_solver.geometry.floor import Cell
from swapyard_solver.geometry.outlines import label_box, outlines
from swapyard_solver.geometry.rectangles import area_of, bounding_box
from swapyard_solver.plant.matrices import Array
from swapyard_solver.problem import Layout

from ..colours import colour_of
from . import styles
from .drawer import ON_A_PAGE, Drawer, Room, Table
from .measures import PIXELS_IN_A_CM, Measures, length_text, printable_scale
from .shapes import Item, Shape, Text, Tile, line, polygon, rectangles

A = TypeVar("A", bound=AreaInstance)

_WANTED_PITCH = 100  # pixels along a department of average area
_BETWEEN_STOREYS = 90
_LEAST_RULED_CELL = 7
_NEARLY_FULL = 0.8
_RIGHT, _BELOW, _HEADING = 40, 46, 24  # pixels round the floor


class AreasDrawer(Drawer[A]):
    """`scale` is pixels to a unit of the floor, whose top left is at 0, 0."""

    def __init__(self, problem: A, room: Room) -> None:
        super().__init__(problem, room)
        floor, typical = problem.floor, math.sqrt(problem.areas.mean())
        self.fixed, self.unit = frozenset(problem.fixed), problem.annotations.length_unit or ""
        width, self._starts = self.storeys()
        count = len(self._starts)
        self.described = f"{width:g} by {floor.depth:g}, {problem.areas.sum() / floor.area:.0%} of it taken"
        self._decimals = 2 - math.floor(math.log10(max(width, floor.depth)))

        def filling(box: Room) -> float:
            across = max(box.width - (count - 1) * _BETWEEN_STOREYS, box.width / 2)
            return min(across / (count * width), box.height / floor.depth)

        self.scale = min(max(_WANTED_PITCH / typical, filling(ON_A_PAGE)), filling(room))
        if room.is_paper:
            self.scale = printable_scale(filling(room))
            self.note = self._scale_on_paper()
        self.pitch = typical * self.scale
        self._lefts = np.arange(count) * (width * self.scale + _BETWEEN_STOREYS)
        measures = Measures(width, floor.depth, self.scale, floor.range_cell or floor.cell, self.unit)
        top, right = measures.margin + _HEADING * (count > 1), self._lefts[-1] + width * self.scale
        size = max(right, 200) + measures.margin + _RIGHT, floor.depth * self.scale + top + _BELOW
        self.frame = (-measures.margin, -top, round(size[0]), round(size[1]))
        self.ground = list(self._ground(measures))

    def storeys(self) -> tuple[float, Sequence[float]]:
        """The width of a storey, and the x at which each begins on the problem's floor."""
        return self.problem.floor.width, [0.0]

    def storey_at(self, x: Any) -> Any:
        """Counting from 0. What is a little to the left of a storey, as today's places may be, is on it."""
        return np.searchsorted(np.array(self._starts[1:]) - np.diff(self._starts) / 4, x)

    def in_pixels(self, places: Any) -> Array:
        """Rows that are points or rectangles of the floor, as they lie in the scene."""
        scaled = np.array(places, float) * self.scale
        if len(self._starts) > 1:
            shifts = self._lefts - np.array(self._starts) * self.scale
            scaled[:, 0] += shifts[self.storey_at(scaled[:, 0] / self.scale)]
        return scaled

    def on_floor(self, x: float, y: float) -> tuple[float, float]:
        storey = int(np.searchsorted(self._lefts[1:] - _BETWEEN_STOREYS / 2, x))
        return self._starts[storey] + float(x - self._lefts[storey]) / self.scale, y / self.scale

    def outline(self, region: Array) -> str:
        """The walls round rectangles that touch, without those between them."""
        scaled = self.in_pixels(region)
        return rectangles(scaled.tolist()) if len(region) < 2 else "".join(map(polygon, outlines(scaled)))

    def _scale_on_paper(self) -> str:
        length = float(f"{PIXELS_IN_A_CM / self.scale:.6g}")
        ratio = f" (1:{100 * length:,.6g})" * (self.unit == "m")
        return f"Printed at 100%, 1 cm is {length_text(length, self.unit or 'of the floor’s units')}{ratio}"

    def _ground(self, measures: Measures) -> Iterator[Item]:
        floor, cells = self.problem.floor, self.problem.floor.cells
        walls = self.outline(floor.outline if cells is None else floor.region(cells != Cell.OUTSIDE))
        each = [replace(measures, left=left) for left in self._lefts.tolist()]
        yield Shape(walls, styles.WALL)  # only its outer half shows, as it takes no floor
        yield Shape(walls, styles.OPEN)
        if measures.cell and measures.cell * self.scale >= _LEAST_RULED_CELL:
            yield self._grid(measures.cell)
        for kind, style in ((Cell.BLOCKED, styles.BLOCKED), (Cell.AISLE, styles.AISLE)):
            if cells is not None and (cells == kind).any():
                yield Shape(self.outline(floor.region(cells == kind)), style)
        for number, storey in enumerate(each, 1):
            yield from (*storey.cell_names(), *storey.rulers(), *storey.dimensions())
            if len(each) > 1:
                at = storey.left, -storey.margin - _HEADING / 2
                yield Text([f"Storey {number}"], at, 15, styles.TITLE, "start")
        yield from measures.scale_bar()

    def _grid(self, cell: float) -> Shape:
        """Faint lines between the open cells."""
        step, lines = cell * self.scale, []
        for left, top, width, height in self.in_pixels(self.problem.floor.open).tolist():
            lines += [line([(x, top), (x, top + height)]) for x in np.arange(left, left + width + 0.1, step)]
            lines += [line([(left, y), (left + width, y)]) for y in np.arange(top, top + height + 0.1, step)]
        return Shape("".join(lines), styles.RULE)

    def tiles(self, layout: Layout | None) -> list[Tile]:
        regions = self.problem.fixed if layout is None else dict(enumerate(self.problem.regions(layout)))
        return [self.tile(department, region) for department, region in regions.items()]

    def tile(self, department: int, region: Array) -> Tile:
        size, corner = self._size_and_corner(region)
        area, is_plain = self._area(area_of(region)), len(region) == 1
        return Tile(
            self.outline(region),
            styles.DEPARTMENT._replace(fill=colour_of(self.problem, department)),
            f"{self.problem.departments[department]}: area {area}, {size} at {corner}",
            tuple(_room_for_name(self.in_pixels(region)).tolist()),
            department,
            caption=size if is_plain else f"{area} {self.unit}²" if self.unit else f"area {area}",
        )

    def places(self, layout: Layout) -> list[str]:
        return [" at ".join(self._size_and_corner(region)) for region in self.problem.regions(layout)]

    def moved(self, layout: Layout, today: Layout) -> list[int]:
        return np.flatnonzero(self.problem.moved(layout, today)).tolist()

    def _size_and_corner(self, region: Array) -> tuple[str, str]:
        """Of the box round a region, to about a thousandth of the floor."""
        box, storey = (region[0] if len(region) == 1 else bounding_box(region)).tolist(), ""
        if len(self._starts) > 1:
            index = self.storey_at(box[0])
            box[0], storey = box[0] - self._starts[index], f" on storey {index + 1}"
        x, y, width, height = (f"{round(length, self._decimals) + 0:g}" for length in box)
        return f"{width} × {height}", f"({x}, {y}){storey}"

    def _area(self, area: float) -> str:
        return length_text(round(area, max(0, 2 * self._decimals)) + 0)

    def aisle_area(self, layout: Layout) -> tuple[float, float]:
        """The floor that the plan's own aisles take, and what the layout's add to that."""
        floor = self.problem.floor
        return 0.0 if floor.cells is None else area_of(floor.region(floor.cells == Cell.AISLE)), 0.0

    def table_of_areas(self, layout: Layout) -> Table:
        regions, (drawn, designed) = self.problem.regions(layout), self.aisle_area(layout)
        whole, taken = self.problem.floor.area + drawn, sum(map(area_of, regions))

        def row(name: str, area: float, size: str = "", corner: str = "") -> list[str]:
            return [name, self._area(area), f"{area / whole:.1%}", size, corner]

        rows = []
        for name, region in zip(self.problem.departments, regions, strict=True):
            size, corner = self._size_and_corner(region)
            rows.append(row(name, area_of(region), size if len(region) == 1 else f"within {size}", corner))
        totals = [
            row("All departments", taken),
            *[row("Aisles", drawn + designed)] * bool(drawn + designed),
            row("Free", max(0.0, whole - taken - drawn - designed)),
            row("Usable floor", whole),
        ]
        area, size = (f"Area, {self.unit}²", f"Size, {self.unit}") if self.unit else ("Area", "Size")
        return Table(["Department", area, "Share", size, "Top left"], rows, totals)


def _room_for_name(region: Array) -> Array:
    """A region that lacks only a column or a corner of the box round it has all of that box."""
    if len(region) == 1:
        return region[0]
    box = bounding_box(region)
    return box if area_of(region) >= _NEARLY_FULL * box[2] * box[3] else label_box(region)
