"""A floor drawn as a grid of open, blocked and aisle cells."""

import re
from collections import defaultdict
from typing import NamedTuple

import numpy as np

from swapyard_solver.plant.grids import cell_name
from swapyard_solver.plant.matrices import MAX_SITES, Array, require_size
from swapyard_solver.plant.names import listing, name_key
from swapyard_solver.plant.sites import Sites, distance_matrix

from ..tables.sheet import Row, Sheet

BLOCKED = frozenset(["x", "0", "■", "█", "wall", "blocked"])
OPEN = frozenset([".", "o", "1", "_", "·", "□", "free", "open"])
AISLE = frozenset(["+", "aisle"])
_MAX_WALKABLE = 4 * MAX_SITES


class Floor(NamedTuple):
    sites: Sites
    described: str
    zones: dict[str, list[int]]  # the sites under each label that a plan repeats


def is_blocked(text: str) -> bool:
    return name_key(text) in BLOCKED or set(text) == {"#"}


def cropped(rows: list[Row]) -> list[list[tuple[str, int, int]]]:
    """Each cell's text, row and column, leaving out rows and columns that are empty."""
    columns = sorted({column for row in rows for column in row.filled})
    return [[(row.cell(column), row.number, column) for column in columns] for row in rows if any(row.cells)]


def _drawing(table: Sheet) -> list[Row]:
    """Without its title. In plain text, each character may be a cell."""
    rows = list(table.whole)
    for title in table.head[:-1]:
        text = title.cells[title.filled[0]]
        alone = len(title.cells) == 1 < len(table.head[-1].cells)
        set_apart = not any(any(row.cells) for row in rows if row.number == title.number + 1)
        if (
            len(title.filled) > 1
            or not re.search(r"[^\W\dxXoO]", text)
            or not (set_apart or alone or " " in text)
        ):
            break
        rows = [row for row in rows if row.number > title.number + set_apart]
    lines = [row.cells[0] for row in rows if any(row.cells)]
    if all(len(row.cells) <= 1 for row in rows) and all(
        re.fullmatch(r"[.#+xXoO01]+", line) for line in lines
    ):
        return [Row(row.number, list(row.cell(0))) for row in rows]
    return rows


def read_floor_plan(table: Sheet, metric: str, departments: int) -> Floor:
    """Blanks are outside the floor, unless nothing else marks enough cells as open."""
    rows = _drawing(table)
    texts = [cell for row in rows for cell in row.cells if cell]
    marked = [text for text in texts if not is_blocked(text) and name_key(text) not in AISLE]
    numbered = len(set(marked)) == len(marked) > 2  # then 1 is a name like any other
    blanks_open = len(marked) < departments and not any(name_key(text) in OPEN for text in marked)
    if blanks_open:
        width = max(len(row.cells) for row in rows)
        drawn = [
            [row.cell(c) or "." for c in range(width)] for row in rows if row.cells or table.delimiter is None
        ]
    else:
        drawn = [[text for text, _, _ in row] for row in cropped(rows)]
    cells: list[tuple[int, int]] = []
    aisles, labelled = [], defaultdict(list)
    for y, row in enumerate(drawn):
        for x, text in enumerate(row):
            if name_key(text) in AISLE:
                aisles.append((x, y))
            elif text and not is_blocked(text):
                if name_key(text) not in OPEN or (numbered and text.isalnum()):
                    labelled[name_key(text)].append((len(cells), text))
                cells.append((x, y))
        with table.at():
            require_size(len(cells), "site")
    if not cells:
        raise table.error("the floor plan has no open cell; mark those with a dot, and blocked ones with #")
    names = [cell_name(y, x) for x, y in cells]
    for (site, label), *others in labelled.values():
        names[site] = names[site] if others else label
    distance = _walking(table, cells, aisles) if metric == "walking" else distance_matrix(cells, metric)
    with table.at():
        sites = Sites(distance, names, cells, (len(drawn), len(drawn[0])))
    blanks = " with blanks as open cells" if blanks_open else ""
    labels = listing(found[0][1] for found in labelled.values())
    blanks += f" (labels: {labels})" if labels else ""
    zones = {label: [site for site, _ in found] for label, found in labelled.items() if len(found) > 1}
    return Floor(sites, f"a {len(drawn)}x{len(drawn[0])} floor plan{blanks}, {metric} distance", zones)


def _walking(table: Sheet, cells: list[tuple[int, int]], aisles: list[tuple[int, int]]) -> Array:
    """Steps between cells that share an edge, through sites and aisles."""
    from scipy.sparse import csgraph, dok_matrix

    walkable = {cell: index for index, cell in enumerate(cells + aisles)}
    if len(walkable) > _MAX_WALKABLE:
        raise table.error(f"there are more than the limit of {_MAX_WALKABLE:,} cells to walk through")
    edges = dok_matrix((len(walkable), len(walkable)))
    for (x, y), index in walkable.items():
        for neighbour in ((x + 1, y), (x, y + 1)):
            if neighbour in walkable:
                edges[index, walkable[neighbour]] = 1
    steps = csgraph.dijkstra(edges.tocsr(), directed=False, indices=range(len(cells)))[:, : len(cells)]
    for site in np.flatnonzero(np.isinf(steps[0]))[:1]:
        ends = " to ".join(cell_name(y, x) for x, y in (cells[0], cells[site]))
        raise table.error(f"there is no way to walk from {ends}; mark cells to walk through with +")
    return steps.astype(np.int64)
