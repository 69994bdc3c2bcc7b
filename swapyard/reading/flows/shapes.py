"""Telling which shape a table of flows has, and reading it as that."""

import re
from collections.abc import Mapping

import numpy as np

from swapyard_solver.errors import InputError
from swapyard_solver.plant.names import listing

from ...options import SHAPES
from ..charts.finding import read_chart
from ..charts.margins import without_totals
from ..charts.names import find_names
from ..columns.advice import read_with_advice
from ..columns.finding import Columns
from ..columns.headings import (
    AMOUNT,
    DEPARTMENT,
    FROM,
    OPERATION,
    PART,
    ROUTE,
    SEQUENCE,
    SIZE,
    TO,
    plain_words,
    role_of,
)
from ..columns.wrong_table import known_kind, wrong_table_error
from ..tables.cells import why_spoiled
from ..tables.numbers import is_number
from ..tables.sheet import Sheet
from .lists import read_list
from .moves import Flows
from .operations import read_operations
from .routings import holds_routes, read_routings, step_columns
from .step_numbers import has_parts_across, machine_columns, read_parts_across, read_step_numbers
from .volumes import Volumes

_IDENTIFIERS = ("", "id", "key", "index", "name", "label")
_END_OF_ROUTE = (
    r"(start|end|entry|exit|first|last|origin|destination)( (node|point|dep\w*|station|loc\w*)s?)?"
)
_EXPECTED = "flows: a from-to chart, a list headed from,to,amount, or routings headed part,volume,route"


def read_flows(
    table: Sheet,
    shape: str | None = None,
    chosen: Mapping[str, str] | None = None,
    volumes: Volumes | None = None,
) -> Flows:
    """The flows in a table of any shape. `chosen` is what --columns says."""
    if shape not in (None, *SHAPES):
        raise InputError(f"shape must be one of {', '.join(SHAPES)}, not {shape!r}")
    return read_with_advice(table, chosen or {}, lambda *given: _read(Columns(*given), shape, volumes))


def _read(columns: Columns, shape: str | None, volumes: Volumes | None) -> Flows:
    table, found = columns.table, shape or recognise(columns)
    if found is None:
        error = wrong_table_error(table, _EXPECTED)
        if columns.header is None or len(columns.all) < 3 or known_kind(columns):
            raise error
        raise columns.missing(f"this looks like a table; expected {_EXPECTED}", FROM, TO, AMOUNT)
    if shape == "routings" and _by_headings(columns) == "operations":
        found = "operations"
    elif shape == "routings" and not step_columns(columns) and machine_columns(columns):
        found = "step numbers"
    if found in ("chart", "matrix"):
        return _read_chart(table, shape)
    flows = _read_rows(columns, found, volumes)
    _warn_of_unused(columns)
    if volumes is not None and found != "list":
        volumes.report_unused()
    return flows


def _read_rows(columns: Columns, shape: str, volumes: Volumes | None) -> Flows:
    if shape == "list":
        return read_list(columns)
    if shape == "step numbers":
        across = has_parts_across(columns) and (columns.has(DEPARTMENT) or not machine_columns(columns))
        if across:
            return read_parts_across(columns, volumes)
        return read_step_numbers(columns, machine_columns(columns), volumes)
    return (read_routings if shape == "routings" else read_operations)(columns, volumes)


def _warn_of_unused(columns: Columns) -> None:
    """Name the JSON keys that play no part, and the columns that seem to say where routes start or end."""
    is_json = columns.table.origin.unit == "record"
    words = {column: plain_words(columns.heading(column)) for column in columns.unused()}
    unused = [
        column
        for column, heading in words.items()
        if (heading not in _IDENTIFIERS if is_json else re.fullmatch(_END_OF_ROUTE, heading))
    ]
    if unused:
        kind = ("key" if is_json else "column") + "s" * (len(unused) > 1)
        columns.table.warn(f"ignored the {kind} {listing(map(columns.label, unused), most=20)}")


def _read_chart(table: Sheet, shape: str | None) -> Flows:
    chart = read_chart(table, "department", named=None if shape is None else shape == "chart")
    matrix, names = without_totals(chart, chart.matrix())
    if shape is None and len(matrix) in (3, 4) and _could_be_a_list(matrix):
        table.warn("read as a chart; if its rows are from, to and amount, say --shape list")
    return Flows(matrix, names, "from-to chart" if names else "from-to chart with no names")


def _could_be_a_list(matrix: np.ndarray) -> bool:
    return bool(np.count_nonzero(matrix.diagonal()) > 1 and (matrix[:, 0] != matrix[:, 1]).all())


def recognise(columns: Columns) -> str | None:
    """The shape of a table of flows, or None if it seems to hold something else."""
    if {"from", "to"} & columns.chosen.keys():
        return "list"
    if "route" in columns.chosen:
        return "routings"
    if find_names(columns.table) is not None and not {"part", "sequence"} & columns.chosen.keys():
        return "chart"
    if columns.has(FROM) and columns.has(TO):
        return "list"
    if columns.has_empty_diagonal():
        return "chart"
    if machine_columns(columns) or has_parts_across(columns):
        return "step numbers"
    return _by_headings(columns) or _by_content(columns)


def _by_headings(columns: Columns) -> str | None:
    if step_columns(columns):
        return "routings"
    routes, places = (
        columns.candidates(ROUTE),
        columns.candidates(DEPARTMENT) or columns.candidates(OPERATION),
    )
    parts = [text for column in columns.candidates(PART)[:1] for text in columns.sample(column)]
    parts_repeat = len(set(parts)) < len(parts) or 0 < len(parts) < len(columns.body) - 1
    is_routed = any(holds_routes(columns, column) for column in routes)
    if places and parts_repeat and not (is_routed and len(set(parts)) > len(parts) / 2):
        return "operations"
    if is_routed or (routes and not places and not (parts_repeat and columns.is_numeric(routes[0]))):
        return "routings"
    if not parts:
        return "operations" if places and columns.has(SEQUENCE) and len(columns.all) > 2 else None
    worded = [column for column in columns.unknown(DEPARTMENT, OPERATION) if not columns.is_numeric(column)]
    if len(worded) == 2 and columns.has(AMOUNT) and not places:
        return "list"
    if (
        (parts_repeat or places)
        and len(worded) == 1
        and not holds_routes(columns, worded[0], not parts_repeat)
    ):
        return "operations"
    return "routings" if worded or places else None


def _by_content(columns: Columns) -> str | None:
    """Tell by which cells are numbers (n) and which are text (t), and by any headings that are known."""
    worded = [column for column in columns.all if not columns.is_numeric(column)]
    roles = [role_of(columns.heading(column)) for column in columns.all]
    has_amounts = columns.has(AMOUNT) and len(worded) in (0, 2) and len(roles) > 2
    if columns.has(FROM) or columns.has(TO) or (has_amounts and not _begins_with_volume(columns, worded)):
        return "list"
    if any(role is SIZE and column not in worded for role, column in zip(roles, columns.all, strict=True)):
        return None
    rows = [row.texts for row in columns.table.head if len(row.filled) >= 3]
    kinds = ["".join("n" if _is_numeric(cell) else "t" for cell in cells[:8]) for cells in rows]
    for shape, pattern in (("list", "ttnn?"), ("routings", "[tn]nt+")):
        if sum(bool(re.fullmatch(pattern, kind)) for kind in kinds) >= max(1, len(kinds) / 2):
            return shape
    if columns.header and len(worded) == 2 < len(roles) < 9 and worded[1] == worded[0] + 1:
        return "list"
    if len(roles) - roles.count(None) >= len(roles) / 2:
        return None
    if len(rows) > 1 + max(map(len, rows), default=0) and set(kinds[1:]) <= {"nnn", "nnnn"}:
        return None if _are_stacked_squares(columns) else "list"
    cells = [text for row in columns.table.head for text in row.texts[:100]]
    has_numbers = sum(map(is_number, cells)) >= len(cells) / 4
    return "chart" if has_numbers or len(worded) < 2 < len(roles) else None


def _begins_with_volume(columns: Columns, worded: list[int]) -> bool:
    """Whether the amount stands between two columns of text, as it does between a part and its route."""
    return bool(worded) and worded[0] < columns.candidates(AMOUNT)[0] < worded[-1]


def _is_numeric(text: str) -> bool:
    """Whether a cell is a number, or an error or formula that probably stands for one."""
    return is_number(text) or (text[:1] in "#=" and why_spoiled(text) is not None)


def _are_stacked_squares(columns: Columns) -> bool:
    """Whether the rows are two small matrices, one above the other, and not a list."""
    rows, size = [row.texts for row in columns.body if len(row.filled) > 2], len(columns.all)
    rows = [cells for cells in rows if all(map(is_number, cells))]
    return len(rows) == 2 * size and all(cells[k % size :][:1] == ["0"] for k, cells in enumerate(rows))
