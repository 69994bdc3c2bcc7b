"""A floor of unequal areas, drawn to scale."""

from collections import Counter
from typing import Any

from swapyard_solver.areas.floor import Cell
from swapyard_solver.areas.geometry import area_of, bounding_box, corners
from swapyard_solver.areas.instance import AreaInstance
from swapyard_solver.plant.matrices import Array

from ...pictures.geometry import heaviest_links
from .charts import round_ticks
from .shapes import Drawing, Label, Mark, Patch, Tile, fitted, flow_lines, rectangles_path

_LONGEST_SIDE = 760
_MARGIN = 36
_COLOURS = 8  # the classes tint-0 to tint-7


class AreaFloor:
    def __init__(self, instance: AreaInstance) -> None:
        self._instance, floor = instance, instance.floor
        self.links = heaviest_links(instance)
        self.fixed = frozenset(instance.fixed)
        used = instance.areas.sum() / floor.area
        self.described = f"{floor.width:g} by {floor.depth:g}, {used:.0%} of it taken"
        self._scale = scale = _LONGEST_SIDE / max(floor.width, floor.depth)
        width, depth = round(floor.width * scale), round(floor.depth * scale)
        self._frame = (-_MARGIN, -_MARGIN, width + 1.5 * _MARGIN, depth + 1.3 * _MARGIN)
        parts = {"open": floor.open}
        if floor.cells is not None:
            parts["blocked"] = floor.region(floor.cells == Cell.BLOCKED)
            parts["aisle"] = floor.region(floor.cells == Cell.AISLE)
        self._patches = [Patch(rectangles_path(region * scale), style) for style, region in parts.items()]
        self._patches.append(Patch(_outline(floor.open * scale), "wall"))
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
        # A shape that bends round an obstacle is named in its largest part.
        x, y, width, height = scaled[(scaled[:, 2] * scaled[:, 3]).argmax()].tolist()
        return Tile(
            department,
            site=None,
            title=f"{name}: area {area_of(region):.6g}, {_place(region)}",
            path=rectangles_path(scaled),
            centre=(round(x + width / 2, 1), round(y + height / 2, 1)),
            corner=(round(x + width - min(14, width / 2), 1), round(y + min(14, height / 2), 1)),
            label=_label(name, width, height),
            style=f"tint-{department % _COLOURS}",
            outline=_outline(scaled) if len(region) > 1 else "",
        )

    def places(self, layout: Any) -> list[str]:
        return [_place(region) for region in self._instance.regions(layout)]


def _place(region: Array) -> str:
    x, y, width, height = (f"{float(f'{length:.3g}'):g}" for length in bounding_box(region))
    return f"{width} × {height} at ({x}, {y})" if len(region) == 1 else f"in {width} × {height} at ({x}, {y})"


def _label(name: str, width: float, height: float) -> Label:
    across, down = max(1, int(0.88 * width)), max(1, int(0.88 * height))
    level, upright = fitted(name, across, down, 18), fitted(name, down, across, 18)
    return upright._replace(upright=True) if upright.size > 1.35 * level.size else level


def _outline(region: Array) -> str:
    """The walls round rectangles that touch, without those between them.

    The outline turns only at points that are a corner of an odd number of rectangles. Along any row or
    column, such points pair up into walls.
    """
    met = Counter(
        (x, y)
        for left, top, right, bottom in corners(region).round(1).tolist()
        for x in (left, right)
        for y in (top, bottom)
    )
    turns = [point for point, count in met.items() if count % 2]
    ends = sorted(turns) + sorted(turns, key=lambda point: point[::-1])
    return "".join("M{} {}L{} {}".format(*a, *b) for a, b in zip(ends[::2], ends[1::2], strict=True))
