"""Saying what a table looks like when it is not what was asked for."""

from swapyard_solver.plant.names import listing

from ..tables.cells import Uncalculated
from ..tables.numbers import is_figure
from ..tables.places import FileError
from ..tables.sheet import HEAD_ROWS, Sheet
from .finding import Columns
from .headings import DEGREES, DEPARTMENT, DISTANCE, FROM, PART, SITE, SIZE, TO, VOLUME, X, Y

# The first of these whose headings a table has says what it is.
_KINDS_OF_TABLE = (
    ((X, Y), "a list of points, which --sites takes"),
    ((FROM, TO, DISTANCE), "a list of distances"),
    ((FROM, TO), "a list of moves"),
    ((DEGREES,), "latitudes and longitudes, which must first be turned into x and y"),
    ((DEPARTMENT, SITE), "a layout, which --layout takes"),
    ((PART, VOLUME), "the volumes of parts, which --volumes takes"),
    ((SIZE,), "a list of sizes, which --areas takes"),
)


def wrong_table_error(table: Sheet, expected: str) -> FileError:
    """An error that says what a table seems to hold, and what it should have."""
    for row in table.head:
        for column in row.filled[:100]:
            if isinstance(row.cells[column], Uncalculated):
                table.require_unspoiled(row.cells[column], row.number, column)
    return table.error(f"this looks like {describe_table(table)}; expected {expected}")


def known_kind(columns: Columns) -> str | None:
    """What a table holds, if its headings are those of a kind that Swapyard knows."""
    return next((kind for roles, kind in _KINDS_OF_TABLE if all(map(columns.has, roles))), None)


def describe_table(table: Sheet) -> str:
    """A few words on what a table seems to hold."""
    columns = Columns(table)
    if columns.header is not None and len(columns.all) > 1:
        headed = f"headed {listing(repr(text[:30]) for text in columns.header.texts)}"
        return f"{known_kind(columns) or 'a table'} ({headed})"
    cells = [text for row in table.head for text in row.texts]
    if all(len(text) == 1 for text in cells) and {".", "#"} & set(cells):
        return "a floor plan, which --sites takes"
    count = f"{len(table.head)}{' or more' if len(table.head) == HEAD_ROWS else ''}"
    mostly_numbers = sum(map(is_figure, cells)) > len(cells) / 2
    width = max(len(row.filled) for row in table.head)
    if width == 1:
        return f"one column of {count} numbers" if mostly_numbers else "lines of text, and not a table"
    return f"{count} rows of up to {width} {'numbers' if mostly_numbers else 'cells'}, with no headings"
