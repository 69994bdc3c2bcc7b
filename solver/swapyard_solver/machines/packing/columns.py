"""Letting an area department stand round columns.

It is annealed as a rectangle that ignores them, and that is larger by as much as they could take from it.
Once it is placed, the columns are cut out and it is trimmed to its area.
"""

import math

import numpy as np

from ...areas.widths import pillars
from ...geometry.floor import Cell
from ...geometry.rectangles import NOWHERE, common_area, overlapping, without
from ...plant.matrices import Array
from ..problem import MachineProblem

_THINNEST = 20  # the aspect of a department that has no limit on it


class Columns:
    """The `columns` that one department may stand round, and the `walls` that it may not."""

    def __init__(self, problem: MachineProblem, index: int) -> None:
        self._floor, self._area = problem.floor, float(problem.areas[index])
        self._min_width, self._max_aspect = float(problem.min_width[index]), float(problem.max_aspect[index])
        self.columns, self.walls, self.reserve = NOWHERE, self._floor.solid, 0.0
        if self._floor.cells is None or self._floor.cell is None or not len(self.walls):
            return
        self._cells, self._cell = self._floor.cells, self._floor.cell
        side = math.sqrt(self._area)
        # A column that is large beside the min width may leave a strip that is too thin, so is a last resort.
        is_choosy = self._min_width and not self._windows(self._cells != Cell.OPEN, side, side).all()
        self.columns = pillars(self._floor, self._min_width if is_choosy else max(self._min_width, side / 2))
        if len(self.columns):
            self.walls = without(self._floor.solid, [self.columns])
            self.reserve = self._most_covered()

    def least_side(self, area: float) -> float:
        """The shortest side that the department's limits allow a rectangle of this area."""
        aspect = self._max_aspect if self._max_aspect < math.inf or self._min_width else _THINNEST
        return max(self._min_width, math.sqrt(area / aspect))

    def _windows(self, chosen: Array, width: float, height: float) -> Array:
        """How many chosen cells a rectangle holds, at each position on the plan."""
        sums = np.pad(chosen.cumsum(axis=0).cumsum(axis=1), ((1, 0), (1, 0)))
        down, across = np.minimum(np.ceil(np.array([height, width]) / self._cell), chosen.shape).astype(int)
        return sums[down:, across:] - sums[:-down, across:] - sums[down:, :-across] + sums[:-down, :-across]

    def _most_covered(self) -> float:
        cell, is_column = self._cell, np.zeros(self._cells.shape, bool)
        for left, top, across, down in np.rint(self.columns / cell).astype(int).tolist():
            is_column[top : top + down, left : left + across] = True
        covered = 0.0
        for _ in range(2):  # the reserve makes it larger, so that it may cover more
            area = self._area + covered
            widths = np.geomspace(self.least_side(area), area / self.least_side(area), 9)
            covered = cell**2 * max(self._windows(is_column, width, area / width).max() for width in widths)
        return float(covered)

    def region(self, rectangle: Array, pull: Array) -> Array:
        """The department's region in a rectangle. It keeps the corner that `pull` points to."""
        if not self.reserve:
            return rectangle[None]
        columns, sides = self.columns[overlapping(rectangle[None], self.columns, 0)[0]], rectangle[2:]

        def trimmed(longest: float) -> Array:
            kept = np.minimum(sides, longest)
            return np.concatenate([rectangle[:2] + (sides - kept) * (pull > 0), kept])[None]

        low, high = 0.0, float(sides.max())
        for _ in range(42):
            box = trimmed(middle := (low + high) / 2)
            is_small = box[0, 2] * box[0, 3] - common_area(box, columns) < self._area
            low, high = (middle, high) if is_small else (low, middle)
        return without(trimmed(high), [columns])
