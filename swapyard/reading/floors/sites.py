"""Sites from a table: a list of points, a distance matrix or a floor plan."""

import re
from collections.abc import Mapping

import numpy as np

from swapyard_solver.errors import InputError
from swapyard_solver.plant.matrices import is_triangular, mirrored
from swapyard_solver.plant.names import listing
from swapyard_solver.plant.sites import Sites, distance_matrix

from ..charts.finding import read_chart
from ..charts.names import find_names
from ..columns.advice import read_with_advice
from ..columns.finding import Columns
from ..columns.headings import OTHER, SITE_ROLES, STEP, X, Y, role_of
from ..tables.numbers import is_figure, is_number
from ..tables.sheet import Sheet
from .plans import is_table_of_words, read_floor_plan
from .points import not_sites_error, read_points

_EXPECTED = "sites: a floor plan of . and #, a list headed name,x,y, or a chart of distances"


def grid_sites(grid: str | tuple[int, int], metric: str) -> Sites:
    """A full grid, from its rows and columns or from text such as 3x4."""
    text = grid if np.ndim(grid) == 0 else "x".join(map(str, grid))
    found = re.fullmatch(r"\s*(\d{1,18})\s*[xX×*]\s*(\d{1,18})\s*", str(text))
    if found is None:
        raise InputError(f"grid must be ROWSxCOLUMNS, such as 3x4, not {grid!r}")
    sites = Sites.grid(int(found[1]), int(found[2]))
    if metric == "euclidean":
        straight = Sites(distance_matrix(sites.coordinates, metric), None, sites.coordinates, sites.shape)
        return straight.described_as(f"{sites.described}, euclidean distance")
    return sites


def read_sites(
    table: Sheet, metric: str, floor_height: float, departments: int, chosen: Mapping[str, str] | None = None
) -> Sites:
    """The sites in a table of any shape. `chosen` is what --columns says."""
    own = {role: heading for role, heading in (chosen or {}).items() if role in SITE_ROLES}
    return read_with_advice(
        table,
        own,
        lambda table, chosen: _read_sites(Columns(table, chosen), metric, floor_height, departments),
    )


def _read_sites(columns: Columns, metric: str, floor_height: float, departments: int) -> Sites:
    table = columns.table
    cells = [cell for row in _full_rows(table) for cell in row]
    if not columns.chosen and sum(map(is_number, cells)) > len(cells) / 6 and find_names(table) is not None:
        return _read_distances(table, metric)
    if columns.chosen or (columns.has(X) and columns.has(Y)) or _is_bare_list(table):
        return read_points(columns, metric, floor_height, _EXPECTED)
    is_drawn = any(cell in (".", "#", "+") for row in table.head for cell in row.cells)
    if not is_drawn and _has_known_headings(columns) and not columns.has_empty_diagonal():
        raise not_sites_error(columns, _EXPECTED)
    if _is_bare_matrix(table):
        return _read_distances(table, metric)
    if not is_drawn and not _could_be_labels(table):
        raise not_sites_error(columns, _EXPECTED)
    if is_table_of_words(table):
        headed = listing(repr(text[:30]) for text in _full_rows(table)[0])
        raise table.error(f"this looks like a headed table ({headed}); expected {_EXPECTED}")
    return read_floor_plan(table, metric, departments)


def _read_distances(table: Sheet, metric: str) -> Sites:
    if metric != "rectilinear":
        raise table.error("a distance matrix is used as it stands, so --metric does not apply")
    chart = read_chart(table, "site")
    distance, described = chart.matrix(), "a distance matrix"
    if is_triangular(distance):
        distance, described = mirrored(distance), "a triangular distance matrix, the same both ways"
    blank = []
    for i, row in enumerate(chart.rows):
        for j in np.flatnonzero(distance[i] == 0).tolist():
            column = chart.columns[j]
            if row is None or i == j or row.cell(column):
                continue
            if distance[j, i]:
                raise table.error("the distance is missing", row.number, column)
            if i < j and column is not None and not chart.cell(j, i):
                blank.append((row.number, column))
    table.warn_of_each("the distance is blank both ways, and was taken as 0", blank)
    with table.at():
        return Sites.from_distances(distance, chart.names).described_as(described)


def _full_rows(table: Sheet) -> list[list[str]]:
    return [row.texts for row in table.head if len(row.filled) > 1]


def _has_known_headings(columns: Columns) -> bool:
    """Whether half of the first row are words that head lists, and are not one label repeated."""
    texts = columns.header.texts if columns.header else []
    known = [text for text in texts if len(text) > 1 and role_of(text) not in (None, STEP, OTHER)]
    return len(set(texts)) == len(texts) and len(known) >= max(1, len(texts) / 2)


def _could_be_labels(table: Sheet) -> bool:
    """Whether cells with no marks among them could be a floor's labels, and not sizes or other data."""
    rows = _full_rows(table) or [row.texts for row in table.head]
    figures = [text for row in rows for text in row if is_figure(text)]
    if len(rows[0]) == 1 and sum(row[0].count(" ") > 1 or ":" in row[0] for row in rows) > len(rows) / 2:
        return False  # sentences
    if set(figures) <= {"0", "1"} or len(figures) < max(2, sum(map(len, rows)) / 4):
        return True
    if not all(text.isdecimal() and len(text) < 10 for text in figures):
        return False
    # The numbers of cells mostly run on, in ones or in tens.
    steps = np.diff(sorted(int(text) for text in figures if text != "0"))
    return bool(2 * np.sum(steps == 1) >= len(steps) or (len(rows[0]) > 1 and (steps == 10).all()))


def _is_bare_list(table: Sheet) -> bool:
    """A name and two or three numbers in every row, in a table that is not square without the names."""
    rows = _full_rows(table)[1:]
    numbers = [cell for cells in rows for cell in cells[1:]]
    if not rows or any(len(cells) not in (3, 4) for cells in rows) or not all(map(is_number, numbers)):
        return False
    distinct = len({cells[0] for cells in rows}) == len(rows)
    if all(is_number(cells[0]) for cells in rows):
        return distinct and len(rows) > 4 and len(set(numbers)) < len(numbers)
    is_square = len(rows) + 2 == len(rows[0])
    return not (is_square and all(cells[k + 2 : k + 3] == ["0"] for k, cells in enumerate(rows)))


def _is_bare_matrix(table: Sheet) -> bool:
    """Numbers, other than a plan's zeros and ones or its cells' own numbers."""
    cells = [cell for cells in _full_rows(table) for cell in cells]
    numbers = [cell for cell in cells if is_number(cell)]
    if len(numbers) <= len(cells) / 2 or (len(set(numbers)) == len(numbers) and "0" not in numbers):
        return False
    if set(numbers) <= {"0", "1"}:
        rows = _full_rows(table)
        return rows == [["0" if i == j else "1" for j in range(len(rows))] for i in range(len(rows))]
    return True
