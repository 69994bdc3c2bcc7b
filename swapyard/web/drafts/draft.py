"""A plant between its upload and its run."""

import secrets
import threading
from dataclasses import dataclass, field, replace
from pathlib import PurePath
from typing import Any

from swapyard_solver.errors import InputError

from ...options import PLANT_OPTIONS
from ...reading.cad.given import is_drawing
from ...reading.tables.places import sheet_and_range
from ...reading.tables.source import NamedBytes
from ..fields import RUN_FIELDS
from ..safety.uploads import MOST_BYTES, Form
from .roles import UNUSED, is_plant_with_layout, tables_in

MOST_DRAFTS = 50
MOST_HELD_BYTES = 5 * MOST_BYTES
_MOST_TABLES = 40
_MOST_SETTING_CHARACTERS = 20_000

# What a table can be, by the field that it is given as.
ROLES = {name: field.label for name, field in RUN_FIELDS.items() if field.takes_file} | {UNUSED: "Not used"}
# What is typed and not dropped. A table's sheet is chosen beside that table.
SETTINGS = (*(name for name, option in PLANT_OPTIONS.items() if option.takes and name != "sheet"), "repeats")


@dataclass(frozen=True)
class Table:
    """A file, a sheet of one, or pasted cells."""

    file: NamedBytes
    role: str
    is_pasted: bool = False
    key: str = field(default_factory=lambda: secrets.token_hex(4))

    @property
    def title(self) -> str:
        return f"{self.file.name} ({self.file.part})" if self.file.part else self.file.name

    @property
    def cells(self) -> str:
        return self.file.content.decode()


@dataclass
class Draft:
    tables: list[Table] = field(default_factory=list)
    settings: dict[str, str] = field(default_factory=dict)
    outcome: Any = None  # the preview, warnings and error that the page shows

    @property
    def size(self) -> int:
        """The bytes that its files take. A workbook counts once, however many sheets are used."""
        return sum({id(table.file.content): len(table.file.content) for table in self.tables}.values())

    def edited(self, form: Form) -> "Draft":
        """A copy with the form's roles, ranges and settings. New files are added separately."""
        tables = [_edited(table, form) for table in self.tables if table.key != form.text("remove")]
        chosen_for, _, chosen = form.text("choose").partition(" ")
        # The ranges that were not chosen may hold the floor or the areas, so they stay at hand.
        others = [part for part in form.texts("offered")[:_MOST_TABLES] if part != chosen]
        for file in [table.file for table in tables if table.key == chosen_for]:
            tables += [Table(replace(file, part=part[:200]), UNUSED) for part in others]
        names = (*SETTINGS, "goal", "time")
        return Draft(tables, {name: form.text(name)[:_MOST_SETTING_CHARACTERS] for name in names})

    def add_files(self, files: list[NamedBytes]) -> None:
        """Add uploads. One with a known name replaces that file, whose tables keep their roles and ranges."""
        files = [self._named_apart(file, files) for file in files]
        contents = {file.name: file.content for file in files}
        mended = [_with_content(table, contents.get(table.file.name)) for table in self.tables]
        known = {(table.file.name, sheet_and_range(table.file.part or "")[0] or "") for table in mended}
        newcomers = [
            Table(replace(file, part=sheet or None), role)
            for file in files
            for sheet, role in tables_in(file)
            if (file.name, sheet) not in known
        ]
        flows = [table for table in (*mended, *newcomers) if table.role == "flows"]
        if len(flows) > 1 and not all(is_plant_with_layout(table.file) for table in flows):
            newcomers = [
                replace(table, role="layout") if is_plant_with_layout(table.file) else table
                for table in newcomers
            ]
        self._set_tables(mended, newcomers)

    def _named_apart(self, file: NamedBytes, dropped_with: list[NamedBytes]) -> NamedBytes:
        """A download is named after its plant, so often after the flows' file, which it must not replace."""
        others = {*dropped_with, *(replace(table.file, part=None) for table in self.tables)} - {file}
        namesakes = [other for other in others if other.name == file.name]
        if namesakes and _is_layout(file) and not any(map(_is_layout, namesakes)):
            path = PurePath(file.name)
            return replace(file, name=f"{path.stem} (layout){path.suffix}")
        return file

    def add_cells(self, cells: str) -> None:
        taken = {table.file.name for table in self.tables}
        names = ("pasted.tsv", *(f"pasted {number}.tsv" for number in range(2, len(taken) + 2)))
        file = NamedBytes(next(name for name in names if name not in taken), cells.encode())
        self._set_tables(self.tables, [Table(file, tables_in(file)[0][1], is_pasted=True)])

    def _set_tables(self, earlier: list[Table], newcomers: list[Table]) -> None:
        """Give each role to the first new table that has it, and mark its other tables as not used."""
        roles = {table.role for table in newcomers}
        tables = [replace(table, role=UNUSED) if table.role in roles else table for table in earlier]
        for table in newcomers:
            tables.append(table if table.role in roles else replace(table, role=UNUSED))
            roles.discard(table.role)
        if len(tables) > _MOST_TABLES or Draft(tables).size > MOST_BYTES:
            raise InputError(f"a plant may have {_MOST_TABLES} tables and {MOST_BYTES >> 20} MB; remove some")
        self.tables = tables

    def as_form(self) -> Form:
        """The fields that describe the plant, as the API would be sent them."""
        files: dict[str, NamedBytes] = {}
        storeys = [table.file for table in self.tables if table.role == "sites"]
        for table in self.tables:
            if table.role in files and table.role != "sites":
                raise InputError(f"two tables are marked “{ROLES[table.role]}”; mark one “{ROLES[UNUSED]}”")
            if table.role != UNUSED:
                files[table.role] = table.file
        if "flows" not in files and "ratings" in files:  # a relationship chart can stand alone
            files["flows"] = files.pop("ratings")
        for role, file in files.items():
            if is_drawing(file) and (role not in ("sites", "layout") or "flows" not in files):
                raise InputError(
                    f"{file.name} is a CAD drawing, which can only be the “{ROLES['sites']}” or "
                    f"“{ROLES['layout']}”; the flows and the sizes must come from tables"
                )
        if "flows" not in files:
            raise InputError(
                f"there are no flows yet; add them, or mark one of your tables “{ROLES['flows']}”"
            )
        items: list[tuple[str, str | NamedBytes]] = [each for each in files.items() if each[0] != "sites"]
        items += [("sites", plan) for plan in storeys]
        for name in SETTINGS:
            items += [(name, line) for line in self.settings.get(name, "").splitlines()]
        return Form(items)


def _is_layout(file: NamedBytes) -> bool:
    return is_plant_with_layout(file) or {role for _, role in tables_in(file)} == {"layout"}


def _with_content(table: Table, content: bytes | None) -> Table:
    return (
        table
        if content is None
        else replace(table, file=replace(table.file, content=content), is_pasted=False)
    )


def _edited(table: Table, form: Form) -> Table:
    role = form.text(f"role-{table.key}")
    if role not in ROLES:  # the form is older than the table
        return table
    file = replace(table.file, part=form.text(f"part-{table.key}")[:200] or None)
    chosen_for, _, chosen = form.text("choose").partition(" ")
    if chosen_for == table.key:
        file = replace(file, part=chosen[:200])
    if table.is_pasted:
        file = replace(file, content="".join(form.texts(f"cells-{table.key}")).encode())
    return replace(table, file=file, role=role)


class Drafts:
    """Drafts in memory, of which the oldest are dropped."""

    def __init__(self) -> None:
        self._lock = threading.Lock()
        self._held: dict[str, Draft] = {}

    def get(self, key: str) -> Draft | None:
        return self._held.get(key)

    def put(self, key: str, draft: Draft) -> None:
        with self._lock:
            self._held.pop(key, None)
            self._held[key] = draft  # the most recent goes last
            while len(self._held) > 1 and (len(self._held) > MOST_DRAFTS or self._size() > MOST_HELD_BYTES):
                del self._held[next(iter(self._held))]

    def _size(self) -> int:
        return sum(draft.size for draft in self._held.values())
