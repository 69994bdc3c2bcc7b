"""Routings with a row for each operation, as ERP systems export them."""

import re
from collections import defaultdict
from itertools import pairwise
from typing import NamedTuple

from swapyard_solver.plant.names import name_key

from ..columns.finding import Columns
from ..columns.headings import DEPARTMENT, OPERATION, PART, ROUTE, ROW_NUMBER, SEQUENCE, SIZE
from ..columns.list_rows import data_rows
from ..tables.cells import why_spoiled
from ..tables.numbers import rough_values
from ..tables.rows import Row
from .amounts import find_unit_cost
from .moves import Flows, Moves
from .volumes import Volumes, find_part, find_volume


class _Operation(NamedTuple):
    row: Row
    department: int


def read_operations(columns: Columns, volumes: Volumes | None) -> Flows:
    """The flows of parts whose operations follow their sequence numbers, or else the order of the rows."""
    part = find_part(columns, volumes)
    if part is None and columns.choice(PART) is None and columns.all[0] in columns.unknown(ROUTE, SEQUENCE):
        part = columns.guess(PART, columns.all[0])  # the number of an order or of a routing
    sequence = _sequence_column(columns)
    place = _department_column(columns)
    if part is None or place is None:
        raise columns.missing("operations need a column of parts and one of work centres", PART, DEPARTMENT)
    if sequence is None and columns.choice(SEQUENCE) is None:
        counters = [column for column in columns.candidates(ROW_NUMBER) if _varies(columns, column, part)]
        sequence = columns.guess(SEQUENCE, counters[0]) if counters else None
    for column in columns.unknown():
        if _varies(columns, column, part):
            columns.set_aside(column)  # it is about the operation, and so cannot be the part's volume
    volume = find_volume(columns, volumes)
    moves = Moves(columns, find_unit_cost(columns, volume))
    columns.warn_of_guesses()
    for operations in _by_part(columns, moves, part, place, volume, ordered=sequence is not None):
        first = operations[0].row
        if volumes is not None:
            amount = volumes.code(moves, first, part)
        else:
            amount = moves.amount(_row_with_volume(columns, operations, volume), volume)
        if sequence is not None:
            operations = _in_sequence(columns, operations, sequence)
        steps = [(here, there) for here, there in pairwise(operations) if here.department != there.department]
        if not steps:
            moves.remark("this part has one stop, so it adds nothing", first.number, place)
        for here, there in steps:
            moves.add((here.department, there.department), amount, here.row, first.cell(part))
    return moves.flows("routings, a row for each operation" + columns.ignored())


def _varies(columns: Columns, column: int, part: int) -> bool:
    """Whether a column holds numbers that differ among the rows of one part."""
    pairs = {
        (row.cell(part), row.cell(column)) for row in columns.body if row.cell(part) and row.cell(column)
    }
    return columns.is_numeric(column) and len(pairs) > len({name for name, _ in pairs})


def _sequence_column(columns: Columns) -> int | None:
    """A column headed "operation" or "step" gives the order only if it holds numbers, such as 10 or OP10."""
    if columns.choice(SEQUENCE):
        return columns.find(SEQUENCE)
    free = [column for column in columns.all if column not in columns.taken]
    numbered = [
        columns.heading(column)
        if column in free and all(re.search(r"\d", text) for text in columns.sample(column))
        else ""
        for column in range(max(columns.all) + 1)
    ]
    found = SEQUENCE.columns(Row(columns.first.number, numbered))
    if not columns.has(DEPARTMENT) and len(found) == 1 and not columns.is_numeric(found[0]):
        return None  # names such as M1 and M2, which are the departments
    if not columns.header and len(free) > 1 and columns.is_numeric(free[0]):
        return columns.guess(SEQUENCE, free[0])
    return columns.take_one(SEQUENCE, found)


def _department_column(columns: Columns) -> int | None:
    found = columns.candidates(DEPARTMENT)
    found = [c for c in found if not (SIZE.matches(columns.heading(c)) and columns.is_numeric(c))]
    if found or columns.has(OPERATION):
        return columns.take_one(DEPARTMENT, found or columns.candidates(OPERATION))
    free = sorted(columns.unknown(), key=columns.is_numeric)
    return columns.guess(DEPARTMENT, free[0]) if free else None


def _by_part(
    columns: Columns, moves: Moves, part: int, place: int, volume: int | None, ordered: bool
) -> list[list[_Operation]]:
    """Each part's operations, in the order of their rows. A row with no part belongs to the one above."""
    table = columns.table
    # Two orders for one part are two journeys, so two columns that name parts must agree.
    others = [c for c in columns.all if c not in columns.taken and PART.matches(columns.heading(c))]
    seen: dict[tuple[str, int], str] = {}
    operations: defaultdict[str, list[_Operation]] = defaultdict(list)
    name = key = ""
    opening: Row | None = None  # a row that names the part, and perhaps its volume, but no operation
    for row in data_rows(columns, [place], volume):
        if row.cell(part) or not name:
            name, previous, key = row.cell(part), key, name_key(row.cell(part))
            table.require_name(name, "part", row.number, part)
            if key != previous and key in operations and not ordered:
                moves.remark("this row was joined to the same part's rows further up", row.number, part)
        for column in others if columns.choice(PART) is None else ():
            if row.cell(column) and seen.setdefault((key, column), row.cell(column)) != row.cell(column):
                choice = f"{columns.label(part)} or {columns.label(column)}"
                cause = f"a route could be the rows of one {choice}, which differ in row {row.number}"
                raise columns.unclear(cause, [{PART: column}, {PART: part}])
        if row.cell(part) and not row.cell(place) and key not in operations and opening is None:
            opening = row
            continue
        if opening is not None:
            row, opening = _joined(columns, opening, row, part, place), None
        operations[key].append(_Operation(row, moves.department(row.cell(place), row.number, place)))
    if opening is not None:
        raise table.error("a department's name is missing", opening.number, place)
    return list(operations.values())


def _joined(columns: Columns, opening: Row, row: Row, part: int, place: int) -> Row:
    """A part's first operation, with the cells of the row that heads it."""
    if row.cell(part):
        raise columns.table.error("a department's name is missing", opening.number, place)
    width = max(len(opening.cells), len(row.cells))
    return Row(row.number, [row.cell(column) or opening.cell(column) for column in range(width)])


def _row_with_volume(columns: Columns, operations: list[_Operation], volume: int | None) -> Row:
    """The row that gives a part's volume. Others may repeat it or leave it blank."""
    stated = [operation.row for operation in operations if operation.row.cell(volume)]
    for row in stated[1:]:
        texts = [stated[0].cell(volume), row.cell(volume)]
        if texts[0] != texts[1] and len(set(rough_values(texts) or texts)) > 1:
            cause = (
                f"this part's volume is {texts[1][:40]} here but {texts[0][:40]} in row {stated[0].number}"
            )
            hint = "give one for each part, or use --volumes"
            raise columns.table.error(why_spoiled(texts[1]) or f"{cause}; {hint}", row.number, volume)
    return stated[0] if stated else operations[0].row


def _in_sequence(columns: Columns, operations: list[_Operation], sequence: int) -> list[_Operation]:
    positions = {
        operation.row.number: _position(columns, operation.row, sequence) for operation in operations
    }
    ordered = sorted(operations, key=lambda operation: positions[operation.row.number])
    for earlier, later in pairwise(ordered):
        at_once = positions[earlier.row.number] == positions[later.row.number]
        if at_once and earlier.department != later.department:
            cause = f"this part has the same sequence number in row {earlier.row.number}"
            hint = "keep one routing for each part, and one work centre for each operation"
            raise columns.table.error(f"{cause}; {hint}", later.row.number, sequence)
    return ordered


def _position(columns: Columns, row: Row, sequence: int) -> tuple[float, str]:
    """What orders an operation: 20 comes before 100, and 20A before 20B."""
    text = row.cell(sequence)
    if re.fullmatch(r"\d\.\d+[eE]\+?\d\d?", text):
        return float(text), ""
    found = re.fullmatch(r"[^\d,.]*(\d{1,15}(?:[.,]\d+)?)\s?([A-Za-z]{0,2})", re.sub(r"(?<=\D)\.", "", text))
    if found is None:
        cause = f"{text[:40]!r} is not a sequence number" if text else "the sequence number is missing"
        raise columns.table.error(why_spoiled(text) or cause, row.number, sequence)
    return float(found[1].replace(",", ".")), found[2].lower()
