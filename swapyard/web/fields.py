"""The fields that describe a run: the command line's options, as a form gives them.

To the readers a string can be a path. So a field reaches them only through this table, which lets
nothing but an upload stand where a file may.
"""

import hashlib
import math
from collections.abc import Callable, Mapping
from dataclasses import fields as dataclass_fields
from typing import Any, NamedTuple

from swapyard_db.queue.requests import RequestKey
from swapyard_db.queue.runs import NewRun
from swapyard_solver.errors import InputError
from swapyard_solver.options import SearchOptions
from swapyard_solver.plant.names import suggestion

from ..actions.campaigns import repeated
from ..actions.planning import Goals, Plan, Plant, plan_run, read_plant
from ..formats.inputs import Inputs
from ..formats.plant.flows.shapes import SHAPES
from ..formats.plant.sites import METRICS
from ..formats.tables.source import NamedBytes
from .safety.uploads import Form

_MOST_CHARACTERS = 2000
_TRUTHS = {"true": True, "1": True, "yes": True, "on": True, "false": False, "0": False, "no": False}
_SEARCH_OPTIONS = ("starts", "time", "target", "seed", "method", "keep", "warm")


class Text(NamedTuple):
    """A kind of text field. `read` raises ValueError or KeyError for text that is not what is `expected`."""

    expected: str
    read: Callable[[str], Any]
    schema: Mapping[str, Any]


def _number(text: str) -> int | float:
    """An int where the text is one, so that large costs stay exact."""
    if not math.isfinite(float(text)):
        raise ValueError(text)
    return int(text) if text.lstrip("+-").isdecimal() else float(text)


def _one_of(*words: str) -> Text:
    return Text(" or ".join(words), lambda text: words[words.index(text)], {"type": "string", "enum": words})


WORDS = Text("text", str, {"type": "string", "maxLength": _MOST_CHARACTERS})
NUMBER = Text("a number", _number, {"type": "number"})
WHOLE = Text("a whole number", _number, {"type": "integer"})
TRUTH = Text("true or false", lambda text: _TRUTHS[text.lower()], {"type": "boolean"})


class Field(NamedTuple):
    """`label` is what the pages call it."""

    label: str
    description: str
    text: Text | None = None
    takes_file: bool = False
    repeats: bool = False


def _file(label: str, description: str, or_text: Text | None = None) -> Field:
    return Field(label, description, or_text, takes_file=True)


RUN_FIELDS = {
    "flows": _file("Flows", "A chart, a list, routings, a QAPLIB file or JSON."),
    "sites": _file("Floor", "A floor plan, a list of name, x, y, or a distance matrix."),
    "layout": _file("Today's layout", "A grid of names, a list, .sln or JSON."),
    "areas": _file("Areas", "Each department's area, for a layout of unequal areas."),
    "ratings": _file("Ratings", "Closeness in numbers, or a relationship (REL) chart."),
    "zones": _file("Zones", "A list of department, allowed, forbidden."),
    "placement": _file("Placement costs", "What each department costs on each site."),
    "volumes": _file("Volumes", "Each part's volume, for routings."),
    "unit_costs": _file("Unit costs", "A chart of what a unit of flow costs."),
    "move_cost": _file("Cost of a move", "One number for all, or a list of department, cost.", NUMBER),
    "trade_off": _file("Second flow chart", "What to weigh against cost.", _one_of("closeness", "moves")),
    "name": Field("Name", "The plant's name; by default, the file's.", WORDS),
    "grid": Field("Grid of sites", "Rows and columns, as in 3x4.", WORDS),
    "floor": Field("Floor size", "For areas: width and depth, as in 60x40.", WORDS),
    "cell": Field("Cell size", "For areas: the side of a cell of the floor plan.", NUMBER),
    "max_aspect": Field(
        "Greatest aspect", "For areas with no limit of their own: length over width.", NUMBER
    ),
    "min_wall": Field("Least shared wall", "For areas: the wall that makes two neighbours.", NUMBER),
    "metric": Field("Distances", "Rectilinear by default; walking goes round obstacles.", _one_of(*METRICS)),
    "floor_height": Field("Floor height", "The distance between floors in a list of sites.", NUMBER),
    "fix": Field("Fixed places", "Keep a department in place, as in Dock=A1.", WORDS, repeats=True),
    "allow": Field("Allowed places", "Its only places, as in Paint=A1,C1:D3.", WORDS, repeats=True),
    "forbid": Field("Forbidden places", "Places that it may not use.", WORDS, repeats=True),
    "objective": Field(
        "Objective", "Least cost by default, or most closeness.", _one_of("cost", "closeness")
    ),
    "scale": Field("Values of A, E, I, O, U, X", "By default 4,3,2,1,0,-1.", WORDS),
    "sheet": Field("Sheet or range", "Where the flows are. Any file's name may end in #SHEET.", WORDS),
    "shape": Field("Shape of the flows", "Only if it is not recognised.", _one_of(*SHAPES)),
    "columns": Field("Columns", "Their roles, as in from=Start,to=End,amount=Trips.", WORDS),
    "encoding": Field("Code page", "That of text which is not Unicode, such as cp1252.", WORDS),
    "decimal": Field("Decimal mark", "Where a file leaves it open.", _one_of("point", "comma")),
    "starts": Field("Starts", "Random starts; 10000 if there is no other limit.", WHOLE),
    "time": Field("Time", "Wall time, such as 10s, 5m or 2h.", WORDS),
    "target": Field("Target", "Stop at this cost, or at this closeness.", NUMBER),
    "seed": Field("Seed", "Chosen if not given.", WHOLE),
    "repeats": Field("Repeats", "So many runs, with seeds that count up from the seed.", WHOLE),
    "method": Field("Goal", "A method's name; by default, the one that suits.", WORDS),
    "keep": Field("Keep", "Layouts to store: improvements (default), starts or steps.", WORDS),
    "warm": Field("Warm", "Begin from the best layout stored.", TRUTH),
    "max_moves": Field("Most moves", "The cheapest layout within so many moves.", WHOLE),
    "min_closeness": Field("Least closeness", "The cheapest layout with at least this closeness.", NUMBER),
    "priority": Field("Priority", "On the cluster, higher goes first.", WHOLE),
    "here": Field(
        "Here", "Search on this server, or on the cluster; by default, there if it is alive.", TRUTH
    ),
}
RESUME_FIELDS = {
    "starts": Field("Starts", "So many more starts.", WHOLE),
    "time": Field("Time", "So much more time, such as 10s, 5m or 2h.", WORDS),
    "here": RUN_FIELDS["here"],
}


def values_of(form: Form, known: Mapping[str, Field]) -> dict[str, Any]:
    """Each field that was filled in, as its option takes it."""
    values: dict[str, Any] = {}
    for spelling, given in form.items:
        name = spelling.replace("-", "_")
        if name not in known:
            raise InputError(f"unknown field {spelling[:80]!r}{suggestion(name[:80], known)}")
        if isinstance(given, str) and not given.strip():
            continue
        value = _value(name, known[name], given)
        if known[name].repeats:
            values.setdefault(name, []).append(value)
        elif name in values:
            raise InputError(f"{name} is given twice")
        else:
            values[name] = value
    return values


def _value(name: str, field: Field, given: str | NamedBytes) -> Any:
    if isinstance(given, NamedBytes):
        if not field.takes_file:
            raise InputError(f"{name} must be text, not a file")
        return given
    if field.text is None:
        raise InputError(f"{name} must be an uploaded file, as from `curl -F {name}=@FILE`")
    if len(given) > _MOST_CHARACTERS or "\0" in given:
        raise InputError(f"{name} must be text of at most {_MOST_CHARACTERS:,} characters")
    try:
        return field.text.read(given.strip())
    except (ValueError, KeyError):
        expected = field.text.expected + ", or an uploaded file" * field.takes_file
        raise InputError(f"{name} must be {expected}, not {given[:80]!r}") from None


def _group(kind: Any, values: Mapping[str, Any]) -> Any:
    return kind(
        **{field.name: values[field.name] for field in dataclass_fields(kind) if field.name in values}
    )


def plant_from(values: Mapping[str, Any]) -> Plant:
    if "flows" not in values:
        raise InputError("there are no flows; give a file as `flows`")
    return read_plant(values["flows"], _group(Inputs, values), _group(Goals, values))


def plan_from(values: Mapping[str, Any]) -> Plan:
    options = SearchOptions.checked(**{name: values[name] for name in _SEARCH_OPTIONS if name in values})
    return plan_run(plant_from(values), _group(Inputs, values), options, _group(Goals, values))


def runs_from(values: Mapping[str, Any]) -> list[NewRun]:
    """The runs that the fields ask for, ready to store."""
    return [plan.run for plan in repeated(plan_from(values), values.get("repeats", 1))]


def digest_of(route: str, form: Form) -> str:
    """A hash of all that a request says, in whatever order its fields came."""
    parts = (
        (name, value)
        if isinstance(value, str)
        else (name, repr(value), hashlib.sha256(value.content).hexdigest())
        for name, value in form.items
    )
    return hashlib.sha256(repr((route, sorted(parts))).encode()).hexdigest()


def key_of_click(route: str, form: Form) -> RequestKey:
    """A page's form holds a random `nonce`, so only a second click on it hashes the same."""
    digest = digest_of(route, form)
    return RequestKey(f"page {digest}", digest)


def schema_of(known: Mapping[str, Field], required: tuple[str, ...] = ()) -> dict[str, Any]:
    """The fields as an OpenAPI request body."""
    properties = {}
    for name, field in known.items():
        forms: list[dict[str, Any]] = [{"type": "string", "format": "binary"}] * field.takes_file
        forms += [dict(field.text.schema)] if field.text else []
        schema = forms[0] if len(forms) == 1 else {"anyOf": forms}
        schema = {"type": "array", "items": schema} if field.repeats else schema
        properties[name] = {**schema, "description": field.description}
    body = {"type": "object", "properties": properties, "required": required, "additionalProperties": False}
    return {"requestBody": {"required": bool(required), "content": {"multipart/form-data": {"schema": body}}}}
