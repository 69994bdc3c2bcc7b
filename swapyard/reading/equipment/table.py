"""A table with a row for each type of handling equipment."""

import re
from collections.abc import Mapping
from decimal import Decimal
from typing import Any, NamedTuple

from swapyard_solver.equipment.handling import number_fault
from swapyard_solver.plant.equipment import Equipment
from swapyard_solver.plant.names import listing, name_key
from swapyard_solver.rounding import without_noise

from ..columns.advice import read_with_advice
from ..columns.finding import Columns
from ..columns.headings import Role, plain_words
from ..columns.labels import currency_in, period_in
from ..columns.list_rows import data_rows
from ..columns.units import METRE, Unit
from ..tables.cells import DASHES
from ..tables.numbers import Numbers
from ..tables.rows import Row
from ..tables.sheet import Sheet
from .measures import Measure, measure_in

_PER_HOUR = r"((per|an|a|/) ?)?(h|hr|hour)\b"
_MONEY = r"(cost|price|rate|kosten|eur|usd|gbp|[$€£])s?"
# In the order in which they take their columns, as later patterns are looser.
_ROLES = {
    "cost_per_length": Role(
        "cost per length", (rf".*{_MONEY} ?(per|/)? ?(length|m|ft|foot|met(er|re)|unit length)\b.*",)
    ),
    "cost_per_hour": Role(
        "cost per hour", (rf".*{_MONEY}.*\b{_PER_HOUR}.*|hourly.*|(operating|running|variable) cost.*|rate",)
    ),
    "fixed_cost": Role(
        "fixed cost", (r"fix.*|(annual|yearly|capital|ownership|unit) cost.*|lease.*|cost per unit.*",)
    ),
    "handling_time": Role(
        "handling time", (r"(handling|load(ing)?\b.*unload(ing)?|pick.*(drop|set|place)|p ?& ?d)\b.*",)
    ),
    "max_distance": Role(
        "max distance", (r"(max(imum)?\.? ?(distance|dist|length|travel|range)|reach|range)\b.*",)
    ),
    "speed": Role("speed", (r"((travel|avg|average|loaded) )?(speed|velocity|geschwindigkeit|vitesse)\b.*",)),
    "capacity": Role(
        "capacity", (r"((load|trip) )?(capacity|kapazität)\b.*|(units?|loads?) (per|a) trip|payload.*|load",)
    ),
    "empty": Role("empty", (r"(% )?(empty|deadhead\w*|leerfahrt\w*)\b.*",)),
    "hours": Role(
        "hours", (r"((available|working|annual|operating|max) )?(hours|hrs|stunden)\b.*|availab\w+.*",)
    ),
}
_NAME = Role("type", (r"((handling )?equipment|vehicle)( (type|name))?|type|name|carrier",))
_NO_VALUE = {"none", "n/a", *DASHES}
_NO_LIMIT = {"any", "no limit", "unlimited", "inf", "∞"}
_LIMITS = ("hours", "max_distance")
_MUST_BE_FILLED = ("speed", "capacity")


class EquipmentTable(NamedTuple):
    """The types, and the labels that the table gives."""

    types: list[Equipment]
    length_unit: Unit | None
    currency: str | None
    period: str | None
    conversions: list[str]  # in words, for the user


class _Cell(NamedTuple):
    row: Row
    column: int
    field: str
    code: int
    measure: Measure


def read_equipment(sheet: Sheet, chosen: Mapping[str, str], length_unit: Unit | None) -> EquipmentTable:
    """Lengths are given in `length_unit`, the plant's, or else in the one that the table states."""
    return read_with_advice(
        sheet, chosen, lambda sheet, chosen: _read(Columns(sheet, chosen, headed=True), length_unit)
    )


def has_speeds(sheet: Sheet) -> bool:
    """Whether a table has the one heading that equipment cannot do without."""
    return any(_ROLES["speed"].matches(text) for row in sheet.head[:8] for text in row.texts)


def _read(columns: Columns, length_unit: Unit | None) -> EquipmentTable:
    sheet = columns.table
    found = {
        field: column for field, role in _ROLES.items() if (column := _column(columns, role)) is not None
    }
    named = _name_column(columns)
    if "speed" not in found or named is None:
        raise columns.missing("equipment needs a column of types and one of speeds", _NAME, _ROLES["speed"])
    if unused := [
        column
        for column in columns.all
        if column not in columns.taken and columns.is_numeric(column) and columns.sample(column)
    ]:
        sheet.warn(
            f"read the equipment (not using {listing(map(columns.label, unused))})", columns.first.number
        )
    rows = list(data_rows(columns, [named], None))
    if not rows:
        raise sheet.error("it has headings but no rows")
    numbers = Numbers.of(sheet)
    cells = [
        cell for row in rows for field in found if (cell := _cell(columns, numbers, row, field, found[field]))
    ]
    stated = [cell.measure.length for cell in cells if cell.measure.length]
    unit = length_unit or next((METRE if each.is_metric else each for each in stated), None)
    values, settings = numbers.values(), {row.number: dict[str, Any]() for row in rows}
    conversions: dict[str, None] = {}
    for row, column, field, code, measure in cells:
        factor = measure.factor(unit)
        if factor != 1:
            conversions[f"{_ROLES[field].name} converted from {measure.words}"] = None
        value = without_noise(Decimal(values[code]) * factor)
        if fault := number_fault(field, value):
            raise sheet.error(f"the {_ROLES[field].name} of {row.cell(named)} {fault}", row.number, column)
        if field == "empty" and value > 5:
            raise sheet.error(
                f"empty travel is a share, such as 0.4 or 40%, not {value:g}", row.number, column
            )
        settings[row.number][field] = value
    types = _types(sheet, rows, named, settings, found)
    texts = [*map(columns.heading, found.values()), *(cell.row.cell(cell.column) for cell in cells)]
    periods = (
        period_in(columns.heading(found[field])) for field in ("fixed_cost", "hours") if field in found
    )
    currency = next(filter(None, map(currency_in, texts)), None)
    return EquipmentTable(
        types, unit if stated else None, currency, next(filter(None, periods), None), [*conversions]
    )


def _column(columns: Columns, role: Role) -> int | None:
    """A bare "cost" is told by the unit in its brackets, as in "Cost (€/h)"."""
    if columns.choice(role) is None and not columns.has(role):
        for column in columns.all:
            words = " ".join(re.sub(r"[()\[\]]", " ", plain_words(columns.heading(column))).split())
            if column not in columns.taken and words.startswith("cost") and role.matches(words):
                return columns.take(role, column)
    return columns.find(role)


def _name_column(columns: Columns) -> int | None:
    if headed := columns.candidates(_NAME):
        return columns.take(_NAME, headed[0])
    free = [
        column for column in columns.all if column not in columns.taken and not columns.is_numeric(column)
    ]
    return columns.take(_NAME, free[0]) if free else None


def _cell(columns: Columns, numbers: Numbers, row: Row, field: str, column: int) -> _Cell | None:
    text = row.cell(column)
    if name_key(text) in _NO_VALUE or (field in _LIMITS and name_key(text) in _NO_LIMIT):
        if field in _MUST_BE_FILLED:
            raise columns.table.error(f"the {field} is missing", row.number, column)
        return None
    under = columns.units.cell(column) if columns.units else ""
    figure, measure = measure_in(field, text, f"{columns.heading(column)} {under}")
    return _Cell(row, column, field, numbers.code(figure, row.number, column), measure)


def _types(
    sheet: Sheet, rows: list[Row], named: int, settings: dict[int, dict[str, Any]], found: dict[str, int]
) -> list[Equipment]:
    types: dict[str, Equipment] = {}
    for row in rows:
        name, its = row.cell(named), settings[row.number]
        sheet.require_name(name, "type", row.number, named)
        if name_key(name) in types:
            raise sheet.error(f"duplicate type {name!r}", row.number, named)
        if its.get("fixed_cost") and "hours" not in its:
            sheet.warn(
                f"{name} has no hours, so one unit is taken to do all its work",
                row.number,
                found.get("hours"),
            )
        reach_cell = str(sheet.place(row.number, found.get("max_distance")))
        types[name_key(name)] = Equipment(name, **its, reach_cell=reach_cell)
    if not any(each.cost_per_hour or each.fixed_cost or each.cost_per_length for each in types.values()):
        raise sheet.error("no type has a cost; give a column of cost per hour, fixed cost or cost per length")
    return list(types.values())
