"""A floor of unequal areas, drawn to scale."""

import math
from typing import Any

from swapyard_solver.areas.instance import AreaInstance
from swapyard_solver.geometry.floor import Cell
from swapyard_solver.geometry.outlines import label_box, outlines
from swapyard_solver.geometry.rectangles import area_of, bounding_box
from swapyard_solver.plant.matrices import Array

from ...writing.colours import colour_of
from ...writing.pictures.geometry import heaviest_links
from .charts import round_ticks
from .shapes import Drawing, Label, Mark, Patch, Tile, fitted, flow_lines, rectangles_path

_LONGEST_SIDE = 760
_MARGIN = 36


class AreaFloor:
    def __init__(self, instance: AreaInstance) -> None:
        self._instance, floor = instance, instance.floor
        self.links = heaviest_links(instance)
        self.fixed = frozenset(instance.fixed)
        used = instance.areas.sum() / floor.area
        self.described = f"{floor.width:g} by {floor.depth:g}, {used:.0%} of it taken"
        self._scale = scale = _LONGEST_SIDE / max(floor.width, floor.depth)
        self._decimals = 2 - math.floor(math.log10(max(floor.width, floor.depth)))
        width, depth = round(floor.width * scale), round(floor.depth * scale)
        self._frame = (-_MARGIN, -_MARGIN, width + 1.5 * _MARGIN, depth + 1.3 * _MARGIN)
        parts = {"open": floor.open}
        if floor.cells is not None:
            parts["blocked"] = floor.region(floor.cells == Cell.BLOCKED)
            parts["aisle"] = floor.region(floor.cells == Cell.AISLE)
        self._patches = [Patch(rectangles_path(region * scale), style) for style, region in parts.items()]
        self._patches.insert(0, Patch(_outline(floor.open * scale), "wall"))  # only its outer half shows
        across = round_ticks(0, floor.width, 1 + width // 110)
        down = round_ticks(0, floor.depth, 1 + depth // 110)
        self._marks = [Mark(f"{x:g}", (round(x * scale), -_MARGIN / 2)) for x in across]
        self._marks += [Mark(f"{y:g}", (-_MARGIN / 2, round(y * scale))) for y in down if y]

    def draw(self, layout: Any | None) -> Drawing:
        regions = self._instance.fixed if layout is None else dict(enumerate(self._instance.regions(layout)))
        tiles = [self._tile(department, region) for department, region in regions.items()]
        lines = [] if layout is None else flow_lines(self.links, [tile.centre for tile in tiles], widest=8)
        note = f"To scale. {self.links.note}" if lines else "To scale"
        return Drawing(self._frame, self._patches, self._marks, tiles, lines, note)

    def _tile(self, department: int, region: Array) -> Tile:
        name, scaled = self._instance.departments[department], region * self._scale
        x, y, width, height = label_box(scaled).tolist()
        return Tile(
            department,
            site=None,
            title=f"{name}: area {area_of(region):.6g}, {self._place(region)}",
            path=rectangles_path(scaled),
            centre=(round(x + width / 2, 1), round(y + height / 2, 1)),
            corner=(round(x + width - min(14, width / 2), 1), round(y + min(14, height / 2), 1)),
            label=_label(name, width, height),
            colour=colour_of(self._instance, department),
            outline=_outline(scaled) if len(region) > 1 else "",
        )

    def places(self, layout: Any) -> list[str]:
        return [self._place(region) for region in self._instance.regions(layout)]

    def _place(self, region: Array) -> str:
        """The box round it, to about a thousandth of the floor."""
        x, y, width, height = (f"{round(length, self._decimals):g}" for length in bounding_box(region))
        return f"{width} × {height} at ({x}, {y})"


def _label(name: str, width: float, height: float) -> Label:
    across, down = max(1, int(0.88 * width)), max(1, int(0.88 * height))
    level, upright = fitted(name, across, down, 18), fitted(name, down, across, 18)
    return upright._replace(upright=True) if upright.size > 1.35 * level.size else level


def _outline(region: Array) -> str:
    """The walls round rectangles that touch, without those between them."""
    return "".join(f"M{'L'.join(f'{x:.1f} {y:.1f}' for x, y in loop)}z" for loop in outlines(region))
