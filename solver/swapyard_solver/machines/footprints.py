"""The machines of a problem as arrays, and the floor that each takes when it faces a given way."""

import numbers
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from ..errors import InputError
from ..geometry.rectangles import LONGEST, TOLERANCE, corners, from_corners
from ..plant.departments import FACINGS, Department, Machine
from ..plant.matrices import Array

_ROOMS = ("front", "left", "back", "right")  # clockwise on the plan, as FACINGS is


@dataclass(frozen=True)
class Footprints:
    """Each array has a row for every department. One that is not a machine has a size of 0 and no rooms.

    A facing is a position in FACINGS: 0 is south, and each next one is a quarter turn clockwise.
    """

    sizes: Array  # width and depth
    clearance: Array
    rooms: Array  # front, left, back and right
    may_face: Array  # True or False for each facing

    @classmethod
    def of(cls, departments: Sequence[Department], usual_clearance: float | None) -> Self:
        """Check the machines among these departments."""
        usual = _length(usual_clearance or 0, "the clearance")
        table = np.zeros((len(departments), 11))
        for row, each in zip(table, departments, strict=True):
            row[7] = True
            if isinstance(each, Machine):
                sides = (
                    _length(getattr(each, side), f"the {side} of {each}", 1e-6) for side in ("width", "depth")
                )
                rooms = (_length(getattr(each, side), f"the {side} room of {each}") for side in _ROOMS)
                own = usual if each.clearance is None else _length(each.clearance, f"the clearance of {each}")
                row[:] = *sides, own, *rooms, *_facings_of(each)
        return cls.from_table(table)

    @classmethod
    def from_table(cls, table: Array) -> Self:
        return cls(table[:, :2], table[:, 2], table[:, 3:7], table[:, 7:] > 0)

    def as_table(self) -> Array:
        return np.column_stack([self.sizes, self.clearance, self.rooms, self.may_face])

    def machine(self, index: int, name: str) -> Machine:
        """One machine as a plant describes it."""
        facings = np.flatnonzero(self.may_face[index])
        return Machine(
            name,
            width=self.sizes[index, 0].item(),
            depth=self.sizes[index, 1].item(),
            clearance=self.clearance[index].item(),
            facing=FACINGS[facings[0]] if len(facings) == 1 else None,
            **dict(zip(_ROOMS, self.rooms[index].tolist(), strict=True)),
        )

    @property
    def is_machine(self) -> Array:
        return self.sizes[:, 0] > 0

    @property
    def machines(self) -> list[int]:
        """The positions of the departments that are machines."""
        return np.flatnonzero(self.is_machine).tolist()

    def extent(self, index: int, facing: int) -> Array:
        """A machine's length along x and along y."""
        return self.sizes[index, :: -1 if facing % 2 else 1]

    def margins(self, index: int, facing: int) -> Array:
        """The room that it needs to its south, west, north and east."""
        return np.roll(self.rooms[index], facing)

    def fits(self, index: int, facing: int, region: Array) -> bool:
        """Whether a region is the machine's footprint when it faces that way."""
        return len(region) == 1 and np.allclose(region[0, 2:], self.extent(index, facing), TOLERANCE, 0)

    def room_strips(self, index: int, facing: int, region: Array) -> dict[str, Array]:
        """The floor that must stay free beside a footprint, as a region for each side that has a room."""
        left, top, right, bottom = corners(region)[0]
        south, west, north, east = self.margins(index, facing)
        boxes = (
            (left, bottom, right, bottom + south),
            (left - west, top, left, bottom),
            (left, top - north, right, top),
            (right, top, right + east, bottom),
        )
        return {
            side: from_corners(np.array([boxes[(facing + turn) % 4]]))
            for turn, side in enumerate(_ROOMS)
            if self.rooms[index, turn] > 0
        }

    def restricted(self, facings: dict[int, list[int]]) -> Self:
        """The same machines, of which some may now face only these ways."""
        may_face = self.may_face.copy()
        for index, its in facings.items():
            may_face[index] = np.isin(range(4), its)
        return replace(self, may_face=may_face)


def _length(value: object, what: str, least: float = 0.0) -> float:
    if not isinstance(value, numbers.Real) or not least <= float(value) <= LONGEST:
        raise InputError(f"{what} must be a number {'above' if least else 'of at least'} 0, not {value}")
    return float(value)


def _facings_of(machine: Machine) -> list[bool]:
    if machine.facing is None:
        return [True, *[bool(machine.turn)] * 3]
    return [facing == facing_named(machine.facing, machine.name) for facing in range(4)]


def facing_named(word: object, machine: str) -> int:
    """The position in FACINGS of a word such as "north", or of its initial."""
    for facing, name in enumerate(FACINGS):
        if str(word).strip().lower() in (name, name[0]):
            return facing
    raise InputError(f"{machine} must face north, east, south or west, not {word!r}")
