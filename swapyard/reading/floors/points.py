"""Sites as a list of points, each with an x, a y and perhaps a name and a floor."""

import math
from decimal import Decimal
from itertools import pairwise

from swapyard_solver.errors import InputError
from swapyard_solver.plant.matrices import require_size
from swapyard_solver.plant.names import name_key
from swapyard_solver.plant.sites import Sites, distance_matrix

from ..columns.finding import Columns
from ..columns.headings import DEPARTMENT, FLOOR, NAME, OTHER, X, Y, role_of
from ..columns.list_rows import data_rows
from ..columns.wrong_table import known_kind, wrong_table_error
from ..tables.numbers import Exact, Numbers, as_array
from ..tables.sheet import Sheet

_SIDES = frozenset(["w", "l", "d", "h"])  # these head sizes, and not coordinates


def read_points(columns: Columns, metric: str, floor_height: float, expected: str) -> Sites:
    """The sites in a list of points. `expected` is for the message if its headings say it is no such list."""
    table = columns.table
    name, axes = _name_and_axes(columns, expected)
    if metric == "walking":
        raise table.error("walking distance needs a floor plan, and this is a list of points")
    columns.warn_of_guesses()
    numbers, codes, rows = Numbers.of(table), [], []
    names: dict[str, str] = {}
    for row in data_rows(columns, axes[:1] if name is None else [name]):
        label = str(len(names) + 1) if name is None else row.cell(name)
        for column in (name, *axes):
            if column is not None and not row.cell(column):
                raise table.error("a site's name or coordinate is missing", row.number, column)
        table.require_unspoiled(label, row.number, name or 0)
        if name_key(label) in names:
            raise table.error(f"duplicate site {label!r}", row.number, name)
        names[name_key(label)] = label
        codes.append(numbers.codes([row.cells[column] for column in axes], row.number, axes))
        rows.append(row.number)
        with table.at(row.number):
            require_size(len(names), "site")
    if not codes:
        raise table.error("it has headings but no rows")
    values = numbers.values()
    _warn_of_lost_marks(
        table,
        {
            (row, column): values[code]
            for row, point in zip(rows, codes, strict=True)
            for column, code in zip(axes[:2], point, strict=False)
        },
    )
    scales: list[Exact] = [1, 1, Decimal(repr(float(floor_height)))]
    points = [values[code] * scale for row in codes for code, scale in zip(row, scales, strict=False)]
    floors = f", floors {floor_height:g} apart" if len(axes) == 3 else ""
    with table.at():
        coordinates = as_array(points).reshape(len(codes), -1)
        sites = Sites(distance_matrix(coordinates, metric), names.values(), coordinates)
    for site, point in enumerate(codes if len(axes) == 3 else []):
        for word in ("storey", "floor", "level"):  # so that rules can name them
            sites.zones.setdefault(f"{word} {float(values[point[2]]):g}", []).append(site)
    return sites.described_as(f"a list of points{floors}, {metric} distance")


def not_sites_error(columns: Columns, expected: str) -> InputError:
    """An error for a table that gives no sites. If it could be a list of points, it proposes the columns."""
    numeric = [column for column in columns.all if columns.sample(column) and columns.is_numeric(column)]
    are_sizes = any(name_key(columns.heading(column)) in _SIDES for column in numeric)
    if columns.header is None or known_kind(columns) or are_sizes or len(numeric) < 2:
        return wrong_table_error(columns.table, expected)
    return columns.missing(f"this looks like a table with no x and y; expected {expected}", X, Y)


def _warn_of_lost_marks(table: Sheet, coordinates: dict[tuple[int, int], Exact]) -> None:
    """Warn of whole numbers that dwarf those with decimals, as when a spreadsheet makes 14375 of 14,375."""
    size_of = {cell: abs(float(value)) for cell, value in coordinates.items()}
    largest_with_decimals = max(
        (size for size in size_of.values() if not size.is_integer()), default=math.inf
    )
    sizes = sorted({size for size in size_of.values() if size >= largest_with_decimals})
    least = next((large for small, large in pairwise(sizes) if large >= max(100, 30 * small)), None)
    if least is not None:
        cells = [cell for cell, size in size_of.items() if size >= least]
        remark = f"took {coordinates[cells[0]]} as it stands, but it is far from the other coordinates"
        table.warn_of_each(f"{remark}, and may have lost its decimal mark", cells)


def _name_and_axes(columns: Columns, expected: str) -> tuple[int | None, list[int]]:
    """By their headings. With unknown headings, the name comes first, then x, y and perhaps the floor."""
    axes = {role: columns.find(role) for role in (X, Y, FLOOR)}
    if axes[X] is not None and axes[Y] is not None:
        return _name_column(columns), [column for column in axes.values() if column is not None]
    name = columns.find(NAME) if columns.choice(NAME) else columns.all[0]
    name = None if name is None or columns.taken.get(name, NAME) is not NAME else columns.take(NAME, name)
    free = [column for column in columns.all if column not in columns.taken]
    for role, column in zip([role for role in axes if axes[role] is None], free, strict=False):
        if role_of(columns.heading(column)) is None:
            axes[role] = columns.guess(role, column)
    are_sizes = {columns.heading(column).lower() for column in free[:2]} <= _SIDES
    if axes[X] is None or axes[Y] is None or are_sizes:
        raise not_sites_error(columns, expected)
    return name, [column for column in axes.values() if column is not None]


def _name_column(columns: Columns) -> int | None:
    """The column that is headed as the names, or else the first that could hold them."""
    if columns.choice(NAME):
        return columns.find(NAME)
    free = [column for column in columns.all if column not in columns.taken]
    worded = [column for column in free if not columns.is_numeric(column)]
    numbered = [column for column in columns.unknown(DEPARTMENT, OTHER) if _could_be_ids(columns, column)]
    departments = [column for column in columns.candidates(DEPARTMENT) if column in worded]
    past_end = columns.all[-1] + 1  # names may come last, under no heading
    all_differ = len(set(columns.sample(past_end))) == len(columns.body) > 1
    trailing = [past_end] if all_differ and not columns.is_numeric(past_end) else []
    found = columns.candidates(NAME) or departments or worded or numbered or trailing
    return columns.take(NAME, found[0]) if found else None


def _could_be_ids(columns: Columns, column: int) -> bool:
    """Whether a column's cells all differ, and are not just the count from 0 that pandas saves."""
    cells = columns.sample(column)
    return len(set(cells)) == len(cells) and (bool(columns.heading(column)) or cells[:1] != ["0"])
