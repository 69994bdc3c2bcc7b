"""The things that are laid out."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

from ..errors import InputError
from .names import Names
from .places import position_of


@dataclass(frozen=True)
class Department:
    """A department. With no `area` it takes one site; with one it takes a shape on the floor.

    Attributes:
        name: What it is called. Case and stray spaces do not tell two names apart.
        area: The floor that it needs.
        max_aspect: The most that its long side may be, over its short side.
        min_width: The least width of every part of it.
    """

    name: str
    area: float | None = None
    max_aspect: float | None = None
    min_width: float | None = None

    def __str__(self) -> str:
        return self.name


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
