"""Reading .xlsx workbooks, with openpyxl."""

import io
import itertools
import re
import zipfile
from collections.abc import Iterator
from contextlib import closing
from typing import IO, Any, NamedTuple

from .cells import Uncalculated, cell_text
from .places import CellRange, Place, warn
from .rows import Row, bounded
from .sheet import Sheet
from .source import MAX_ROWS, Source
from .workbook import understood

# Parts other than sheets are held in memory whole, at many times their size.
_MAX_STRINGS_BYTES, _MAX_OTHER_BYTES = 48 * 2**20, 8 * 2**20
_FORMULA = re.compile(rb"(?:</(?:\w+:)?f>|<(?:\w+:)?f\s[^<>]*/>)\s*(?:<(?:\w+:)?v>([^<]*))?")
_ZEROS = {b"0", b"0.0"}
_MERGE = re.compile(rb"""mergeCell\s+ref=["']([$\w:]+)""")
_CELL_END = re.compile(rb".*</(?:\w+:)?c>|.*mergeCell[^<>]*>", re.DOTALL)


class _Markup(NamedTuple):
    """What openpyxl does not tell of a sheet when it streams it."""

    merges: list[CellRange]
    has_formulas: bool
    has_results: bool  # whether any formula has a saved value other than zero
    has_zeros: bool


class XlsxBook:
    """An .xlsx or .xlsm workbook, whose sheets are streamed."""

    def __init__(self, source: Source) -> None:
        self._source = source
        with source.binary() as file:
            self._content = file.read()
        with zipfile.ZipFile(io.BytesIO(self._content)) as archive:
            self._require_readable(archive)
            main = [name for name in archive.namelist() if name.endswith("/workbook.xml")]
            settings = archive.read(main[0]) if main else b""
        # Programs that write formulas but cannot calculate them set this, and save 0 for each.
        self._awaits_calculation = re.search(rb"""fullCalcOnLoad=["'](1|true)""", settings) is not None
        self._values = self._load(data_only=True)
        self.titles = [sheet.title for sheet in self._values.worksheets]
        self.visible = [sheet.title for sheet in self._values.worksheets if sheet.sheet_state == "visible"]

    def _require_readable(self, archive: zipfile.ZipFile) -> None:
        if any(name.endswith((".iwa", "workbook.bin")) for name in archive.namelist()):
            raise self._source.error("this kind of workbook cannot be read; save it as .xlsx or CSV")
        for part in archive.infolist():
            streamed = re.search(r"worksheets/[^/]*\.xml$|calcChain|pivot", part.filename)
            limit = _MAX_STRINGS_BYTES if "sharedStrings" in part.filename else _MAX_OTHER_BYTES
            if part.filename.endswith((".xml", ".rels")) and not streamed and part.file_size > limit:
                cause = f"its part {part.filename} unpacks to more than the limit of {limit >> 20} MB"
                raise self._source.error(cause)

    def _load(self, data_only: bool) -> Any:
        import openpyxl

        file = io.BytesIO(self._content)
        book = openpyxl.load_workbook(file, read_only=True, data_only=data_only, keep_links=False)
        for sheet in book.worksheets:
            sheet.reset_dimensions()  # programs often state them wrongly
        return book

    def width(self, title: str) -> int:
        """The most values in one of a sheet's first rows."""
        sheet = self._values[title]
        with understood(self._source), closing(sheet.iter_rows(values_only=True, max_row=200)) as rows:
            return max((len(row) - row.count(None) for row in rows), default=0)

    def sheet(self, title: str, origin: Place) -> Sheet:
        """A sheet's cells. A formula gives its saved value, or stays a formula if it has none."""
        values = self._values[title]
        with understood(self._source):
            with values._get_source() as xml:  # openpyxl has no public way to a sheet's XML
                markup = _scan(xml)
            formulas = self._load(data_only=False)[title] if markup.has_formulas else None
        trusted = markup.has_results or not self._awaits_calculation
        if markup.has_formulas and trusted and not markup.has_results:
            warn(origin, "every formula was saved as 0 or blank; if that is wrong, recalculate and save it")
        elif markup.has_zeros and markup.has_results and self._awaits_calculation:
            warn(
                origin, "some formulas were saved as 0, perhaps uncalculated; if so, recalculate and save it"
            )

        def texts() -> Iterator[list[str]]:
            if formulas is None:
                return ([cell_text(value) for value in row] for row in values.iter_rows(values_only=True))
            pairs = zip(values.iter_rows(), formulas.iter_rows(), strict=False)
            return ([_text(*cells, trusted) for cells in zip(*pair, strict=True)] for pair in pairs)

        return Sheet(
            origin, lambda: self._rows(texts(), origin), None, self._source.hints.decimal, markup.merges
        )

    def _rows(self, texts: Iterator[list[str]], origin: Place) -> Iterator[Row]:
        numbered = enumerate(texts, 1)
        while True:
            with understood(self._source):  # a batch at a time, as warnings cannot be held off across a yield
                batch = [bounded(origin, number, cells) for number, cells in itertools.islice(numbered, 64)]
            if not batch:
                return
            if batch[-1].number > MAX_ROWS:
                raise self._source.error(f"the sheet has more than the limit of {MAX_ROWS:,} rows")
            yield from batch


def _text(saved: Any, written: Any, trusted: bool) -> str:
    """A cell's text, from the cell with its saved value and the same cell with its formula."""
    has_value = saved.value is not None or saved.data_type != "n"
    if written.data_type == "f" and not (has_value and trusted):
        return Uncalculated(written.value if isinstance(written.value, str) else "=")
    return cell_text(saved.value)


def _scan(xml: IO[bytes]) -> _Markup:
    merges: list[CellRange] = []
    has_formulas = has_results = has_zeros = False
    for piece in _pieces(xml):
        ranges = (CellRange.parse(cells.decode()) for cells in _MERGE.findall(piece))
        merges.extend(cells for cells in ranges if cells is not None)
        if re.search(rb"[<:]f[\s>]", piece):
            results = set(_FORMULA.findall(piece))
            has_formulas |= bool(results)
            has_results |= bool(results - {b"", *_ZEROS})
            has_zeros |= bool(results & _ZEROS)
    return _Markup(merges, has_formulas, has_results, has_zeros)


def _pieces(xml: IO[bytes]) -> Iterator[bytes]:
    """The XML in pieces of about a megabyte, which do not end inside a cell."""
    rest = b""
    while chunk := xml.read(2**20):
        piece = rest + chunk
        whole = _CELL_END.match(piece)
        end = whole.end() if whole else len(piece)
        yield piece[:end]
        rest = piece[end:]
    yield rest
