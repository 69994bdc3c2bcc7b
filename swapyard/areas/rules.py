"""Where departments of unequal area must, may and may not go."""

from typing import Any

from swapyard_solver.errors import InputError
from swapyard_solver.plant.names import Names
from swapyard_solver.plant.places import department_rules

from ..formats.files import read_table
from ..formats.inputs import Inputs
from ..formats.plant.rules import zone_entries
from ..formats.tables.sheet import Sheet
from ..kinds import Layout
from .floors import NamedFloor, rectangles_named

Places = dict[int, list[list[float]]]  # rectangles, for some of the departments

_ARGUMENTS = {"fix": "fixed", "allow": "allowed", "forbid": "forbidden"}


def read_rules(
    inputs: Inputs, departments: Names, floor: NamedFloor, today: Layout | None
) -> dict[str, Places]:
    """The rules, as arguments of `AreaInstance`. Places for one department add up."""
    rules: dict[str, Places] = {argument: {} for argument in _ARGUMENTS.values()}
    for option, argument in _ARGUMENTS.items():
        for department, place in department_rules(option, getattr(inputs, option), departments):
            try:
                if place is None and option == "fix":
                    rectangles = _where_it_is(department, today)
                else:
                    rectangles = rectangles_named(place, floor)
            except InputError as error:
                said = "" if place is None else f"={place}"
                raise InputError(f"{option} {departments[department]}{said}: {error}") from None
            rules[argument].setdefault(department, []).extend(rectangles)
    if inputs.zones is not None:
        zoned = read_table(
            inputs.zones, "zones", inputs.hints, lambda table: _zones(table, departments, floor)
        )
        for option, department, rectangles in zoned:
            rules[_ARGUMENTS[option]].setdefault(department, []).extend(rectangles)
    return rules


def _where_it_is(department: int, today: Layout | None) -> list[list[float]]:
    if today is None:
        raise InputError("a name alone keeps a department where it is today, so it needs --layout")
    return today[department]


def _zones(table: Sheet, departments: Names, floor: NamedFloor) -> list[tuple[str, int, Any]]:
    found = []
    for entry in zone_entries(table, departments):
        with table.at(entry.row, entry.column):
            found.append((entry.rule, entry.department, rectangles_named(entry.text, floor)))
    return found
