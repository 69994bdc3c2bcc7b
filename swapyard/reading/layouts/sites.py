"""A layout from a table: drawn as the grid, or a list of department and site."""

from typing import Any

import numpy as np

from swapyard_solver.assignment.instance import Instance
from swapyard_solver.plant.grids import in_order_along_a_line
from swapyard_solver.plant.matrices import Array
from swapyard_solver.plant.names import Names, listing, name_key
from swapyard_solver.plant.sites import Sites

from ..columns.finding import Columns
from ..columns.headings import DEPARTMENT, SITE
from ..columns.list_rows import data_rows
from ..floors.plans import AISLE, OPEN, is_blocked, single_spaced, sites_of_cells
from ..tables.cells import DASHES
from ..tables.rows import Row
from ..tables.sheet import Sheet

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


def _to_scale(table: Sheet, rows: list[Row]) -> list[list[Cell]]:
    """As `_cropped`, but keeping the blank rows and columns that lie between the others."""
    own = {row.number: set(row.filled) - row.covered for row in rows}
    used, covered = set().union(*own.values()), set().union(*(row.covered for row in rows))
    columns = [c for c in range(min(used), max(used) + 1) if c in used or c not in covered]
    filled = [number for number, cells in own.items() if cells]
    if single_spaced(table, rows) is not rows:
        rows = [row for row in rows if row.cells]
    inside = (row for row in rows if filled[0] <= row.number <= filled[-1])
    return [
        [(row.cell(column), row.number, column) for column in columns]
        for row in inside
        if own[row.number] or not row.covered
    ]


def sites_as_drawn(table: Sheet, departments: Names, metric: str) -> Sites | None:
    """The floor under a layout that is drawn as a grid, or None if the table is no such drawing.

    Its aisles and blocked cells are kept. A blank is a spare site, unless its whole row or column is
    blank, or the drawing marks spare sites in another way.
    """
    rows = without_title(table, departments)
    texts = [[text for text, _, _ in row] for row in _to_scale(table, rows)]
    if not all(departments.has(text) or is_vacant(text) for row in texts for text in row):
        return None
    spare = {text for row in texts for text in row if not departments.has(text) and _is_open(text)}
    used_columns = [any(column) for column in zip(*texts, strict=True)]

    def mark(text: str, may_be_spare: bool) -> str:
        if not text:
            return "." if may_be_spare and not spare else ""
        return "." if departments.has(text) or text in spare else text

    plan = [[mark(text, any(row) and used_columns[x]) for x, text in enumerate(row)] for row in texts]
    if sum(row.count(".") for row in plan) < len(departments):
        return None
    has_blank_sites = not spare and any(not text for row in _cropped(rows) for text, _, _ in row)
    floor = sites_of_cells(table.silenced(), plan, metric)
    if all(set(row) == {"."} for row in plan):
        described = f"a {len(plan)}x{len(plan[0])} grid" + ", euclidean distance" * (metric == "euclidean")
        floor.described = described
    blanks = " with blanks as spare sites" if has_blank_sites else ""
    return floor.described_as(f"{floor.described}, as the layout is drawn{blanks}")


def _is_open(text: str) -> bool:
    """Whether the mark in a vacant cell stands for a spare site."""
    return bool(text) and not is_blocked(text) and name_key(text) not in AISLE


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
    if _is_whole_drawing(rows, instance.departments):
        return []
    seats: list[tuple[Cell, int | None]] = []
    pairs = _exported_pairs(table, instance) or _headed_pairs(table, instance) or _bare_pairs(rows, instance)
    for department, (site, row, column) in pairs:
        if not instance.sites.names.has(site):
            table.require_unspoiled(site, row, column)
        with table.at(row, column):
            seats.append((department, instance.sites.find(site)))
    return seats


def _is_whole_drawing(rows: list[Row], departments: Names) -> bool:
    """Whether each department stands once among vacant cells, even if some are named like sites."""
    texts = [text for row in _cropped(rows) for text, _, _ in row]
    named = [departments.find(text) for text in texts if departments.has(text)]
    others_vacant = all(departments.has(text) or is_vacant(text) for text in texts)
    return others_vacant and sorted(named) == list(range(len(departments)))


def _exported_pairs(table: Sheet, instance: Instance) -> list[list[Cell]]:
    """A list exactly as `export` writes it, in which no name can be mistaken for a heading or a total."""
    if table.head[0].cells != ["department", "site"]:
        return []
    rows = list(table.rows(after=table.head[0].number))
    if not all(row.filled == [0, 1] and instance.departments.has(row.cells[0]) for row in rows):
        return []
    return [[(row.cells[column], row.number, column) for column in (0, 1)] for row in rows]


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
    sites, to_scale, cropped = instance.sites, _to_scale(table, rows), _cropped(rows)

    def seated(cells: list[list[Cell]], site_at: dict[Any, int]) -> list[tuple[Cell, int | None]]:
        return [
            (cell, site_at.get((x, y)))
            for y, row in enumerate(cells)
            for x, cell in enumerate(row)
            if instance.departments.has(cell[0]) or not is_vacant(cell[0])
        ]

    for cells in (to_scale, cropped):
        if _shape(cells) == sites.shape:
            return seated(cells, _site_on_each_cell(sites.coordinates))
    for cells in (to_scale, cropped):
        height, width = _shape(cells)
        if height * width == len(sites) and (sites.shape is None or 1 in (height, width)):
            order = _reading_order(table, sites, height, width)
            return seated(cells, {(k % width, k // width): site for k, site in enumerate(order)})
    if sites.shape is None or sites.coordinates is None:
        raise table.error(
            f"it must list department and site, or name what is on each of {len(sites)} sites in order"
        )
    if len(cropped) > sites.shape[0] or len(cropped[0]) > sites.shape[1]:
        shapes = f"{len(cropped)}x{len(cropped[0])}, but the floor is {sites.shape[0]}x{sites.shape[1]}"
        _, last_row, last_column = cropped[-1][-1]
        raise table.error(f"the layout is drawn {shapes}", last_row, last_column)
    # A smaller drawing begins at the floor's top left corner, with its empty rows and columns.
    as_saved = [row for row in rows if row.cells or not table.delimiter]
    whole = [[(text, row.number, c) for c, text in enumerate(row.cells)] for row in as_saved]
    seats = seated(whole, _site_on_each_cell(sites.coordinates))
    # If that misses the sites, it may leave out the rows and columns that have none.
    closed_up = np.column_stack([np.unique(axis, return_inverse=True)[1] for axis in sites.coordinates.T])
    if any(site is None for _, site in seats) and _shape(cropped) == tuple(closed_up.max(axis=0)[::-1] + 1):
        return seated(cropped, _site_on_each_cell(closed_up))
    return seats


def _shape(cells: list[list[Cell]]) -> tuple[int, int]:
    return len(cells), len(cells[0])


def _site_on_each_cell(coordinates: Any) -> dict[Any, int]:
    return {tuple(cell): site for site, cell in enumerate(coordinates.tolist())}


def _reading_order(table: Sheet, sites: Sites, height: int, width: int) -> list[int]:
    """The sites under a drawing's cells, row by row: as they lie if that is known, or else as listed."""
    listed = list(range(len(sites)))
    points = sites.coordinates
    if points is not None:
        across, down = (np.unique(points[:, axis], return_inverse=True)[1] for axis in (0, 1))
        lattice = int(down.max()) + 1, int(across.max()) + 1
        is_line = 1 in lattice and 1 in (height, width)
        if (is_line or lattice == (height, width)) and len(set(zip(across, down, strict=True))) == len(sites):
            # A list that already runs row by row says which way is up. Otherwise y rises, as in pictures.
            orders = [np.lexsort((x * across, y * down)).tolist() for y in (-1, 1) for x in (1, -1)]
            if listed in orders:
                return listed
            return orders[0 if sites.shape is None else 2]
    if 1 in (height, width) and (along := in_order_along_a_line(sites.distance)) is not None:
        return along
    if sites.shape is None and not all(name.isdecimal() for name in sites.names):
        table.warn(f"took the cells as the sites in the order that they are listed: {listing(sites.names)}")
    return listed
