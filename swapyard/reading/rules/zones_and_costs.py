"""Tables of rules and of costs: zones, placement costs and the costs of moving."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from swapyard_solver.plant.matrices import Array
from swapyard_solver.plant.names import Names
from swapyard_solver.plant.places import sites_named
from swapyard_solver.plant.sites import Sites

from ..columns.finding import Columns
from ..columns.headings import ALLOWED, AMOUNT, COST, DEPARTMENT, FORBIDDEN, NOTES, SITE, mentions_total
from ..columns.list_rows import data_rows
from ..columns.wrong_table import wrong_table_error
from ..tables.numbers import Numbers
from ..tables.rows import Row
from ..tables.sheet import Sheet


class ZoneEntry(NamedTuple):
    """A cell of a table of zones. `rule` is "allow" or "forbid", and `text` names the places."""

    rule: str
    department: int
    text: str
    row: int
    column: int


def rows_by_department(
    columns: Columns, named: int, departments: Names, amount: int | None = None
) -> Iterator[tuple[Row, int]]:
    """Each row of data, and the department that its column `named` holds."""
    table = columns.table
    if not columns.body:
        table.warn("it has headings but no rows")
    for row in data_rows(columns, [named], amount, known=departments):
        name = row.cell(named)
        if not departments.has(name):
            if mentions_total(name):
                continue
            table.require_name(name, "department", row.number, named)
        with table.at(row.number, named):
            department = departments.find(name)
        yield row, department


def zone_entries(table: Sheet, departments: Names) -> Iterator[ZoneEntry]:
    """The rules under the headings department, allowed and forbidden."""
    columns = Columns(table, headed=True)
    rules = {c: "allow" for c in columns.all if ALLOWED.matches(columns.heading(c))}
    rules |= {c: "forbid" for c in columns.all if FORBIDDEN.matches(columns.heading(c))}
    if not rules or not columns.has(DEPARTMENT):
        raise table.error("it needs the headings department, and allowed or forbidden", table.head[0].number)
    named = columns.take(DEPARTMENT, columns.candidates(DEPARTMENT)[0])
    for column in columns.all:
        if column in rules:
            columns.take(ALLOWED, column)
        elif column != named and columns.heading(column) and not NOTES.matches(columns.heading(column)):
            cause = f"unknown heading {columns.label(column)}; use allowed or forbidden"
            raise table.error(cause, columns.first.number, column)
    for row, department in rows_by_department(columns, named, departments):
        for column in row.filled:
            if column in rules:
                table.require_unspoiled(row.cells[column], row.number, column)
                yield ZoneEntry(rules[column], department, row.cells[column], row.number, column)
            elif column > named and not columns.heading(column) and row.cell(column - 1):
                raise table.error("this cell has no heading; part sites with spaces", row.number, column)


def read_placement(table: Sheet, departments: Names, sites: Sites) -> Array:
    """A list of department, site and cost, or a table with departments down and sites across."""
    columns = Columns(table)
    is_list = columns.has(SITE) and not sites.names.has(columns.heading(columns.candidates(SITE)[0]))
    entries = (
        _listed_costs(columns, departments, sites) if is_list else _tabled_costs(table, departments, sites)
    )
    numbers, codes = Numbers.of(table), np.full((len(departments), len(sites)), -1, np.int32)
    for department, site, row, column in entries:
        if table.delimiter and len(row.cells) <= column:
            raise table.error("the row is ragged or cut off", row.number, len(row.cells) - 1)
        if codes[department, site] >= 0:
            raise table.error(
                f"duplicate cost for {departments[department]!r} on this site", row.number, column
            )
        codes[department, site] = numbers.code(row.cell(column), row.number, column)
    if codes.max() < 0:
        raise table.error("it has headings but no rows")
    return numbers.array(np.maximum(codes, 0))


def _listed_costs(columns: Columns, departments: Names, sites: Sites) -> Iterator[tuple[int, int, Row, int]]:
    table, sited = columns.table, columns.take(SITE, columns.candidates(SITE)[0])
    named, cost = _department_and_cost(columns, "placement costs, headed department,site,cost")
    blank = []
    for row, department in rows_by_department(columns, named, departments, cost):
        table.require_name(row.cell(sited), "site", row.number, sited)
        with table.at(row.number, sited):
            listed = sites_named(sites, row.cell(sited))
        if not row.cell(cost):
            blank.append((row.number, cost))
        yield from ((department, site, row, cost) for site in listed)
    table.warn_of_each("the cost is blank, so this row adds nothing", blank)


def _tabled_costs(table: Sheet, departments: Names, sites: Sites) -> Iterator[tuple[int, int, Row, int]]:
    header = next((row for row in table.head if len(row.filled) > 1), table.head[0])
    body = [row for row in table.whole if row.number > header.number and any(row.cells)]
    named = body[0].filled[0] if body else 0
    headed = [column for column in header.filled if column > named]
    across = {}
    for column in headed:
        heading = header.cells[column]
        if sites.names.has(heading) or not (mentions_total(heading) or NOTES.matches(heading)):
            with table.at(header.number, column):
                across[column] = sites.find(heading)
    columns = Columns(table, header=header)
    for column in (named, *headed):
        columns.take(COST, column)
    for row, department in rows_by_department(columns, named, departments):
        yield from ((department, site, row, column) for column, site in across.items())


def read_move_costs(table: Sheet, departments: Names) -> Array:
    """A list of department and cost. One that is not listed moves for nothing."""
    columns = Columns(table)
    if columns.header is not None and departments.has(columns.header.texts[0]):
        columns = Columns(table, headed=False)
    named, cost = _department_and_cost(
        columns, "departments and what each costs to move, headed department,cost"
    )
    numbers, codes = Numbers.of(table), np.zeros(len(departments), np.int32)
    blank = []
    for row, department in rows_by_department(columns, named, departments, cost):
        if codes[department]:
            raise table.error(f"duplicate department {row.cells[named]!r}", row.number, named)
        if not row.cell(cost):
            blank.append((row.number, cost))
        codes[department] = numbers.code(row.cell(cost), row.number, cost)
    table.warn_of_each("the cost is blank, so this department moves for nothing", blank)
    return numbers.array(codes)


def _department_and_cost(columns: Columns, expected: str) -> tuple[int, int]:
    """By their headings or, if those are unknown and there are no other columns, in that order."""
    cost = columns.find(COST)
    headed = [c for c in columns.candidates(DEPARTMENT) if columns.heading(c)]
    free = columns.unknown(AMOUNT)
    if headed:
        named = columns.take(DEPARTMENT, headed[0])
    elif free:
        named = columns.guess(DEPARTMENT, free.pop(0))
    else:
        raise wrong_table_error(columns.table, expected)
    if cost is None:
        priced = [c for c in columns.all if c not in columns.taken and "price" in columns.heading(c).lower()]
        if len(free + priced) != 1:
            raise wrong_table_error(columns.table, expected)
        cost = columns.guess(COST, (free + priced)[0])
    if columns.header is not None:
        columns.warn_of_guesses()
    return named, cost
