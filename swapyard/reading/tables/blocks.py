"""Finding the separate tables on one sheet, so that their ranges can be offered."""

import re
from collections.abc import Callable
from typing import TypeVar

from swapyard_solver.errors import InputError

from .numbers import is_figure, is_number
from .places import CellRange, FileError, warn
from .rows import Row
from .sheet import Sheet

_MAX_CELLS = 100_000  # a larger sheet is an export, and not somebody's working sheet
_MAX_TABLES = 12
Found = TypeVar("Found")
IsHeaded = Callable[[list[Row]], bool]  # whether the first of these rows is surely the headings of the others
# What people type for a number that they do not have, or have only roughly.
_NO_NUMBER = re.compile(
    r"tb[acd]|n\.?/?a\.?|none|unknown|nan|todo|x+|\W+|[#~<>].*|(ca\.? ?)?\d.*", re.IGNORECASE
)


def read_one_table(table: Sheet, read: Callable[[Sheet], Found], is_headed: IsHeaded) -> Found:
    """Read a table. If that fails because the sheet holds several, name their ranges instead."""
    table.held = []
    try:
        return read(table)
    except FileError as error:
        is_elsewhere = error.place.file != table.origin.file
        ranges = [] if table.cells is not None or is_elsewhere else table_ranges(table, is_headed)
        usable = [cells for cells in ranges if _can_read(table.cut(cells), read)] if len(ranges) > 1 else []
        if not usable:
            raise
        table.held.clear()  # they were about a table that is not there
    finally:
        held, table.held = table.held, None
        for place, remark in held:
            warn(place, remark)
    prefix = "" if table.origin.sheet is None else f"{table.origin.sheet}!"
    where = f"{', '.join(map(str, ranges[:-1]))} and {ranges[-1]}"
    cause = f"it holds several tables, at {where}; choose one, as in {table.origin.file}#{prefix}{usable[0]}"
    raise FileError(table.origin, cause, tuple(f"{prefix}{cells}" for cells in ranges))


def _can_read(table: Sheet, read: Callable[[Sheet], object]) -> bool:
    try:
        read(table.silenced())
    except InputError:
        return False
    return True


def table_ranges(table: Sheet, is_headed: IsHeaded) -> list[CellRange]:
    """The rectangles that empty rows, empty columns or fresh headings set apart, in reading order."""
    rows, cells = [], 0
    for row in table.rows():
        rows.append(row)
        cells += len(row.cells)
        if cells > _MAX_CELLS:
            return []
    across_first = [block for side in _side_by_side(rows) for block in _stacked(side, is_headed)]
    blocks = [_without_titles(part) for block in across_first for part in _side_by_side(block)]
    ranges = [_extent(block) for block in blocks if len(block) > 1]
    return sorted(ranges)[:_MAX_TABLES]


def _side_by_side(rows: list[Row]) -> list[list[Row]]:
    """Split at empty columns. Each part keeps its cells where they were, and has blanks for the rest."""
    used = {column for row in rows for column in row.filled}
    lefts = sorted(column for column in used if column - 1 not in used)
    rights = sorted(column for column in used if column + 1 not in used)
    parts: list[list[Row]] = []
    start = 0
    for left, right in list(zip(lefts, rights, strict=True))[:_MAX_TABLES]:
        part = _between(rows, left, right)
        if parts and _continues_rows(parts[-1], part):
            parts[-1] = _between(rows, start, right)
        else:
            parts.append(part)
            start = left
    return parts


def _between(rows: list[Row], left: int, right: int) -> list[Row]:
    part = (Row(row.number, [""] * left + row.cells[left : right + 1]) for row in rows)
    return [row for row in part if any(row.cells)]


def _continues_rows(left: list[Row], right: list[Row]) -> bool:
    """Whether an empty column only spaces out one table, as in "from,to,,amount,cost"."""
    left, right = _without_titles(left) or left, _without_titles(right) or right
    numbers = {row.number for row in left}
    if right[0].number != left[0].number or not numbers.issuperset(row.number for row in right):
        return False
    on_left, on_right = _extent(left), _extent(right)
    if on_right.right - on_right.left + 1 in (len(right), len(right) - 1) and _is_square(left, on_left):
        return False  # two charts
    has_no_names = sum(is_number(row.cell(on_right.left)) for row in right) > len(right) / 2
    return has_no_names or (on_left.right - on_left.left < 2 and len(right) == len(left))


def _is_square(rows: list[Row], extent: CellRange) -> bool:
    return abs(extent.right - extent.left + 1 - len(rows)) <= 1


def _stacked(rows: list[Row], is_headed: IsHeaded) -> list[list[Row]]:
    """Split where a row starts another table. Empty rows within one table do not."""
    blocks: list[list[Row]] = [[]]
    for index, row in enumerate(rows):
        full = [other for other in blocks[-1][-20:] if len(other.filled) > 1]
        below = rows[index + 1 : index + 21]
        may_start = len(full) > 1 and len(row.filled) > 1 and _starts_table(row, full, below)
        if may_start and (is_headed([row, *below]) or not _continues_table(row, full, below)):
            titles = _trailing_titles(blocks[-1])
            blocks[-1] = blocks[-1][: len(blocks[-1]) - titles]
            blocks.append([])
        blocks[-1].append(row)
    return blocks


def _starts_table(row: Row, above: list[Row], below: list[Row]) -> bool:
    if not below:
        return False
    numeric = [c for c in row.filled if any(is_figure(other.cell(c)) for other in above[1:])]
    has_words_for_numbers = bool(numeric) and not any(is_number(row.cells[c]) for c in numeric[-2:])
    if row.number == above[-1].number + 1:
        return has_words_for_numbers and not any(map(is_figure, row.texts))
    heads_numbers = not any(map(is_figure, row.texts)) and any(map(is_figure, below[0].texts))
    has_empty_corner = row.filled[0] > below[0].filled[0] and len(below[0].filled) > 1
    is_square = all(len(other.filled) == len(above) and all(map(is_number, other.texts)) for other in above)
    return (
        has_words_for_numbers or heads_numbers or has_empty_corner or is_square or row.cells == above[0].cells
    )


def _continues_table(row: Row, above: list[Row], below: list[Row]) -> bool:
    """Whether a row with no known headings is only an odd row of the table above, such as "Saw,Pack,tbd"."""
    used = {column for other in above for column in other.filled}
    if not used.issuperset(row.filled):
        return False
    has_numbers_below = all(map(is_number, below[0].texts))
    words = {text for other in (*above[1:], *below) for text in other.texts if not is_number(text)}
    if not words.isdisjoint(row.texts) and not has_numbers_below:
        return True
    follows_gap = row.number > above[-1].number + 1
    odd = [text for text in row.texts if not is_number(text) and _NO_NUMBER.fullmatch(text)]
    # With no gap and no known heading, nothing shows that the words are headings and not a slip.
    return bool(odd) or not follows_gap


def _trailing_titles(block: list[Row]) -> int:
    """How many of a block's last rows are lone cells after a gap, and so are the next table's title."""
    count = 0
    for index in range(len(block) - 1, 0, -1):
        if len(block[index].filled) > 1:
            break
        if block[index].number > block[index - 1].number + 1:
            count = len(block) - index
    return count


def _without_titles(block: list[Row]) -> list[Row]:
    first = next((index for index, row in enumerate(block) if len(row.filled) > 1), len(block))
    return block[first:]


def _extent(block: list[Row]) -> CellRange:
    left, right = min(row.filled[0] for row in block), max(row.filled[-1] for row in block)
    return CellRange(block[0].number, left, block[-1].number, right)
