"""Sites from a table: a list of points, a distance matrix or a floor plan."""

import logging
import re
from decimal import Decimal

import numpy as np

from swapyard_solver.errors import InputError
from swapyard_solver.plant.matrices import require_size
from swapyard_solver.plant.names import name_key
from swapyard_solver.plant.sites import Sites, distance_matrix

from ..tables.numbers import Exact, Numbers, as_array, is_number
from ..tables.sheet import Row, Sheet
from .chart import is_total
from .chart_finding import read_chart
from .chart_names import find_names
from .floor_plan import Floor, read_floor_plan

log = logging.getLogger("swapyard.formats")

METRICS = ("rectilinear", "euclidean", "walking")
_X, _Y = (rf"{axis}([ -]?(coord\w*|pos\w*|m|ft))?" for axis in "xy")
_FLOOR = r"floor|level|storey|story|z|etage"
_NAME = r"(site|location)( name| id)?|name|id"


def grid_floor(grid: str | tuple[int, int], metric: str) -> Floor:
    found = re.fullmatch(
        r"\s*(\d{1,18})\s*[xX×*]\s*(\d{1,18})\s*", grid if isinstance(grid, str) else "x".join(map(str, grid))
    )
    if found is None:
        raise InputError(f"grid must be ROWSxCOLUMNS, such as 3x4, not {grid!r}")
    sites = Sites.grid(int(found[1]), int(found[2]))
    described = f"a {int(found[1])}x{int(found[2])} grid"
    if metric == "euclidean":
        straight = Sites(distance_matrix(sites.coordinates, metric), None, sites.coordinates, sites.shape)
        return Floor(straight, f"{described}, euclidean distance", {})
    return Floor(sites, described, {})


def read_sites(table: Sheet, metric: str, floor_height: float, departments: int) -> Floor:
    header, cells = table.heading_row(_X, _Y), [cell for row in _full_rows(table) for cell in row]
    named = sum(map(is_number, cells)) > len(cells) / 6 and find_names(table) is not None
    if not named and (header or _is_bare_list(table)):
        return _read_points(table, header, metric, floor_height)
    if not named and not _is_bare_matrix(table):
        return read_floor_plan(table, metric, departments)
    if metric != "rectilinear":
        raise table.error("a distance matrix is used as it stands, so --metric does not apply")
    chart = read_chart(table, "site")
    distance, described = chart.matrix(), "a distance matrix"
    if not np.triu(distance, 1).any() or not np.tril(distance, -1).any():
        distance = distance + distance.T - np.diag(distance.diagonal())
        described = "a triangular distance matrix, the same both ways"
    for i, row in enumerate(chart.rows):
        for j in np.flatnonzero(distance[i] == 0).tolist():
            if row and i != j and distance[j, i] and not row.cell(chart.columns[j]):
                raise table.error("the distance is missing", row.number, chart.columns[j])
    with table.at():
        return Floor(Sites.from_distances(distance, chart.names), described, {})


def _full_rows(table: Sheet) -> list[list[str]]:
    return [[row.cells[column] for column in row.filled] for row in table.head if len(row.filled) > 1]


def _is_bare_list(table: Sheet) -> bool:
    """A name and two or three numbers in every row, in a table that is not square without the names."""
    rows = _full_rows(table)[1:]
    numbers = [cell for cells in rows for cell in cells[1:]]
    if not rows or any(len(cells) not in (3, 4) for cells in rows) or not all(map(is_number, numbers)):
        return False
    distinct = len({cells[0] for cells in rows}) == len(rows)
    if all(is_number(cells[0]) for cells in rows):
        return distinct and len(rows) > 4 and len(set(numbers)) < len(numbers)
    return len(rows) + 1 != len(rows[0]) - 1 or any(cells[k + 2] != "0" for k, cells in enumerate(rows))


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


def _read_points(table: Sheet, header: Row | None, metric: str, floor_height: float) -> Floor:
    if metric == "walking":
        raise table.error("walking distance needs a floor plan, and this is a list of points")
    first = header or next(row for row in table.head if len(row.filled) > 1)
    if header:
        axes = [*header.find(_X)[:1], *header.find(_Y)[:1], *header.find(_FLOOR)[:1]]
        name = next(iter(header.find(_NAME) or [c for c in header.filled if c not in axes]), None)
    else:
        name, *axes = first.filled
    headed = not is_number(first.cells[axes[0]])
    numbers, codes = Numbers.of(table), []
    names: dict[str, str] = {}
    for row in table.rows(after=first.number - (not headed)):
        if is_total(row.cell(name)):
            continue
        label = str(len(names) + 1) if name is None else row.cell(name)
        for column in (name, *axes):
            if column is not None and not row.cell(column):
                raise table.error("a site's name or coordinate is missing", row.number, column)
        if name_key(label) in names:
            raise table.error(f"duplicate site {label!r}", row.number, name)
        if any(row.cells[first.filled[-1] + 1 :]):
            raise table.error("this cell is past the last column", row.number, row.filled[-1])
        names[name_key(label)] = label
        codes.append(numbers.codes([row.cells[column] for column in axes], row.number, axes))
        with table.at(row.number):
            require_size(len(names), "site")
    if not codes:
        raise table.error("it has headings but no rows")
    values = numbers.values()
    scales: list[Exact] = [1, 1, Decimal(repr(float(floor_height)))]
    points = [values[code] * scale for row in codes for code, scale in zip(row, scales, strict=False)]
    floors = f", floors {floor_height:g} apart" if len(axes) == 3 else ""
    with table.at():
        coordinates = as_array(points).reshape(len(codes), -1)
        sites = Sites(distance_matrix(coordinates, metric), names.values(), coordinates)
    return Floor(sites, f"a list of points{floors}, {metric} distance", {})
