"""Rows of text cells, from delimited text, a worksheet or a pandas frame alike."""

import csv
import io
import itertools
import re
from collections import Counter
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import cached_property
from typing import Any, NamedTuple

from swapyard_solver.errors import InputError
from swapyard_solver.plant.matrices import MAX_SITES
from swapyard_solver.plant.names import name_key

from .places import CellRange, FileError, Place, warn
from .source import Source

MAX_SPAN = MAX_SITES + 64  # rows or columns of a chart, with its titles, names and totals
_HEAD_ROWS = 60
_BLANKS = " \t\r\n\xa0\u2009\u202f\u3000\ufeff\u200b\x1a\0"
_GUARDED = re.compile(r"""^'('*[=+\-@].*)$|^="(.*)"$""")


class Typed(str):
    """A number that was stored as one, so that no decimal convention applies to it."""

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Typed) and str(self) == str(other)

    __hash__ = str.__hash__


class Row(NamedTuple):
    number: int
    cells: list[str]

    def cell(self, column: int | None) -> str:
        return self.cells[column] if column is not None and column < len(self.cells) else ""

    @property
    def filled(self) -> list[int]:
        return [column for column, cell in enumerate(self.cells) if cell]

    def find(self, pattern: str) -> list[int]:
        """The columns whose whole heading, less any unit in brackets, matches."""
        headings = (re.sub(r"[(\[].*|[_:.#]", " ", name_key(cell)).strip() for cell in self.cells)
        return [column for column, heading in enumerate(headings) if re.fullmatch(pattern, heading)]


class Sheet:
    """A table's rows, which can be read more than once, and the place to name in messages about them.

    `delimiter` is None for sheets and frames, whose rows cannot be ragged.
    """

    def __init__(
        self, origin: Place, rows: Callable[[], Iterator[Row]], delimiter: str | None, decimal: str | None
    ) -> None:
        self.origin, self._rows, self.delimiter, self.decimal = origin, rows, delimiter, decimal
        self.name = str(origin)
        self.cells: CellRange | None = None  # the range that it was cut from

    def cut(self, cells: CellRange) -> "Sheet":
        """The table in a range. Its columns count from the range's left, but messages name the true cells."""

        def rows() -> Iterator[Row]:
            for row in itertools.takewhile(lambda row: row.number <= cells.bottom, self._rows()):
                if row.number >= cells.top:
                    yield Row(row.number, row.cells[cells.left : cells.right + 1])

        part = Sheet(self.origin, rows, self.delimiter, self.decimal)
        part.cells = cells
        return part

    def rows(self, after: int = 0) -> Iterator[Row]:
        """The rows that hold anything, read as they are needed."""
        return (row for row in self._rows() if row.number > after and any(row.cells))

    @cached_property
    def head(self) -> list[Row]:
        head = list(itertools.islice(self.rows(), _HEAD_ROWS))
        if not head:
            raise self.error("there is nothing in it")
        return head

    @cached_property
    def whole(self) -> list[Row]:
        """Every row, blank ones too, of a table that is a chart or a drawing."""
        rows: list[Row] = []
        filled = 0
        seen: dict[str, str] = {}
        for row in self._rows():
            filled += any(row.cells)
            if filled > MAX_SPAN:
                raise self.error(f"the chart has more than the limit of {MAX_SITES:,} rows", row.number)
            if len(rows) - filled < 2 * MAX_SPAN or any(row.cells):
                rows.append(Row(row.number, list(map(seen.setdefault, row.cells, row.cells))))
        return rows

    def heading_row(self, *patterns: str) -> Row | None:
        """The first row with a heading for each pattern."""
        return next((row for row in self.head[:20] if all(row.find(pattern) for pattern in patterns)), None)

    def place(self, row: int | None = None, column: int | None = None) -> Place:
        if row is None or column is None:
            return self.origin._replace(row=row)
        return self.origin._replace(row=row, column=column + 1 + (self.cells.left if self.cells else 0))

    def error(self, cause: str, row: int | None = None, column: int | None = None) -> FileError:
        return FileError(self.place(row, column), cause)

    def warn(self, remark: str, row: int | None = None, column: int | None = None) -> None:
        warn(self.place(row, column), remark)

    @contextmanager
    def at(self, row: int | None = None, column: int | None = None) -> Iterator[None]:
        """Give a place to errors that lack one."""
        try:
            yield
        except FileError:
            raise
        except InputError as error:
            raise self.error(str(error), row, column) from None


def bounded(name: str, number: int, cells: list[str]) -> Row:
    if len(cells) > MAX_SPAN:
        if any(cells[MAX_SPAN:]):
            raise InputError(f"{name}, row {number}: there are more than the limit of {MAX_SITES:,} columns")
        del cells[MAX_SPAN:]
    return Row(number, cells)


def cell_text(value: Any) -> str:
    if isinstance(value, float):
        return str(int(value)) if value.is_integer() and abs(value) < 2**63 else Typed(float(value))
    return "" if value is None else str(value).strip(_BLANKS)


def guarded(text: str) -> str:
    """A CSV cell that a spreadsheet will not run as a formula. Reading takes the guard off."""
    return f"'{text}" if re.match(r"'*[=+\-@]", text) else text


def delimited_table(source: Source) -> Sheet:
    source.require_table_sized()
    declared = re.match(r'"?sep=(.)"?[,;]*\n', source.opening, re.IGNORECASE)
    delimiter = declared[1] if declared else _likely_delimiter(source.opening)

    def rows() -> Iterator[Row]:
        number = 0
        with source.text() as text:
            lines = (line.lstrip("\ufeff") for line in text)
            records = (
                csv.reader(lines, delimiter=delimiter, skipinitialspace=True)
                if delimiter != " "
                else map(str.split, lines)
            )
            try:
                for number, record in enumerate(records, 1):
                    cells = [cell.strip(_BLANKS) for cell in record]
                    if "'" in (joined := "".join(cells)) or "=" in joined:
                        cells = [_GUARDED.sub(r"\1\2", cell) for cell in cells]
                    if number > 1 or not declared:
                        yield bounded(source.name, number, cells)
            except csv.Error:
                raise InputError(
                    f"{source.name}, row {number + 1}: a cell never ends; is a quote unclosed?"
                ) from None

    return Sheet(Place(source.name), rows, delimiter, source.hints.decimal)


def _likely_delimiter(opening: str) -> str:
    """The one that cuts most rows to one length. A comma loses ties, as it may be a decimal mark."""
    lines = [line for line in opening[:200_000].split("\n") if line.strip()][:_HEAD_ROWS]

    def evenness(delimiter: str) -> float:
        try:
            records = list(
                csv.reader(io.StringIO("\n".join(lines)), delimiter=delimiter, skipinitialspace=True)
            )
        except csv.Error:
            return 0
        lengths = Counter(len(record) for record in records if len(record) > 1)
        return max(lengths.values(), default=0) + lengths.total() / 2

    best = max("\t;|,", key=evenness)
    words = " ".join(lines).split()
    spaced = (
        len(words) > len(lines) and sum(bool(re.fullmatch(r"[-\d.#]+", w)) for w in words) > len(words) / 2
    )
    return " " if spaced and evenness(best) < len(lines) / 2 else best if evenness(best) else ","


def frame_table(frame: Any, name: str) -> Sheet:
    """A pandas frame as it would be saved, with its index if that names its rows. NaN is refused."""
    same_names = set(map(str, frame.index)) == set(map(str, frame.columns))
    labelled = same_names or frame.index.dtype.kind not in "iu"

    def rows() -> Iterator[Row]:
        corner = [str(frame.index.name or "name")] if labelled else []
        yield bounded(name, 1, corner + [cell_text(column) for column in frame.columns])
        for number, values in enumerate(frame.itertuples(index=labelled, name=None), 2):
            yield Row(number, [cell_text(value) for value in values])

    return Sheet(Place(name), rows, None, "point")
