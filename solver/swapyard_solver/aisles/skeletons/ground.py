"""The floor that aisles are designed on.

A *box* is a rectangle's left, top, right and bottom. A *skeleton* is an array of designed aisles' boxes.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ...plant.matrices import Array

NO_BOXES = np.zeros((0, 4))


class Doorstep(NamedTuple):
    """Where an aisle may run to serve a fixed department."""

    walls: Array  # boxes with no thickness; any one will do
    length: float  # that the aisle must share with it


def overlaps(first: Array, second: Array) -> Array:
    """How far each box of one array overlaps each of another, on each axis. A gap is negative."""
    return np.minimum(first[:, None, 2:], second[:, 2:]) - np.maximum(first[:, None, :2], second[:, :2])


def axes_of(boxes: Array) -> Array:
    """The axis that each aisle runs along."""
    return (boxes[:, 3] - boxes[:, 1] > boxes[:, 2] - boxes[:, 0]).astype(np.int64)


def free_spans(low: float, high: float, taken: Array, slack: float) -> list[tuple[float, float]]:
    """What is left of a span when others, each a row of its two ends, are taken from it."""
    spans = []
    for start, end in sorted(taken.tolist()):
        if min(start, high) > low + slack:
            spans.append((low, min(start, high)))
        low = max(low, end)
    return [*spans, (low, high)] if high > low + slack else spans


@dataclass(frozen=True)
class Ground:
    """All that aisles must keep off, join or serve."""

    size: tuple[float, float]
    storeys: Array  # the box of each
    solid: Array  # columns, the outside and fixed departments
    drawn: Array
    lifts: Array  # pairs of points that are joined
    doorsteps: list[Doorstep]
    width: float  # of a designed aisle
    depths: Array  # that rows of these departments might have
    frontage: float  # roughly the length of row that they need
    clearance: float  # that is usual between them
    slack: float

    def aisle(self, axis: int, offset: float, start: float, end: float) -> Array:
        box = np.array([start, offset, end, offset + self.width])
        return box[[1, 0, 3, 2]] if axis else box

    def runs(self, axis: int, offset: float) -> list[tuple[float, float]]:
        """The clear stretches for an aisle whose low edge is at `offset`."""
        across, solid = 1 - axis, self.solid
        if not -self.slack <= offset <= self.size[across] - self.width + self.slack:
            return []
        met = (solid[:, across] < offset + self.width - self.slack) & (
            solid[:, across + 2] > offset + self.slack
        )
        spans = free_spans(0.0, self.size[axis], solid[met, axis::2], self.slack)
        return [(start, end) for start, end in spans if end - start > self.width + self.slack]

    def fitted(self, axis: int, offset: float, start: float, end: float) -> Array:
        """The parts of an aisle that stand clear, as boxes."""
        parts = [(max(start, low), min(end, high)) for low, high in self.runs(axis, offset)]
        long_enough = [part for part in parts if part[1] - part[0] > self.width + self.slack]
        return np.array([self.aisle(axis, offset, *part) for part in long_enough]).reshape(-1, 4)

    def clear_offset(self, axis: int, wanted: float, start: float, end: float) -> float:
        """An offset near the wanted one, at which an aisle runs far between those ends without a break."""
        across = 1 - axis
        wanted = min(max(wanted, 0.0), self.size[across] - self.width)
        edges = np.unique([self.solid[:, across] - self.width, self.solid[:, across + 2]])
        nearest = edges[np.argsort(np.abs(edges - wanted), kind="stable")[:4]]

        def merit(offset: float) -> float:
            lengths = [min(end, high) - max(start, low) for low, high in self.runs(axis, offset)]
            return max(lengths, default=-np.inf) - 2 * abs(offset - wanted)

        return max([wanted, *nearest.tolist()], key=merit)
