"""A floor for departments with sizes, from its width and depth or from a plan."""

import re
from typing import Any

import numpy as np

from swapyard_solver.errors import InputError
from swapyard_solver.geometry import rectangles as geometry
from swapyard_solver.geometry.floor import Cell, Floor
from swapyard_solver.plant.names import name_key

from ..columns.headings import role_of
from ..tables.sheet import Sheet
from .plans import AISLE, OPEN, is_blocked, is_table_of_words, plan_cells

_NUMBER = r"(\d+(?:[.,]\d+)?|\.\d+)"


def plain_floor(given: Any) -> Floor:
    """A rectangular floor, from text such as 60x40 or from a pair of numbers."""
    sides = given if isinstance(given, tuple | list) else ()
    found = re.fullmatch(rf"\s*{_NUMBER}\s*[xX×*]\s*{_NUMBER}\s*", given) if isinstance(given, str) else None
    if found and not re.search(r",\d{3}(?!\d)", given):  # 1,200 could be either of two numbers
        sides = [float(side.replace(",", ".")) for side in found.groups()]
    if len(sides) != 2:
        raise InputError(f"the floor must be WIDTHxDEPTH, such as 60x40 or 62.5x40, not {given!r}")
    return Floor(*sides)


def kind_of_cell(text: str) -> Cell:
    if not text:
        return Cell.OUTSIDE
    if name_key(text) in AISLE:
        return Cell.AISLE
    return Cell.BLOCKED if is_blocked(text) else Cell.OPEN


def read_plan(table: Sheet, cell: float, area: float) -> Floor:
    """A floor plan that must hold `area`. Every label in it is a zone."""
    first = table.head[0]
    if is_table_of_words(table) or (
        len(set(first.texts)) == len(first.texts)
        and len({role_of(text) for text in first.texts} - {None}) > 1
    ):
        raise table.error("areas need a floor plan of cells, and this is a headed table", first.number)
    rows, blanks_open = plan_cells(table, needed=int(area / cell**2))
    floor = floor_of_cells(table, rows, cell)
    floor.described += " with blanks as open cells" * blanks_open
    return floor


def floor_of_cells(table: Sheet, rows: list[list[str]], cell: float) -> Floor:
    labelled: dict[str, list[tuple[int, int]]] = {}
    for y, row in enumerate(rows):
        for x, text in enumerate(row):
            if kind_of_cell(text) is Cell.OPEN and name_key(text) not in OPEN:
                labelled.setdefault(name_key(text), []).append((y, x))
    with table.at():
        floor = Floor.from_cells([[kind_of_cell(text) for text in row] for row in rows], cell)
    floor.zones = {
        label: geometry.without(np.array([(x, y, 1, 1) for y, x in cells]) * float(cell), [])
        for label, cells in labelled.items()
    }
    floor.described = "floor plan"
    return floor
