"""The floor that departments of unequal area are laid out on."""

import math
import numbers
from collections.abc import Mapping, Sequence
from enum import IntEnum
from functools import cached_property
from types import MappingProxyType
from typing import Any, Self

import numpy as np

from ..errors import InputError
from .rectangles import LONGEST, NOWHERE, Array, area_of, as_region, region_of_cells, without

MAX_CELLS = 250_000
MAX_FLOOR_RECTANGLES = 2_000
_SPARE_WHEN_CHOSEN = 0.05


class Cell(IntEnum):
    """What a cell of a floor plan is. Departments stand only on open cells."""

    OUTSIDE = 0
    OPEN = 1
    BLOCKED = 2
    AISLE = 3


CELL_LETTERS = {Cell.OUTSIDE: " ", Cell.OPEN: ".", Cell.BLOCKED: "#", Cell.AISLE: "+"}


def positive_length(value: Any, what: str) -> float:
    if not isinstance(value, numbers.Real) or not 1 / LONGEST <= float(value) <= LONGEST:
        raise InputError(f"{what} must be a number above 0 (from 1e-12 to 1e12), not {value!r}")
    return float(value)


class Floor:
    """A floor for departments with sizes: a rectangle, measured from its top left.

    With `cells`, it is a plan of square cells of side `cell`, of which some may be closed.
    """

    # These say what rules mean on it, and how it came about. They are not stored.
    range_cell: float | None = None  # the side of a cell in a range such as A1:B2
    zones: Mapping[str, Array] = MappingProxyType({})  # regions, by the `name_key` of their label
    storey_offsets: Mapping[str, float] = MappingProxyType({})  # each storey's x, by what rules call it
    described = "floor"

    def __init__(self, width: float, depth: float) -> None:
        self.width = positive_length(width, "the floor's width")
        self.depth = positive_length(depth, "the floor's depth")
        self.cells: Array | None = None
        self.cell: float | None = None

    @classmethod
    def plain(cls, width: float, depth: float, cell: float | None = None) -> Self:
        """An open rectangle. With `cell`, rules can name ranges such as A1:B2 on it."""
        floor = cls(width, depth)
        floor.range_cell = None if cell is None else positive_length(cell, "the size of a cell")
        return floor

    @classmethod
    def from_plan(cls, rows: Sequence[str], cell: float) -> Self:
        """A floor from rows of text: "." is an open cell, "#" blocked, "+" an aisle and a space outside."""
        kinds = {letter: kind for kind, letter in CELL_LETTERS.items()}
        if not all(isinstance(row, str) and set(row) <= kinds.keys() for row in rows):
            raise InputError('"plan" must be rows of text, in which each cell is ".", "#", "+" or a space')
        return cls.from_cells([[kinds[letter] for letter in row] for row in rows], cell)

    @classmethod
    def from_cells(cls, cells: Any, cell: float) -> Self:
        """A floor from rows of `Cell` values, or of True for open and False for outside."""
        cell = positive_length(cell, "the size of a cell")
        try:
            plan = np.array(cells)
        except ValueError:
            plan = np.zeros(0)
        if plan.ndim != 2 or not plan.size or not np.isin(plan, list(Cell)).all():
            raise InputError("a floor plan must be rows of equal length, of open, blocked or aisle cells")
        if plan.size > MAX_CELLS:
            raise InputError(f"the floor plan has {plan.size:,} cells; the limit is {MAX_CELLS:,}")
        floor = cls.plain(plan.shape[1] * cell, plan.shape[0] * cell, cell)
        floor.cells, floor.cell = plan.astype(np.int8), cell
        floor.cells.flags.writeable = False
        if len(floor.open) > MAX_FLOOR_RECTANGLES:
            raise InputError(
                f"the floor plan's open cells make {len(floor.open):,} separate rectangles; the limit is "
                f"{MAX_FLOOR_RECTANGLES:,}, so leave out the smallest obstacles"
            )
        return floor

    @classmethod
    def near_square(cls, area: float) -> Self:
        """A floor of round sizes that holds `area`, with a little to spare."""
        wanted = area * (1 + _SPARE_WHEN_CHOSEN)
        places = 1 - math.floor(math.log10(math.sqrt(wanted)))
        step = 10.0**-places
        width = math.ceil(math.sqrt(wanted) / step) * step
        depth = math.ceil(wanted / width / step) * step
        floor = cls(round(width, places), round(depth, places))
        floor.described = "floor, chosen as near-square since none was given"
        return floor

    def __repr__(self) -> str:
        return f"<Floor {self.size}>"

    @property
    def size(self) -> str:
        return f"{self.width:g} x {self.depth:g}"

    @property
    def outline(self) -> Array:
        return np.array([[0.0, 0.0, self.width, self.depth]])

    @cached_property
    def open(self) -> Array:
        """The region that departments may stand on."""
        return self.outline if self.cells is None else self.region(self.cells == Cell.OPEN)

    @cached_property
    def closed(self) -> Array:
        """The rest of the outline."""
        return NOWHERE if self.cells is None else self.region(self.cells != Cell.OPEN)

    @cached_property
    def solid(self) -> Array:
        """What is blocked or outside the building: all that is closed, but for the aisles."""
        return (
            NOWHERE if self.cells is None else self.region(np.isin(self.cells, (Cell.BLOCKED, Cell.OUTSIDE)))
        )

    @property
    def area(self) -> float:
        return area_of(self.open)

    def region(self, place: Any, what: str = "a region") -> Array:
        """Rectangles that do not overlap, from any that may, or from a True or False for every cell."""
        if not isinstance(place, np.ndarray) or place.dtype != bool:
            return without(as_region(place, what), [])
        if self.cells is None or self.cell is None or place.shape != self.cells.shape:
            raise InputError(f"{what} is given as cells, which do not match the floor's")
        rows, columns = place.shape
        return region_of_cells(place, np.arange(columns + 1) * self.cell, np.arange(rows + 1) * self.cell)
