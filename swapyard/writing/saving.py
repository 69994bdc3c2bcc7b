"""Writing files: whole or not at all, and with users' text kept as text."""

import io
import os
import re
import secrets
from collections.abc import Iterable, Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any

from swapyard_solver.errors import InputError, SwapyardError

from ..reading.tables.cells import to_xlsx_text
from ..reading.tables.sheet import guarded

Rows = Sequence[Sequence[Any]]

# Whichever separator a spreadsheet assumes, it must not split a text. Nor may text pass for a comment.
_NEEDS_QUOTES = re.compile(r'[,;|"\t\r\n]|\s[=+\-@]\S|//|\s#')


def checked_output(path: str | os.PathLike[str], endings: tuple[str, ...]) -> str:
    """The kind of file that a path asks for, having checked what can be checked before any work is done."""
    target = Path(path)
    ending = target.suffix.lower()[1:]
    if ending not in endings:
        raise InputError(f"{target}: the name must end in one of {', '.join(f'.{each}' for each in endings)}")
    if not os.path.isdir(target.parent) or os.path.isdir(target):  # noqa: PTH112
        raise InputError(f"{target}: it must name a file in a folder that exists")
    return ending


def save(path: str | os.PathLike[str], content: bytes) -> None:
    """Write a file. If that fails, any earlier file of its name is left as it was."""
    target = Path(path).resolve()
    draft = target.with_name(f".swapyard-{secrets.token_hex(4)}")
    try:
        draft.write_bytes(content)
        draft.replace(target)
    except OSError as error:
        with suppress(OSError):
            draft.unlink()
        raise SwapyardError(f"{path}: cannot write it: {error.strerror}") from None


def as_csv(rows: Iterable[Sequence[Any]]) -> bytes:
    """Rows as CSV, with any text that a spreadsheet would run as a formula guarded."""
    text = "".join(",".join(map(_csv_cell, row)) + "\r\n" for row in rows)
    needs_mark = not text.isascii()  # without it, Excel assumes a local code page
    return text.encode("utf-8-sig" if needs_mark else "utf-8")


def _csv_cell(value: Any) -> str:
    """The csv module would quote only for its own separator, and leave Cut;=2+2 bare."""
    if not isinstance(value, str):
        return "" if value is None else str(value)
    text = guarded(value)
    return '"' + text.replace('"', '""') + '"' if _NEEDS_QUOTES.search(text) else text


def new_workbook() -> Any:
    """An openpyxl workbook with no sheets."""
    import openpyxl

    book = openpyxl.Workbook()
    book.remove(book.active)
    return book


def add_sheet(book: Any, title: str, rows: Rows, headed: bool = False, width: float = 18) -> Any:
    """Add a sheet in which text stays text and long whole numbers keep every digit."""
    from openpyxl.styles import Font

    sheet = book.create_sheet(title)
    for y, row in enumerate(rows, 1):
        for x, value in enumerate(row, 1):
            too_long = isinstance(value, int) and abs(value) >= 10**15
            is_text = too_long or isinstance(value, str)
            cell = sheet.cell(y, x, to_xlsx_text(str(value)) if is_text else value)
            if isinstance(cell.value, str):
                cell.data_type, cell.quotePrefix = "s", cell.value[:1] in "=+-@"
            sheet.column_dimensions[cell.column_letter].width = width
            if headed and y == 1:
                cell.font = Font(bold=True)
    return sheet


def as_xlsx(book: Any) -> bytes:
    """The bytes of a workbook's file."""
    file = io.BytesIO()
    book.save(file)
    return file.getvalue()
