"""What stands round a floor that is drawn to scale: cell letters, rulers, dimensions and a scale bar."""

import math
from collections.abc import Iterator
from dataclasses import dataclass

from swapyard_solver.plant.grids import column_name
from swapyard_solver.rounding import round_up

from . import styles
from .charts import round_ticks
from .lettering import LEAST_SIZE, length_of
from .shapes import Item, Shape, Text, arrowhead, line, rectangles

PIXELS_IN_A_CM = 96 / 2.54  # as browsers print them
_RULE_SCALES = (1, 1.25, 1.5, 2, 2.5, 3, 4, 5, 7.5, 10)  # those on a draughtsman's rules


def printable_scale(most: float) -> float:
    """The largest scale, in pixels to a unit, at which a centimetre on paper is a round length."""
    power = 10.0 ** math.floor(math.log10(PIXELS_IN_A_CM / most))
    return next(scale for step in _RULE_SCALES if (scale := PIXELS_IN_A_CM / (step * power)) <= most * 1.001)


def length_text(length: float, unit: str = "") -> str:
    return f"{length:,.10g} {unit}".strip()


@dataclass(frozen=True)
class Measures:
    """For a floor whose top left is `left` pixels along. `cell` is the side of a cell in a range."""

    width: float
    depth: float
    scale: float
    cell: float | None
    unit: str
    left: float = 0

    @property
    def margin(self) -> float:
        """The pixels that they take above and to the left."""
        return 46 if self.cell else 28

    def _x(self, x: float) -> float:
        return self.left + x * self.scale

    def cell_names(self) -> Iterator[Item]:
        if not self.cell:
            return
        step = self.cell * self.scale
        columns, rows = (math.ceil(side / self.cell - 1e-9) for side in (self.width, self.depth))
        widest = LEAST_SIZE * length_of("N" * len(column_name(columns - 1))) + 4
        for column in range(0, columns, math.ceil(widest / step)):
            yield Text([column_name(column)], (self.left + (column + 0.5) * step, -10), LEAST_SIZE)
        for row in range(0, rows, math.ceil((LEAST_SIZE + 1) / step)):
            yield Text([str(row + 1)], (self.left - 5, (row + 0.5) * step), LEAST_SIZE, anchor="end")

    def rulers(self) -> Iterator[Item]:
        """Distances from the top left, below the floor and to its right."""
        right, bottom = self._x(self.width), self.depth * self.scale
        most = 1 + int(max(self.width, self.depth) * self.scale) // 55
        ticks = []
        for tick in round_ticks(0, max(self.width, self.depth), most):
            x, y = self._x(tick), tick * self.scale
            if x <= right + 0.5:
                ticks.append(line([(x, bottom), (x, bottom + 5)]))
                yield Text([f"{tick:g}"], (x, bottom + 14), LEAST_SIZE)
            if y <= bottom + 0.5:
                ticks.append(line([(right, y), (right + 5, y)]))
                yield Text([f"{tick:g}"], (right + 8, y), LEAST_SIZE, anchor="start")
        yield Shape("".join(ticks), styles.MEASURE)

    def dimensions(self) -> Iterator[Item]:
        """The floor's width and depth, each on a line with an arrow at both ends."""
        right, bottom, top = self._x(self.width), self.depth * self.scale, 12 - self.margin
        side = self.left + top
        for start, end, (dx, dy), length in (
            ((self.left, top), (right, top), (1, 0), self.width),
            ((side, 0), (side, bottom), (0, 1), self.depth),
        ):
            words = length_text(float(f"{length:.6g}"), self.unit)
            x, y, gap = (start[0] + end[0]) / 2, (start[1] + end[1]) / 2, 6 * length_of(words) + 5
            if length * self.scale > 2 * gap + 14:
                halves = line([start, (x - dx * gap, y - dy * gap)]) + line(
                    [(x + dx * gap, y + dy * gap), end]
                )
                yield Shape(halves, styles.MEASURE)
                yield Shape(arrowhead(start, (-dx, -dy), 7) + arrowhead(end, (dx, dy), 7), styles.MARK)
            yield Text([words], (x, y), 12, styles.DIMENSION, upright=bool(dy))

    def scale_bar(self) -> Iterator[Item]:
        """A round length, in five parts."""
        length = float(round_up(60 / self.scale))
        top, part = self.depth * self.scale + 32, length * self.scale / 5
        yield Shape(rectangles([(self.left, top, 5 * part, 5)]), styles.MEASURE._replace(name="scale-bar"))
        yield Shape(rectangles([(self.left + k * part, top, part, 5) for k in (0, 2, 4)]), styles.MARK)
        yield Text([length_text(length, self.unit)], (self.left + 5 * part + 6, top + 2), 12, anchor="start")
