"""A table of machines: their footprints, and the room that they need."""

from collections.abc import Mapping
from typing import Any

from swapyard_solver.errors import InputError
from swapyard_solver.plant.departments import Machine
from swapyard_solver.plant.names import Names, listing

from ..columns.advice import read_with_advice
from ..columns.headings import DEPARTMENT, Role
from ..columns.units import FOOT, METRE, UNIT_SUFFIX
from ..tables.sheet import Sheet
from .areas import DOOR, FIRST_SIDE, LENGTH, WIDTH, Sizes
from .department_table import DepartmentTable, Field, Record

_ROOM = r"(room|space|clearances?|access|servic\w+|operator|maintenance|work(ing)?|gap|free|side|area|zone)"


def _room(side: str, words: str) -> Role:
    return Role(side, (rf"({_ROOM} )*((at|on|to|in) )?(the )?({words})( {_ROOM})*{UNIT_SUFFIX}",))


_DEPTH = Role("depth", LENGTH.patterns, LENGTH.unless)
_ROOMS = (
    _room("front", "front|vorne?|avant|frente"),
    _room("back", "back|rear|behind|hinten|arrière"),
    _room("left", "left|links|gauche|izquierda"),
    _room("right", "right|rechts|droite|derecha"),
)
_CLEARANCE = Role(
    "clearance",
    (
        rf"((min(imum)?|required|safety|machine) )?(clearances?|gap|spacing|abstand|buffer){UNIT_SUFFIX}",
        rf"(safety|min(imum)?) (distance|margin){UNIT_SUFFIX}|sicherheitsabstand{UNIT_SUFFIX}",
    ),
)
_COUNT = Role(
    "count", (r"count|qty|quantity|copies|anzahl|stück|pcs|(no|number|#) of \w+|machine count|how many",)
)
_TURN = Role("turn", (r"((can|may|allow) (be )?)?(turn|rotat)\w*( allowed)?\??|drehbar",))
_FIELDS = (
    *(Field(role, power=1) for role in (WIDTH, FIRST_SIDE, _DEPTH, _CLEARANCE, *_ROOMS)),
    Field(_COUNT),
)
_EXPECTED = "machines and their footprints, headed machine,width,depth"


def read_machines(sheet: Sheet, known: Names, chosen: Mapping[str, str]) -> Sizes:
    """The machines in a table. `known` are the departments of the flows, and `chosen` is what --columns says.

    Data sheets give millimetres or inches, and floors are measured in metres or feet, so they are converted.
    """
    chosen = {"depth" if role == "length" else role: heading for role, heading in chosen.items()}
    return read_with_advice(sheet, chosen, lambda sheet, chosen: _read(sheet, known, chosen))


def has_footprints(sheet: Sheet) -> bool:
    """Whether a table has headings for two sides."""
    return any(
        sum(WIDTH.matches(text) or LENGTH.matches(text) for text in row.texts) > 1 for row in sheet.head
    )


def _read(sheet: Sheet, known: Names, chosen: Mapping[str, str]) -> Sizes:
    table = DepartmentTable(sheet, _FIELDS, known, chosen)
    found = {role.name: table.find(role) for role in (*_ROOMS, _CLEARANCE, _COUNT, WIDTH)}
    if found["width"] is None and table.columns.choice(WIDTH) is None:
        found["width"] = table.find(FIRST_SIDE)
    found["depth"] = table.find(_DEPTH)
    answers = {role.name: table.answers(role) for role in (_TURN, DOOR)}
    table.find_names()
    if found["width"] is None or found["depth"] is None:
        found["width"], found["depth"] = _unheaded_sides(table, found["width"], found["depth"])
    table.columns.warn_of_guesses()
    if unused := table.unused_numbers():
        remark = f"read the machines (not using {listing(map(table.columns.label, unused))})"
        table.sheet.warn(remark, table.columns.first.number)
    records, unit = table.records()
    columns = {name: column for name, column in found.items() if column is not None}
    machines = {}
    for record in records:
        settings = {name: said[record.row] for name, said in answers.items() if record.row in said}
        machines[record.name] = _machine(table.sheet, record, columns, settings)
    sizes = Sizes(dict(machines), unit, table.was_converted)
    return sizes if unit is None else sizes.converted(METRE if unit.is_metric else FOOT)


def _unheaded_sides(table: DepartmentTable, width: int | None, depth: int | None) -> tuple[int, int]:
    """With no headings, two columns of numbers are the width and the depth. Otherwise, ask."""
    columns, free = table.columns, table.unused_numbers()
    if columns.header is None and len(free) == 2:
        return columns.guess(WIDTH, free[0]), columns.guess(_DEPTH, free[1])
    sides = [column for column in (width, depth, *free) if column is not None]
    named: dict[Role, int | None] = {} if table.name_column is None else {DEPARTMENT: table.name_column}
    options = [named | {WIDTH: sides[0], _DEPTH: sides[1]}] if len(sides) > 1 else []
    raise columns.unclear(f"expected {_EXPECTED}", options)


def _machine(sheet: Sheet, record: Record, columns: dict[str, int], settings: dict[str, Any]) -> Machine:
    for name, column in columns.items():
        value = record.values.get(column)
        try:
            if value is not None:
                settings[name] = _checked(name, value)
            elif name in ("width", "depth"):
                raise InputError("is missing")
        except InputError as error:
            raise sheet.error(f"the {name} of {record.name} {error}", record.row, column) from None
    return Machine(record.name, **settings)


def _checked(name: str, value: float) -> float:
    if name == "count" and (value < 1 or value != int(value)):
        raise InputError("must be a whole number of at least 1")
    if value < 0 or (value == 0 and name in ("width", "depth")):
        raise InputError(f"must be {'above' if name in ('width', 'depth') else 'at least'} 0")
    return int(value) if name == "count" else value
