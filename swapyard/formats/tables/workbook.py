"""Reading a sheet of an .xlsx workbook."""

import io
import itertools
import re
import warnings
import zipfile
from collections.abc import Iterator
from contextlib import closing, contextmanager
from typing import Any

from swapyard_solver.errors import InputError
from swapyard_solver.plant.names import listing, name_key, suggestion

from .places import Place
from .sheet import Row, Sheet, bounded, cell_text
from .source import MAX_BYTES, MAX_ROWS, Source

# Parts other than sheets are held in memory whole, at many times their size.
_MAX_STRINGS_BYTES, _MAX_OTHER_BYTES = 48 * 2**20, 8 * 2**20


def sheet_table(source: Source, usual_names: str) -> Sheet:
    """The sheet asked for; else the only one that holds a table, or the only one with a usual name."""
    with _understood(source), source.binary() as file:
        has_formulas = _inspect(source, file)
        file.seek(0)
        content = file.read()
        values = _load(content, data_only=True)
        formulas = _load(content, data_only=False) if has_formulas else None
        title = _choose_sheet(source, values, usual_names)
    origin = Place(source.name, title if len(values.worksheets) > 1 else None)
    name = str(origin)

    def rows() -> Iterator[Row]:
        written = formulas[title].iter_rows(values_only=True) if formulas else itertools.repeat(())
        pairs = enumerate(zip(values[title].iter_rows(values_only=not formulas), written, strict=False), 1)
        while True:
            with _understood(source):  # a batch at a time, as warnings cannot be held off across a yield
                batch = [bounded(name, number, _texts(*pair)) for number, pair in itertools.islice(pairs, 64)]
            if not batch:
                return
            if batch[-1].number > MAX_ROWS:
                raise source.error(f"the sheet has more than the limit of {MAX_ROWS:,} rows")
            yield from batch

    return Sheet(origin, rows, None, source.hints.decimal)


def _texts(cells: tuple[Any, ...], written: tuple[Any, ...]) -> list[str]:
    """A formula that was never calculated stays a formula, so that it cannot pass for a blank."""
    if not written:
        return [cell_text(value) for value in cells]
    return [
        cell_text(formula if cell.value is None and cell.data_type == "n" else cell.value)
        for cell, formula in zip(cells, written, strict=True)
    ]


@contextmanager
def _understood(source: Source) -> Iterator[None]:
    try:
        with warnings.catch_warnings(
            action="ignore"
        ):  # about styles and extensions, which do not matter here
            yield
    except InputError:
        raise
    except Exception as error:  # openpyxl lets through whatever a damaged part causes
        raise source.error(f"this is not a sound .xlsx workbook ({type(error).__name__})") from None


def _inspect(source: Source, file: Any) -> bool:
    """Refuse a workbook that unpacks too large. Returns whether it holds formulas."""
    with zipfile.ZipFile(file) as archive:
        parts = [part for part in archive.infolist() if part.filename.endswith((".xml", ".rels"))]
        sheets = [part for part in parts if re.search(r"worksheets/[^/]*\.xml$", part.filename)]
        if sum(part.file_size for part in archive.infolist()) > MAX_BYTES:
            raise source.error(f"the workbook unpacks to more than the limit of {MAX_BYTES >> 20} MB")
        for part in parts:
            limit = _MAX_STRINGS_BYTES if "sharedStrings" in part.filename else _MAX_OTHER_BYTES
            if (
                part not in sheets
                and part.file_size > limit
                and not re.search("calcChain|pivot", part.filename)
            ):
                raise source.error(
                    f"its part {part.filename} unpacks to more than the limit of {limit >> 20} MB"
                )
        return any(_holds_formula(archive, sheet) for sheet in sheets)


def _holds_formula(archive: zipfile.ZipFile, sheet: zipfile.ZipInfo) -> bool:
    tail = b""
    with archive.open(sheet) as xml:
        while chunk := xml.read(2**20):
            if any(end in tail + chunk for end in (b"</f>", b":f>")):
                return True
            tail = chunk[-4:]
    return False


def _load(content: bytes, data_only: bool) -> Any:
    import openpyxl

    book = openpyxl.load_workbook(io.BytesIO(content), read_only=True, data_only=data_only, keep_links=False)
    for sheet in book.worksheets:
        sheet.reset_dimensions()  # programs often state them wrongly
    return book


def _choose_sheet(source: Source, book: Any, usual_names: str) -> str:
    titles = [sheet.title for sheet in book.worksheets]
    if source.sheet is not None:
        chosen = [title for title in titles if name_key(title) == name_key(source.sheet)]
        if not chosen:
            hint = suggestion(source.sheet, titles) or f"; it has {listing(titles)}"
            raise source.error(f"there is no sheet {source.sheet!r}{hint}")
        return chosen[0]
    tables = [
        sheet.title for sheet in book.worksheets if sheet.sheet_state == "visible" and _has_columns(sheet)
    ]
    usual = [title for title in tables if re.match(usual_names, name_key(title))]
    if len(tables) > 1 and len(usual) != 1:
        raise source.error(
            f"it has several sheets ({listing(tables)}); choose with --sheet, or as FILE#SHEET"
        )
    return (usual or tables or titles)[0]


def _has_columns(sheet: Any) -> bool:
    with closing(sheet.iter_rows(values_only=True, max_row=200)) as rows:
        return any(sum(value is not None for value in row) > 1 for row in rows)
