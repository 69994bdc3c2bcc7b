"""A square chart in a table: its names if any, and its cells in the order of its rows."""

import re
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

from swapyard_solver.plant.matrices import Array, require_size
from swapyard_solver.plant.names import name_key

from ..tables.numbers import Numbers, as_array, is_figure
from ..tables.rows import Row
from ..tables.sheet import Sheet

IsValue = Callable[[str], bool]
# What marks the diagonal as not applying. Programs write infinity there, and textbooks a big M.
_CROSSED_OUT = re.compile(r"x{1,3}|[×*\\/■∞m]|n/?a|\+?inf(inity)?|nan|null|none", re.IGNORECASE)


@dataclass(frozen=True)
class Label:
    """A name, and the cell that it stands in."""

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
        """The names of the rows, if the chart has any."""
        return None if self.labels is None else [label.text for label in self.labels]

    def cell(self, i: int, j: int) -> str:
        """The text of an entry."""
        row = self.rows[i]
        return "" if row is None else row.cell(self.columns[j])

    def matrix(self, translate: Callable[[str], str] | None = None) -> Array:
        """The entries as numbers. `translate` first turns each cell's text into a number's."""
        numbers, size = Numbers.of(self.table), len(self.rows)
        codes = np.zeros((size, size), np.int32)
        columns = [column or 0 for column in self.columns]
        for i, row in enumerate(self.rows):
            if row is not None:
                texts = [row.cell(column) for column in self.columns]
                if _CROSSED_OUT.fullmatch(texts[i]):
                    texts[i] = ""
                codes[i] = numbers.codes(
                    list(map(translate, texts)) if translate else texts, row.number, columns
                )
        totals = self._totals()
        total_codes = [numbers.code(row.cell(column), row.number, column) for row, column, _ in totals]
        values = as_array(numbers.values())  # the totals too, as they may settle the decimal mark
        matrix = values[codes]
        for stated, (row, column, line) in zip(values[total_codes], totals, strict=True):
            added = matrix[line].sum(dtype=float)
            if not np.isclose(stated, added, rtol=1e-3):
                remark = f"the total says {stated} but the cells add up to {added:g}; totals are ignored"
                self.table.warn(remark, row.number, column)
                break
        return matrix

    def _totals(self) -> list[tuple[Row, int, Any]]:
        """The row and column of each stated total, and the index of the entries that it should add up."""
        totals: list[tuple[Row | None, int | None, Any]]
        totals = [(self.total_row, column, np.s_[:, j]) for j, column in enumerate(self.columns)]
        totals += [(row, self.total_column, np.s_[i, :]) for i, row in enumerate(self.rows)]
        return [
            (row, column, line)
            for row, column, line in totals
            if row is not None and column is not None and is_figure(row.cell(column))
        ]


def by_name(table: Sheet, labels: list[Label], kind: str) -> dict[str, Label]:
    """The labels under their `name_key`, having refused any that is blank, spoiled or repeated."""
    with table.at():
        require_size(len(labels), kind)
    found: dict[str, Label] = {}
    for label in labels:
        table.require_unspoiled(label.text, label.row, label.column)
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
