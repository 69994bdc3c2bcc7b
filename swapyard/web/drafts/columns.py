"""The first rows of each table, with a role to choose above each column. A choice sets `columns`."""

from collections import Counter
from contextlib import suppress
from typing import NamedTuple

from swapyard_solver.errors import InputError

from ...reading.columns.finding import Columns
from ...reading.columns.headings import (
    EQUIPMENT_ROLES,
    FLOW_ROLES,
    MACHINE_ROLES,
    SITE_ROLES,
    Role,
    plain_words,
    role_pairs,
)
from ...reading.files import kind_of_file, table_of
from ...reading.tables.source import Hints, Source
from ..safety.uploads import Form
from .draft import Draft, Table
from .roles import is_drawing

_ROWS_SHOWN = 4
_MOST_COLUMNS = 40
# The roles that a table's reader takes from `columns`.
_ROLES_IN = {
    "flows": (*FLOW_ROLES, "department", "rating"),
    "ratings": ("rating",),
    "volumes": ("part", "volume"),
    "sites": SITE_ROLES,
    "areas": ("department", "area", "width", "length", "door"),
    "machines": ("department", *MACHINE_ROLES),
    "equipment": EQUIPMENT_ROLES,
}


class Column(NamedTuple):
    letter: str
    heading: str
    reference: str  # how `columns` names it
    chosen: str  # its role in `columns`, if it has one
    cells: list[str]


class TableHead(NamedTuple):
    key: str
    title: str
    roles: tuple[str, ...]
    columns: list[Column]


def heads_of(draft: Draft) -> list[TableHead]:
    """A head for each table whose columns can be given roles. One that cannot be opened has none."""
    heads = []
    has_flows = any(table.role == "flows" for table in draft.tables)
    for table in draft.tables:
        roles = _ROLES_IN.get(table.role, ())
        if table.role == "ratings" and not has_flows:  # it is then read as the flows
            roles = ("from", "to", *roles)
        with suppress(InputError):
            if roles and (columns := _columns_of(table, roles, draft.settings)):
                heads.append(TableHead(table.key, table.title, roles, columns))
    return heads


def with_choices(setting: str, form: Form) -> str:
    """The setting `columns`, changed by the choices that differ from those that the page showed."""
    before, now = (Counter(filter(None, form.texts(name))) for name in ("column-was", "column"))
    if before == now:
        return setting
    added = _pairs(",".join(now - before))
    dropped = {role for role, _ in (*added, *_pairs(",".join(before - now)))}
    kept = [pair for pair in _pairs(setting) if pair[0] not in dropped]
    return ",".join(f"{role}={reference}" for role, reference in (*kept, *added))


def _pairs(setting: str) -> list[tuple[str, str]]:
    """Roles and their columns. Unlike `chosen_columns` it refuses nothing, so that a slip can be mended."""
    return [(plain_words(role), text.strip()) for role, text in role_pairs(setting) if (role + text).strip()]


def _columns_of(table: Table, roles: tuple[str, ...], settings: dict[str, str]) -> list[Column]:
    hints = Hints(settings.get("encoding") or None)
    if is_drawing(table.file) or kind_of_file(source := Source(table.file, hints)) != "table":
        return []
    sheet = table_of(source, table.role, hints).silenced()
    if table.role == "sites" and any({".", "#", "+"} & {*row.cells} for row in sheet.head):
        return []  # a floor plan
    pairs = [pair for pair in _pairs(settings.get("columns", "")) if pair[0] in roles]
    columns, chosen = Columns(sheet, dict(pairs)), {}
    for role, reference in pairs:
        with suppress(InputError):  # it names no column of this table
            named = Columns(sheet, {role: reference}, header=columns.header).candidates(Role(role, ()))
            chosen.update(dict.fromkeys(named[:1], role))
    return [
        Column(
            columns.letter(index),
            columns.heading(index)[:60],
            columns.reference(index),
            chosen.get(index, ""),
            [row.cell(index)[:60] for row in columns.body[:_ROWS_SHOWN]],
        )
        for index in columns.all[:_MOST_COLUMNS]
    ]
