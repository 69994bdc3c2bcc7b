"""The fields that describe a run: the command line's options, as a form gives them.

To the readers a string can be a path. So a field reaches them only through `values_of`, which lets
nothing but an upload stand where a file may.
"""

import hashlib
from collections.abc import Mapping
from typing import Any

from swapyard_db.queue.requests import RequestKey
from swapyard_db.queue.runs import NewRun
from swapyard_solver.errors import InputError
from swapyard_solver.plant.names import suggestion

from ..actions.campaigns import repeated
from ..actions.planning import inputs_in, plan_from
from ..options import FLOWS, PRIORITY, REPEATS, RUN_OPTIONS, Option
from ..reading.plants import CheckedPlant, read_checked_plant
from ..reading.tables.source import NamedBytes
from .safety.uploads import Form

_MOST_CHARACTERS = 2000
_HERE = Option("Here", "", "Search on this server; by default, only if no cluster is alive.", "boolean")

RUN_FIELDS = {"flows": FLOWS, **RUN_OPTIONS, "repeats": REPEATS, "priority": PRIORITY, "here": _HERE}
RESUME_FIELDS = {
    "starts": Option("Starts", "N", "So many more starts.", "integer"),
    "time": Option("Time", "", "So much more time, such as 10s, 5m or 2h."),
    "here": _HERE,
}


def values_of(form: Form, known: Mapping[str, Option]) -> dict[str, Any]:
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


def _value(name: str, field: Option, given: str | NamedBytes) -> Any:
    if isinstance(given, NamedBytes):
        if not field.takes_file:
            raise InputError(f"{name} must be text, not a file")
        return given
    if field.takes is None:
        raise InputError(f"{name} must be an uploaded file, as from `curl -F {name}=@FILE`")
    if len(given) > _MOST_CHARACTERS or "\0" in given:
        raise InputError(f"{name} must be text of at most {_MOST_CHARACTERS:,} characters")
    if field.choices and given.strip() not in field.choices:
        raise field.refusal(name, given)
    return field.parsed(name, given.strip())


def _flows_in(values: Mapping[str, Any]) -> Any:
    if "flows" not in values:
        raise InputError("there are no flows; give a file as `flows`")
    return values["flows"]


def plant_from(values: Mapping[str, Any]) -> CheckedPlant:
    return read_checked_plant(_flows_in(values), inputs_in(values))


def runs_from(values: Mapping[str, Any]) -> list[NewRun]:
    """The runs that the fields ask for, ready to store."""
    plan = plan_from(_flows_in(values), values, others=RUN_FIELDS)
    return [each.run for each in repeated(plan, values.get("repeats", 1))]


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


def schema_of(known: Mapping[str, Option], required: tuple[str, ...] = ()) -> dict[str, Any]:
    """The fields as an OpenAPI request body."""
    properties = {}
    for name, field in known.items():
        forms: list[dict[str, Any]] = [{"type": "string", "format": "binary"}] * field.takes_file
        forms += [_text_schema(field)] if field.takes else []
        schema = forms[0] if len(forms) == 1 else {"anyOf": forms}
        schema = {"type": "array", "items": schema} if field.repeats else schema
        properties[name] = {**schema, "description": field.help}
    body = {"type": "object", "properties": properties, "required": required, "additionalProperties": False}
    return {"requestBody": {"required": bool(required), "content": {"multipart/form-data": {"schema": body}}}}


def _text_schema(field: Option) -> dict[str, Any]:
    if field.choices:
        return {"type": "string", "enum": field.choices}
    return {"type": field.takes} | ({"maxLength": _MOST_CHARACTERS} if field.takes == "string" else {})
