"""Flows from a table: a from-to chart, a list of moves, or the routings of parts."""

import logging
import re
from array import array
from collections import defaultdict
from collections.abc import Iterator
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from swapyard_solver.errors import InputError
from swapyard_solver.plant.matrices import MAX_SITES, Array
from swapyard_solver.plant.names import listing, name_key

from ..tables.numbers import DASHES, Exact, Numbers, as_array, is_number
from ..tables.sheet import Row, Sheet
from .chart import is_total
from .chart_finding import read_chart
from .chart_names import find_names

log = logging.getLogger("swapyard.formats")

SHAPES = ("chart", "matrix", "list", "routings")
FROM = r"(from|source|src|origin|von|de|desde|van|kaynak)( ?(dept|department|area|station))?"
TO = r"(to|target|dst|dest|destination|nach|vers|à|hacia|naar|hedef)( ?(dept|department|area|station))?"
_AMOUNT = (
    r"(?!.*cost).*\b(amount|flows?|quantity|qty|volume|demand|trips|loads|moves|weight|units|count|menge)\b.*"
)
_UNIT_COST = r"(?!total).*(cost|kosten).*"
_STEP = r".*\b(route|routing|sequence|path)\b.*|(step|op|operation|stop|station|dept|department) ?\d*|\d+\w*"
# In the order tried. Hyphens and spaces come last, as names may hold them.
_SEPARATORS = (r"-+>|=>|[→>]", ";", r"\|", ",", r"\s[-–—]\s", "[-–]", "/", r"\s+")


class Flows(NamedTuple):
    matrix: Array
    names: list[str] | None
    shape: str  # in words, for the user


def read_flows(table: Sheet, shape: str | None = None) -> Flows:
    if shape not in (None, *SHAPES):
        raise InputError(f"shape must be one of {', '.join(SHAPES)}, not {shape!r}")
    found = shape or _recognise(table)
    if found == "list":
        return _read_list(table)
    if found == "routings":
        return _read_routings(table)
    chart = read_chart(table, "department", named=None if shape is None else shape == "chart")
    matrix, names = chart.matrix(), chart.names
    if _ends_in_totals(matrix):
        log.warning("%s: the last row and column add up the others, and were taken as totals", table.name)
        matrix, names = matrix[:-1, :-1], names and names[:-1]
    return Flows(matrix, names, "from-to chart" if names else "from-to chart with no names")


def _ends_in_totals(matrix: Array) -> bool:
    """For totals with no label, or with one in a language that is not known here."""
    inner = matrix[:-1].sum(axis=0, dtype=float), matrix[:, :-1].sum(axis=1, dtype=float)
    add_up = np.allclose(inner[0], matrix[-1], rtol=1e-9) and np.allclose(inner[1], matrix[:, -1], rtol=1e-9)
    return len(matrix) > 2 and matrix[-1, -1] != 0 and add_up


def _recognise(table: Sheet) -> str:
    if find_names(table) is not None:
        return "chart"
    if table.heading_row(FROM, TO):
        return "list"
    if table.heading_row(_AMOUNT, _STEP):
        return "routings"
    rows = [[row.cells[column] for column in row.filled] for row in table.head if len(row.filled) >= 3]
    kinds = ["".join("n" if is_number(cell) else "t" for cell in cells[:8]) for cells in rows]
    for shape, pattern in (("list", "ttnn?"), ("routings", "[tn]nt+")):
        if sum(bool(re.fullmatch(pattern, kind)) for kind in kinds) >= max(1, len(kinds) / 2):
            return shape
    tall = len(rows) > 1 + max(map(len, rows), default=0)
    return "list" if tall and set(kinds[1:]) <= {"nnn", "nnnn"} else "chart"


class _Moves:
    """Moves between departments, named as they come."""

    def __init__(self, table: Sheet) -> None:
        self._table, self._numbers = table, Numbers.of(table)
        self._names: list[str] = []
        self._by_key: dict[str, int] = {}
        self._by_spelling: dict[str, int] = {}
        self._moves = array("i")  # from, to, code of the amount, code of the unit cost

    def department(self, name: str, row: int, column: int) -> int:
        if name not in self._by_spelling:
            if not name_key(name):
                raise self._table.error("a department's name is missing", row, column)
            self._by_spelling[name] = self._by_key.setdefault(name_key(name), len(self._names))
            if len(self._by_key) > len(self._names):
                self._names.append(name)
            if len(self._names) > MAX_SITES:
                raise self._table.error(
                    f"there are more than the limit of {MAX_SITES:,} departments", row, column
                )
        return self._by_spelling[name]

    def add(self, route: list[int], row: Row, amount: int, unit_cost: int | None) -> None:
        if not row.cell(amount) and len(row.cells) <= amount and self._table.delimiter:
            raise self._table.error("the amount is missing; is the row cut off?", row.number, amount)
        volume = self._numbers.code(row.cell(amount), row.number, amount)
        price = self._numbers.code(row.cell(unit_cost) or "1", row.number, unit_cost or 0)
        for here, there in pairwise(route):
            self._moves.extend((here, there, volume, price))

    def flows(self, shape: str) -> Flows:
        if not self._names:
            raise self._table.error("it has headings but no rows")
        alike: dict[str, str] = {}
        for name in self._names:
            if (other := alike.setdefault(re.sub(r"\W", "", name_key(name)), name)) != name:
                log.warning("%s: %r and %r are taken as two departments", self._table.name, other, name)
        values, size = self._numbers.values(), len(self._names)
        totals: defaultdict[int, Exact] = defaultdict(int)
        for here, there, volume, price in zip(*[iter(self._moves)] * 4, strict=True):
            totals[here * size + there] += values[volume] * values[price]
        with self._table.at():
            amounts = as_array(list(totals.values()))
        matrix = np.zeros((size, size), amounts.dtype)
        matrix.flat[list(totals)] = amounts
        if not all(name.isdecimal() and len(name) < 19 for name in self._names):
            return Flows(matrix, self._names, shape)
        order = np.argsort([int(name) for name in self._names])
        return Flows(matrix[np.ix_(order, order)], [self._names[i] for i in order], shape)


def _unrecognised_headings(table: Sheet, amount: int) -> tuple[Row | None, list[int]]:
    """The heading row, if the first full row has a word where the amount goes; and that row's columns."""
    first = next((row for row in table.head if len(row.filled) >= 3), None)
    if first is None:
        raise table.error("a row needs at least three cells", table.head[0].number)
    amounts = first.cells[first.filled[amount]]
    headed = not any(is_number(first.cells[c]) for c in first.filled) and not re.search(
        r"\d|^(nan|inf)$", amounts.lower()
    )
    return first if headed else None, first.filled


def _body(table: Sheet, header: Row | None, open_ended: bool = False) -> Iterator[Row]:
    """The rows of data, without titles, totals and footnotes."""
    first = header or next(row for row in table.head if len(row.filled) >= 3)
    width = len(first.cells) if header is None else header.filled[-1] + 1
    lone: list[Row] = []
    full = len(first.filled)
    for row in table.rows(after=first.number - (header is None)):
        filled = len(row.cells) - row.cells.count("")
        if filled < full and is_total(row.cells[row.filled[0]]):
            continue
        if filled == 1:
            lone.append(row)
            continue
        yield from lone  # not footnotes after all, so they are read and refused
        lone.clear()
        if not open_ended and any(row.cells[width:]):
            cause = "this cell is past the last column; a number with a comma in it needs quotes"
            raise table.error(cause, row.number, row.filled[-1])
        yield row
    for row in lone:
        if " " in row.cells[row.filled[0]]:
            log.warning("%s: ignored as a note", table.place(row.number))
        else:
            yield row


def _only(table: Sheet, header: Row, columns: list[int], what: str) -> int | None:
    exact = [column for column in columns if name_key(header.cells[column]) == what]
    if len(exact or columns) > 1:
        candidates = listing(repr(header.cells[column]) for column in columns)
        raise table.error(
            f"the {what} could be any of {candidates}; head one of them {what!r}", header.number
        )
    return next(iter(exact or columns), None)


def _read_list(table: Sheet) -> Flows:
    header = table.heading_row(FROM, TO)
    if header:
        source, target = header.find(FROM)[0], header.find(TO)[0]
        unit_cost = _only(table, header, header.find(_UNIT_COST), "unit cost")
        others = [column for column in header.filled if column not in (source, target, unit_cost)]
        amount = _only(table, header, header.find(_AMOUNT) or others, "amount")
        if amount is None:
            amount, unit_cost = unit_cost, None
        if amount is None:
            raise table.error("a list needs a column for the amount", header.number)
    else:
        header, columns = _unrecognised_headings(table, 2)
        if len(columns) > 4:
            raise table.error("a list with so many columns needs the headings from, to and amount")
        source, target, amount, unit_cost = (*columns[:3], next(iter(columns[3:]), None))
    moves = _Moves(table)
    for row in _body(table, header):
        route = [moves.department(row.cell(column), row.number, column) for column in (source, target)]
        moves.add(route, row, amount, unit_cost)
    return moves.flows("list of from, to, amount" + ("" if unit_cost is None else " times unit cost"))


def _read_routings(table: Sheet) -> Flows:
    header, unit_cost = table.heading_row(_AMOUNT, _STEP), None
    if header:
        amount = _only(table, header, header.find(_AMOUNT), "volume") or 0
        unit_cost = _only(table, header, header.find(_UNIT_COST), "unit cost")
        steps = [column for column in header.find(_STEP) if column != amount]
        if len({re.sub(r"\d+(st|nd|rd|th)?|\W", "", name_key(header.cells[column])) for column in steps}) > 1:
            cause = (
                "a route needs one row: one column headed route, or columns headed step 1, step 2 and so on"
            )
            raise table.error(cause, header.number, steps[-1])
        first, skipped = steps[0], set(header.filled) - set(steps)
    else:
        header, columns = _unrecognised_headings(table, 1)
        amount, first, skipped = columns[1], columns[2], set()

    def stops(row: Row) -> list[int]:
        return [c for c in row.filled if c >= first and c not in skipped and row.cells[c] not in DASHES]

    separator = _separator(table, [[row.cells[c] for c in stops(row)] for row in _body(table, header, True)])
    moves = _Moves(table)
    for row in _body(table, header, True):
        named = [(name.strip(), c) for c in stops(row) for name in re.split(separator, row.cells[c])]
        route = [moves.department(name, row.number, column) for name, column in named if name]
        if not route:
            raise table.error("the part has no route", row.number, first)
        moves.add(
            [stop for k, stop in enumerate(route) if k == 0 or stop != route[k - 1]], row, amount, unit_cost
        )
    return moves.flows("routings")


def _separator(table: Sheet, routes: list[list[str]]) -> str:
    """What parts the departments in a cell; nothing if they are in columns."""
    if any(len(cells) > 1 for cells in routes):
        return r"-+>|→|\s>\s"
    cells = [cell for route in routes for cell in route]
    for separator in _SEPARATORS:
        if sum(bool(re.search(separator, cell)) for cell in cells) >= len(cells) / 2:
            return separator
    raise table.error("most routes have one department only; write a route as Saw > Lathe > Pack")
