"""How much travels along each stretch of aisle.

A shortest path hugs the aisles' edges, so two flows through one aisle may share no line. Here each path is
moved to the middle of the aisles that it takes, where the flows add up.
"""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import Any, Literal, NamedTuple

import numpy as np

from ..rounding import without_noise
from .paths import Network, Point
from .rectangles import Array, corners

StretchKind = Literal["aisle", "door", "lift"]


class Stretch(NamedTuple):
    """A straight line with the same traffic all along it, counting both directions."""

    start: Point
    end: Point
    traffic: float
    kind: StretchKind  # along an aisle, from a door to the middle of one, or by lift

    @property
    def length(self) -> float:
        """Its length on the plan."""
        return abs(self.end[0] - self.start[0]) + abs(self.end[1] - self.start[1])


def traffic(network: Network, points: Any, flow: Array) -> list[Stretch]:
    """Where the flows between the points go. A flow that has no way is left out."""
    paths, lanes = network.paths(points), _Lanes(network)
    both_ways = np.triu(flow.astype(float) + flow.T, 1)
    steps: dict[tuple[StretchKind, Point, Point], float] = defaultdict(float)
    for first, second in np.argwhere(both_ways).tolist():
        legs, amount = paths.legs(first, second), float(both_ways[first, second])
        for leg, following in pairwise(legs):
            steps["lift", min(leg[-1], following[0]), max(leg[-1], following[0])] += amount
        for leg in legs:
            for kind, start, end in lanes.centred(leg):
                if start != end:
                    steps[kind, min(start, end), max(start, end)] += amount
    stretches = [Stretch(start, end, amount, kind) for (kind, start, end), amount in steps.items()]
    along_aisles = _added_up([each for each in stretches if each.kind == "aisle"])
    return [*along_aisles, *(each for each in stretches if each.kind != "aisle")]


def busiest(stretches: Sequence[Stretch]) -> Stretch | None:
    """The stretch of aisle with most traffic, and of those the longest."""
    along_aisles = [each for each in stretches if each.kind == "aisle"]
    return max(along_aisles, key=lambda each: (each.traffic, each.length), default=None)


class _Lanes:
    """A network's straight aisles. A set of them is the bits of an integer, with the longest lowest."""

    def __init__(self, network: Network) -> None:
        self._boxes, self._slack = corners(network.lanes).tolist(), 4 * network.slack
        self._holding: dict[Point, int] = {}

    def centred(self, leg: list[Point]) -> Iterator[tuple[StretchKind, Point, Point]]:
        """The steps of a path that keeps to the middle of the lanes that `leg` goes through."""
        lanes = self._taken_by(leg)
        here = self._middle(lanes[0], leg[0])
        yield "door", leg[0], here
        for lane, following in pairwise(lanes):
            one, other = self._boxes[lane], self._boxes[following]
            x, y = ((max(one[k], other[k]) + min(one[k + 2], other[k + 2])) / 2 for k in (0, 1))
            for there in (self._middle(lane, (x, y)), (x, y), self._middle(following, (x, y))):
                yield "aisle", here, there
                here = there
        last = self._middle(lanes[-1], leg[-1])
        yield "aisle", here, last
        yield "door", last, leg[-1]

    def _taken_by(self, leg: list[Point]) -> list[int]:
        """The fewest lanes that hold a path, in order."""
        sets = [self._at(leg[0])]
        for last, point in pairwise(leg):
            if not sets[-1] & self._at(point):
                sets.append(self._at(last))
            sets[-1] &= self._at(point)
        return [(lanes & -lanes).bit_length() - 1 for lanes in sets]

    def _at(self, point: Point) -> int:
        if point not in self._holding:
            (x, y), slack = point, self._slack
            self._holding[point] = sum(
                1 << lane
                for lane, (left, top, right, bottom) in enumerate(self._boxes)
                if left - slack <= x <= right + slack and top - slack <= y <= bottom + slack
            )
        return self._holding[point]

    def _middle(self, lane: int, point: Point) -> Point:
        """The nearest point on a lane's centre line."""
        left, top, right, bottom = self._boxes[lane]
        if right - left >= bottom - top:
            return point[0], (top + bottom) / 2
        return (left + right) / 2, point[1]


def _added_up(stretches: list[Stretch]) -> Iterator[Stretch]:
    """The same traffic as stretches that do not overlap."""
    changes: dict[tuple[int, float], dict[float, float]] = defaultdict(lambda: defaultdict(float))
    for start, end, amount, _ in stretches:
        axis = int(start[0] == end[0])
        changes[axis, start[1 - axis]][start[axis]] += amount
        changes[axis, start[1 - axis]][end[axis]] -= amount
    nothing = 1e-12 * sum(abs(each.traffic) for each in stretches)
    for (axis, line), along in sorted(changes.items()):
        places, amount = sorted(place for place, change in along.items() if abs(change) > nothing), 0.0
        for low, high in pairwise(places):
            amount += along[low]
            if abs(amount) > nothing:
                ends = ((line, low), (line, high)) if axis else ((low, line), (high, line))
                yield Stretch(*ends, without_noise(amount), "aisle")
