"""The errors and uncalculated formulas in an .xls file, which calamine gives as blanks."""

import io
import struct
from collections.abc import Iterator

from .cells import Uncalculated

Spoiled = dict[tuple[int, int], str]  # by row, from 1, and column, from 0

# The kinds of record, as [MS-XLS] numbers them.
_BEGIN, _END, _SHEET, _FORMULA, _BOOLEAN_OR_ERROR = 0x0809, 0x000A, 0x0085, 0x0006, 0x0205
_WORKSHEET = 0
_ERROR_RESULT, _BLANK_RESULT = 2, 3
_ERRORS = {0: "#NULL!", 7: "#DIV/0!", 15: "#VALUE!", 23: "#REF!", 29: "#NAME?", 36: "#NUM!", 42: "#N/A"}


def spoiled_cells(content: bytes) -> list[Spoiled]:
    """The text to put in each such cell, for each worksheet in order."""
    import olefile

    # The file is a small file system, in which the stream of records need not lie in one piece.
    with olefile.OleFileIO(io.BytesIO(content)) as container:
        stream = container.openstream("Workbook" if container.exists("Workbook") else "Book").read()
    sheets = [struct.unpack_from("<IBB", data) for kind, data in _records(stream, 0) if kind == _SHEET]
    return [_spoiled_in_sheet(stream, start) for start, _, kind in sheets if kind == _WORKSHEET]


def _records(stream: bytes, position: int) -> Iterator[tuple[int, bytes]]:
    """The kind and data of each record in the part that begins here, but not of charts embedded in it."""
    depth = 0
    while position + 4 <= len(stream):
        kind, length = struct.unpack_from("<HH", stream, position)
        position += 4 + length
        depth += (kind == _BEGIN) - (kind == _END)
        if depth <= 0:
            return
        if depth == 1:
            yield kind, stream[position - length : position]


def _spoiled_in_sheet(stream: bytes, start: int) -> Spoiled:
    spoiled: Spoiled = {}
    blank, has_results = [], False
    for kind, data in _records(stream, start):
        if kind not in (_FORMULA, _BOOLEAN_OR_ERROR):
            continue
        row, column = struct.unpack_from("<HH", data)
        cell, value = (row + 1, column), data[6:14]
        if kind == _BOOLEAN_OR_ERROR:
            if value[1]:
                spoiled[cell] = _ERRORS.get(value[0], "#N/A")
            continue
        result = value[0] if value.endswith(b"\xff\xff") else None  # any other ending is a number's
        if result == _ERROR_RESULT:
            spoiled[cell] = _ERRORS.get(value[2], "#N/A")
        if result == _BLANK_RESULT:
            blank.append(cell)
        else:
            has_results = True
    # A formula can give "", but if all do, the file was written by a program that cannot calculate.
    return spoiled if has_results else spoiled | dict.fromkeys(blank, Uncalculated("="))
