"""A table of departments' areas and of the limits on their shapes."""

from collections.abc import Mapping
from dataclasses import replace
from types import MappingProxyType
from typing import Any, NamedTuple

from swapyard_solver.errors import InputError
from swapyard_solver.plant.departments import Department
from swapyard_solver.plant.names import Names, listing
from swapyard_solver.rounding import without_noise

from ..columns.advice import read_with_advice
from ..columns.headings import DEPARTMENT, Role
from ..columns.units import AREA_UNIT, UNIT_SUFFIX, Unit
from ..columns.wrong_table import known_kind
from ..tables.sheet import Sheet
from .department_table import DepartmentTable, Field, Record

_AREA_WORDS = r"areas?|space|size|footprint|fläche|surface|superficie|área|oppervlakte?|alan|площадь|面积"
_LIMIT = r"\b(min|max|minimum|maximum|least|limit)\b"


def _side(name: str, *words: str) -> Role:
    """The role of a side, which has any of these headings, best first."""
    owner = r"((machine|department|dept|room|overall|required|footprint|floor|size|dim) )?"
    return Role(name, tuple(f"{owner}({spellings}){UNIT_SUFFIX}" for spellings in words), _LIMIT)


AREA = Role(
    "area",
    (
        rf"({_AREA_WORDS}){UNIT_SUFFIX}",
        rf".*\b({_AREA_WORDS}|{AREA_UNIT})\b.*|\w*fläche\w*|areas?({AREA_UNIT})",
    ),
    rf"\b(id|no|name|code|cost|per(?! ({AREA_UNIT})$)|today|current|existing|max|maximum)\b"
    r"|%|(price|rent|[$€£]) per",
)
WIDTH = _side("width", "width|wide|w|breite|largeur|ancho|larghezza|largura|breedte", "breadth|b")
# A height is a side of the plan only if nothing else is, since it may be the machine's own.
LENGTH = _side(
    "length",
    "length|len|l|länge|longueur|largo|lunghezza|comprimento|lengte",
    "depth|deep|d|tiefe|profondeur|profundidad|profondità|diepte",
    "breadth|b",
    "height|h|höhe|hauteur|alto",
)
MAX_ASPECT = Role("max aspect", (r"(max(imum)? ?)?(aspect( ?ratio)?|seitenverhältnis)( (max|limit))?",))
MIN_WIDTH = Role(
    "min width", (rf"(min(imum)? ?(width|side( length)?|breite)|(width|side) min(imum)?){UNIT_SUFFIX}",)
)
# With no width, as in length and depth, the first side is the best of the other headings.
FIRST_SIDE = Role(WIDTH.name, LENGTH.patterns, LENGTH.unless)
_FIELDS = (
    Field(AREA, power=2),
    *(Field(role, power=1) for role in (WIDTH, FIRST_SIDE, LENGTH, MIN_WIDTH)),
    Field(MAX_ASPECT, suffix=":1"),
)
DOOR = Role("door", (r"(needs? (a )?)?door\??|aisle access|tür",))
_POWERS = {"area": 2} | dict.fromkeys(
    ("min_width", "width", "depth", "clearance", "front", "back", "left", "right"), 1
)
_EXPECTED = "departments and their areas, headed department,area or department,width,length"


class Sizes(NamedTuple):
    """Each department under its name, and the unit that the sizes are in if the table states one."""

    by_name: dict[str, Department]
    unit: Unit | None = None
    was_converted: bool = False
    sides: Mapping[str, tuple[float, float]] = MappingProxyType({})  # of areas that were listed with them

    def converted(self, unit: Unit) -> "Sizes":
        """The same sizes in another unit. Those with no stated unit are taken to be in that one already."""
        if self.unit is None or self.unit == unit:
            return self
        ratio = float(self.unit.convert(1, unit))

        def scaled(department: Department) -> Department:
            sizes = {name: getattr(department, name, None) for name in _POWERS}
            changes: Any = {k: without_noise(size * ratio ** _POWERS[k]) for k, size in sizes.items() if size}
            return replace(department, **changes)

        sides = {name: (width * ratio, length * ratio) for name, (width, length) in self.sides.items()}
        return Sizes({name: scaled(each) for name, each in self.by_name.items()}, unit, True, sides)


class _SizeColumns(NamedTuple):
    """The column that holds each thing, if any does."""

    area: int | None
    width: int | None
    length: int | None
    max_aspect: int | None
    min_width: int | None


def read_sizes(sheet: Sheet, known: Names, chosen: Mapping[str, str]) -> Sizes:
    """The sizes in a table. A department with no area may have a width and a length to multiply.

    `known` are the departments of the flows, and `chosen` is what --columns says.
    """
    return read_with_advice(sheet, chosen, lambda sheet, chosen: _read_sizes(sheet, known, chosen))


def _read_sizes(sheet: Sheet, known: Names, chosen: Mapping[str, str]) -> Sizes:
    table = DepartmentTable(sheet, _FIELDS, known, chosen)
    doors = table.answers(DOOR)
    columns = _find_columns(table)
    records, unit = table.records(total=columns.area)
    departments = {
        each.name: replace(_size(table.sheet, each, columns), door=doors.get(each.row, True))
        for each in records
    }
    sides = {
        each.name: (each.values[columns.width], each.values[columns.length])
        for each in records
        if columns.width in each.values and columns.length in each.values
    }
    return Sizes(departments, unit, table.was_converted, sides)


def _find_columns(table: DepartmentTable) -> _SizeColumns:
    columns = table.columns
    limits = table.find(MAX_ASPECT), table.find(MIN_WIDTH)
    width = table.find(WIDTH)
    if width is None and columns.choice(WIDTH) is None:
        width = table.find(FIRST_SIDE)
    length, area = table.find(LENGTH), table.find(AREA)
    table.find_names()
    if area is None and (width is None or length is None):
        free = [column for column in table.unused_numbers() if column in columns.unknown()]
        if len(free) != 1 or width is not None or length is not None:
            raise _no_sizes_error(table, free, has_a_side=width is not None or length is not None)
        is_bare = columns.header is None and (len(columns.all) == 1 or table.runs_across)
        area = columns.take(AREA, free[0]) if is_bare else columns.guess(AREA, free[0])
    columns.warn_of_guesses()
    if unused := table.unused_numbers():
        remark = f"read the areas (not using {listing(map(columns.label, unused))})"
        table.sheet.warn(remark, columns.first.number)
    return _SizeColumns(area, width, length, *limits)


def _no_sizes_error(table: DepartmentTable, free: list[int], has_a_side: bool) -> InputError:
    """An error that lists the headings, and proposes the columns that could hold the sizes."""
    columns = table.columns
    kind = known_kind(columns)
    cause = f"this looks like {kind}; " if kind and "--areas" not in kind else ""
    sides = [*(c for c, role in columns.taken.items() if role.name in (WIDTH.name, LENGTH.name)), *free]
    options: list[dict[Role, int | None]] = [{AREA: column} for column in free or table.unused_numbers()]
    if len(sides) > 1:
        options.insert(
            0 if has_a_side or len(sides) == 2 else len(options), {WIDTH: sides[0], LENGTH: sides[1]}
        )
    named = {} if table.name_column is None else {DEPARTMENT: table.name_column}
    return columns.unclear(f"{cause}expected {_EXPECTED}", [named | option for option in options])


def _size(sheet: Sheet, record: Record, columns: _SizeColumns) -> Department:
    name, row = record.name, record.row
    area, width, length, aspect, least_width = (None if c is None else record.values.get(c) for c in columns)
    for what, value, column in zip(("area", "width", "length"), (area, width, length), columns, strict=False):
        if value is not None and value <= 0:
            raise sheet.error(f"the {what} of {name} must be above 0", row, column)
    if aspect is not None and aspect < 1:
        raise sheet.error(f"the max aspect of {name} must be at least 1", row, columns.max_aspect)
    if least_width is not None and least_width < 0:
        raise sheet.error(f"the min width of {name} must be at least 0", row, columns.min_width)
    if width is None or length is None:
        if area is None:
            missing = next(c for c in columns[:3] if c is not None and c not in record.values)
            raise sheet.error(f"the area of {name} is missing", row, missing)
        return Department(name, area, aspect, least_width)
    product = float(f"{width * length:.15g}")
    if area is not None and abs(area - product) > 0.01 * area:
        remark = f"took {area:g} as the area of {name}, though its width times its length is {product:g}"
        sheet.warn(remark, row, columns.area)
    return Department(name, product if area is None else area, aspect, least_width)
