"""A floor drawn as a grid of open, blocked and aisle cells."""

import re
from collections import defaultdict
from itertools import pairwise

import numpy as np

from swapyard_solver.plant.grids import cell_name
from swapyard_solver.plant.matrices import MAX_SITES, Array, require_size
from swapyard_solver.plant.names import listing, name_key
from swapyard_solver.plant.sites import Sites, distance_matrix

from ..tables.numbers import is_number
from ..tables.rows import Row
from ..tables.sheet import Sheet

BLOCKED = frozenset(["x", "0", "■", "█", "wall", "blocked"])
OPEN = frozenset([".", "o", "1", "_", "·", "□", "free", "open"])
AISLE = frozenset(["+", "aisle"])
_YES_OR_NO = frozenset(["yes", "no", "true", "false", "ja", "nein", "oui", "non"])
# Words that head a column of a list, and that hardly name one site of a plan.
_ATTRIBUTE = (
    r"id|no\.?|name|code|type|kind|class|category|status|colou?r|tier|level|row|column|rack|shelf|bin|slot"
    r"|zone|aisle|location|site|stock|item|product|contents?|owner|description|notes?|comments?"
)
_MAX_WALKABLE = 4 * MAX_SITES


def is_blocked(text: str) -> bool:
    """Whether a cell is marked as one that nothing can stand on or pass through."""
    return name_key(text) in BLOCKED or set(text) == {"#"}


def single_spaced(table: Sheet, rows: list[Row]) -> list[Row]:
    """A drawing's rows. Text that was saved with an empty line after every row loses those lines."""
    written = [row for row in rows if row.cells]
    if table.delimiter is None or any(b.number - a.number != 2 for a, b in pairwise(written)):
        return rows
    if len(written) < 2 or (len(written) == 2 and rows[-1].cells):  # one gap alone is meant
        return rows
    return [row._replace(number=written[0].number + k) for k, row in enumerate(written)]


def is_table_of_words(table: Sheet) -> bool:
    """Whether the cells are records under headings, and not the labels of a plan.

    No heading of such a table comes again below it. Either most of its headings are usual ones, or a
    column says yes and no, or each column keeps to words of its own and one of them repeats its words.
    """
    rows = [row for row in table.head if len(row.filled) > 1]
    if len(rows) < 3 or any(text in (".", "#", "+") for row in rows for text in row.texts):
        return False
    header, *body = rows
    headings = {name_key(text) for text in header.texts}
    if len(headings) < len(header.texts) or any(map(is_number, headings)):
        return False
    columns = [[name_key(row.cell(column)) for row in body] for column in header.filled]
    if any(headings.intersection(column) for column in columns):
        return False
    if sum(bool(re.fullmatch(_ATTRIBUTE, heading)) for heading in headings) > max(1, len(headings) / 2):
        return True
    if any(set(column) <= _YES_OR_NO for column in columns):
        return True
    marks = OPEN | AISLE | BLOCKED
    words = [[text for text in column if text not in marks and not is_number(text)] for column in columns]
    keep_apart = sum(len(set(column)) for column in words) == len(set().union(*words))
    return keep_apart and any(1 < len(set(column)) < len(column) for column in words)


def plan_cells(table: Sheet, needed: int = 1) -> tuple[list[list[str]], bool]:
    """A plan as rows of equal length, and whether its blanks are the open cells, which are then dots.

    Blanks are outside the floor, unless nothing else marks `needed` cells as open.
    """
    rows = _drawing(table)
    for row in rows:
        for column in row.filled:
            table.require_unspoiled(row.cells[column], row.number, column)
            if re.fullmatch(r"[#+]*\.[.#+]+|[#+]+\.", row.cells[column]):
                cause = f"{row.cells[column][:20]!r} is several cells in one; part all cells with commas"
                raise table.error(f"{cause}, or mark the gaps with #", row.number, column)
    rows = single_spaced(table, rows)
    marked = [
        text for row in rows for text in row.texts if not is_blocked(text) and name_key(text) not in AISLE
    ]
    if len(marked) < needed and not any(name_key(text) in OPEN for text in marked):
        width = max(len(row.cells) for row in rows)
        rows = [row for row in rows if row.cells or table.delimiter is None]
        return [[row.cell(column) or "." for column in range(width)] for row in rows], True
    filled = [row for row in rows if any(row.cells)]
    columns = range(min(row.filled[0] for row in filled), max(row.filled[-1] for row in filled) + 1)
    rows = [row for row in rows if filled[0].number <= row.number <= filled[-1].number]
    return [[row.cell(column) for column in columns] for row in rows], False


def plan_margins(table: Sheet) -> tuple[int, int]:
    """How many blank rows are above a plan, below any title, and how many blank columns are to its left."""
    rows = single_spaced(table, _drawing(table))
    filled = [row for row in rows if any(row.cells)]
    return filled[0].number - rows[0].number, min(row.filled[0] for row in filled)


def _drawing(table: Sheet) -> list[Row]:
    """The rows below any title. In plain text, each character may be a cell."""
    rows = table.drawing
    for title in table.head[:-1]:
        text = title.texts[0]
        alone = len(title.cells) == 1 < len(table.head[-1].cells)
        set_apart = not any(row.number == title.number + 1 for row in table.head)
        is_words = re.search(r"[^\W\dxXoO]", text) and not is_blocked(text)
        if len(title.filled) > 1 or not is_words or not (set_apart or alone or " " in text):
            break
        rows = [row for row in rows if row.number > title.number + set_apart]
    lines = [row.cells[0] for row in rows if any(row.cells)]
    if all(len(row.cells) <= 1 for row in rows) and all(
        re.fullmatch(r"[.#+xXoO01]+", line) for line in lines
    ):
        return [Row(row.number, list(row.cell(0))) for row in rows]
    return rows


def read_floor_plan(table: Sheet, metric: str, departments: int) -> Sites:
    """The sites of a floor plan. Blank rows and columns inside it take up room, as between two buildings."""
    drawn, blanks_open = plan_cells(table, departments)
    return sites_of_cells(table, drawn, metric, " with blanks as open cells" if blanks_open else "")


def sites_of_cells(table: Sheet, drawn: list[list[str]], metric: str, remark: str = "") -> Sites:
    """The sites among the rows of a plan's cells. `remark` is added to the floor's description."""
    marks = {(x, y): text for y, row in enumerate(drawn) for x, text in enumerate(row) if text}
    aisles = [cell for cell, text in marks.items() if name_key(text) in AISLE]
    site_marks = {
        cell: text for cell, text in marks.items() if name_key(text) not in AISLE and not is_blocked(text)
    }
    cells = list(site_marks)
    with table.at():
        require_size(len(cells), "site")
    if not cells:
        raise table.error("the floor plan has no open cell; mark those with a dot, and blocked ones with #")
    texts = list(site_marks.values())
    _warn_if_title_is_a_site(table, texts)
    labelled = _sites_by_label(texts)
    names = [cell_name(y, x) for x, y in cells]
    for found in labelled.values():
        if len(found) == 1:
            names[found[0]] = texts[found[0]]
    distance = (
        walking_distances(table, cells, aisles) if metric == "walking" else distance_matrix(cells, metric)
    )
    with table.at():
        sites = Sites(distance, names, cells, (len(drawn), len(drawn[0])))
    described = f"a {len(drawn)}x{len(drawn[0])} floor plan{remark}"
    if labelled:
        described += f" (labels: {listing(texts[found[0]] for found in labelled.values())})"
    sites.zones = {label: found for label, found in labelled.items() if len(found) > 1}
    return sites.described_as(f"{described}, {metric} distance")


def _warn_if_title_is_a_site(table: Sheet, site_texts: list[str]) -> None:
    """One word, alone in the first or the last row of a wider plan, may be a site or may be a caption."""
    if max(len(row.filled) for row in table.head) < 2:
        return
    for row in (table.head[0], table.head[-1]):
        text = row.texts[0]
        if len(row.filled) == 1 and len(text) > 2 and name_key(text) not in OPEN and text in site_texts:
            remark = f"took {text[:40]!r} as a site; if it is a title or a note, choose the plan's range"
            table.warn(remark, row.number, row.filled[0])


def _sites_by_label(texts: list[str]) -> dict[str, list[int]]:
    """The sites under each label. If no two sites are marked alike, 1 and o are labels like any other."""
    all_differ = len(set(texts)) == len(texts) > 2
    labelled = defaultdict(list)
    for site, text in enumerate(texts):
        if name_key(text) not in OPEN or (all_differ and text.isalnum()):
            labelled[name_key(text)].append(site)
    return labelled


def walking_distances(table: Sheet, cells: list[tuple[int, int]], aisles: list[tuple[int, int]]) -> Array:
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
    cut_off = np.flatnonzero(np.isinf(steps[0]))
    if len(cut_off):
        ends = " to ".join(cell_name(y, x) for x, y in (cells[0], cells[cut_off[0]]))
        raise table.error(f"there is no way to walk from {ends}; mark cells to walk through with +")
    return steps.astype(np.int64)
