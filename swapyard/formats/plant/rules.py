"""Zones and placement costs, from options and from tables."""

import re
from collections.abc import Iterable, Iterator, Mapping
from typing import Any

import numpy as np

from swapyard_solver.errors import InputError
from swapyard_solver.plant.grids import column_name
from swapyard_solver.plant.matrices import Array
from swapyard_solver.plant.names import Names, name_key

from ..tables.numbers import Numbers, is_number
from ..tables.sheet import Row, Sheet
from .chart import NOTES, is_total
from .floor_plan import Floor
from .layouts import DEPARTMENT, SITE, find_site

Rules = Mapping[Any, Any] | Iterable[str]
_ALLOWED = r"(allow(ed)?|only|zone|fix(ed)?)( sites?)?|sites?"
_FORBIDDEN = r"(forbid(den)?|not allowed|never)( sites?)?"


def sites_named(floor: Floor, listed: Any) -> list[int]:
    """Sites from names, ranges of cells such as A1:B3, and labels that a floor plan repeats."""
    sites = floor.sites
    if isinstance(listed, int | np.integer):
        return [int(listed)]
    if not isinstance(listed, str):
        return [site for part in listed for site in sites_named(floor, part)]
    if sites.names.has(listed):
        return [sites.names.find(listed)]
    if name_key(listed) in floor.zones:
        return floor.zones[name_key(listed)]
    for separator in ("[,;]", r"\s+"):
        parts = [part for part in re.split(separator, listed.strip()) if part.strip()]
        if len(parts) > 1 or parts == [] or parts[0] != listed.strip():
            return sites_named(floor, parts)
    corners = re.fullmatch(r"([a-z]+)(\d{1,9}):([a-z]+)(\d{1,9})", name_key(listed))
    if corners is None or sites.shape is None or sites.coordinates is None:
        return [find_site(sites, listed)]
    left, right = sorted((len(letters), letters.upper()) for letters in (corners[1], corners[3]))
    top, bottom = sorted((int(corners[2]), int(corners[4])))
    return [
        site
        for site, (x, y) in enumerate(sites.coordinates.tolist())
        if top <= y + 1 <= bottom and left <= (len(column_name(x)), column_name(x)) <= right
    ]


def given_rules(
    option: str, rules: Rules | None, departments: Names, floor: Floor
) -> Iterator[tuple[int, list[int]]]:
    """Each department and its sites, from a mapping or from texts like Dock=A1."""
    if isinstance(rules, Mapping):
        pairs = list(rules.items())
    else:
        texts = [rules] if isinstance(rules, str) else rules or []
        pairs = [text.rpartition("=")[::2] if "=" in text else (text, "") for text in texts]
    for name, listed in pairs:
        try:
            if isinstance(listed, str) and not listed.strip():
                raise InputError("write it as NAME=SITE")
            department = name if isinstance(name, int) else departments.find(name)
            sites = sites_named(floor, listed)
            if option == "fix" and len(sites) != 1:
                raise InputError("a department is fixed to one site; for several, use allow")
        except InputError as error:
            raise InputError(f"{option} {name}={listed}: {error}") from None
        yield department, sites


def _by_department(table: Sheet, after: int, column: int, departments: Names) -> Iterator[tuple[Row, int]]:
    for row in table.rows(after):
        if departments.has(row.cell(column)) or not is_total(row.cell(column)):
            with table.at(row.number, column):
                department = departments.find(row.cell(column))
            yield row, department


def read_zones(
    table: Sheet, departments: Names, floor: Floor
) -> tuple[dict[int, list[int]], dict[int, list[int]]]:
    """The allowed and the forbidden sites of departments. Rows for one department add up."""
    header = table.heading_row(DEPARTMENT, f"{_ALLOWED}|{_FORBIDDEN}")
    if header is None:
        raise table.error("it needs the headings department, and allowed or forbidden", table.head[0].number)
    named = header.find(DEPARTMENT)[0]
    rules: tuple[dict[int, list[int]], dict[int, list[int]]] = ({}, {})
    kinds = dict.fromkeys(header.find(_ALLOWED), rules[0]) | dict.fromkeys(header.find(_FORBIDDEN), rules[1])
    for column in set(header.filled) - {named, *kinds, *header.find(NOTES)}:
        raise table.error(
            f"unknown heading {header.cells[column]!r}; use allowed or forbidden", header.number, column
        )
    for row, department in _by_department(table, header.number, named, departments):
        for column in row.filled:
            if not header.cell(column):
                raise table.error("this cell has no heading; part sites with spaces", row.number, column)
            if column in kinds:
                with table.at(row.number, column):
                    kinds[column].setdefault(department, []).extend(sites_named(floor, row.cells[column]))
    return rules


def read_placement(table: Sheet, departments: Names, floor: Floor) -> Array:
    """A list of department, site and cost, or a table with departments down and sites across."""
    listed = table.heading_row(DEPARTMENT, SITE, ".*cost.*")
    header = listed or next((row for row in table.head if len(row.filled) > 1), table.head[0])
    first = next(table.rows(after=header.number), None)
    if first is None:
        raise table.error("it has headings but no rows")
    named = header.find(DEPARTMENT)[0] if listed else first.filled[0]
    across = {}
    for column in [] if listed else (column for column in header.filled if column > named):
        with table.at(header.number, column):
            across[column] = find_site(floor.sites, header.cells[column])
    numbers, codes = Numbers.of(table), np.full((len(departments), len(floor.sites)), -1, np.int32)
    for row, department in _by_department(table, header.number, named, departments):
        if listed:
            site, cost = header.find(SITE)[0], header.find(".*cost.*")[0]
            with table.at(row.number, site):
                entries = [(cost, found) for found in sites_named(floor, row.cell(site))]
        else:
            entries = list(across.items())
        if row.filled[-1] > header.filled[-1] or (table.delimiter and len(row.cells) <= header.filled[-1]):
            raise table.error("the row is ragged or cut off", row.number, len(row.cells) - 1)
        for column, site in entries:
            if codes[department, site] >= 0:
                raise table.error(f"duplicate cost for {row.cells[named]!r} on this site", row.number, column)
            codes[department, site] = numbers.code(row.cell(column), row.number, column)
    return numbers.array(np.maximum(codes, 0))


def read_move_costs(table: Sheet, departments: Names) -> Array:
    """A list of department and cost. One that is not listed moves for nothing."""
    header = table.heading_row(DEPARTMENT, ".*cost.*")
    first = header or next((row for row in table.head if len(row.filled) == 2), None)
    if first is None:
        raise table.error("it must list departments and what each costs to move")
    named, cost = (header.find(DEPARTMENT)[0], header.find(".*cost.*")[0]) if header else first.filled
    headed = not is_number(first.cells[cost]) and not departments.has(first.cells[named])
    numbers, codes = Numbers.of(table), np.zeros(len(departments), np.int32)
    for row, department in _by_department(table, first.number - (not headed), named, departments):
        if codes[department]:
            raise table.error(f"duplicate department {row.cells[named]!r}", row.number, named)
        if row.filled[-1] > first.filled[-1]:
            raise table.error("this cell is past the last column", row.number, row.filled[-1])
        codes[department] = numbers.code(row.cell(cost), row.number, cost)
    return numbers.array(codes)
