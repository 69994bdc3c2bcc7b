"""Floors of several storeys: a floor plan for each, as files or as sheets of a workbook, and lifts."""

import re
from collections.abc import Callable
from pathlib import PurePath
from typing import NamedTuple

import numpy as np

from swapyard_solver.aisles.storeys import Building
from swapyard_solver.geometry.floor import Cell, Floor

from ..columns.finding import Columns
from ..columns.headings import X, Y
from ..files import file_name, is_file, read_table, table_of
from ..inputs import Inputs
from ..tables.blocks import Found
from ..tables.places import FileError
from ..tables.sheet import Sheet
from ..tables.source import Source
from ..tables.workbook import sheet_names, usual_role
from .open_floors import floor_of_cells, kind_of_cell
from .plans import is_table_of_words, plan_cells, plan_margins

NO_STOREYS = "--lift joins storeys; give --sites once for each, or a workbook with a sheet for each"


class Storey(NamedTuple):
    """One storey's floor plan, as rows of cells whose top left is above that of the other storeys."""

    name: str
    table: Sheet
    rows: list[list[str]]


def given_storeys(inputs: Inputs, needed: int) -> list[Storey]:
    """The storeys, lowest first, or none if there are not several. They should have `needed` open cells."""
    tables = _tables(inputs)
    for _, table in tables:
        columns = Columns(table)
        if is_table_of_words(table) or (columns.has(X) and columns.has(Y)):
            raise table.error("each storey must be a floor plan of cells; one list may have a column floor")
    plans = [plan_cells(table) for _, table in tables]
    if sum(kind_of_cell(text) is Cell.OPEN for rows, _ in plans for row in rows for text in row) < needed:
        plans = [plan_cells(table, needed) for _, table in tables]
    # Plans of one size are the same outline. A smaller one is placed by where it is drawn on its sheet.
    margins = np.zeros((len(plans), 2), int)
    if len({np.shape(rows) for rows, _ in plans}) > 1:
        for margin, (_, table), (_, blanks_open) in zip(margins, tables, plans, strict=True):
            margin[:] = (0, 0) if blanks_open else plan_margins(table)
        margins -= margins.min(axis=0)
    return [
        Storey(name, table, [[""] * (left + len(rows[0]))] * top + [[""] * left + row for row in rows])
        for (name, table), (rows, _), (top, left) in zip(tables, plans, margins.tolist(), strict=True)
    ]


def _tables(inputs: Inputs) -> list[tuple[str, Sheet]]:
    given, hints = inputs.sites, inputs.hints
    if inputs.has_storeys:
        sources = [Source(each, hints) if is_file(each) else each for each in given]
        names = [getattr(each, "sheet", None) if isinstance(each, Source) else None for each in sources]
        return [
            (name or PurePath(file_name(each)).stem, table_of(source, "sites", hints))
            for name, each, source in zip(names, given, sources, strict=True)
        ]
    # Only a workbook is looked into, since a pipe can be read just once.
    is_workbook = re.search(r"\.(xls[xm]?|ods)$", file_name(given), re.IGNORECASE)
    if not inputs.lifts or not is_workbook or (source := Source(given, hints)).sheet is not None:
        return []
    titles = [title for title in sheet_names(source) if usual_role(title) in (None, "sites")]
    sheets = [(title, table_of(Source(given, hints, title), "sites", hints)) for title in titles]
    drawn = [
        (title, table) for title, table in sheets if any({".", "#", "+"} & {*row.cells} for row in table.head)
    ]
    return next((found for found in (drawn, sheets) if len(found) > 1), [])


def read_one_floor(inputs: Inputs, read: Callable[[Sheet], Found]) -> Found:
    """What `read` makes of the one table of `sites`. If several sheets could be it, they may be storeys."""
    try:
        return read_table(inputs.sites, "sites", inputs.hints, read)
    except FileError as error:
        if not error.cause.startswith("it has several sheets"):
            raise
        advice = "if they are storeys, name the lift's cell, as in --lift A1"
        raise FileError(error.place, f"{error.cause}; {advice}", error.choices) from None


def read_building(inputs: Inputs, area: float) -> Building | None:
    """The storeys for departments with sizes, which must hold `area`. None if there are not several."""
    if inputs.has_storeys and any(isinstance(each, Floor) for each in inputs.sites):
        return Building(inputs.sites, inputs.lifts, inputs.floor_height)
    storeys = [] if inputs.cell is None else given_storeys(inputs, int(area / inputs.cell**2))
    if not storeys:
        return None
    plans = [floor_of_cells(storey.table, storey.rows, inputs.cell) for storey in storeys]
    return Building(plans, inputs.lifts, inputs.floor_height, [storey.name for storey in storeys])
