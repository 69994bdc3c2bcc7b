"""A layout from a table: drawn as the grid, or a list of department and site."""

import numpy as np

from swapyard_solver.assignment.instance import Instance
from swapyard_solver.plant.matrices import Array
from swapyard_solver.plant.names import Names, listing, name_key

from ..tables.cells import DASHES
from ..tables.rows import Row
from ..tables.sheet import Sheet
from .columns import Columns
from .floor_plan import AISLE, OPEN, is_blocked
from .headings import DEPARTMENT, SITE
from .list_rows import data_rows

Cell = tuple[str, int, int]  # its text, row and column


def is_vacant(text: str) -> bool:
    """Whether a cell of a drawn layout is marked as holding no department."""
    return text in DASHES or is_blocked(text) or name_key(text) in {*OPEN, *AISLE, "empty"} - {"1"}


def without_title(table: Sheet, departments: Names) -> list[Row]:
    """The rows of a drawn layout below any title, with each merged cell filling all that it covers."""
    rows = table.drawing
    for title in table.head[:-1]:
        if len(title.filled) > 1 or departments.has(title.texts[0]) or is_vacant(title.texts[0]):
            break
        rows = [row for row in rows if row.number > title.number]
    return rows


def _cropped(rows: list[Row]) -> list[list[Cell]]:
    """The cells, leaving out rows and columns that are empty or only make merged cells larger."""
    own = {row.number: set(row.filled) - row.covered for row in rows}
    columns = sorted(set().union(*own.values()))
    return [[(row.cell(column), row.number, column) for column in columns] for row in rows if own[row.number]]


def drawn_shape(table: Sheet, departments: Names) -> tuple[int, int] | None:
    """The rows and columns of a layout that is drawn as a grid."""
    cells = _cropped(without_title(table, departments))
    drawn = all(
        departments.has(text) or (is_vacant(text) and not is_blocked(text))
        for row in cells
        for text, _, _ in row
    )
    return (len(cells), len(cells[0])) if drawn and len(cells) * len(cells[0]) >= len(departments) else None


def read_layout_table(table: Sheet, instance: Instance) -> Array:
    """Each department's site."""
    rows, seats = without_title(table, instance.departments), np.full(len(instance.flow), -1)
    taken: dict[int, str] = {}
    for (text, row, column), site in _listed(table, rows, instance) or _drawn(table, rows, instance):
        if not instance.departments.has(text):
            table.require_unspoiled(text, row, column)
        with table.at(row, column):
            department = instance.departments.find(text)
        if site is None:
            raise table.error(f"{text} is on a cell that is not a site", row, column)
        if seats[department] >= 0:
            raise table.error(f"duplicate department {text!r}; each takes one site", row, column)
        if site in taken:
            raise table.error(f"{text} is on the same site as {taken[site]}", row, column)
        seats[department], taken[site] = site, text
    if (seats < 0).any():
        missing = listing(instance.departments[i] for i in np.flatnonzero(seats < 0))
        raise table.error(f"the layout has no site for {missing}")
    return seats


def _listed(table: Sheet, rows: list[Row], instance: Instance) -> list[tuple[Cell, int | None]]:
    """Each department's cell and its site, or nothing if the table is not a list."""
    seats: list[tuple[Cell, int | None]] = []
    for department, (site, row, column) in _headed_pairs(table, instance) or _bare_pairs(rows, instance):
        table.require_unspoiled(site, row, column)
        with table.at(row, column):
            seats.append((department, instance.sites.find(site)))
    return seats


def _headed_pairs(table: Sheet, instance: Instance) -> list[list[Cell]]:
    columns = Columns(table)
    if not (columns.has(DEPARTMENT) and columns.has(SITE)):
        return []
    if instance.departments.has(columns.heading(columns.candidates(SITE)[0])):
        return []
    named, sited = columns.take(DEPARTMENT, columns.candidates(DEPARTMENT)[0]), columns.find(SITE)
    rows = data_rows(columns, [named], known=instance.departments)
    return [[(row.cell(column), row.number, column or 0) for column in (named, sited)] for row in rows]


def _bare_pairs(rows: list[Row], instance: Instance) -> list[list[Cell]]:
    """Two columns, of which the second names sites, under unknown headings or none."""
    cells = _cropped(rows)
    seconds = [row[-1][0] for row in cells]
    sited = sum(map(instance.sites.names.has, seconds)) > len(cells) / 2
    drawn = len(cells) < len(instance.flow) and sum(map(instance.departments.has, seconds)) > len(cells) / 2
    if len(cells[0]) != 2 or not sited or drawn:
        return []
    headed = len(cells) > len(instance.flow) and not instance.departments.has(cells[0][0][0])
    return cells[1:] if headed else cells


def _drawn(table: Sheet, rows: list[Row], instance: Instance) -> list[tuple[Cell, int | None]]:
    """Each cell that holds a department, and the site under it if there is one."""
    sites, cells = instance.sites, _cropped(rows)
    site_at: dict[tuple[int, ...], int]
    in_a_line = max(len(cells), len(cells[0])) == len(sites)
    if sites.shape is None or sites.coordinates is None or in_a_line:
        if len(cells) * len(cells[0]) != len(sites):
            raise table.error(
                f"it must list department and site, or name what is on each of {len(sites)} sites in order"
            )
        width = len(cells[0])
        site_at = {(site % width, site // width): site for site in range(len(sites))}
    else:
        site_at = {tuple(cell): site for site, cell in enumerate(sites.coordinates.tolist())}
        if len(cells) > sites.shape[0] or len(cells[0]) > sites.shape[1]:
            shapes = f"{len(cells)}x{len(cells[0])}, but the floor is {sites.shape[0]}x{sites.shape[1]}"
            _, last_row, last_column = cells[-1][-1]
            raise table.error(f"the layout is drawn {shapes}", last_row, last_column)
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
        if instance.departments.has(cell[0]) or not is_vacant(cell[0])
    ]
