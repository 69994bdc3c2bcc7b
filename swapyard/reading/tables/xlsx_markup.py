"""A sheet's XML in an .xlsx file, searched as bytes, which is many times faster than parsing it."""

import io
import re
from collections.abc import Iterable, Iterator
from typing import IO, NamedTuple

from .places import CellRange

_ZEROS = {b"0", b"0.0"}
_FORMULA = re.compile(rb"(?:</(?:\w+:)?f>|<(?:\w+:)?f\s[^<>]*/>)\s*(?:<(?:\w+:)?v>([^<]*))?")
_MERGE = re.compile(rb"""mergeCell\s+ref=["']([$\w:]+)""")
_UP_TO_LAST_ROW = re.compile(rb".*(?=<(?:\w+:)?(?:row|mergeCell)[\s>])", re.DOTALL)
_ROW = re.compile(rb"<(?:\w+:)?row[\s>/]")
_BLANK_CELL = re.compile(rb"<(?:\w+:)?c\s[^<>]*+>(?:(?<=/>)|\s*(?:<(?:\w+:)?v\s*/>\s*)?</(?:\w+:)?c>)")
_BLANK_ROW = re.compile(rb"<(?:\w+:)?row\s[^<>]*+>(?:(?<=/>)|\s*</(?:\w+:)?row>)")
_WITHOUT_ADDRESS = re.compile(rb"<(?:\w+:)?(?:c|row)(?=[\s>/])(?! r=|[^<>]*\sr=)")


class Markup(NamedTuple):
    """What openpyxl does not tell of a sheet when it streams it."""

    merges: list[CellRange]
    has_formulas: bool
    has_results: bool  # whether any formula has a saved value other than zero
    has_zeros: bool


def scan(pieces: Iterable[bytes]) -> Markup:
    """Find a sheet's merged cells, and whether its formulas were saved with values."""
    merges: list[CellRange] = []
    results: set[bytes] = set()
    for piece in pieces:
        ranges = (CellRange.parse(cells.decode()) for cells in _MERGE.findall(piece))
        merges.extend(cells for cells in ranges if cells is not None)
        if re.search(rb"[<:]f[\s>]", piece):
            results.update(found if found in (b"", *_ZEROS) else b"1" for found in _FORMULA.findall(piece))
    return Markup(merges, bool(results), b"1" in results, bool(results & _ZEROS))


def without_blanks(xml: IO[bytes]) -> Iterator[bytes]:
    """The XML in pieces, less the cells and rows that have only a format."""
    is_addressed = True  # a cell with no address follows the one before it, so blanks then count
    for piece in _pieces(xml):
        is_only_rows = _ROW.match(piece) and piece.rstrip().endswith((b"row>", b"/>"))
        if is_addressed and is_only_rows and _are_blank_rows(piece):
            continue
        is_addressed = is_addressed and not _WITHOUT_ADDRESS.search(piece)
        yield _BLANK_ROW.sub(b"", _BLANK_CELL.sub(b"", piece)) if is_addressed else piece


def _are_blank_rows(piece: bytes) -> bool:
    """A quick test that spares most of a long run of formatted rows the slower substitutions."""
    has_more = any(mark in piece for mark in (b"sheetData", b"v>", b"is>", b"<f", b":f"))
    return not has_more and not _WITHOUT_ADDRESS.match(piece)


def _pieces(xml: IO[bytes]) -> Iterator[bytes]:
    """The XML in pieces of about 256 kB, which begin where a row does."""
    rest: list[bytes] = []
    while chunk := xml.read(2**18):
        if whole := _UP_TO_LAST_ROW.match(chunk):
            yield b"".join([*rest, whole[0]])
            rest, chunk = [], chunk[whole.end() :]
        rest.append(chunk)
    yield b"".join(rest)


class PieceReader(io.RawIOBase):
    """Pieces of bytes as a file. Each read gives one piece, whatever size it asks for."""

    def __init__(self, pieces: Iterable[bytes]) -> None:
        self._pieces = filter(None, pieces)

    def read(self, size: int = -1) -> bytes:
        return next(self._pieces, b"")
