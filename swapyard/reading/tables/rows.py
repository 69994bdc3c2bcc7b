"""A row of cells, and how merged cells fill the rows that they cover."""

import itertools
import re
from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

from swapyard_solver.plant.matrices import MAX_SITES

from .places import CellRange, FileError, Place

MAX_SPAN = MAX_SITES + 64  # rows or columns of a chart, with its titles, names and totals


class Row(NamedTuple):
    """A row's number, counted from 1, and the text of its cells."""

    number: int
    cells: list[str]
    covered: frozenset[int] = frozenset()  # the columns that only repeat a merged cell

    def cell(self, column: int | None) -> str:
        """The text in a column, which is empty past the row's end."""
        return self.cells[column] if column is not None and column < len(self.cells) else ""

    @property
    def filled(self) -> list[int]:
        """The columns that hold anything."""
        return [column for column, cell in enumerate(self.cells) if cell]

    @property
    def texts(self) -> list[str]:
        """The cells that hold anything."""
        return [cell for cell in self.cells if cell]

    def between(self, left: int, right: int) -> "Row":
        """The cells from one column to another, both included."""
        return Row(self.number, self.cells[left : right + 1], frozenset(c - left for c in self.covered))


def bounded(origin: Place, number: int, cells: list[str]) -> Row:
    """A row of these cells, unless they are too many."""
    if len(cells) > MAX_SPAN:
        if any(cells[MAX_SPAN:]):
            cause = f"there are more than the limit of {MAX_SITES:,} columns"
            raise FileError(origin._replace(row=number), cause)
        del cells[MAX_SPAN:]
    return Row(number, cells)


def merged_as_table(rows: Iterable[Row], merges: Sequence[CellRange]) -> Iterator[Row]:
    """A merged value holds for each row that it covers, and a number or rating for each column too.

    Rows and columns that have nothing of their own are left empty: there, merging only made a cell larger.
    """
    in_use: set[int] = set()
    for row, covering in _with_merges(rows, merges):
        own = row.filled
        copies = {}
        for merge, text in covering if own else ():
            copies[merge.left] = text
            if re.fullmatch(r"[-+]?[\d.,]+|.", text):
                copies.update((column, text) for column in _columns(merge) if column in in_use)
        if len(own) > 1:
            in_use.update(own)
        yield _with_copies(row, copies)


def merged_as_drawing(rows: Iterable[Row], merges: Sequence[CellRange]) -> Iterator[Row]:
    """A merged value fills its whole rectangle, as a wall does."""
    bottom = min(max(merge.bottom for merge in merges), MAX_SPAN)
    for row, covering in _with_merges(_padded(rows, bottom), merges):
        yield _with_copies(row, {column: text for merge, text in covering for column in _columns(merge)})


def _padded(rows: Iterable[Row], bottom: int) -> Iterator[Row]:
    last = 0
    for row in rows:
        last = row.number
        yield row
    yield from (Row(number, []) for number in range(last + 1, bottom + 1))


def _columns(merge: CellRange) -> range:
    return range(merge.left, min(merge.right + 1, MAX_SPAN))


def _with_merges(
    rows: Iterable[Row], merges: Sequence[CellRange]
) -> Iterator[tuple[Row, list[tuple[CellRange, str]]]]:
    """Each row, with the merged ranges that cross it and the text of each."""
    starting = {top: list(group) for top, group in itertools.groupby(sorted(merges), lambda m: m.top)}
    covering: list[tuple[CellRange, str]] = []
    for row in rows:
        covering = [(merge, text) for merge, text in covering if merge.bottom >= row.number]
        covering += [(merge, row.cell(merge.left)) for merge in starting.get(row.number, ())]
        yield row, [(merge, text) for merge, text in covering if text]


def _with_copies(row: Row, copies: dict[int, str]) -> Row:
    covered = frozenset(column for column in copies if not row.cell(column))
    if not covered:
        return row
    width = max(len(row.cells), max(covered) + 1)
    return Row(row.number, [row.cell(column) or copies.get(column, "") for column in range(width)], covered)
