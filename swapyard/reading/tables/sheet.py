"""Rows of text cells, from delimited text, a worksheet or a pandas frame alike."""

import copy
import itertools
import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from functools import cached_property

from swapyard_solver.errors import InputError
from swapyard_solver.plant.matrices import MAX_SITES
from swapyard_solver.plant.names import listing, name_key

from .cells import DASHES, why_spoiled
from .places import CellRange, FileError, Place, warn
from .rows import MAX_SPAN, Row, merged_as_drawing, merged_as_table

HEAD_ROWS = 60
# What people and programs write in place of a name: nothing, "the same as above", or "unknown".
_NO_NAMES = DASHES | {'"', "''", "〃", "”", "„", "ditto", "n/a", "null", "(blank)", "?"}


class Sheet:
    """A table's rows, which can be read more than once, and the place to name in messages about them.

    `delimiter` is None for sheets and frames, whose rows cannot be ragged.
    """

    def __init__(
        self,
        origin: Place,
        rows: Callable[[], Iterator[Row]],
        delimiter: str | None,
        decimal: str | None,
        merges: Sequence[CellRange] = (),
    ) -> None:
        self.origin, self.delimiter, self.decimal = origin, delimiter, decimal
        self._read, self._merges = rows, merges
        self.name = str(origin)
        self.cells: CellRange | None = None  # the range to keep to
        self.quiet = False  # set while it is read only to learn what it holds
        self.held: list[tuple[Place, str]] | None = None  # warnings that wait until they are known to apply

    def cut(self, cells: CellRange) -> "Sheet":
        """The table in a range. Its columns count from the range's left, but messages name the true cells."""
        part = Sheet(self.origin, self._read, self.delimiter, self.decimal, self._merges)
        part.cells = cells
        return part

    def silenced(self) -> "Sheet":
        """The same table, giving no warnings."""
        twin = copy.copy(self)
        twin.quiet = True
        return twin

    def preview(self) -> "Sheet":
        """Only the first rows, giving no warnings, for trying out a way to read the table."""
        twin, last = self.silenced(), self.head[-1].number
        twin._read = lambda: itertools.takewhile(lambda row: row.number <= last, self._read())
        return twin

    def _all_rows(self, as_drawing: bool = False) -> Iterator[Row]:
        rows, cells = self._read(), self.cells
        if self._merges:
            rows = (merged_as_drawing if as_drawing else merged_as_table)(rows, self._merges)
        if cells is None:
            return rows
        above_end = itertools.takewhile(lambda row: row.number <= cells.bottom, rows)
        return (row.between(cells.left, cells.right) for row in above_end if row.number >= cells.top)

    def rows(self, after: int = 0) -> Iterator[Row]:
        """The rows that hold anything, read as they are needed."""
        return (row for row in self._all_rows() if row.number > after and any(row.cells))

    @cached_property
    def head(self) -> list[Row]:
        """The first rows that hold anything, for telling what the table is."""
        head = list(itertools.islice(self.rows(), HEAD_ROWS))
        if not head:
            raise self.error(f"there is nothing in {self.cells or 'it'}")
        return head

    @cached_property
    def whole(self) -> list[Row]:
        """Every row, blank ones too, of a table that is no longer than a chart can be."""
        return self._held(self._all_rows())

    @cached_property
    def drawing(self) -> list[Row]:
        """As `whole`, with each merged cell filling all that it covers."""
        return self._held(self._all_rows(as_drawing=True)) if self._merges else self.whole

    def _held(self, rows: Iterable[Row]) -> list[Row]:
        held: list[Row] = []
        filled = 0
        seen: dict[str, str] = {}  # equal texts share one string, which saves most of a chart's memory
        for row in rows:
            filled += any(row.cells)
            if filled > MAX_SPAN:
                raise self.error(f"the chart has more than the limit of {MAX_SITES:,} rows", row.number)
            if len(held) - filled < 2 * MAX_SPAN or any(row.cells):
                held.append(row._replace(cells=list(map(seen.setdefault, row.cells, row.cells))))
        return held

    def place(self, row: int | None = None, column: int | None = None) -> Place:
        """Where a row or a cell is in the file."""
        if row is None or column is None:
            return self.origin._replace(row=row)
        return self.origin._replace(row=row, column=column + 1 + (self.cells.left if self.cells else 0))

    def error(self, cause: str, row: int | None = None, column: int | None = None) -> FileError:
        """An error to raise about the table, a row or a cell."""
        return FileError(self.place(row, column), cause)

    def warn(self, remark: str, row: int | None = None, column: int | None = None) -> None:
        """Log a warning about the table, a row or a cell."""
        if self.quiet:
            return
        if self.held is None:
            warn(self.place(row, column), remark)
        else:
            self.held.append((self.place(row, column), remark))

    def warn_of_each(self, remark: str, cells: Sequence[tuple[int, int]]) -> None:
        """Log one warning for all of these rows and columns, if there are any."""
        if len(cells) > 1:
            places = (self.place(*cell) for cell in cells[1:])
            remark += f"; likewise {listing(place.cell or f'{place.unit} {place.row}' for place in places)}"
        if cells:
            self.warn(remark, *cells[0])

    def require_unspoiled(self, text: str, row: int, column: int) -> None:
        """Refuse a cell that holds a date, an error or an uncalculated formula."""
        if cause := why_spoiled(text):
            raise self.error(cause, row, column)

    def require_name(self, text: str, kind: str, row: int, column: int) -> None:
        """Refuse a cell that should name a department, a site or a part, and does not."""
        self.require_unspoiled(text, row, column)
        if name_key(text) in _NO_NAMES:
            raise self.error(f"a {kind}'s name is missing", row, column)

    @contextmanager
    def at(self, row: int | None = None, column: int | None = None) -> Iterator[None]:
        """Give a place to errors that lack one."""
        try:
            yield
        except FileError:
            raise
        except InputError as error:
            raise self.error(str(error), row, column) from None


def guarded(text: str) -> str:
    """A CSV cell that a spreadsheet will not run as a formula. Reading takes the guard off."""
    return f"'{text}" if re.match(r"'*[=+\-@]", text) else text
