"""The JSON form that holds a whole instance of areas, and perhaps a layout."""

import math
from typing import Any

from swapyard_solver.areas.instance import AreaInstance
from swapyard_solver.errors import InputError
from swapyard_solver.geometry.floor import Cell, Floor
from swapyard_solver.plant.names import suggestion

from ..formats.plant.document import FORMAT, as_json_lines
from ..kinds import Layout

_LETTERS = {Cell.OUTSIDE: " ", Cell.OPEN: ".", Cell.BLOCKED: "#", Cell.AISLE: "+"}
_RESULT_KEYS = ("format", "cost", "closeness", "rectangles")
_KEYS: dict[str, Any] = {
    **dict.fromkeys(("name", "objective", "metric"), str),
    **dict.fromkeys(("departments", "flow", "ratings", "floor", "plan"), list),
    **dict.fromkeys(("areas", "max_aspect", "min_width"), list | dict | int | float),
    **dict.fromkeys(("fixed", "allowed", "forbidden"), dict),
    **dict.fromkeys(("cell", "min_wall"), int | float),
}


def fields_of(instance: AreaInstance) -> dict[str, Any]:
    """All that an instance holds, as JSON values."""
    floor, names = instance.floor, instance.departments
    plan = None if floor.cells is None else ["".join(_LETTERS[kind] for kind in row) for row in floor.cells]
    return {
        "name": instance.name,
        "objective": instance.objective,
        "metric": instance.metric,
        "departments": list(names),
        "areas": instance.areas.tolist(),
        "max_aspect": [None if math.isinf(aspect) else aspect for aspect in instance.max_aspect.tolist()],
        "min_width": instance.min_width.tolist(),
        "floor": [floor.width, floor.depth] if plan is None else None,
        "cell": floor.cell,
        "plan": plan,
        "min_wall": instance.least_wall,
        "fixed": {names[k]: region.tolist() for k, region in instance.fixed.items()} or None,
        "forbidden": {names[k]: region.tolist() for k, region in instance.barred.items()} or None,
        "flow": instance.flow.tolist(),
        "ratings": None if instance.ratings is None else instance.ratings.tolist(),
    }


def as_document(instance: AreaInstance, layout: Layout) -> str:
    cost, closeness = instance.measure(layout)
    rectangles = dict(zip(instance.departments, layout, strict=True))
    result = {"format": FORMAT, "name": instance.name, "cost": cost, "closeness": closeness}
    return as_json_lines({**result, "rectangles": rectangles, **fields_of(instance)})


def arguments_from(document: dict[str, Any]) -> dict[str, Any]:
    """`AreaInstance`'s arguments, from a document or from `fields_of`."""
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
    plan, cell = given.pop("plan", None), given.pop("cell", None)
    if plan is not None:
        given["floor"] = _floor_of(plan, cell)
    given["least_wall"] = given.pop("min_wall", None)
    return given


def _floor_of(plan: list[Any], cell: Any) -> Floor:
    kinds = {letter: kind for kind, letter in _LETTERS.items()}
    if not all(isinstance(row, str) and set(row) <= kinds.keys() for row in plan):
        raise InputError('"plan" must be rows of text, in which each cell is ".", "#", "+" or a space')
    return Floor.from_cells([[kinds[letter] for letter in row] for row in plan], cell)
