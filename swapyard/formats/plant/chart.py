"""A square chart in a table: its names if any, and its cells in the order of its rows."""

import logging
import re
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from swapyard_solver.plant.matrices import Array, require_size
from swapyard_solver.plant.names import name_key

from ..tables.numbers import Numbers, as_array, is_number
from ..tables.sheet import Row, Sheet

log = logging.getLogger("swapyard.formats")

TOTAL = (
    r"((grand|row|column|col) )?(totals?|sums?|σ|∑|summe"
    r"|gesamt|toplam|totale|totaal|suma|somme|итого|合計|合计)"
    r"( \(?(in|out|from|to|flows?|trips|loads|sent|received|inbound|outbound)\)?)?:?"
)
NOTES = r"notes?|remarks?|comments?|reason"
IsValue = Callable[[str], bool]


@dataclass(frozen=True)
class Label:
    text: str
    row: int
    column: int


@dataclass(frozen=True)
class Chart:
    """Entry [i][j] is in `rows[i]`, column `columns[j]`. None is a row or column left out as empty."""

    table: Sheet
    rows: list[Row | None]
    columns: list[int | None]
    labels: list[Label] | None
    total_row: Row | None = None
    total_column: int | None = None

    @property
    def names(self) -> list[str] | None:
        return None if self.labels is None else [label.text for label in self.labels]

    def matrix(self, translate: Callable[[str], str] | None = None) -> Array:
        numbers, size = Numbers.of(self.table), len(self.rows)
        codes = np.zeros((size, size), np.int32)
        columns = [column or 0 for column in self.columns]
        for i, row in enumerate(self.rows):
            if row is not None:
                texts = [row.cell(column) for column in self.columns]
                texts[i] = "" if texts[i] in ("x", "X", "×", "*") else texts[i]  # a crossed-out diagonal
                codes[i] = numbers.codes(
                    list(map(translate, texts)) if translate else texts, row.number, columns
                )
        stated = [
            (numbers.code(row.cell(column), row.number, column), row.number, column, axis, index)
            for axis, pairs in enumerate(
                ([(self.total_row, c) for c in self.columns], [(r, self.total_column) for r in self.rows])
            )
            for index, (row, column) in enumerate(pairs)
            if row and column is not None and row.cell(column) and is_number(row.cell(column))
        ]
        values = as_array(numbers.values())
        matrix, totals = values[codes], values[[total[0] for total in stated]]
        sums = matrix.sum(axis=0, dtype=float), matrix.sum(axis=1, dtype=float)
        for total, (_, number, column, axis, index) in zip(totals, stated, strict=True):
            if not np.isclose(total, sums[axis][index], rtol=1e-3):
                place = self.table.place(number, column)
                log.warning(
                    "%s: the total says %s but the cells add up to %g; totals are ignored",
                    place,
                    total,
                    sums[axis][index],
                )
                break
        return matrix


def is_total(text: str) -> bool:
    return re.fullmatch(TOTAL, name_key(text)) is not None


def by_name(table: Sheet, labels: list[Label], kind: str) -> dict[str, Label]:
    with table.at():
        require_size(len(labels), kind)
    found: dict[str, Label] = {}
    for label in labels:
        if not name_key(label.text):
            raise table.error(
                f"this row has no {kind}'s name; label a row of totals Total", label.row, label.column
            )
        if found.setdefault(name_key(label.text), label) is not label:
            raise table.error(f"duplicate {kind} {label.text!r}", label.row, label.column)
    return found


def require_full_rows(table: Sheet, body: list[Row], columns: list[int]) -> None:
    """In text, a row that stops early has lost cells, unless the rows form a lower triangle."""
    lengths = np.searchsorted(columns, [len(row.cells) for row in body]).tolist()
    growing = lengths[0] <= 1 and lengths == list(range(lengths[0], lengths[0] + len(body)))
    if table.delimiter is not None and not growing:
        for row, length in zip(body, lengths, strict=True):
            if length < len(columns):
                cause = f"the row has {length} of {len(columns)} cells; the chart is ragged or cut off"
                raise table.error(cause, row.number, len(row.cells))
