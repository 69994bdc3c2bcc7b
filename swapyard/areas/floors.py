"""The floor that the options describe, and the places on it that rules name."""

import numbers
import re
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from swapyard_solver.errors import InputError
from swapyard_solver.geometry import rectangles as geometry
from swapyard_solver.geometry.floor import Cell, Floor
from swapyard_solver.plant.matrices import Array
from swapyard_solver.plant.names import name_key, suggestion

from ..formats.plant.floor_plan import AISLE, OPEN, is_blocked, is_table_of_words, plan_cells
from ..formats.plant.headings import role_of
from ..formats.tables.places import CellRange
from ..formats.tables.sheet import Sheet

_NUMBER = r"(\d+(?:[.,]\d+)?|\.\d+)"


@dataclass(frozen=True)
class NamedFloor:
    """A floor, its description for the user, and the cell size and zones that rules can refer to."""

    floor: Floor
    described: str
    cell: float | None = None  # the side of a cell of a range or of a painted layout
    zones: Mapping[str, Array] = field(default_factory=dict)

    @property
    def size(self) -> str:
        return f"{self.floor.width:g} x {self.floor.depth:g}"


def plain_floor(given: Any, cell: float | None) -> NamedFloor:
    """A rectangular floor, from text such as 60x40 or from a pair of numbers."""
    sides = given if isinstance(given, tuple | list) else ()
    found = re.fullmatch(rf"\s*{_NUMBER}\s*[xX×*]\s*{_NUMBER}\s*", given) if isinstance(given, str) else None
    if found and not re.search(r",\d{3}(?!\d)", given):  # 1,200 could be either of two numbers
        sides = [float(side.replace(",", ".")) for side in found.groups()]
    if len(sides) != 2:
        raise InputError(f"the floor must be WIDTHxDEPTH, such as 60x40 or 62.5x40, not {given!r}")
    return NamedFloor(Floor(*sides), "floor", cell)


def kind_of_cell(text: str) -> Cell:
    if not text:
        return Cell.OUTSIDE
    if name_key(text) in AISLE:
        return Cell.AISLE
    return Cell.BLOCKED if is_blocked(text) else Cell.OPEN


def read_plan(table: Sheet, cell: float, area: float) -> NamedFloor:
    """A floor plan that must hold `area`. Every label in it is a zone."""
    first = table.head[0]
    if is_table_of_words(table) or (
        len(set(first.texts)) == len(first.texts)
        and len({role_of(text) for text in first.texts} - {None}) > 1
    ):
        raise table.error("areas need a floor plan of cells, and this is a headed table", first.number)
    rows, blanks_open = plan_cells(table, needed=int(area / cell**2))
    labelled: dict[str, list[tuple[int, int]]] = {}
    for y, row in enumerate(rows):
        for x, text in enumerate(row):
            if kind_of_cell(text) is Cell.OPEN and name_key(text) not in OPEN:
                labelled.setdefault(name_key(text), []).append((y, x))
    with table.at():
        floor = Floor.from_cells([[kind_of_cell(text) for text in row] for row in rows], cell)
    zones = {
        label: geometry.without(np.array([(x, y, 1, 1) for y, x in cells]) * float(cell), [])
        for label, cells in labelled.items()
    }
    return NamedFloor(floor, "floor plan" + " with blanks as open cells" * blanks_open, cell, zones)


def rectangles_named(place: Any, floor: NamedFloor) -> list[list[float]]:
    """A place's rectangles, from ranges such as A1:B2, zones, or x,y,width,height; or a list of those."""
    if isinstance(place, str):
        return _rectangles_in_text(place.strip(), floor)
    if not isinstance(place, list | tuple | np.ndarray) or not len(place):
        raise InputError("a place is a range such as A1:B2, a zone, or x,y,width,height")
    if all(isinstance(part, numbers.Real) for part in place):
        return geometry.as_region([place], "a place").tolist()
    return [rectangle for part in place for rectangle in rectangles_named(part, floor)]


def _rectangles_in_text(text: str, floor: NamedFloor) -> list[list[float]]:
    if name_key(text) in floor.zones:
        return floor.zones[name_key(text)].tolist()
    if re.fullmatch(r"[\d.]+(\s*,\s*[\d.]+){3}", text):
        return geometry.as_region([text.split(",")], "a place").tolist()
    for separator in (";", ",", r"\s+"):
        parts = [part for part in re.split(separator, text) if part.strip()]
        if parts != [text]:
            return rectangles_named(parts, floor)
    cells = CellRange.parse(text) or CellRange.parse(f"{text}:{text}")
    if cells is None:
        raise InputError(f"{text!r} is not a range such as A1:B2, or a zone{suggestion(text, floor.zones)}")
    if floor.cell is None:
        raise InputError("a range of cells needs --cell SIZE; or give the place as x,y,width,height")
    box = cells.left, cells.top - 1, cells.right - cells.left + 1, cells.bottom - cells.top + 1
    # A range may be drawn round a pillar, or overhang the floor's edge.
    asked = np.array([box], float) * floor.cell
    region = geometry.without(asked, [geometry.without(asked, [floor.floor.open])])
    if not len(region):
        raise InputError(f"{text} holds no open cell of the {floor.size} floor")
    return region.tolist()
