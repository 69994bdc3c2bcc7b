"""Reading .xls and .ods workbooks, with calamine.

Calamine gives a blank for an error such as #N/A and for a formula with no value, and does not tell which
cells of an .ods file are merged. Those are looked for here, so that they cannot pass for blanks.
"""

import io
import json
import re
import struct
import subprocess
import sys
import zipfile
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from .cells import Date, Uncalculated, cell_text
from .places import CellRange, Place
from .rows import MAX_SPAN, bounded
from .sheet import Sheet
from .source import MAX_ROWS, Source

_SECONDS = 120
_MAX_ODS_CELLS = 20_000_000

_XLS_SHEET_START = re.compile(rb"\x09\x08\x10\x00\x00\x06\x10\x00")
_XLS_ERROR = re.compile(rb"\x05\x02\x08\x00(...\x00)..(.)\x01", re.DOTALL)
_XLS_FORMULA = re.compile(rb"\x06\x00[\x16-\xff]\x00(?=(...\x00)..(.{8}))", re.DOTALL)
_XLS_ERRORS = {0: "#NULL!", 7: "#DIV/0!", 15: "#VALUE!", 23: "#REF!", 29: "#NAME?", 36: "#NUM!", 42: "#N/A"}


@dataclass
class _Overlooked:
    """What calamine leaves out of one sheet. `spoiled` is keyed by row, from 1, and column, from 0."""

    spoiled: dict[tuple[int, int], str] = field(default_factory=dict)
    merges: list[CellRange] = field(default_factory=list)


class OtherBook:
    """An .xls or .ods workbook, held whole."""

    def __init__(self, source: Source) -> None:
        self._source = source
        with source.binary() as file:
            content = file.read()
        overlooked = _scan_xls(content) if source.is_old_office_file else _scan_ods(source, content)
        self._sheets = {sheet["title"]: sheet for sheet in _read_apart(source, content)}
        self.titles = list(self._sheets)
        self.visible = [title for title, sheet in self._sheets.items() if sheet["visible"]]
        self._overlooked = dict(zip(self.titles, overlooked, strict=False))

    def width(self, title: str) -> int:
        """The most values in one of a sheet's first rows."""
        return max((len(row) - row.count("") for row in self._sheets[title]["rows"][:200]), default=0)

    def sheet(self, title: str, origin: Place) -> Sheet:
        """A sheet's cells."""
        found, overlooked = self._sheets[title], self._overlooked.get(title, _Overlooked())
        texts = [[_text(value) for value in values] for values in found["rows"]]
        for (number, column), text in overlooked.spoiled.items():
            texts.extend([] for _ in range(number - len(texts)))
            cells = texts[number - 1]
            cells.extend([""] * (column + 1 - len(cells)))
            cells[column] = cells[column] or text
        rows = [bounded(origin, number, cells) for number, cells in enumerate(texts, 1)]
        merges = [CellRange(top + 1, left, end + 1, right) for (top, left), (end, right) in found["merges"]]
        return Sheet(origin, lambda: iter(rows), None, self._source.hints.decimal, merges + overlooked.merges)


def _text(value: Any) -> str:
    return Date(value["date"]) if isinstance(value, dict) else cell_text(value)


def _read_apart(source: Source, content: bytes) -> list[dict[str, Any]]:
    command = [sys.executable, "-P", str(Path(__file__).with_name("calamine_process.py"))]
    done = subprocess.run(command, input=content, capture_output=True, timeout=_SECONDS, check=False)
    if b"No module named" in done.stderr:
        raise source.error("reading .xls and .ods files needs the package python-calamine")
    if done.returncode:
        raise source.error(
            "the workbook is damaged, has a password or is past the limit of its size; "
            "save it as .xlsx or CSV, with no password"
        )
    return json.loads(done.stdout)


def _scan_xls(content: bytes) -> list[_Overlooked]:
    """Find each sheet's errors, and its formulas if none has a value, by the signatures of their records."""
    sheets = []
    for records in _XLS_SHEET_START.split(content)[1:]:
        errors = {cell: code[0] for cell, code in _XLS_ERROR.findall(records)}
        results = dict(_XLS_FORMULA.findall(records))
        # A result that ends in FFFF is no number. Then its first byte is 2 for an error and 3 for a blank.
        kinds = {
            cell: result[0] if result.endswith(b"\xff\xff") else None for cell, result in results.items()
        }
        errors.update({cell: results[cell][2] for cell, kind in kinds.items() if kind == 2})
        spoiled = {cell: _XLS_ERRORS[code] for cell, code in errors.items() if code in _XLS_ERRORS}
        if set(kinds.values()) == {3}:
            spoiled.update(dict.fromkeys(kinds, Uncalculated("=")))
        sheet = _Overlooked()
        for cell, text in spoiled.items():
            row, column = struct.unpack("<HH", cell)
            sheet.spoiled[row + 1, column] = text
        sheets.append(sheet)
    return sheets


def _scan_ods(source: Source, content: bytes) -> list[_Overlooked]:
    """Find each sheet's errors, formulas with no value and merged cells. Refuse one that repeats too far."""
    from defusedxml.ElementTree import iterparse

    sheets, sheet, number = [], _Overlooked(), 1
    with zipfile.ZipFile(io.BytesIO(content)) as archive, archive.open("content.xml") as xml:
        for _, element in iterparse(xml):
            if element.tag.endswith("}table"):
                sheets.append(sheet)
                sheet, number = _Overlooked(), 1
            elif element.tag.endswith("}table-row"):
                repeats = _count(element, "number-rows-repeated")
                width, last = _scan_ods_row(element, number, sheet), number + repeats - 1
                if width and (width > MAX_SPAN or last > MAX_ROWS or width * last > _MAX_ODS_CELLS):
                    raise source.error(f"a sheet is larger than the limit of {_MAX_ODS_CELLS:,} cells")
                number += repeats
                element.clear()
    return sheets


def _scan_ods_row(row: Any, number: int, sheet: _Overlooked) -> int:
    """Note what the row holds in `sheet`, and return how far its values reach."""
    column = width = 0
    for cell in row:
        down, across = _count(cell, "number-rows-spanned"), _count(cell, "number-columns-spanned")
        if down * across > 1:
            sheet.merges.append(CellRange(number, column, number + down - 1, column + across - 1))
        kinds, formulas = _attributes(cell, "value-type"), _attributes(cell, "formula")
        shown = "".join(cell.itertext()).strip()
        if "error" in kinds or (formulas and shown.startswith(("#", "Err:"))):
            sheet.spoiled[number, column] = shown or "#N/A"
        elif formulas and not kinds and not len(cell):
            sheet.spoiled[number, column] = Uncalculated(formulas[0].removeprefix("of:"))
        column += _count(cell, "number-columns-repeated")
        if kinds or formulas or shown:
            width = column
    return width


def _attributes(element: Any, name: str) -> list[str]:
    """The values of the attributes that have this name, in any namespace."""
    return [value for key, value in element.items() if key.endswith("}" + name)]


def _count(element: Any, name: str) -> int:
    return max([1, *map(int, _attributes(element, name))])
