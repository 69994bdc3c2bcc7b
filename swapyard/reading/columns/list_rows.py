"""The rows of a list that hold data, without its titles, units, totals and notes."""

import math
import re
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence

from swapyard_solver.plant.names import name_key

from ..tables.cells import DASHES
from ..tables.numbers import is_figure, rough_values
from ..tables.rows import Row
from ..tables.sheet import Sheet
from .finding import Columns
from .headings import NOTES, is_total, mentions_total, role_of


def data_rows(
    columns: Columns,
    names: Sequence[int],
    amount: int | None = None,
    open_ended: bool = False,
    known: Iterable[str] = (),
) -> Iterator[Row]:
    """The rows of data, once the columns have their roles. Warns of whatever else it leaves out.

    `names` are the columns that every row must name something in, and `amount` is the one that totals
    would add up. With `open_ended`, cells past the last heading are the caller's to deal with.
    `known` names are never taken for totals or notes.
    """
    require_only_titles_above(columns.table, columns.first)
    return _RowFilter(columns, names, amount, open_ended).rows(known)


def require_only_titles_above(table: Sheet, first: Row) -> None:
    """Refuse rows of numbers above a table's first row, as they may be another table. Titles are fine."""
    above = [row for row in table.head if row.number < first.number]
    numeric = [row for row in above if any(map(is_figure, row.texts))]
    bare = [row for row in numeric if all(map(is_figure, row.texts))]
    wide = [row for row in numeric if len(row.filled) > 2]
    headed = [row for row in above if _is_heading(row) or (len(row.filled) > 2 and len(wide) > 1)]
    if len(bare) > 1 or (numeric and any(row.number < numeric[0].number for row in headed)):
        cause = "the numbers in this row belong to no column of the table below; is there another table?"
        raise table.error(cause, numeric[0].number)
    if len(numeric) > 1:
        table.warn("ignored the rows above this one, though they hold numbers", first.number)


def _is_heading(row: Row) -> bool:
    known = {role_of(text) for text in row.texts} - {None}
    labels_values = any(text.endswith(":") for text in row.texts)
    return len(known) > 1 and not labels_values and not any(map(is_figure, row.texts))


class _RowFilter:
    """Picks out a list's rows of data in one pass, and warns of the rows that it leaves out."""

    def __init__(self, columns: Columns, names: Sequence[int], amount: int | None, open_ended: bool) -> None:
        self._columns, self._table = columns, columns.table
        self._names, self._amount = names, amount
        self._width = math.inf if open_ended else max(columns.first.filled[-1], *columns.taken) + 1
        self._used = sorted(columns.taken)
        self._notes: list[tuple[int, int]] = []
        self._totals: list[tuple[int, int]] = []
        self._amounts: Counter[str] = Counter()  # since the last total
        self._subtotals = 0.0

    def rows(self, known: Iterable[str]) -> Iterator[Row]:
        columns = self._columns
        previous = (columns.units or columns.first).number - (columns.header is None)
        familiar = set(known)  # with the names seen in rows of data, which spare most rows the checks
        lone: list[Row] = []  # footnotes, unless more data follows
        for row in self._table.rows(after=previous):
            follows_gap, previous = row.number > previous + 1, row.number
            names = list(map(row.cell, self._names))
            if not familiar.issuperset(names) or row.covered or follows_gap:
                if not self._is_data(row, follows_gap):
                    continue
                if len(row.filled) == 1 and " " in row.texts[0]:
                    lone.append(row)
                    continue
                familiar.update(name for name in names if name not in DASHES)
            if len(row.cells) > self._width:
                self._check_past_the_end(row)
            if lone:
                yield from lone
                lone.clear()
            self._amounts[row.cell(self._amount)] += 1
            yield row
        self._notes += [(row.number, row.filled[0]) for row in lone]
        self._table.warn_of_each("ignored as a note", self._notes)
        self._table.warn_of_each("ignored as a row of totals", self._totals)

    def _is_data(self, row: Row, follows_gap: bool) -> bool:
        if row.covered and all(column in row.covered or not row.cell(column) for column in self._used):
            return False  # the lower half of a row that was merged
        if self._is_total(row):
            self._subtotals += self._sum_of_amounts()
            self._amounts.clear()
            return False
        header = self._columns.header
        if header and all(name_key(row.cell(c)) == name_key(header.cell(c)) for c in self._used):
            if not follows_gap:
                self._table.warn("ignored these repeated headings; the rows below count too", row.number)
                return False
            raise self._table.error("the headings are repeated here; is this another table?", row.number)
        if follows_gap and _is_heading(row) and all(map(role_of, row.texts)):
            raise self._table.error("these look like headings; is this another table?", row.number)
        if self._is_note(row):
            self._notes.append((row.number, row.filled[0]))
            return False
        return True

    def _is_note(self, row: Row) -> bool:
        if not any(map(row.cell, self._used)):
            return len(row.filled) == 1 or row.filled[0] > self._used[-1]
        opening = row.texts[0]
        introduced = opening.endswith(":") or opening.startswith(("# ", "* ")) or NOTES.matches(opening)
        return introduced and not any(map(is_figure, row.texts))

    def _is_total(self, row: Row) -> bool:
        names = list(map(row.cell, self._names))
        unnamed = any(name in DASHES for name in names)
        if is_total(row.texts[0]) and (unnamed or row.filled[0] in self._names):
            return True
        if unnamed and any(map(mentions_total, row.texts[:3])):
            return True
        repeats_name = len(names) > 1 and len(set(names)) == 1
        if any(map(is_total, names)) or ((unnamed or repeats_name) and self._adds_up(row)):
            self._totals.append((row.number, row.filled[0]))
            return True
        return False

    def _adds_up(self, row: Row) -> bool:
        """Whether a row's amount is the sum of those above it, or of those since the last total."""
        stated = rough_values([row.cell(self._amount)])
        if not stated or not stated[0] or (self._amounts.total() < 2 and not self._subtotals):
            return False
        recent = self._sum_of_amounts()
        return any(math.isclose(stated[0], total) for total in (recent, recent + self._subtotals))

    def _sum_of_amounts(self) -> float:
        values = rough_values(list(self._amounts)) or []
        return sum(value * count for value, count in zip(values, self._amounts.values(), strict=False))

    def _check_past_the_end(self, row: Row) -> None:
        """Text past the last column is a side note. A number right beside it may be half of another."""
        width = int(self._width)
        if self._table.delimiter and row.cell(width) and re.match(r"\d", row.cell(width)):
            cause = "this cell is past the last column; a number with a comma in it needs quotes"
            raise self._table.error(cause, row.number, width)
        self._notes.extend((row.number, column) for column in row.filled if column >= width)
