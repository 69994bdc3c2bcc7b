"""Lines for the heaviest flows, with arrows for the way that they go."""

import math
from collections.abc import Iterator, Mapping

import numpy as np

from swapyard_solver.plant.matrices import Array

from .shapes import Point, Shape, arrowhead
from .styles import FLOW, ORANGE

_MOST_LINKS = 120
_BOW = 0.2  # so that lines along one row do not hide each other


class Links:
    """As many pairs as a picture has room for, from a chart of flows or of ratings."""

    def __init__(self, amounts: Array, rated: bool = False) -> None:
        self._amounts = amounts
        self._directed = not rated and not np.array_equal(amounts, amounts.T)
        volume = np.triu(amounts.astype(float) + amounts.T, 1)
        linked = np.flatnonzero(volume > 0)
        most = min(2 * len(amounts) + 4, _MOST_LINKS)
        heaviest = linked[np.argsort(volume.flat[linked], kind="stable")][-most:]  # lightest first
        self._pairs = np.column_stack(np.unravel_index(heaviest, volume.shape)).tolist()
        self._weights = volume.flat[heaviest] / (volume.max() or 1)
        self._meaning = "wanted close, by rating" if rated else "flow, as thick as its amount"
        self.note = f"The {most} heaviest of {len(linked):,} links are drawn" if len(linked) > most else ""

    def lines(self, centres: Mapping[int, Point], widest: float) -> Iterator[Shape]:
        if self._pairs:  # many heavy lines are drawn finer, or they would hide the floor
            widest *= min(1, 0.35 / self._weights.mean())
        for (first, second), weight in zip(self._pairs, self._weights.tolist(), strict=True):
            (x, y), (end_x, end_y) = centres[first], centres[second]
            across, down = end_x - x, end_y - y
            bend_x, bend_y = (x + end_x) / 2 + down * _BOW, (y + end_y) / 2 - across * _BOW
            path = f"M{x:.0f} {y:.0f}Q{bend_x:.0f} {bend_y:.0f} {end_x:.0f} {end_y:.0f}"
            width, opacity = 0.8 + widest * weight, 0.3 + 0.4 * weight
            style = FLOW._replace(width=width, opacity=opacity, meaning=self._meaning)
            yield Shape(path, style, (first, second))
            length, size = math.hypot(across, down), 7 + 1.5 * width
            if self._directed and length > 2 * size:
                middle = bend_x - down * _BOW / 2, bend_y + across * _BOW / 2
                heads = self._arrowheads(first, second, middle, (across / length, down / length), size)
                solid = FLOW._replace(fill=ORANGE, stroke="none", opacity=min(1, opacity + 0.3))
                yield Shape(heads, solid, (first, second))

    def _arrowheads(self, first: int, second: int, middle: Point, heading: Point, size: float) -> str:
        """One in the middle of the line, or two back to back if goods go both ways."""
        ways = [way for way, pair in ((1, (first, second)), (-1, (second, first))) if self._amounts[pair] > 0]
        ahead = size * (0.5 if len(ways) == 1 else 1.15)
        (x, y), headings = middle, [(way * heading[0], way * heading[1]) for way in ways]
        return "".join(arrowhead((x + ahead * dx, y + ahead * dy), (dx, dy), size) for dx, dy in headings)
