"""Reading .xlsx workbooks, with openpyxl."""

import io
import itertools
import re
import zipfile
import zlib
from collections.abc import Iterable, Iterator
from typing import Any

from .book import FIRST_ROWS, reporting_damage, with_blank_rows
from .cells import Uncalculated, cell_text, from_xlsx_text
from .places import Place, warn
from .rows import Row, bounded
from .sheet import Sheet
from .source import MAX_ROWS, Source
from .xlsx_markup import PieceReader, scan, without_blanks

# Parts other than sheets are held in memory whole, at many times their size.
_MAX_STRINGS_BYTES, _MAX_OTHER_BYTES = 48 * 2**20, 8 * 2**20

_Cell = dict[str, Any]  # as openpyxl's parser gives it, with a column, a value and a data_type


class XlsxBook:
    """An .xlsx or .xlsm workbook, whose sheets are streamed.

    It uses the parts of `openpyxl.load_workbook` one by one. That function's sheets make an object for
    every blank up to the last formatted cell, and it drops "x005F_" from any text.
    """

    def __init__(self, source: Source) -> None:
        from openpyxl.reader.excel import ExcelReader
        from openpyxl.styles.stylesheet import apply_stylesheet

        self._source = source
        with source.binary() as file:
            reader = ExcelReader(io.BytesIO(file.read()), read_only=True, keep_links=False)
        self._archive = reader.archive
        self._require_readable(self._archive)
        reader.read_manifest()
        reader.read_workbook()
        apply_stylesheet(self._archive, reader.wb)  # which tells dates from numbers
        self._book, self._strings = reader.wb, _shared_strings(reader)
        # Programs that write formulas but cannot calculate them set this, and save 0 for each.
        settings = self._archive.read(reader.parser.workbook_part_name)
        self._awaits_calculation = re.search(rb"""fullCalcOnLoad=["'](1|true)""", settings) is not None
        sheets = [
            (sheet, link.target)
            for sheet, link in reader.parser.find_sheets()
            if link.target in reader.valid_files and "chartsheet" not in link.Type
        ]
        self._parts = {sheet.name: part for sheet, part in sheets}
        self.titles = list(self._parts)
        self.visible = [sheet.name for sheet, _ in sheets if sheet.state == "visible"]

    def _require_readable(self, archive: zipfile.ZipFile) -> None:
        if any(name.endswith((".iwa", "workbook.bin")) for name in archive.namelist()):
            raise self._source.error("this kind of workbook cannot be read; save it as .xlsx or CSV")
        for part in archive.infolist():
            streamed = re.search(r"worksheets/[^/]*\.xml$|calcChain|pivot", part.filename)
            limit = _MAX_STRINGS_BYTES if "sharedStrings" in part.filename else _MAX_OTHER_BYTES
            if part.filename.endswith((".xml", ".rels")) and not streamed and part.file_size > limit:
                cause = f"its part {part.filename} unpacks to more than the limit of {limit >> 20} MB"
                raise self._source.error(cause)

    def _parsed(self, pieces: Iterable[bytes], data_only: bool) -> Iterator[tuple[int, list[_Cell]]]:
        """Each row's number and cells, with the saved values of formulas or else the formulas."""
        from openpyxl.worksheet._reader import WorkSheetParser

        book = self._book
        dates = book.epoch, book._date_formats, book._timedelta_formats
        return WorkSheetParser(PieceReader(pieces), self._strings, data_only, *dates).parse()

    def width(self, title: str) -> int:
        """The most values in one of a sheet's first rows."""
        with reporting_damage(self._source), self._archive.open(self._parts[title]) as xml:
            first = itertools.islice(self._parsed(without_blanks(xml), data_only=True), FIRST_ROWS)
            return max((sum(cell["value"] is not None for cell in cells) for _, cells in first), default=0)

    def sheet(self, title: str, origin: Place) -> Sheet:
        """A sheet's cells. A formula gives its saved value, or stays a formula if it has none."""
        with reporting_damage(self._source), self._archive.open(self._parts[title]) as xml:
            # A sheet is read several times, but its blanks are passed over only once.
            packed = [zlib.compress(piece, 1) for piece in without_blanks(xml)]
        markup = scan(map(zlib.decompress, packed))
        trusted = markup.has_results or not self._awaits_calculation
        if markup.has_formulas and trusted and not markup.has_results:
            warn(origin, "every formula was saved as 0 or blank; if that is wrong, recalculate and save it")
        elif markup.has_zeros and markup.has_results and self._awaits_calculation:
            warn(
                origin, "some formulas were saved as 0, perhaps uncalculated; if so, recalculate and save it"
            )

        def filled_rows() -> Iterator[Row]:
            formulas = self._parsed(map(zlib.decompress, packed), data_only=False)
            for number, saved in self._parsed(map(zlib.decompress, packed), data_only=True):
                written = next(formulas)[1] if markup.has_formulas else saved
                if cells := _texts(saved, written, trusted):
                    yield bounded(origin, number, cells)

        def rows() -> Iterator[Row]:
            return with_blank_rows(self._checked(filled_rows()))

        return Sheet(origin, rows, None, self._source.hints.decimal, markup.merges)

    def _checked(self, rows: Iterator[Row]) -> Iterator[Row]:
        while True:
            # A batch at a time, as warnings cannot be held off across a yield.
            with reporting_damage(self._source):
                batch = list(itertools.islice(rows, 64))
            if not batch:
                return
            if batch[-1].number > MAX_ROWS:
                raise self._source.error(f"the sheet has more than the limit of {MAX_ROWS:,} rows")
            yield from batch


def _shared_strings(reader: Any) -> list[str]:
    """The texts that cells refer to by number, still with their escapes."""
    from openpyxl.cell.text import Text
    from openpyxl.xml.constants import SHARED_STRINGS
    from openpyxl.xml.functions import iterparse

    strings = []
    if (part := reader.package.find(SHARED_STRINGS)) is not None:
        with reader.archive.open(part.PartName[1:]) as xml:
            for _, element in iterparse(xml):
                if element.tag.endswith("}si"):
                    strings.append(Text.from_tree(element).content)
                    element.clear()
    return strings


def _texts(saved: list[_Cell], written: list[_Cell], trusted: bool) -> list[str]:
    """A row's texts, up to the last cell that holds anything."""
    texts: list[str] = []
    for cell, formula in zip(saved, written, strict=True):
        if text := _text(cell, formula, trusted):
            texts.extend([""] * (cell["column"] - len(texts)))
            texts[cell["column"] - 1] = text
    return texts


def _text(saved: _Cell, written: _Cell, trusted: bool) -> str:
    """A cell's text, from the cell with its saved value and the same cell with its formula."""
    value = saved["value"]
    has_value = value is not None or saved["data_type"] != "n"
    if written["data_type"] == "f" and not (has_value and trusted):
        return Uncalculated(written["value"] if isinstance(written["value"], str) else "=")
    return cell_text(from_xlsx_text(value) if isinstance(value, str) else value)
