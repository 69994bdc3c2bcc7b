"""Closeness ratings: a chart or a list of pairs, in numbers or in the letters of a REL chart."""

import re
from collections.abc import Callable, Mapping
from typing import NamedTuple

import numpy as np

from swapyard_solver.errors import InputError
from swapyard_solver.plant.matrices import Array, require_size
from swapyard_solver.plant.names import Names, name_key

from ..charts.chart import Chart, Label
from ..charts.finding import read_chart
from ..charts.names import find_names
from ..columns.advice import read_with_advice
from ..columns.finding import Columns
from ..columns.headings import AMOUNT, FROM, RATING, TO
from ..columns.list_rows import data_rows
from ..tables.cells import DASHES, Typed, cell_text
from ..tables.numbers import Numbers, is_number
from ..tables.sheet import Sheet
from .lists import find_ends
from .near_names import warn_of_near_names

DEFAULT_SCALE = {"A": 4, "E": 3, "I": 2, "O": 1, "U": 0, "X": -1}
_LETTER = re.compile(r"([AEIOUX])(?:[\s/(\-]*\d[\d,\s/)]*)?", re.IGNORECASE)  # perhaps with reason codes


class Ratings(NamedTuple):
    """Each pair's rating, above the diagonal."""

    matrix: Array
    labels: list[Label] | None
    table: Sheet

    def for_departments(self, departments: Names) -> Array:
        """The ratings in the order of an instance's departments. Those that are not named have none."""
        if self.labels is None:
            if len(self.matrix) != len(departments):
                raise self.table.error(f"it rates {len(self.matrix)} departments, not {len(departments)}")
            return self.matrix
        order = []
        for label in self.labels:
            with self.table.at(label.row, label.column):
                order.append(departments.find(label.text))
        matrix = np.zeros((len(departments),) * 2, self.matrix.dtype)
        matrix[np.ix_(order, order)] = self.matrix
        return matrix


def parse_scale(text: str | None) -> dict[str, Typed]:
    """The number for each letter, from six numbers for A to X, or from some of A=10,X=-10."""
    scale: dict[str, float] = dict(DEFAULT_SCALE)
    parts = [part.rpartition("=") for part in re.split(r"[,;]", text)] if text else []
    letters = [letter.strip().upper() for letter, _, _ in parts]
    try:
        if parts and not any(letters):
            letters = list(DEFAULT_SCALE)
        scale.update(zip(letters, (float(value) for _, _, value in parts), strict=True))
    except ValueError:
        scale.clear()
    if scale.keys() != DEFAULT_SCALE.keys() or not np.isfinite(list(scale.values())).all():
        raise InputError(f"scale must be like 4,3,2,1,0,-1 or A=10,X=-10, not {text!r}")
    return {letter: Typed(cell_text(value)) for letter, value in scale.items()}


def _is_rating(text: str) -> bool:
    return is_number(text) or _LETTER.fullmatch(text) is not None


def is_rel_chart(table: Sheet) -> bool:
    """Whether a chart with names or a list of pairs holds ratings, and so cannot be one of flows."""
    found = find_names(table, _is_rating)
    if found is None:
        return _is_rel_list(table)
    header, name_column = found
    body = [row for row in table.head if row.number > header.number]
    cells = [row.cell(column) for row in body for column in header.filled if column != name_column]
    letters = sum(bool(_LETTER.fullmatch(cell)) and cell not in "xX" for cell in cells)
    return letters > sum(cell.isdecimal() and cell != "0" for cell in cells)


def _is_rel_list(table: Sheet) -> bool:
    columns = _pair_columns(table, {})
    if len(columns.all) < 3 or columns.has(AMOUNT):
        return False
    if columns.has(RATING):
        return True
    first, second = columns.all[:2]
    are_pairs = columns.has(FROM) or not set(columns.sample(first)).isdisjoint(columns.sample(second))
    has_amounts = len(columns.all) > 3 and columns.is_numeric(second) and not columns.has(FROM)
    return are_pairs and not has_amounts and _letter_columns(columns) == columns.all[2:3]


def _pair_columns(table: Sheet, chosen: Mapping[str, str]) -> Columns:
    """A list of pairs has headings unless its first row already has a rating in its third cell."""
    first = next((row.texts for row in table.head if len(row.filled) > 2), [])
    is_rated = bool(first) and _is_rating(first[2])
    return Columns(table, chosen, headed=not is_rated)


def _letter_columns(columns: Columns) -> list[int]:
    samples = {column: columns.sample(column) for column in columns.all[2:]}
    return [
        c for c, cells in samples.items() if sum(map(bool, map(_LETTER.fullmatch, cells))) > len(cells) / 2
    ]


def read_ratings(table: Sheet, scale: str | None = None, chosen: Mapping[str, str] | None = None) -> Ratings:
    """The ratings in a chart or a list of pairs. `chosen` is what --columns says of this table."""
    values = parse_scale(scale)

    def translate(text: str) -> str:
        letter = _LETTER.fullmatch(text)
        return values[letter[1].upper()] if letter else text

    if find_names(table, _is_rating) is None and _is_list(_pair_columns(table, chosen or {})):
        return read_with_advice(
            table, chosen or {}, lambda *given: _read_pairs(_pair_columns(*given), translate)
        )
    chart = read_chart(table, "department", _is_rating)
    matrix = chart.matrix(translate)
    if _is_filler(chart, below=True):
        return Ratings(np.triu(matrix, 1), chart.labels, table)
    if _is_filler(chart, below=False):
        return Ratings(np.triu(matrix.T, 1), chart.labels, table)
    for i, j in np.argwhere(np.tril(matrix != matrix.T)).tolist():
        row, other, mine, theirs = chart.rows[i], chart.rows[j], chart.cell(i, j), chart.cell(j, i)
        if row and other and not {mine, theirs} & {"0", *DASHES}:
            cause = f"this pair is rated {mine} here but {theirs} in row {other.number}"
            raise table.error(cause, row.number, chart.columns[j])
    return Ratings(np.triu(np.where(matrix != 0, matrix, matrix.T), 1), chart.labels, table)


def _is_filler(chart: Chart, below: bool) -> bool:
    """Whether one triangle is nothing but U while the other has ratings of its own."""
    size = len(chart.rows)
    pairs = ((i, j) if below else (j, i) for i in range(size) for j in range(i))
    facing = set()
    for i, j in pairs:
        if chart.cell(i, j) not in ("U", "u"):
            return False
        facing.add(chart.cell(j, i))
    return size > 2 and not facing <= {"0", *DASHES}


def _is_list(columns: Columns) -> bool:
    if columns.has(RATING) or (columns.has(FROM) and columns.has(TO)):
        return True
    rows = [row.texts for row in columns.body if len(row.filled) > 1]
    named = any(not _is_rating(cells[1]) for cells in rows)
    return len(columns.all) >= 3 and (named or (len(columns.all) == 3 and len(rows) > 3))


def _read_pairs(columns: Columns, translate: Callable[[str], str]) -> Ratings:
    table = columns.table
    rating = columns.find(RATING)
    ends = find_ends(columns, ordered=False)
    if rating is None:
        free = [c for c in _letter_columns(columns) or columns.unknown(AMOUNT) if c not in columns.taken]
        if not free:
            raise columns.missing("a list of pairs needs a column headed rating", RATING)
        rating = columns.take(RATING, free[0]) if _letter_columns(columns) else columns.guess(RATING, free[0])
    columns.warn_of_guesses()
    numbers = Numbers.of(table)
    labels: list[Label] = []
    positions: dict[str, int] = {}
    rated: dict[tuple[int, int], int] = {}
    blank = []
    for row in data_rows(columns, ends):
        for column in ends:
            table.require_name(row.cell(column), "department", row.number, column)
            if positions.setdefault(name_key(row.cell(column)), len(labels)) == len(labels):
                labels.append(Label(row.cell(column), row.number, column))
        with table.at(row.number):
            require_size(len(labels), "department")
        if not row.cell(rating):
            blank.append((row.number, rating))
            continue
        code = numbers.code(translate(row.cell(rating)), row.number, rating)
        i, j = sorted(positions[name_key(row.cell(column))] for column in ends)
        if rated.setdefault((i, j), code) != code:
            raise table.error("this pair has another rating above", row.number, rating)
    if not labels:
        raise table.error("it has headings but no rows")
    warn_of_near_names(table, (label.text for label in labels))
    table.warn_of_each("the rating is blank, so this row adds nothing", blank)
    codes = np.zeros((len(labels),) * 2, np.int32)
    for (i, j), code in rated.items():
        codes[i, j] = code
    return Ratings(np.triu(numbers.array(codes), 1), labels, table)
