"""Where in a file something is, and errors and warnings that say so."""

import logging
from collections.abc import Iterator
from contextlib import contextmanager
from typing import NamedTuple

from swapyard_solver.errors import InputError
from swapyard_solver.plant.grids import CellRange, cell_name

log = logging.getLogger("swapyard.formats")


class Place(NamedTuple):
    """A file, and as much as is known of the sheet, row and column. Rows and columns count from 1."""

    file: str
    sheet: str | None = None
    row: int | None = None
    column: int | None = None
    unit: str = "row"  # or "line" in plain text, or "record" in JSON

    @property
    def cell(self) -> str | None:
        """The cell as a spreadsheet names it, such as C3."""
        if self.row is None or self.column is None or self.unit != "row":
            return None
        return cell_name(self.row - 1, self.column - 1)

    def __str__(self) -> str:
        text = self.file
        if self.sheet is not None:
            text += f", sheet {self.sheet!r}"
        if self.row is not None:
            text += f", {self.unit} {self.row}"
            if self.column is not None and self.unit != "record":
                text += f", column {self.column}"
        return f"{text} ({self.cell})" if self.cell else text


class FileError(InputError):
    """Bad input at a known place. `choices` are the sheets or ranges to pick from, if that would help."""

    def __init__(self, place: Place, cause: str, choices: tuple[str, ...] = ()) -> None:
        super().__init__(place, cause, choices)
        self.place, self.cause, self.choices = place, cause, choices

    def __str__(self) -> str:
        return f"{self.place}: {self.cause}"


@contextmanager
def blaming(*files: str) -> Iterator[None]:
    """Name these files, where they have names, in errors that have no place of their own."""
    try:
        yield
    except FileError:
        raise
    except InputError as error:
        names = [name for name in files if name]
        if len(names) == 1:
            raise FileError(Place(names[0]), str(error)) from None
        raise InputError(f"{' with '.join(names)}: {error}" if names else str(error)) from None


def warn(place: Place, remark: str) -> None:
    """Log a warning, whose record carries `place` as an attribute."""
    log.warning("%s: %s", place, remark, extra={"place": place})


def sheet_and_range(part: str) -> tuple[str | None, CellRange | None]:
    """Split what follows a file's #, which is Sheet, B4:J12 or Sheet!B4:J12."""
    sheet, _, last = part.rpartition("!")
    cells = CellRange.parse(last)
    if cells is None:
        sheet = part
    if len(sheet) > 2 and sheet[0] == sheet[-1] == "'":  # as a formula quotes it
        sheet = sheet[1:-1].replace("''", "'")
    return sheet or None, cells
