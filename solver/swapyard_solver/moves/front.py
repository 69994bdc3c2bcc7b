"""The best layout for each number of moves: how it is stored, merged, shown and checked."""

import json
import math
from collections.abc import Iterable
from typing import Any, NamedTuple

import numpy as np

from ..areas.instance import AreaInstance
from ..errors import InputError, SwapyardError
from ..method import FrontPoint, Parameters
from ..plant.matrices import Array, Number
from ..problem import Layout

_EVERY_NUMBER_UP_TO = 24  # of moves; above it, numbers within about 9% of each other share a level


class Point(NamedTuple):
    """A valid layout with its values."""

    moves: int
    cost: Number
    closeness: Number | None
    layout: Layout


class MovesGoal:
    """Today's layout and the limit on moves. With no layout for today, every department counts as moved."""

    def __init__(self, problem: Any, parameters: Parameters) -> None:
        self.problem = problem
        move_costs = getattr(problem, "move_costs", None)  # only problems on a floor hold them apart
        self.today: Layout | None = parameters.get("today") or (move_costs and move_costs.today)
        self.limit: int = min(parameters.get("max_moves", problem.size), len(problem.departments))

    def moved(self, layout: Layout) -> Array:
        if self.today is None:
            return np.ones(len(self.problem.departments), bool)
        return self.problem.moved(layout, self.today)

    def point(self, layout: Layout) -> Point:
        """Scored by code apart from the search. Raises InputError if it is not valid or moves too many."""
        checked = self.problem.check(layout)
        if (moves := int(self.moved(checked.stored).sum())) > self.limit:
            raise InputError(f"the layout moves {moves} departments, and the limit is {self.limit}")
        return Point(moves, checked.cost, checked.closeness, checked.stored)


def level_of(moves: int) -> int:
    if moves <= _EVERY_NUMBER_UP_TO:
        return moves
    return _EVERY_NUMBER_UP_TO + math.ceil(8 * math.log2(moves / _EVERY_NUMBER_UP_TO))


class Front:
    """The cheapest point at each level. One that fewer moves beat is kept too, as it may lead further."""

    def __init__(self, points: Iterable[Point] = ()) -> None:
        self.by_level: dict[int, Point] = {}
        for point in points:
            self.admit(point)

    def admit(self, point: Point) -> bool:
        """Keep a point if it is the best at its level. The order of arrival makes no difference."""
        standing = self.by_level.get(level_of(point.moves))
        if standing and standing[:2] == point[:2] and json.dumps(standing) <= json.dumps(point):
            return False
        if standing and (standing.cost, standing.moves) < (point.cost, point.moves):
            return False
        self.by_level[level_of(point.moves)] = point
        return True

    @property
    def points(self) -> list[Point]:
        """From the fewest moves to the most."""
        return [self.by_level[level] for level in sorted(self.by_level)]

    @property
    def unbeaten(self) -> list[Point]:
        """The points that cost less than all with fewer moves, cheapest first."""
        kept: list[Point] = []
        for point in self.points:
            if not kept or point.cost < kept[-1].cost:
                kept.append(point)
        return kept[::-1]

    def to_bytes(self) -> bytes:
        return json.dumps(self.points, separators=(",", ":")).encode()

    @classmethod
    def from_bytes(cls, stored: bytes | None) -> "Front":
        try:
            return cls(Point(*point) for point in json.loads(bytes(stored or b"[]")))
        except (ValueError, TypeError) as error:
            raise SwapyardError(f"the stored front cannot be read: {error}") from None


def merge_fronts(stored: bytes | None, returned: bytes) -> bytes:
    return Front([*Front.from_bytes(stored).points, *Front.from_bytes(returned).points]).to_bytes()


def public_points(stored: bytes) -> list[FrontPoint]:
    return [
        FrontPoint(p.cost, p.closeness, "moves", p.moves, p.layout) for p in Front.from_bytes(stored).unbeaten
    ]


def check_front(problem: AreaInstance, parameters: Parameters, stored: bytes) -> None:
    """Raise unless every point is valid, is within the limit, and has the values stated."""
    goal = MovesGoal(problem, parameters)
    for point in Front.from_bytes(stored).points:
        name = f"the front's point with {point.moves} moves"
        try:
            actual = goal.point(point.layout)
        except InputError as error:
            raise SwapyardError(f"{name}: {error}") from None
        for key in ("moves", "cost", "closeness"):
            if getattr(actual, key) != getattr(point, key):
                raise SwapyardError(f"{name} has {key} {getattr(actual, key)}, not {getattr(point, key)}")
