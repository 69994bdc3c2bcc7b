"""Finding the stretches of designed aisle that serve nothing."""

from collections.abc import Iterator
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from ..geometry.paths import Point
from ..geometry.rectangles import (
    NOWHERE,
    Array,
    area_of,
    common_area,
    common_spans,
    corners,
    from_corners,
    without,
)
from .doors import Doors, Wall, merged
from .requirements import AisleRequirements

Span = tuple[float, float]


class Cut(NamedTuple):
    """A way to shorten one of the designed aisles."""

    aisle: int
    left: Array  # what is left of it
    length: float  # that is cut away

    def made_in(self, designed: Array) -> Array:
        return np.vstack([designed[: self.aisle], self.left, designed[self.aisle + 1 :]])


class IdleStretches:
    """A stretch serves nothing if it leads to no door, or has none and goods do as well without it."""

    def __init__(self, problem: AisleRequirements, doors: Doors, walls: list[list[Wall]]) -> None:
        self._problem, self._slack = problem, problem.tolerance
        served = [index for index, door in enumerate(doors) if door is not None]
        self._doors = [door for door in doors if door is not None]
        self._flow = np.abs(problem.flow[np.ix_(served, served)].astype(float))
        doorways = [
            self._doorway(index, door, wall)
            for index, door in zip(served, self._doors, strict=True)
            for wall in walls[index]
            if wall.holds(door, self._slack)
        ]
        self._doorways = from_corners(np.array(doorways).reshape(-1, 4))

    def _doorway(self, index: int, door: Point, wall: Wall) -> list[float]:
        """The ends of the wall that a door needs the aisle along. For a machine, that is its front."""
        reach = self._problem.door_walls[index] or np.inf
        along = door[wall.axis]
        return [*wall.point(max(wall.low, along - reach)), *wall.point(min(wall.high, along + reach))]

    def removed_from(self, designed: Array) -> Array:
        """The aisles without any stretch that serves nothing."""
        while cut := self.first_in(designed):
            designed = cut.made_in(designed)
        return designed

    def first_in(self, designed: Array, overhang: float = 0.0) -> Cut | None:
        """A stretch that serves nothing. A dead end up to `overhang` long is let pass."""
        doubtful: list[Cut] = []
        for aisle in range(len(designed)):
            axis = int(designed[aisle, 3] > designed[aisle, 2])
            others = np.vstack([self._problem.drawn_aisles, np.delete(designed, aisle, axis=0)])
            if _is_within(designed[[aisle]], others):
                doubtful.append(Cut(aisle, NOWHERE, designed[aisle, axis + 2]))
            doors, junctions = (
                self._touching(designed[aisle], axis, each) for each in (self._doorways, others)
            )
            if used := doors + junctions:
                needed = [(min(low for low, _ in used), max(high for _, high in used))]
                cut = self._cut(designed, aisle, axis, needed)
                if np.abs(corners(cut.left) - corners(designed[[aisle]])).max() > overhang + self._slack:
                    return cut
            doubtful += self._doorless(designed, aisle, axis, doors, junctions)
        return self._first_harmless(designed, doubtful)

    def _touching(self, aisle: Array, axis: int, others: Array) -> list[Span]:
        """Where along an aisle other rectangles meet it in more than a corner."""
        across, down = (spans[0] for spans in common_spans(aisle[None], others))
        meet = (np.minimum(across, down) >= -self._slack) & (np.maximum(across, down) > self._slack)
        spans = corners(others[meet])[:, axis::2].clip(aisle[axis], aisle[axis] + aisle[axis + 2])
        return merged([(low, high) for low, high in spans.tolist()], self._slack)

    def _cut(self, designed: Array, aisle: int, axis: int, kept: list[Span]) -> Cut:
        """The cut that leaves these spans, each lengthened to an aisle's width if it is shorter."""
        start, length = designed[aisle, axis::2].tolist()
        left = np.repeat(designed[[aisle]], len(kept), axis=0)
        for piece, (low, high) in zip(left, kept, strict=True):
            piece[axis + 2] = min(length, max(high - low, self._problem.aisle_width))
            piece[axis] = min(low, start + length - piece[axis + 2])
        return Cut(aisle, left, length - float(left[:, axis + 2].sum()))

    def _doorless(
        self, designed: Array, aisle: int, axis: int, doors: list[Span], junctions: list[Span]
    ) -> Iterator[Cut]:
        """The whole aisle if it has no door, and each stretch between two junctions that has none."""
        start, length = designed[aisle, axis::2].tolist()
        if not doors:
            yield Cut(aisle, NOWHERE, length)
        for (_, low), (high, _) in pairwise(junctions):
            if not any(first < high - self._slack and last > low + self._slack for first, last in doors):
                cut = self._cut(designed, aisle, axis, [(start, low), (high, start + length)])
                if cut.length > self._slack:
                    yield cut

    def _first_harmless(self, designed: Array, cuts: list[Cut]) -> Cut | None:
        """The longest cut that parts no aisles and lengthens no flow's way."""
        if not cuts:
            return None
        networks, cost = len(self._problem.separate_networks(designed)), None
        for cut in sorted(cuts, key=lambda cut: -cut.length):
            rest = cut.made_in(designed)
            if len(self._problem.separate_networks(rest)) <= networks:
                cost = self._cost(designed) if cost is None else cost
                if self._cost(rest) <= cost * (1 + 1e-9):
                    return cut
        return None

    def _cost(self, designed: Array) -> float:
        distances = self._problem.network(designed).distances(self._doors)
        return float(distances[self._flow > 0] @ self._flow[self._flow > 0])


def _is_within(region: Array, others: Array) -> bool:
    might_be = common_area(region, others) >= area_of(region) * (1 - 1e-9)
    return might_be and not len(without(region, [others]))
