"""What every reader of workbooks provides, and what they share."""

import warnings
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from typing import Protocol

from swapyard_solver.errors import InputError

from .places import Place
from .rows import MAX_SPAN, Row
from .sheet import Sheet
from .source import Source

FIRST_ROWS = 200  # how many are looked at to tell whether a sheet holds a table


class Book(Protocol):
    """A workbook of any format."""

    titles: list[str]
    visible: list[str]

    def width(self, title: str) -> int:
        """The most values in one of a sheet's first rows."""

    def sheet(self, title: str, origin: Place) -> Sheet:
        """A sheet's cells."""


@contextmanager
def reporting_damage(source: Source) -> Iterator[None]:
    """Turn whatever a damaged workbook makes its library raise into an error that names the file."""
    try:
        with warnings.catch_warnings(action="ignore"):  # about styles and extensions, which do not matter
            yield
    except InputError:
        raise
    except Exception as error:
        raise source.error(f"this is not a sound workbook ({type(error).__name__})") from None


def with_blank_rows(filled: Iterable[Row]) -> Iterator[Row]:
    """Put back the blank rows between these, as a drawing needs, but no more than a drawing can have."""
    previous, allowance = 0, 2 * MAX_SPAN
    for row in filled:
        blanks = range(previous + 1, row.number)[:allowance]
        yield from (Row(number, []) for number in blanks)
        yield row
        previous, allowance = row.number, allowance - len(blanks)
