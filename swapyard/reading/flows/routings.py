"""Routings with a row for each part, whose route is in one cell or in a column for each step."""

import re
from itertools import groupby

from ..columns.finding import Columns
from ..columns.headings import DEPARTMENT, OPERATION, PART, ROUTE, SEQUENCE, STEP, VOLUME, plain_words
from ..columns.list_rows import data_rows
from ..tables.cells import DASHES, why_spoiled
from ..tables.numbers import is_number
from ..tables.rows import Row
from .amounts import find_unit_cost
from .moves import Flows, Moves
from .volumes import Volumes, find_part, find_volume

_ARROW, _HYPHEN = r"[-–—=]*>+|[→⇒➔➜]", "[-–—]"
# In the order tried. Hyphens and spaces come last, as names may hold them.
_SEPARATORS = (_ARROW, ";", r"\|", ",", r"\n", r"\s[-–—]\s", _HYPHEN, "/", r"\s+")
# What a spreadsheet makes of a short route such as 1-3-4, beyond the forms that are always dates.
_ROUTE_AS_DATE = (
    r"(Jan|Feb|Mar|Apr|May|Jun|Jul|Aug|Sep|Oct|Nov|Dec)[- ]\d\d|\d\d?([/.])\d\d?\2\d\d|\d\d?/\d\d?|[2-4]\d{4}"
)


def step_columns(columns: Columns) -> list[int]:
    """The columns headed step 1, step 2 and so on, in that order. Nothing if there are not two."""
    if columns.header is None or columns.choice(ROUTE):
        return []
    steps = STEP.columns(columns.header)
    if all("machine" in plain_words(columns.heading(c)) and columns.is_numeric(c) for c in steps):
        return []  # a table of parts by machines, whose cells are not departments
    if len(steps) < 2:  # the same heading may be repeated without a number
        alike = [c for c in columns.all if OPERATION.rank(columns.heading(c)) == 0] or columns.candidates(
            DEPARTMENT
        )
        return alike if len(alike) > 1 and len(set(map(columns.heading, alike))) == 1 else []
    return sorted(steps, key=lambda column: int(re.findall(r"\d+", plain_words(columns.heading(column)))[0]))


def holds_routes(columns: Columns, column: int, spaced: bool = False) -> bool:
    """Whether most of a column's cells name several stops. With `spaced`, spaces alone may part them."""
    cells = [text for text in columns.sample(column) if not is_number(text) or " " in text or "," in text]
    parted = sum(_is_parted(text) or (spaced and " " in text) for text in cells)
    return parted >= max(1, len(columns.sample(column)) / 2)


def read_routings(columns: Columns, volumes: Volumes | None) -> Flows:
    """The flows of parts, each of which moves its volume from every stop to the next."""
    table = columns.table
    steps, volume = _steps_and_volume(columns, volumes)
    part = None if volumes is None else find_part(columns, volumes)
    if volumes is not None and part is None:
        raise columns.missing("--volumes needs a column of parts here", PART)
    unit_cost = find_unit_cost(columns, volume)
    columns.warn_of_guesses()
    rows = list(data_rows(columns, steps[:1], volume, open_ended=True))
    in_one_cell = _is_in_one_cell(columns, steps, rows)
    separator = _separator(columns, [row.cell(steps[0]) for row in rows]) if in_one_cell else None
    moves = Moves(columns, unit_cost)
    for row in rows:
        cells = _stops(columns, steps, row)
        if in_one_cell and cells and _is_parted(row.cell(cells[0])):
            del cells[1:]  # the whole route is in the first, so the rest are notes
        for column in row.filled:
            if column > max(columns.all) and column not in cells:
                moves.remark("ignored as a note", row.number, column)
            elif (
                column > max(columns.all) and columns.header and (steps[1:] or _is_parted(row.cell(steps[0])))
            ):
                moves.remark("this cell has no heading, and was taken as a stop", row.number, column)
        route = _route(moves, columns, row, cells, separator)
        if not route:
            raise table.error("the part has no route", row.number, steps[0])
        if len(route) == 1:
            moves.remark("this route has one stop, so it adds nothing", row.number, cells[0])
        amount = (
            moves.amount(row, volume) if volumes is None or part is None else volumes.code(moves, row, part)
        )
        moves.add(route, amount, row)
    for column in columns.candidates(PART):
        columns.take(PART, column)
    return moves.flows("routings" + columns.ignored())


def _steps_and_volume(columns: Columns, volumes: Volumes | None) -> tuple[list[int], int | None]:
    steps = step_columns(columns)
    if not steps and columns.has(ROUTE):
        routes = columns.candidates(ROUTE)
        steps = [column for column in routes if holds_routes(columns, column, spaced=True)] or routes
        columns.take_one(ROUTE, steps)
    if not steps:
        return _by_position(columns, volumes)
    for column in steps:
        columns.take(ROUTE, column)
    if not columns.has(PART) and columns.all[0] in columns.unknown() and len(columns.unknown()) > 1:
        columns.take(PART, columns.all[0])
    return steps, find_volume(columns, volumes)


def _by_position(columns: Columns, volumes: Volumes | None) -> tuple[list[int], int | None]:
    """With unknown headings: the part, then its volume if that column holds numbers, then its stops."""
    free = [
        column
        for column in columns.unknown(DEPARTMENT, OPERATION, SEQUENCE, STEP)
        if column != columns.all[0]
    ]
    volume = None
    may_be_volume = len(free) > 1 and columns.is_numeric(free[0]) and free[0] in columns.unknown()
    if may_be_volume and volumes is None and not columns.has(VOLUME):
        volume = columns.guess(VOLUME, free.pop(0))
    if not free:
        cause = "routings need a column headed route, or columns headed step 1, step 2 and so on"
        raise columns.missing(cause, ROUTE)
    for column in free:
        columns.guess(ROUTE, column)
    if not columns.has(PART) and volumes is None and not columns.has(VOLUME):
        columns.take(PART, columns.all[0])
    return free, find_volume(columns, volumes) if volume is None else volume


def _stops(columns: Columns, steps: list[int], row: Row) -> list[int]:
    """The columns of a row's stops. A long route may run on past the last heading."""
    last, found = max(steps), list(steps)
    if last == max(columns.all) or not columns.heading(last + 1):
        while last + 1 < len(row.cells) and not columns.heading(last + 1):
            last += 1
            if not row.cell(last) and columns.header:
                break
            found.append(last)
    return [column for column in found if row.cell(column) not in DASHES]


def _is_parted(text: str) -> bool:
    """Whether a cell has anything but spaces in it that could part stops."""
    return re.search("|".join(_SEPARATORS[:-1]), text) is not None


def _is_in_one_cell(columns: Columns, steps: list[int], rows: list[Row]) -> bool:
    """Whether each route is in one cell. Commas with no quotes round them spread it over several."""
    if len(steps) > 1:
        return False
    spread = [row for row in rows if len(_stops(columns, steps, row)) > 1]
    return sum(not re.search(_ARROW, row.cell(steps[0])) for row in spread) < len(rows) / 2


def _separator(columns: Columns, routes: list[str]) -> str:
    """What parts the stops in most cells."""
    routes = [route for route in routes if route and not why_spoiled(route)]
    for separator in _SEPARATORS:
        if sum(bool(re.search(separator, route)) for route in routes) >= len(routes) / 2:
            return separator
    for separator in (_ARROW, _HYPHEN):  # most routes have one stop, or were spoiled
        parted = [route for route in routes if re.search(separator, route)]
        if parted and (separator == _ARROW or all(re.fullmatch(r"[\d-]+", route) for route in parted)):
            return separator
    raise columns.table.error(
        "most routes have one department only; write a route as Saw > Lathe > Pack, "
        "or say --shape operations if each row is one operation"
    )


def _route(moves: Moves, columns: Columns, row: Row, cells: list[int], separator: str | None) -> list[int]:
    """A row's departments in order. Consecutive stops in one department are one stop."""
    route = []
    for column in cells:
        text = row.cells[column]
        columns.table.require_unspoiled(text, row.number, column)
        if separator == _HYPHEN and re.fullmatch(_ROUTE_AS_DATE, text):
            cause = f"{text} seems to have been turned into a date; format the cell as text and type it again"
            raise columns.table.error(cause, row.number, column)
        if separator is None:  # a cell for each stop, in which only a clear arrow parts two
            names = re.split(r"-+>|→|\s>\s", text)
        else:
            names = re.split(_ARROW if re.search(_ARROW, text) else separator, text)
        for name in map(str.strip, names):
            if name not in DASHES:
                route.append(moves.department(name, row.number, column))
    return [department for department, _ in groupby(route)]
