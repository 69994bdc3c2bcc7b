"""The JSON form that holds a whole instance of areas, and perhaps a layout."""

from dataclasses import replace
from typing import Any

from swapyard_solver.aisles.storeys import Building
from swapyard_solver.errors import InputError
from swapyard_solver.geometry.floor import Floor
from swapyard_solver.plant.departments import Department, Machine, each_department
from swapyard_solver.plant.names import listing, suggestion
from swapyard_solver.plant.plant import Plant
from swapyard_solver.problem import LAYOUT_EXTRAS

from .sites import FORMAT, SHARED_LISTS, add_shared_keys

MACHINE_KEYS = ("width", "depth", "clearance", "front", "back", "left", "right", "facing")
_SIZE_KEYS = ("areas", "max_aspect", "min_width")
_RESULT_KEYS = ("format", "cost", "closeness", "rectangles", *LAYOUT_EXTRAS)
_KEYS: dict[str, Any] = {
    **dict.fromkeys(("name", "objective", "metric"), str),
    **dict.fromkeys(("departments", "flow", "ratings", "floor", "plan", *SHARED_LISTS), list),
    **dict.fromkeys(_SIZE_KEYS, list | dict | int | float),
    **dict.fromkeys(("fixed", "allowed", "forbidden", "machines"), dict),
    **dict.fromkeys(("cell", "min_wall", "aisle_width", "floor_height"), int | float),
    **dict.fromkeys(("plans", "lifts", "no_door", "move_costs"), list),
    "today": dict,
    "rows": int,
}


def plant_in(document: dict[str, Any]) -> Plant:
    """The plant that a document describes."""
    if document.get("format", FORMAT) != FORMAT:
        raise InputError(f"its format is {document['format']!r}, and this Swapyard reads {FORMAT!r}")
    given = {key: value for key, value in document.items() if value is not None and key not in _RESULT_KEYS}
    for key, value in given.items():
        if key not in _KEYS:
            raise InputError(f"unknown key {key!r}{suggestion(key, _KEYS)}")
        if not isinstance(value, _KEYS[key]):
            raise InputError(f"{key!r} holds the wrong kind of value")
    if "flow" not in given or "areas" not in given:
        raise InputError('an instance of areas in JSON needs "flow" and "areas"')
    plant = Plant.from_flows(given["flow"], _floor_in(given), names=given.get("departments"))
    plant.metric, plant.min_wall = given.get("metric", plant.metric), given.get("min_wall")
    sizes = (each_department(given.get(key), plant.names, key.replace("_", " ")) for key in _SIZE_KEYS)
    for name, *size in zip(plant.names, *sizes, strict=True):
        plant.put(Department(name, *size))
    for name, settings in given.get("machines", {}).items():
        plant.put(_machine(plant.names[plant.names.find(name)], settings))
    for name in given.get("no_door", ()):
        plant.put(replace(plant.departments[plant.names.find(name)], door=False))
    plant.aisle_width, plant.rows = given.get("aisle_width"), given.get("rows")
    plant.today, plant.move_cost = given.get("today"), given.get("move_costs")
    add_shared_keys(plant, given)
    return plant


def _machine(name: str, settings: Any) -> Machine:
    keys = {*MACHINE_KEYS, "turn", "count"}
    if not isinstance(settings, dict) or not {"width", "depth"} <= settings.keys() <= keys:
        raise InputError(
            f'the machine {name} needs "width" and "depth", and may have only {listing(sorted(keys), 10)}'
        )
    return Machine(name, **settings)


def _floor_in(given: dict[str, Any]) -> Floor | None:
    if "plans" in given:
        if not all(isinstance(plan, list) for plan in given["plans"]):
            raise InputError('"plans" must have a list of rows for each storey')
        plans = [Floor.from_plan(plan, given.get("cell", 0)) for plan in given["plans"]]
        return Building(plans, given.get("lifts", ()), given.get("floor_height", 1))
    if "plan" in given:
        return Floor.from_plan(given["plan"], given.get("cell", 0))
    if len(given.get("floor", "xy")) != 2:
        raise InputError(f"the floor must be a width and a depth, not {given['floor']!r}")
    return Floor(*given["floor"]) if "floor" in given else None
