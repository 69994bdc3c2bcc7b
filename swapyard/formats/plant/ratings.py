"""Closeness ratings: a chart or a list of pairs, in numbers or in the letters of a REL chart."""

import re
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from swapyard_solver.errors import InputError
from swapyard_solver.plant.matrices import Array, require_size
from swapyard_solver.plant.names import Names, name_key

from ..tables.numbers import DASHES, Numbers, is_number
from ..tables.sheet import Sheet, Typed, cell_text
from .chart import Label
from .chart_finding import read_chart
from .chart_names import find_names

DEFAULT_SCALE = {"A": 4, "E": 3, "I": 2, "O": 1, "U": 0, "X": -1}
_LETTER = re.compile(r"([AEIOUX])(?:[\s/(\-]*\d[\d,\s/)]*)?", re.IGNORECASE)  # perhaps with reason codes


class Ratings(NamedTuple):
    """Each pair's rating, above the diagonal."""

    matrix: Array
    labels: list[Label] | None
    table: Sheet

    def for_departments(self, departments: Names) -> Array:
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
    """From six numbers for A to X, or from some of A=10,X=-10."""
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
    """Whether a chart with names holds letters, in which case it cannot be one of flows."""
    found = find_names(table, _is_rating)
    cells = [
        c for row in table.head if found and row.number > found[0].number for c in row.cells[found[1] + 1 :]
    ]
    return sum(bool(_LETTER.fullmatch(c)) and c not in "xX" for c in cells) > sum(
        c.isdecimal() and c != "0" for c in cells
    )


def read_ratings(table: Sheet, scale: str | None = None) -> Ratings:
    values = parse_scale(scale)

    def translate(text: str) -> str:
        return values[letter[1].upper()] if (letter := _LETTER.fullmatch(text)) else text

    if find_names(table, _is_rating) is None and _is_list(table):
        return _read_pairs(table, values)
    chart = read_chart(table, "department", _is_rating)
    matrix = chart.matrix(translate)
    for i, j in np.argwhere(np.tril(matrix != matrix.T)).tolist():
        row, other = chart.rows[i], chart.rows[j]
        if row and other:
            mine, theirs = row.cell(chart.columns[j]), other.cell(chart.columns[i])
            if not {mine, theirs} & {"0", *DASHES}:
                cause = f"this pair is rated {mine} here but {theirs} in row {other.number}"
                raise table.error(cause, row.number, chart.columns[j])
    return Ratings(np.triu(np.where(matrix != 0, matrix, matrix.T), 1), chart.labels, table)


def _is_list(table: Sheet) -> bool:
    rows = [[row.cells[column] for column in row.filled] for row in table.head if len(row.filled) > 1]
    named = any(not _is_rating(cells[1]) for cells in rows[1:])
    return all(len(cells) == 3 for cells in rows) and (named or len(rows) > 4)


def _pairs(table: Sheet) -> Iterator[list[Label]]:
    for index, row in enumerate(row for row in table.rows() if len(row.filled) > 1):
        if len(row.filled) != 3:
            raise table.error("a row needs two departments and a rating", row.number, row.filled[-1])
        if index or _is_rating(row.cells[row.filled[2]]):
            yield [Label(row.cells[column], row.number, column) for column in row.filled]


def _read_pairs(table: Sheet, values: dict[str, Typed]) -> Ratings:
    numbers = Numbers.of(table)
    labels: list[Label] = []
    positions: dict[str, int] = {}
    rated: dict[tuple[int, int], int] = {}
    for *pair, rating in _pairs(table):
        for label in pair:
            if positions.setdefault(name_key(label.text), len(labels)) == len(labels):
                labels.append(label)
        letter = _LETTER.fullmatch(rating.text)
        code = numbers.code(values[letter[1].upper()] if letter else rating.text, rating.row, rating.column)
        i, j = sorted(positions[name_key(label.text)] for label in pair)
        if rated.setdefault((i, j), code) != code:
            raise table.error("this pair has another rating above", rating.row, rating.column)
    with table.at():
        require_size(len(labels), "department")
    codes = np.zeros((len(labels),) * 2, np.int32)
    for (i, j), code in rated.items():
        codes[i, j] = code
    return Ratings(np.triu(numbers.array(codes), 1), labels, table)
