"""Routings with a row for each part, whose route is in one cell or in a column for each step."""

import re
from itertools import groupby

from ...tables.cells import DASHES, why_spoiled
from ...tables.numbers import is_number
from ...tables.rows import Row
from ..columns import Columns
from ..headings import DEPARTMENT, OPERATION, PART, ROUTE, STEP, VOLUME, plain_words
from ..list_rows import data_rows
from .amounts import find_unit_cost
from .moves import Flows, Moves
from .volumes import Volumes, find_part, find_volume

# In the order tried. Hyphens and spaces come last, as names may hold them.
_ARROW = r"[-–—=]*>+|[→⇒➔➜]"
_SEPARATORS = (_ARROW, ";", r"\|", ",", r"\n", r"\s[-–—]\s", "[-–—]", "/", r"\s+")
_MONTH_AND_YEAR = r"(Jan|Feb|Mar|Apr|May|Jun|Jul|Aug|Sep|Oct|Nov|Dec)[- ]\d\d"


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
    parted = sum(bool(re.search("|".join(_SEPARATORS[: None if spaced else -1]), text)) for text in cells)
    return parted >= max(1, len(columns.sample(column)) / 2)


def read_routings(columns: Columns, volumes: Volumes | None) -> Flows:
    """The flows of parts, each of which moves its volume from every stop to the next."""
    table = columns.table
    steps, volume = _steps_and_volume(columns, volumes)
    part = None if volumes is None else find_part(columns, volumes)
    if volumes is not None and part is None:
        raise table.error("--volumes needs a column of parts here", columns.first.number)
    unit_cost = find_unit_cost(columns, volume)
    columns.warn_of_guesses()
    rows = list(data_rows(columns, steps[:1], volume, open_ended=True))
    in_one_cell = (
        len(steps) == 1 and sum(len(_stops(columns, steps, row)) > 1 for row in rows) < len(rows) / 2
    )
    separator = _separator(columns, [row.cell(steps[0]) for row in rows]) if in_one_cell else r"-+>|→|\s>\s"
    moves = Moves(table, unit_cost)
    for row in rows:
        cells = _stops(columns, steps, row)
        if in_one_cell:
            cells = _only_cell(columns, cells, row)
        for column in row.filled:
            if column > max(columns.all) and column not in cells:
                moves.remark("ignored as a note", row.number, column)
            elif column > max(columns.all) and columns.header and len(steps) > 1:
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
    free = [column for column in columns.unknown(DEPARTMENT, OPERATION, STEP) if column != columns.all[0]]
    volume = None
    may_be_volume = len(free) > 1 and columns.is_numeric(free[0]) and free[0] in columns.unknown()
    if may_be_volume and volumes is None and not columns.has(VOLUME):
        volume = columns.guess(VOLUME, free.pop(0))
    if not free:
        cause = "routings need a column headed route, or columns headed step 1, step 2 and so on"
        raise columns.table.error(cause, columns.first.number)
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


def _only_cell(columns: Columns, cells: list[int], row: Row) -> list[int]:
    """A route that is written in one cell has no more stops beside it, unless commas broke it up."""
    if len(cells) > 1 and not re.search("|".join(_SEPARATORS[:-1]), row.cell(cells[0])):
        return cells
    return cells[:1]


def _separator(columns: Columns, routes: list[str]) -> str:
    """What parts the stops in most cells. Arrows always do."""
    routes = [route for route in routes if route and not why_spoiled(route)]
    for separator in _SEPARATORS:
        if sum(bool(re.search(separator, route)) for route in routes) >= len(routes) / 2:
            return f"{_ARROW}|{separator}"
    if any(re.search(_ARROW, route) for route in routes):
        return _ARROW
    raise columns.table.error(
        "most routes have one department only; write a route as Saw > Lathe > Pack, "
        "or say --shape operations if each row is one operation"
    )


def _route(moves: Moves, columns: Columns, row: Row, cells: list[int], separator: str) -> list[int]:
    """A row's departments in order. Consecutive stops in one department are one stop."""
    route = []
    for column in cells:
        text = row.cells[column]
        if cause := why_spoiled(text) or _why_like_a_date(text, separator):
            raise columns.table.error(cause, row.number, column)
        names = (name.strip() for name in re.split(separator, text))
        route += [moves.department(name, row.number, column) for name in names if name not in DASHES]
    return [department for department, _ in groupby(route)]


def _why_like_a_date(text: str, separator: str) -> str | None:
    """Among routes such as 1-2-3, these are what a spreadsheet makes of short ones."""
    shapes = rf"{_MONTH_AND_YEAR}|\d\d?([/.])\d\d?\2\d\d|\d\d?/\d\d?|[2-4]\d{{4}}"
    if separator.endswith("[-–—]") and re.fullmatch(shapes, text):
        return f"{text} seems to have been turned into a date; format the cell as text and type it again"
    return None
