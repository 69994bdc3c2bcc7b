"""Reading .xls workbooks, with calamine."""

import json
import subprocess
import sys
from pathlib import Path
from typing import Any

from .book import FIRST_ROWS, with_blank_rows
from .cells import Date, cell_text
from .places import CellRange, Place
from .rows import bounded
from .sheet import Sheet
from .source import Source
from .xls_records import spoiled_cells

_SECONDS = 120


class XlsBook:
    """An .xls workbook, held whole."""

    def __init__(self, source: Source) -> None:
        self._source = source
        with source.binary() as file:
            content = file.read()
        self._sheets = {sheet["title"]: sheet for sheet in _read_in_own_process(source, content)}
        self.titles = list(self._sheets)
        self.visible = [title for title, sheet in self._sheets.items() if sheet["visible"]]
        self._spoiled = dict(zip(self.titles, spoiled_cells(content), strict=True))

    def width(self, title: str) -> int:
        """The most values in one of a sheet's first rows."""
        first = self._sheets[title]["rows"][:FIRST_ROWS]
        return max((len(values) - values.count("") for _, values in first), default=0)

    def sheet(self, title: str, origin: Place) -> Sheet:
        """A sheet's cells."""
        found = self._sheets[title]
        texts = {number: [_text(value) for value in values] for number, values in found["rows"]}
        for (number, column), text in self._spoiled[title].items():
            cells = texts.setdefault(number, [])
            cells.extend([""] * (column + 1 - len(cells)))
            cells[column] = cells[column] or text
        rows = [bounded(origin, number, texts[number]) for number in sorted(texts)]
        merges = [CellRange(top + 1, left, end + 1, right) for (top, left), (end, right) in found["merges"]]
        return Sheet(origin, lambda: with_blank_rows(rows), None, self._source.hints.decimal, merges)


def _text(value: Any) -> str:
    return Date(value["date"]) if isinstance(value, dict) else cell_text(value)


def _read_in_own_process(source: Source, content: bytes) -> list[dict[str, Any]]:
    command = [sys.executable, "-P", str(Path(__file__).with_name("calamine_process.py"))]
    done = subprocess.run(command, input=content, capture_output=True, timeout=_SECONDS, check=False)
    if b"No module named" in done.stderr:
        raise source.error("reading .xls files needs the package python-calamine")
    if done.returncode:
        raise source.error(
            "the workbook is damaged, has a password or is past the limit of its size; "
            "save it as .xlsx or CSV, with no password"
        )
    return json.loads(done.stdout)
