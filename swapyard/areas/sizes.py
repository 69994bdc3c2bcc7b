"""A table of departments' areas and of the limits on their shapes."""

from collections.abc import Mapping
from typing import NamedTuple

from swapyard_solver.plant.names import name_key

from ..formats.plant.columns import Columns
from ..formats.plant.headings import DEPARTMENT, Role
from ..formats.plant.list_rows import data_rows
from ..formats.plant.looks import misfit
from ..formats.tables.cells import DASHES
from ..formats.tables.numbers import Numbers
from ..formats.tables.rows import Row
from ..formats.tables.sheet import Sheet

_UNIT = r"( (in )?(m|mm|cm|ft|feet|met(er|re)s))?"
_SQUARE = r"m2|m²|ft2|ft²|sq ?(m|ft|feet|met(er|re)s)|square (feet|foot|footage|met(er|re)s)"
_AREA_WORDS = r"areas?|space|size|footprint|fläche|surface|superficie|área|oppervlakte?|alan|площадь|面积"
_LIMIT = r"\b(min|max|minimum|maximum|least|limit)\b"

AREA = Role(
    "area",
    (rf"({_AREA_WORDS})( (in )?({_SQUARE}))?", rf".*\b({_AREA_WORDS}|{_SQUARE})\b.*|\w*fläche\w*"),
    r"\b(id|no|name|code|cost|per|today|current|existing|max|maximum)\b|%",
)
WIDTH = Role("width", (rf"(width|w|breite|largeur|ancho|larghezza|largura|breedte){_UNIT}",), _LIMIT)
LENGTH = Role(
    "length",
    (
        rf"(length|depth|l|d|länge|tiefe|longueur|largo|lunghezza|comprimento|lengte){_UNIT}",
        rf"height{_UNIT}",
    ),
    _LIMIT,
)
MAX_ASPECT = Role("max aspect", (r"(max(imum)? ?)?(aspect( ?ratio)?|seitenverhältnis)( (max|limit))?",))
MIN_WIDTH = Role("min width", (rf"min(imum)? ?(width|side( length)?|breite){_UNIT}|(width|side) min(imum)?",))
_NAMED = Role("department", (*DEPARTMENT.patterns, "activity|function|space|zone"))
_EXPECTED = "departments and their areas, headed department,area or department,width,length"
_NO_LIMIT = {"none", "any", "no limit", "n/a", "na", *DASHES}


class Size(NamedTuple):
    """A department's area, and any limits on its shape."""

    area: float
    max_aspect: float | None = None
    min_width: float | None = None


class _Roles(NamedTuple):
    """The column that holds each thing, if any does."""

    name: int
    area: int | None
    width: int | None
    length: int | None
    max_aspect: int | None
    min_width: int | None


def read_sizes(table: Sheet, chosen: Mapping[str, str]) -> dict[str, Size]:
    """Each department's size. A row with no area may give a width and a length to multiply."""
    columns = Columns(table, chosen)
    roles = _find_roles(columns)
    numbers = Numbers.of(table)
    rows: dict[str, tuple[Row, dict[int | None, int]]] = {}
    for row in data_rows(columns, [roles.name], roles.area):
        name = row.cell(roles.name)
        table.require_name(name, "department", row.number, roles.name)
        if name_key(name) in rows:
            raise table.error(f"duplicate department {name!r}", row.number, roles.name)
        codes: dict[int | None, int] = {}
        for column in roles[1:]:
            if column is not None and name_key(text := row.cell(column)) not in _NO_LIMIT:
                text = text.removesuffix(":1") if column == roles.max_aspect else text
                codes[column] = numbers.code(text, row.number, column)
        rows[name_key(name)] = row, codes
    if not rows:
        raise table.error("it has headings but no rows")
    values = numbers.values()
    return {
        row.cell(roles.name): _size(table, row, roles, {c: float(values[code]) for c, code in codes.items()})
        for row, codes in rows.values()
    }


def _find_roles(columns: Columns) -> _Roles:
    limits = columns.find(MAX_ASPECT), columns.find(MIN_WIDTH)
    width, length = columns.find(WIDTH), columns.find(LENGTH)
    area = columns.take_one(AREA, _area_columns(columns))
    named = [c for c in columns.candidates(_NAMED) if c not in columns.taken]
    free = [column for column in columns.unknown() if column not in named[:1]]
    if not named and not free:
        raise misfit(columns.table, _EXPECTED)
    name = columns.take(DEPARTMENT, named[0]) if named else columns.guess(DEPARTMENT, free.pop(0))
    if area is None and (width is None or length is None):
        free = [column for column in free if columns.sample(column) and columns.is_numeric(column)]
        if len(free) != 1 or width is not None or length is not None:
            raise misfit(columns.table, _EXPECTED)
        area = columns.guess(AREA, free[0])
    columns.warn_of_guesses()
    unused = [
        c for c in columns.all if c not in columns.taken and columns.sample(c) and columns.is_numeric(c)
    ]
    if unused:
        columns.table.warn(f"read the areas{columns.ignored()}", columns.first.number)
    return _Roles(name, area, width, length, *limits)


def _area_columns(columns: Columns) -> list[int]:
    """The best headed of the columns that hold numbers. One that is headed Area may hold the names."""
    if columns.choice(AREA) is not None or columns.header is None:
        return columns.candidates(AREA)
    headings = [
        text if columns.is_numeric(column) else "" for column, text in enumerate(columns.header.cells)
    ]
    return AREA.columns(Row(columns.header.number, headings))


def _size(table: Sheet, row: Row, roles: _Roles, given: Mapping[int | None, float]) -> Size:
    name = row.cell(roles.name)
    for what, column in (("area", roles.area), ("width", roles.width), ("length", roles.length)):
        if given.get(column, 1) <= 0:
            raise table.error(f"the {what} of {name} must be above 0", row.number, column)
    for what, column, least in (("max aspect", roles.max_aspect, 1), ("min width", roles.min_width, 0)):
        if given.get(column, least) < least:
            raise table.error(f"the {what} of {name} must be at least {least}", row.number, column)
    area = given.get(roles.area)
    if roles.width in given and roles.length in given:
        product = float(f"{given[roles.width] * given[roles.length]:.15g}")
        if area is not None and abs(area - product) > 0.01 * area:
            remark = f"took {area:g} as the area of {name}, though its width times its length is {product:g}"
            table.warn(remark, row.number, roles.area)
        area = product if area is None else area
    if area is None:
        missing = next(c for c in (roles.area, roles.width, roles.length) if c is not None and c not in given)
        raise table.error(f"the area of {name} is missing", row.number, missing)
    return Size(area, given.get(roles.max_aspect), given.get(roles.min_width))
