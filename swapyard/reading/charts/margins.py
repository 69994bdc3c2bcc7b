"""Separating a chart's entries from the totals, units and notes that surround them."""

import re
from collections.abc import Sequence

import numpy as np

from swapyard_solver.plant.matrices import Array, ends_in_totals
from swapyard_solver.plant.names import name_key

from ..columns.headings import NOTES, SIZE, is_total, mentions_total, plain_words
from ..tables.cells import DASHES, why_spoiled
from ..tables.numbers import adds_up, is_figure
from ..tables.rows import Row
from ..tables.sheet import HEAD_ROWS, Sheet
from .chart import Chart, IsValue, Label

_STATISTIC = r"((floor )?areas?|size|average|avg|mean|min|max|rank|share|percent(age)?|tcr|.*%.*)( ?[(\[].*)?"


def are_sums(lines: Sequence[tuple[str, list[str]]], share: float = 1.0) -> bool:
    """Whether each line's first cell is the sum of its others: in two lines at least, and in this share."""
    telling = [line for line in lines[:HEAD_ROWS] if not (adds_up(line[0], []) and adds_up("0", line[1]))]
    agreeing = sum(adds_up(total, parts) for total, parts in telling)
    return agreeing >= max(2, share * len(telling))


def _is_statistic(label: str) -> bool:
    """Whether a row or column with this label gives a figure about each department, such as its area."""
    return SIZE.matches(label) or re.fullmatch(_STATISTIC, plain_words(label)) is not None


def without_totals(chart: Chart, matrix: Array) -> tuple[Array, list[str] | None]:
    """A chart's flows and names, less a last row and column of totals that have one unknown label or none."""
    summed, names = matrix, chart.names
    if names and len(matrix) > 3 and not chart.cell(-1, -1) and len(np.unique(matrix[-1, :-1])) > 2:
        summed = matrix.astype(float)  # the corner is often left blank
        summed[-1, -1] = summed[-1].sum()
    if not ends_in_totals(summed):
        return matrix, names
    chart.table.warn("the last row and column add up the others, and were taken as totals")
    return matrix[:-1, :-1], names and names[:-1]


class Margins:
    """Sorts the rows and columns of a chart with names into its own, its totals and the rest.

    `across` and `body` are left holding the chart's own.
    """

    def __init__(
        self,
        table: Sheet,
        across: list[Label],
        body: list[Row],
        name_column: int,
        kind: str,
        is_value: IsValue,
    ) -> None:
        self._kind = kind
        self._table, self._name_column, self._is_value = table, name_column, is_value
        self.across, self.body = across, body
        self.total_row: Row | None = None
        self.total_column: int | None = None
        self._set_aside: set[int] = {name_column}  # columns

    def sort(self, beside: int | None) -> None:
        """Set aside what is not the chart's own. `beside` is a column that spells its names out."""
        if beside is not None:
            self._drop_column(beside)
        all_rows = self.body
        self._drop_note_columns()
        self._drop_note_rows()
        self._drop_total_columns()
        self._drop_total_rows()
        self._check_unheaded_cells(all_rows)

    def _name(self, row: Row) -> str:
        return row.cell(self._name_column)

    def _lone_columns(self) -> list[Label]:
        """The headings that no row has as its name."""
        names = {name_key(self._name(row)) for row in self.body}
        return [label for label in self.across if name_key(label.text) not in names]

    def _lone_rows(self) -> list[Row]:
        headings = {name_key(label.text) for label in self.across}
        return [row for row in self.body if name_key(self._name(row)) not in headings]

    def _drop_column(self, column: int) -> None:
        self.across = [label for label in self.across if label.column != column]
        self._set_aside.add(column)

    def _drop_row(self, dropped: Row) -> None:
        self.body = [row for row in self.body if row is not dropped]

    def _is_word(self, text: str) -> bool:
        return not self._is_value(text) and not why_spoiled(text)

    def _drop_note_columns(self) -> None:
        """A heading that names no row is a note if it has words under it, or stands apart over nothing."""
        lone = self._lone_columns()
        headed = {label.column for label in self.across}
        last_named = max(headed - {label.column for label in lone}, default=max(headed, default=0))
        past_notes = False
        for label in lone:
            cells = [text for row in self.body if (text := row.cell(label.column))]
            is_worded = sum(map(self._is_word, cells)) > len(cells) / 2
            stands_apart = not headed.issuperset(range(last_named, label.column))
            if NOTES.matches(label.text):
                self._drop_column(label.column)
            elif stands_apart and (past_notes or is_worded or not cells):
                past_notes = True
                self.across.remove(label)  # its cells are now under no heading, and are dealt with as such
            elif (is_worded and not self._is_triangle()) or _is_statistic(label.text):
                self._table.warn(f"ignored the column {label.text[:40]!r}", label.row, label.column)
                self._drop_column(label.column)

    def _is_triangle(self) -> bool:
        """Whether the names are those of a triangle, which leaves out one empty row and one empty column."""
        down = [name_key(self._name(row)) for row in self.body]
        across = [name_key(label.text) for label in self.across]
        return down != across and (down[1:] == across[:-1] or across[1:] == down[:-1])

    def _drop_note_rows(self) -> None:
        """Rows that name no column are notes if they hold words or, past the chart's end, nothing."""
        lone = self._lone_rows()
        named = {row.number for row in self.body} - {row.number for row in lone}
        notes = []
        for row in lone:
            cells = [text for label in self.across if (text := row.cell(label.column))]
            has_words = any(map(self._is_word, cells))
            below = row.number > max(named, default=row.number)
            is_blank = not self._name(row) and DASHES.issuperset(cells)
            if is_blank or (not cells and below and len(self.body) > len(self.across)):
                self._drop_row(row)
            elif cells and all(map(self._is_word, cells)) and row is self.body[0] and not self._is_triangle():
                self._drop_row(row)  # units, or the names spelled out
            elif (has_words and below and not self._is_triangle()) or _is_statistic(self._name(row)):
                notes.append((row.number, row.filled[0]))
                self._drop_row(row)
        self._table.warn_of_each("ignored this row as a note", notes)

    def _drop_total_columns(self) -> None:
        lone = self._lone_columns()
        for label in list(self.across):
            at_edge = label in (self.across[0], self.across[-1])
            is_labelled = mentions_total(label.text) if label in lone else at_edge and is_total(label.text)
            if len(self.across) < 2 or not (
                is_labelled or (label in lone and self._column_adds_up(label.column))
            ):
                continue
            if not is_labelled:
                remark = f"{label.text!r} adds up the other columns, and was taken as their totals"
                self._table.warn(f"{remark}; if it is not, give it a row too", label.row, label.column)
            if self.total_column is None:
                self.total_column = label.column
            self._drop_column(label.column)

    def _column_adds_up(self, column: int) -> bool:
        others = [label.column for label in self.across if label.column < column]
        others = others or [label.column for label in self.across if label.column > column]
        lines = [(row.cell(column), [row.cell(other) for other in others]) for row in self.body[:HEAD_ROWS]]
        return are_sums(lines, 1.0 if self._is_triangle() else 0.5)

    def _drop_total_rows(self) -> None:
        lone = [row.number for row in self._lone_rows()]
        for row in list(self.body):
            name, at_edge = self._name(row), row is self.body[0] or row is self.body[-1]
            if row.number in lone:  # its label may stand in a column of its own
                is_labelled = any(map(mentions_total, [name, *row.cells[: self._name_column][-1:]]))
            else:
                is_labelled = at_edge and is_total(name)
            if len(self.body) < 2 or not (is_labelled or (row.number in lone and self._row_adds_up(row))):
                continue
            if not is_labelled:
                self._table.warn("this row adds up the others, and was taken as their totals", row.number)
            if self.total_row is None:
                self.total_row = row
            self._drop_row(row)

    def _row_adds_up(self, total: Row) -> bool:
        others = [row for row in self.body if row.number < total.number] or self.body[1:]
        columns = [label.column for label in self.across[:HEAD_ROWS]]
        lines = [(total.cell(column), [row.cell(column) for row in others]) for column in columns]
        return are_sums(lines, 1.0 if self._is_triangle() or total is self.body[0] else 0.5)

    def _check_unheaded_cells(self, rows: list[Row]) -> None:
        """Words under no heading are side notes. Numbers may be totals, slipped cells or another table."""
        own = {label.column for label in self.across}
        known, first, last = own | self._set_aside, min(own | {self._name_column}), max(own, default=0)
        stray = [(row, c) for row in rows for c in row.filled if c > first and c not in known]
        figures = [(row, column) for row, column in stray if is_figure(row.cells[column])]
        beside = min((column for _, column in figures), default=0)
        if beside > last and self._column_adds_up(beside):
            self._table.warn("this column was taken as the totals of the others", rows[0].number, beside)
            stray = [(row, column) for row, column in stray if column != beside]
            figures = [(row, column) for row, column in figures if column != beside]
        columns = {column for _, column in figures}
        in_body = {row.number for row in self.body}
        for row, column in stray:
            touches_chart = row.number in in_body and (column < last or column - 1 in known)
            is_table = len(columns) > 1 and len(figures) > 3
            if (touches_chart and self._is_value(row.cells[column])) or (is_table and column in columns):
                cause = f"{row.cells[column][:40]!r} is under no {self._kind}'s name"
                raise self._table.error(cause, row.number, column)
        self._table.warn_of_each("ignored as a note", [(row.number, column) for row, column in stray])
