"""A layout from a table: drawn as the grid, or a list of department and site."""

import numpy as np

from swapyard_solver.assignment.instance import Instance
from swapyard_solver.plant.grids import cell_name
from swapyard_solver.plant.matrices import Array
from swapyard_solver.plant.names import Names, listing, name_key
from swapyard_solver.plant.sites import Sites

from ..tables.numbers import DASHES
from ..tables.sheet import Row, Sheet
from .floor_plan import AISLE, OPEN, cropped, is_blocked

DEPARTMENT = r"(department|dept|facility|machine|area)s?( name)?|name"
SITE = r"(site|location|cell|position)s?( name)?"
Cell = tuple[str, int, int]


def find_site(sites: Sites, name: str) -> int:
    """By its name or, where a plan has labelled it, by its cell."""
    if not sites.names.has(name) and sites.shape is not None and sites.coordinates is not None:
        cells = [cell_name(y, x).casefold() for x, y in sites.coordinates.tolist()]
        if name_key(name) in cells:
            return cells.index(name_key(name))
    return sites.names.find(name)


def _is_vacant(text: str) -> bool:
    return text in DASHES or is_blocked(text) or name_key(text) in {*OPEN, *AISLE, "empty"} - {"1"}


def _without_title(table: Sheet, departments: Names) -> list[Row]:
    rows = table.whole
    for title in table.head[:-1]:
        text = title.cells[title.filled[0]]
        if len(title.filled) > 1 or departments.has(text) or _is_vacant(text):
            break
        rows = [row for row in rows if row.number > title.number]
    return rows


def drawn_shape(table: Sheet, departments: Names) -> tuple[int, int] | None:
    """The rows and columns of a layout that is drawn as a grid."""
    cells = cropped(_without_title(table, departments))
    drawn = all(
        departments.has(text) or (_is_vacant(text) and not is_blocked(text))
        for row in cells
        for text, _, _ in row
    )
    return (len(cells), len(cells[0])) if drawn and len(cells) * len(cells[0]) >= len(departments) else None


def read_layout_table(table: Sheet, instance: Instance) -> Array:
    rows, seats = _without_title(table, instance.departments), np.full(len(instance.flow), -1)
    taken: dict[int, str] = {}
    for (text, row, column), site in _listed(table, rows, instance) or _drawn(table, rows, instance):
        with table.at(row, column):
            department = instance.departments.find(text)
        if site is None:
            raise table.error(f"{text} is on a cell that is not a site", row, column)
        if seats[department] >= 0:
            raise table.error(f"duplicate department {text!r}", row, column)
        if site in taken:
            raise table.error(f"{text} is on the same site as {taken[site]}", row, column)
        seats[department], taken[site] = site, text
    if (seats < 0).any():
        missing = listing(instance.departments[i] for i in np.flatnonzero(seats < 0))
        raise table.error(f"the layout has no site for {missing}")
    return seats


def _listed(table: Sheet, rows: list[Row], instance: Instance) -> list[tuple[Cell, int | None]]:
    header, cells = table.heading_row(DEPARTMENT, SITE), cropped(rows)
    if header and not instance.departments.has(header.cells[header.find(SITE)[0]]):
        columns = header.find(DEPARTMENT)[0], header.find(SITE)[0]
        cells = [[(row.cell(c), row.number, c) for c in columns] for row in table.rows(after=header.number)]
    else:
        seconds = [row[-1][0] for row in cells]
        sited = sum(instance.sites.names.has(text) for text in seconds) > len(cells) / 2
        drawn = (
            len(cells) < len(instance.flow) and sum(map(instance.departments.has, seconds)) > len(cells) / 2
        )
        if len(cells[0]) != 2 or not sited or drawn:
            return []
        if len(cells) > len(instance.flow) and not instance.departments.has(cells[0][0][0]):
            cells.pop(0)  # headings in other words
    seats: list[tuple[Cell, int | None]] = []
    for department, (site, row, column) in cells:
        with table.at(row, column):
            seats.append((department, find_site(instance.sites, site)))
    return seats


def _drawn(table: Sheet, rows: list[Row], instance: Instance) -> list[tuple[Cell, int | None]]:
    sites, cells = instance.sites, cropped(rows)
    site_at: dict[tuple[int, ...], int]
    in_a_line = max(len(cells), len(cells[0])) == len(sites)
    if sites.shape is None or sites.coordinates is None or in_a_line:
        if len(cells) * len(cells[0]) != len(sites):
            raise table.error(
                f"it must list department and site, or name what is on each of {len(sites)} sites in order"
            )
        site_at = {divmod(site, len(cells[0]))[::-1]: site for site in range(len(sites))}
    else:
        site_at = {tuple(cell): site for site, cell in enumerate(sites.coordinates.tolist())}
        if len(cells) > sites.shape[0] or len(cells[0]) > sites.shape[1]:
            shapes = f"{len(cells)}x{len(cells[0])}, but the floor is {sites.shape[0]}x{sites.shape[1]}"
            raise table.error(f"the layout is drawn {shapes}", *cells[-1][-1][1:])
        if (len(cells), len(cells[0])) != sites.shape:  # so empty rows and columns are part of the floor
            cells = [
                [(text, row.number, c) for c, text in enumerate(row.cells)]
                for row in rows
                if row.cells or not table.delimiter
            ]
    return [
        (cell, site_at.get((x, y)))
        for y, row in enumerate(cells)
        for x, cell in enumerate(row)
        if instance.departments.has(cell[0]) or not _is_vacant(cell[0])
    ]
