"""Routings as a table of parts by machines, in which each cell says at which step the part comes there."""

import re
from itertools import groupby
from typing import NamedTuple

from swapyard_solver.plant.names import name_key

from ..columns.finding import Columns
from ..columns.headings import (
    DEPARTMENT,
    OPERATION,
    PART,
    ROUTE,
    STEP,
    VOLUME,
    is_total,
    plain_words,
    role_of,
)
from ..columns.list_rows import data_rows
from ..tables.cells import DASHES
from ..tables.rows import Row
from .amounts import find_unit_cost
from .moves import Flows, Moves
from .volumes import Volumes, find_volume

_SHAPE = "routings, as step numbers by part and machine"
_STEP_WORD = r"\b(step|op|oper|operation|stop|stage|process|schritt|ag|étape|paso|etapa|\d+(st|nd|rd|th))"


class _Cell(NamedTuple):
    text: str
    row: int
    column: int


def machine_columns(columns: Columns) -> list[int]:
    """The columns of machines, if each row numbers its steps 1, 2, 3 or 10, 20, 30 in them. Else nothing."""
    if columns.header is None or columns.choice(ROUTE) or columns.has(ROUTE) or columns.has(DEPARTMENT):
        return []
    part = _part_column(columns)
    headed = [c for c in columns.all if c != part and columns.heading(c) and not is_total(columns.heading(c))]
    chosen = {name_key(heading) for heading in columns.chosen.values()}
    numbered = [c for c in headed if _holds_steps(columns, c) and name_key(columns.heading(c)) not in chosen]
    unknown = [c for c in numbered if role_of(columns.heading(c)) in (None, STEP)]
    # The first may be the volume under an unknown heading, or a machine may have a name such as Load.
    machines = max(unknown, unknown[1:], numbered, key=lambda some: _counting(_lines(columns, some)))
    lines = _lines(columns, machines)
    headings = [plain_words(columns.heading(column)) for column in machines]
    if _counting(lines) < max(1, 0.6 * len(lines)) or all(re.match(_STEP_WORD, text) for text in headings):
        return []
    if {plain_words(row.cell(part)) for row in columns.body} & set(headings):
        return []  # a chart
    if part is None:
        return machines if columns.has(VOLUME) and not any(text.isdecimal() for text in headings) else []
    has_names = columns.has(PART) or not columns.is_numeric(part)
    if all(text.isdecimal() for text in headings):  # these number the steps, unless a route has a hole
        return machines if has_names and any(map(_has_hole, lines)) else []
    is_numbered = columns.sample(part) == [str(k + 1) for k in range(len(columns.body))]
    return machines if has_names or (is_numbered and not columns.heading(part)) else []


def _part_column(columns: Columns) -> int | None:
    """The column that is headed as the parts, or else the first, unless that holds volumes or steps."""
    first = columns.all[0]
    is_other = columns.is_numeric(first) and any(
        role.matches(columns.heading(first)) for role in (VOLUME, STEP)
    )
    return next(iter(columns.candidates(PART)), None if is_other else first)


def has_parts_across(columns: Columns) -> bool:
    """Whether it is the other way round, with a row for each machine and a column for each part."""
    if columns.header is None or len(columns.all) < 3 or columns.is_numeric(columns.all[0]):
        return False
    names = {name_key(row.cell(columns.all[0])) for row in columns.body}
    headings = [columns.heading(column) for column in columns.all[1:]]
    if not names.isdisjoint(map(name_key, headings)) or any(role_of(text) for text in headings):
        return False
    if role_of(columns.heading(columns.all[0])) not in (None, DEPARTMENT, OPERATION):
        return False
    lines = [[row.cell(column) for row in columns.body] for column in columns.all[1:]]
    return _counting(lines) == len(lines)


def _holds_steps(columns: Columns, column: int) -> bool:
    cells = columns.sample(column)
    return sum(_steps(text) is not None for text in cells) >= len(cells) / 2


def _lines(columns: Columns, machines: list[int]) -> list[list[str]]:
    lines = [[row.cell(column) for column in machines] for row in columns.body]
    return [line for line in lines if sum(len(_steps(text) or ()) for text in line) > 1]


def _counting(lines: list[list[str]]) -> int:
    """How many lines hold each of the first few steps once."""
    ordered = [sorted(step for text in line for step in _steps(text) or ()) for line in lines]
    return sum(len(steps) > 1 and _counts_up(steps) for steps in ordered)


def _counts_up(steps: list[int]) -> bool:
    return any(steps == [unit * (k + 1) for k in range(len(steps))] for unit in (1, 10))


def _has_hole(line: list[str]) -> bool:
    used = [bool(_steps(text)) for text in line]
    return used != sorted(used, reverse=True)


def _steps(text: str) -> list[int] | None:
    """The steps in a cell, such as 2 and 5 in "2, 5". None if it holds something else."""
    if text in DASHES:
        return []
    if not re.fullmatch(r"\d{1,4}(\.0+|(\s*[,;/&+ ]\s*\d{1,4})*)", text):
        return None
    return [step for step in map(int, re.findall(r"\d+", text)) if step]


def read_step_numbers(columns: Columns, machines: list[int], volumes: Volumes | None) -> Flows:
    """The flows of parts that have a row each."""
    table, first = columns.table, columns.first
    for column in machines:
        columns.take(ROUTE, column)
    part = _part_column(columns)
    if part is not None:
        columns.take(PART, part)
    elif volumes is not None:
        raise columns.missing("--volumes needs a column of parts here", PART)
    volume = find_volume(columns, volumes)
    moves = Moves(columns, find_unit_cost(columns, volume))
    columns.warn_of_guesses()
    are_numbered = all(STEP.matches(columns.heading(column)) for column in machines)
    if are_numbered and not any(map(_has_hole, _lines(columns, machines))):
        remark = "took each cell as the step at which the part comes to that column's machine"
        table.warn(f"{remark}; if the cells are departments, say --shape routings", first.number)
    departments = [moves.department(columns.heading(column), first.number, column) for column in machines]
    for row in data_rows(columns, [] if part is None else [part], volume):
        route = _route(columns, moves, [_Cell(row.cell(c), row.number, c) for c in machines], departments)
        amount = (
            moves.amount(row, volume) if volumes is None or part is None else volumes.code(moves, row, part)
        )
        moves.add(route, amount, row)
    return moves.flows(_SHAPE + columns.ignored())


def read_parts_across(columns: Columns, volumes: Volumes | None) -> Flows:
    """The flows of parts that have a column each."""
    named, *parts = columns.all
    for column in columns.all:
        columns.take(DEPARTMENT if column == named else ROUTE, column)
    find_volume(columns, volumes)  # there is none, and it warns of that
    moves, rows = Moves(columns, None), list(data_rows(columns, [named]))
    departments = [moves.department(row.cell(named), row.number, named) for row in rows]
    for part in parts:
        route = _route(columns, moves, [_Cell(row.cell(part), row.number, part) for row in rows], departments)
        amount = moves.one if volumes is None else volumes.code(moves, columns.first, part)
        moves.add(route, amount, Row(columns.first.number, []), columns.heading(part))
    return moves.flows(_SHAPE)


def _route(columns: Columns, moves: Moves, cells: list[_Cell], departments: list[int]) -> list[int]:
    """One part's departments, in the order of its steps."""
    visits: dict[int, int] = {}
    for (text, row, column), department in zip(cells, departments, strict=True):
        steps = _steps(text)
        if steps is None:
            columns.table.require_unspoiled(text, row, column)
            raise columns.table.error(f"{text[:40]!r} is not the number of a step", row, column)
        for step in steps:
            if visits.setdefault(step, department) != department:
                raise columns.table.error(f"this part has step {step} at two machines", row, column)
    if len(visits) < 2:
        moves.remark("this part has no second step, so it adds nothing", cells[0].row, cells[0].column)
    elif not _counts_up(sorted(visits)):
        moves.remark("this part's step numbers have a gap", cells[0].row, cells[0].column)
    return [department for department, _ in groupby(visits[step] for step in sorted(visits))]
