"""Showing an error where it is: among the cells round it, with any ranges to choose from."""

import itertools
from dataclasses import replace
from typing import NamedTuple

from swapyard_solver.errors import InputError
from swapyard_solver.plant.grids import column_name

from ...options import with_labels
from ...reading.files import table_of
from ...reading.tables.places import FileError, Place, sheet_and_range
from ...reading.tables.source import Hints
from .draft import Draft, Table
from .roles import UNUSED

_CELLS_AROUND = 3
_MOST_CHOICES = 12


class Excerpt(NamedTuple):
    """The cells round a wrong one. With no `wrong_column`, the whole row is wrong."""

    columns: list[str]
    rows: list[tuple[int, list[str]]]
    wrong_row: int
    wrong_column: str | None


class Mistake(NamedTuple):
    message: str
    table: Table | None = None
    excerpt: Excerpt | None = None
    choices: tuple[str, ...] = ()  # parts of the table's file that could be read instead


def mistake_in(draft: Draft, error: Exception) -> Mistake:
    message = with_labels(str(error))
    placed: BaseException | None = error
    while placed is not None and not isinstance(placed, FileError):  # another error may have wrapped it
        placed = placed.__context__
    table = None if placed is None else _table_at(draft, placed.place)
    if placed is None or table is None:
        return Mistake(message)
    return Mistake(message, table, _excerpt(draft, table, placed.place), placed.choices[:_MOST_CHOICES])


def _table_at(draft: Draft, place: Place) -> Table | None:
    used = [table for table in draft.tables if table.role != UNUSED and table.file.name == place.file]
    on_sheet = [table for table in used if sheet_and_range(table.file.part or "")[0] == place.sheet]
    return next(iter(on_sheet + used), None)


def _excerpt(draft: Draft, table: Table, place: Place) -> Excerpt | None:
    if place.row is None or place.unit != "row":
        return None
    row, column = place.row, (place.column or 1) - 1
    try:
        hints = Hints(draft.settings.get("encoding") or None)
        sheet = table_of(replace(table.file, part=place.sheet), "flows", hints)
        near = sheet.rows(after=max(0, row - _CELLS_AROUND - 1))
        rows = list(itertools.takewhile(lambda found: found.number <= row + _CELLS_AROUND, near))
    except InputError:
        return None
    width = max([column + 1, *(len(found.cells) for found in rows)])
    first = max(0, column - _CELLS_AROUND)
    shown = sorted({0, *range(first, min(width, first + 2 * _CELLS_AROUND + 1))})  # column A names the row
    cells = [(found.number, [found.cell(index)[:60] for index in shown]) for found in rows]
    wrong_column = None if place.column is None else column_name(column)
    return Excerpt([column_name(index) for index in shown], cells, row, wrong_column)
