"""The things that are laid out."""

import math
import numbers
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

from ..errors import InputError
from .names import Names
from .places import position_of

# The ways that a front can look, each a quarter turn clockwise from the last. North is the top of a plan.
FACINGS = ("south", "west", "north", "east")


@dataclass(frozen=True)
class Department:
    """A department. With no `area` it takes one site; with one it takes a shape on the floor.

    Attributes:
        name: What it is called. Case and stray spaces do not tell two names apart.
        area: The floor that it needs.
        max_aspect: The most that its long side may be, over its short side.
        min_width: The least width of every part of it.
        door: Whether it needs a door on an aisle, where travel follows aisles.
    """

    name: str
    area: float | None = None
    max_aspect: float | None = None
    min_width: float | None = None
    door: bool = True

    def __str__(self) -> str:
        return self.name


@dataclass(frozen=True, kw_only=True)
class Machine(Department):
    """A department that keeps its footprint exactly.

    Attributes:
        width: The length of its front.
        depth: From its front to its back.
        clearance: The least gap to any other department, along x or y; by default, the plant's.
        front: The depth of the room that is kept free at its front, which turns with it.
        back: The same at its back.
        left: The same at its left, as seen by someone who stands at its front and looks at it.
        right: The same at its right.
        turn: Whether it may be turned by quarter turns. If not, it faces south, the bottom of the plan.
        facing: The one way that its front must look, if there is one: north, east, south or west.
        count: So many copies of it, which share its flows evenly.
    """

    width: float
    depth: float
    clearance: float | None = None
    front: float = 0.0
    back: float = 0.0
    left: float = 0.0
    right: float = 0.0
    turn: bool = True
    facing: str | None = None
    count: int = 1

    def __post_init__(self) -> None:
        if not all(
            isinstance(side, numbers.Real) and 0 < side < math.inf for side in (self.width, self.depth)
        ):
            raise InputError(
                f"the width and depth of {self} must be numbers above 0, not {self.width} and {self.depth}"
            )
        object.__setattr__(self, "area", self.width * self.depth)


def each_department(given: Any, names: Names, what: str) -> list[Any]:
    """A value for each department, from a list, one value for all, or a mapping, whose gaps are None."""
    if hasattr(given, "items"):
        by_position = {position_of(names, key): value for key, value in given.items()}
        return [by_position.get(position) for position in range(len(names))]
    if isinstance(given, str) or not isinstance(given, Iterable):
        return [given] * len(names)
    values = list(given)
    if len(values) != len(names):
        raise InputError(f"{len(values)} values of {what} were given for {len(names)} departments")
    return values
