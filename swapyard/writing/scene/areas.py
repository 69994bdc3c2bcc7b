"""Departments with sizes, drawn to scale."""

import math

from swapyard_solver.areas.instance import AreaInstance
from swapyard_solver.geometry.floor import Cell
from swapyard_solver.geometry.outlines import label_box, outlines
from swapyard_solver.geometry.rectangles import area_of, bounding_box
from swapyard_solver.plant.matrices import Array
from swapyard_solver.problem import Layout

from ..colours import colour_of
from . import styles
from .charts import round_ticks
from .drawer import ON_A_PAGE, Drawer
from .shapes import Item, Shape, Text, Tile, polygon, rectangles

_WANTED_PITCH = 100  # pixels along a department of average area
_MARGIN = 36


class AreasDrawer(Drawer[AreaInstance]):
    note = "To scale"

    def __init__(self, problem: AreaInstance, longest: float) -> None:
        super().__init__(problem, longest)
        floor, typical = problem.floor, math.sqrt(problem.areas.mean())
        longer = max(floor.width, floor.depth)
        self.fixed = frozenset(problem.fixed)
        used = problem.areas.sum() / floor.area
        self.described = f"{floor.width:g} by {floor.depth:g}, {used:.0%} of it taken"
        self.scale = min(max(_WANTED_PITCH / typical, ON_A_PAGE / longer), longest / longer)
        self.pitch = typical * self.scale
        self._decimals = 2 - math.floor(math.log10(longer))
        width, depth = round(floor.width * self.scale), round(floor.depth * self.scale)
        self.frame = (-_MARGIN, -_MARGIN, width + 1.5 * _MARGIN, depth + 1.3 * _MARGIN)
        self.ground = [*self._floor(), *self._rulers(width, depth)]

    def _floor(self) -> list[Item]:
        floor = self.problem.floor
        inside = floor.outline if floor.cells is None else floor.region(floor.cells != Cell.OUTSIDE)
        shapes: list[Item] = [Shape(self.outline(inside), styles.OPEN)]
        for kind, style in ((Cell.BLOCKED, styles.BLOCKED), (Cell.AISLE, styles.AISLE)):
            if floor.cells is not None and (floor.cells == kind).any():
                shapes.append(Shape(self.outline(floor.region(floor.cells == kind)), style))
        return [*shapes, Shape(self.outline(inside), styles.WALL)]

    def _rulers(self, width: int, depth: int) -> list[Text]:
        across = round_ticks(0, self.problem.floor.width, 1 + width // 110)
        down = round_ticks(0, self.problem.floor.depth, 1 + depth // 110)
        marks = [Text([f"{x:g}"], (x * self.scale, -_MARGIN / 2)) for x in across]
        return marks + [Text([f"{y:g}"], (-_MARGIN / 2, y * self.scale)) for y in down if y]

    def outline(self, region: Array) -> str:
        """The walls round rectangles that touch, without those between them."""
        scaled = region * self.scale
        return rectangles(scaled.tolist()) if len(region) == 1 else "".join(map(polygon, outlines(scaled)))

    def tiles(self, layout: Layout | None) -> list[Tile]:
        regions = self.problem.fixed if layout is None else dict(enumerate(self.problem.regions(layout)))
        return [
            Tile(
                self.outline(region),
                styles.DEPARTMENT._replace(fill=colour_of(self.problem, department)),
                f"{self.problem.departments[department]}: area {area_of(region):.6g}, {self._place(region)}",
                tuple(label_box(region * self.scale).tolist()),
                department,
            )
            for department, region in regions.items()
        ]

    def places(self, layout: Layout) -> list[str]:
        return [self._place(region) for region in self.problem.regions(layout)]

    def _place(self, region: Array) -> str:
        """The box round it, to about a thousandth of the floor."""
        x, y, width, height = (f"{round(length, self._decimals):g}" for length in bounding_box(region))
        return f"{width} × {height} at ({x}, {y})"
