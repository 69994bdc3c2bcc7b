"""The JSON form that holds a whole instance, and perhaps a layout."""

import json
import re
from typing import Any

from swapyard_solver.assignment.instance import Instance
from swapyard_solver.errors import InputError
from swapyard_solver.plant.equipment import CarrierLimit, Equipment
from swapyard_solver.plant.goal import Goal
from swapyard_solver.plant.matrices import Array
from swapyard_solver.plant.names import suggestion
from swapyard_solver.plant.plant import Plant
from swapyard_solver.plant.rules import Allow, Fix, Forbid
from swapyard_solver.plant.rules.storing import rules_from_json
from swapyard_solver.plant.sites import Sites, distance_matrix

from ..tables.comments import json_without_comments
from ..tables.places import FileError, Place, blaming
from ..tables.source import Source

FORMAT = "swapyard/1"
SHARED_LISTS = (
    "rules",
    "equipment",
    "equipment_types",
    "carriers",
)  # keys that every kind's document may have
MATRICES = ("flow", "distance", "coordinates", "placement", "ratings")
_KEYS: dict[str, type | tuple[type, ...]] = {
    **dict.fromkeys(("format", "name", "objective"), str),
    **dict.fromkeys((*MATRICES, "departments", "sites", "grid", *SHARED_LISTS), list),
    **dict.fromkeys(("fixed", "allowed", "forbidden", "layout"), dict),
    **dict.fromkeys(("cost", "closeness"), (int, float)),
    "distance_first": bool,
}


def load_json(source: Source) -> Any:
    """A file's JSON. Objects that follow one another, a line each, are given as a list."""

    def without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
        found = dict(pairs)
        if len(found) < len(pairs):
            keys = [key for key, _ in pairs]
            raise source.error(f"duplicate key {next(key for key in found if keys.count(key) > 1)!r}")
        return found

    source.require_text()
    with source.text() as text:
        content = text.read().lstrip("\ufeff").rstrip("\x1a\0")
    if "//" in content or "/*" in content:
        content = json_without_comments(content)
    try:
        if re.match(r"\{.*\}\s*\n\{", content):
            content = "[" + re.sub(r"\}(?=\s*\n\{)", "},", content) + "]"
        return json.loads(content, object_pairs_hook=without_repeats)
    except json.JSONDecodeError as error:
        place = Place(source.name, None, error.lineno, error.colno, "line")
        raise FileError(place, f"{error.msg} in JSON") from None
    except InputError:
        raise
    except (RecursionError, ValueError):
        raise source.error("the JSON is nested too deeply, or holds a number that is too long") from None


def flow_in(source: Source, document: Any) -> Any:
    """The flow matrix of a file's JSON, once all its keys have been checked."""
    with blaming(source.name):
        return _checked(document)["flow"]


def add_document(plant: Plant, source: Source, document: Any) -> None:
    """Give a plant all that a file's JSON holds besides its flows."""
    with blaming(source.name):
        given = _checked(document)
        plant.floor = _sites_in(given)
        plant.distance_first, plant.placement = given.get("distance_first", False), given.get("placement")
        add_shared_keys(plant, given)


def add_shared_keys(plant: Plant, given: dict[str, Any]) -> None:
    """The keys that mean the same in the document of every kind of problem."""
    plant.name = given.get("name", plant.name)
    plant.goal = Goal(given.get("objective", plant.goal.objective))
    if "ratings" in given:
        plant.ratings = given["ratings"]
    for key, rule in (("fixed", Fix), ("allowed", Allow), ("forbidden", Forbid)):
        plant.add_rules(rule.read(given.get(key), plant.names))
    plant.add_rules(rules_from_json(given.get("rules", ())))
    try:
        plant.equipment += [Equipment(**each) for each in given.get("equipment_types", ())]
        plant.carrier_limits += [
            CarrierLimit(source, target, tuple(types)) for source, target, types in given.get("carriers", ())
        ]
    except (TypeError, ValueError):
        raise InputError(
            '"equipment_types" and "carriers" must be as `swapyard export` writes them'
        ) from None


def _sites_in(given: dict[str, Any]) -> Sites | None:
    distance, names, points, grid = map(given.get, ("distance", "sites", "coordinates", "grid"))
    if grid is not None and (len(grid) != 2 or not all(type(side) is int for side in grid)):
        raise InputError('"grid" must be [rows, columns]')
    if grid is not None and points is None:
        points = Sites.grid(*grid).coordinates
    if points is not None:
        distance = distance_matrix(points) if distance is None else distance
        return Sites(distance, names, points, grid and tuple(grid))
    if distance is not None:
        return Sites(distance, names) if "format" in given else Sites.from_distances(distance, names)
    if names is not None:
        raise InputError('"sites" needs "distance", "coordinates" or "grid" beside it')
    return None


def _checked(document: Any) -> dict[str, Any]:
    if not isinstance(document, dict) or document.get("flow") is None:
        raise InputError('an instance in JSON is a list of edges, or an object with a "flow" matrix')
    if document.get("format", FORMAT) != FORMAT:
        raise InputError(f"its format is {document['format']!r}, and this Swapyard reads {FORMAT!r}")
    given = {key: value for key, value in document.items() if value is not None}
    for key, value in given.items():
        if key not in _KEYS:
            raise InputError(f"unknown key {key!r}{suggestion(key, _KEYS)}")
        if not issubclass(type(value), _KEYS[key]):
            raise InputError(f"{key!r} holds the wrong kind of value, {json.dumps(value)[:40]}")
        if key in MATRICES:
            _require_numbers(key, value)
        if key in ("fixed", "allowed", "forbidden"):  # JSON has names only, even where they look like numbers
            given[key] = {
                name: [*map(str, sites)] if isinstance(sites, list) else str(sites)
                for name, sites in value.items()
            }
    return given


def _require_numbers(key: str, matrix: list[Any]) -> None:
    for number, row in enumerate(matrix, 1):
        if not isinstance(row, list) or len(row) != len(matrix[0]):
            raise InputError(f"{key!r}, row {number}: the matrix is ragged or cut off")
        if not set(map(type, row)) <= {int, float}:
            column = next(c for c, entry in enumerate(row) if type(entry) not in (int, float))
            shown = json.dumps(row[column])[:40]
            raise InputError(f"{key!r}, row {number}, column {column + 1}: {shown} is not a number")


def read_layout_json(source: Source, instance: Instance) -> Array:
    """Each department's site, from an export, the output of `--json`, or an object of department to site."""
    found = load_json(source)
    if isinstance(found, list) and len(found) == 1:
        found = found[0]
    if isinstance(found, dict) and isinstance(found.get("layout"), dict):
        found = found["layout"]
    try:
        if not isinstance(found, dict) or isinstance(found.get("flow"), list):
            raise InputError('it must have a "layout" that gives each department\'s site')
        return instance.positions(found)
    except InputError as error:
        raise source.error(str(error)) from None
