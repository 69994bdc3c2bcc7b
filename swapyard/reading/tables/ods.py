"""Reading .ods workbooks.

Libraries hold a sheet as a full rectangle, and give a blank for an error or an uncalculated formula. So the
XML is read here, and a run of equal cells stays one entry until its row is needed.
"""

import re
import zipfile
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import NamedTuple
from xml.parsers import expat

from .book import FIRST_ROWS, with_blank_rows
from .cells import Date, Uncalculated, cell_text
from .places import CellRange, Place
from .rows import MAX_SPAN, Row
from .sheet import Sheet
from .source import MAX_ROWS, Source

_MAX_CELLS = 20_000_000
_MAX_SPACES = 1000
_CELLS = ("table-cell", "covered-table-cell")
_NOT_CONTENT = ("annotation", "frame", "custom-shape", "shapes", "dde-links")  # comments and drawings

_FORMAT = rb' table:(?:style-name|number-columns-repeated|content-validation-name)="[^"]*+"'
_BLANK_CELL = rb"<table:table-cell(?:%s)*+ ?/>" % _FORMAT
_BLANK_CELLS = re.compile(rb"%s(?:%s){3,}+" % (_BLANK_CELL, _BLANK_CELL))
_BLANK_ROW = rb"<table:table-row(?: [^<>]*+)?>(?:%s)*+</table:table-row>" % _BLANK_CELL
_BLANK_ROWS = re.compile(rb"%s(?:\s*+%s)*+" % (_BLANK_ROW, _BLANK_ROW))


class _Rows(NamedTuple):
    """Equal rows, and the runs of equal cells in them: the first column, the count and the text."""

    numbers: range
    runs: list[tuple[int, int, str]]


@dataclass
class _Table:
    visible: bool = True
    rows: list[_Rows] = field(default_factory=list)
    merges: list[CellRange] = field(default_factory=list)


class OdsBook:
    """An .ods workbook, of which only the cells that hold something are kept."""

    def __init__(self, source: Source) -> None:
        self._source = source
        self._tables = _Parser(source).tables()
        self.titles = list(self._tables)
        self.visible = [title for title, table in self._tables.items() if table.visible]

    def width(self, title: str) -> int:
        """The most values in one of a sheet's first rows."""
        first = self._tables[title].rows[:FIRST_ROWS]
        return max((sum(count for _, count, _ in rows.runs) for rows in first), default=0)

    def sheet(self, title: str, origin: Place) -> Sheet:
        """A sheet's cells."""
        table, decimal = self._tables[title], self._source.hints.decimal
        return Sheet(origin, lambda: with_blank_rows(_filled_rows(table)), None, decimal, table.merges)


def _filled_rows(table: _Table) -> Iterator[Row]:
    for numbers, runs in table.rows:
        cells: list[str] = []
        for column, count, text in runs:
            cells += [""] * (column - len(cells)) + [text] * count
        yield from (Row(number, cells.copy()) for number in numbers)


def _with_blanks_joined(xml: bytes) -> bytes:
    """Replace each run of blank rows or cells by one that repeats, as parsing them is many times slower.

    Blanks that are spelt otherwise, or are cut by the end of this piece, are left for the parser.
    """

    def joined(run: bytes, element: bytes, repeated: bytes) -> bytes:
        stated = re.findall(rb"""%s=["'](\d+)""" % repeated, run)
        count = run.count(b"<table:" + element) - len(stated) + sum(map(int, stated))
        return b'<table:%s table:%s="%d"/>' % (element, repeated, count)

    xml = _BLANK_ROWS.sub(lambda run: joined(run[0], b"table-row", b"number-rows-repeated"), xml)
    return _BLANK_CELLS.sub(lambda run: joined(run[0], b"table-cell", b"number-columns-repeated"), xml)


class _Parser:
    """Goes through content.xml once. Elements and attributes are known by their names without prefixes."""

    def __init__(self, source: Source) -> None:
        self._source = source
        self._tables: dict[str, _Table] = {}
        self._table = _Table()
        self._style, self._hidden_styles = "", set[str]()
        self._skipping = 0  # how deep within an element that is no part of a cell's content
        self._numbers, self._column = range(1, 1), 0
        self._runs: list[tuple[int, int, str]] = []
        self._cell: dict[str, str] = {}
        self._paragraphs: list[list[str]] = []
        self._in_paragraph = False
        self._filled = 0  # cells in this table, counting the blanks to their left

    def tables(self) -> dict[str, _Table]:
        parser = expat.ParserCreate()
        parser.buffer_text = True
        parser.StartElementHandler, parser.EndElementHandler = self._start, self._end
        parser.CharacterDataHandler, parser.EntityDeclHandler = self._text, self._refuse_entity
        with self._source.binary() as file, zipfile.ZipFile(file) as archive:
            xml = archive.open("content.xml")
            while piece := xml.read(2**20):
                parser.Parse(_with_blanks_joined(piece))
            parser.Parse(b"", True)
        return self._tables

    def _refuse_entity(self, *_: object) -> None:
        raise self._source.error("this is not a sound workbook (it declares XML entities)")

    def _start(self, tag: str, attributes: dict[str, str]) -> None:
        name = tag.rpartition(":")[2]
        if self._skipping or name in _NOT_CONTENT:
            self._skipping += 1
            return
        given = {key.rpartition(":")[2]: value for key, value in attributes.items()}
        if name in _CELLS:
            self._cell, self._paragraphs = given, []
            if attributes.get("office:value-type") and given["value-type"] != "error":
                given["value-type"] = attributes["office:value-type"]
        elif name == "p":
            self._paragraphs.append([])
            self._in_paragraph = True
        elif name == "s":
            self._text(" " * min(_count(given, "c"), _MAX_SPACES))
        elif name in ("tab", "line-break"):
            self._text("\t" if name == "tab" else "\n")
        elif name == "table-row":
            first = self._numbers.stop
            self._numbers = range(first, first + _count(given, "number-rows-repeated"))
            self._column, self._runs = 0, []
        elif name == "table":
            self._table = _Table(visible=given.get("style-name") not in self._hidden_styles)
            self._tables[given.get("name", "")] = self._table
            self._numbers, self._filled = range(1, 1), 0
        elif name == "style":
            self._style = given.get("name", "")
        elif name == "table-properties" and given.get("display") == "false":
            self._hidden_styles.add(self._style)

    def _text(self, text: str) -> None:
        if self._in_paragraph and not self._skipping:
            self._paragraphs[-1].append(text)

    def _end(self, tag: str) -> None:
        name = tag.rpartition(":")[2]
        if self._skipping:
            self._skipping -= 1
        elif name == "p":
            self._in_paragraph = False
        elif name in _CELLS:
            self._end_cell()
        elif name == "table-row" and self._runs:
            self._end_row()

    def _end_cell(self) -> None:
        cell, top, left = self._cell, self._numbers.start, self._column
        down, across = _count(cell, "number-rows-spanned"), _count(cell, "number-columns-spanned")
        count = _count(cell, "number-columns-repeated")
        if text := _cell_text(cell, self._paragraphs):
            self._runs.append((left, count, text))
            if down * across > 1:
                self._table.merges.append(CellRange(top, left, top + down - 1, left + across - 1))
        self._column += count

    def _end_row(self) -> None:
        left, count, _ = self._runs[-1]
        self._filled += (left + count) * (self._numbers.stop - self._numbers.start)
        if left + count > MAX_SPAN or self._numbers[-1] > MAX_ROWS or self._filled > _MAX_CELLS:
            raise self._source.error(f"a sheet is larger than the limit of {_MAX_CELLS:,} cells")
        self._table.rows.append(_Rows(self._numbers, self._runs))


def _cell_text(cell: dict[str, str], paragraphs: list[list[str]]) -> str:
    kind, formula = cell.get("value-type"), cell.get("formula")
    shown = "\n".join(map("".join, paragraphs))
    if kind == "error" or (formula and shown.startswith(("#", "Err:"))):
        return shown or "#N/A"
    if formula and not kind and not paragraphs:
        return Uncalculated(formula.removeprefix("of:"))
    if kind in ("date", "time"):
        return Date(cell.get("date-value") or shown or cell.get("time-value", "?"))
    if kind == "boolean":
        return cell_text(cell.get("boolean-value", "").lower() == "true")
    if kind != "string" and "value" in cell:
        return cell_text(float(cell["value"]))
    return cell_text(cell.get("string-value", shown))


def _count(attributes: dict[str, str], name: str) -> int:
    return max(1, int(attributes.get(name, 1)))
