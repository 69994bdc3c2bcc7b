"""A first guess at what each dropped table is for. The page shows it, and the planner can change it."""

import re
from dataclasses import replace

from swapyard_solver.errors import InputError

from ...reading.cad.given import is_drawing
from ...reading.cad.marks import APPLICATION
from ...reading.columns import headings
from ...reading.columns.finding import Columns
from ...reading.documents.sites import load_json
from ...reading.equipment.table import has_speeds
from ...reading.files import kind_of_file, table_of
from ...reading.flows.ratings import is_rel_chart
from ...reading.rules.table import is_rule_heading
from ...reading.sizes.machines import has_footprints
from ...reading.tables.numbers import is_figure
from ...reading.tables.sheet import Sheet
from ...reading.tables.source import Hints, NamedBytes, Source
from ...reading.tables.workbook import sheet_names, usual_role
from ...writing.workbooks import REPORT_SHEETS

UNUSED = "unused"

_MOST_SHEETS = 24
# The sheets of an exported workbook that only report on its layout. They look like flows and a floor.
_REPORT_SHEET = re.compile("|".join([*REPORT_SHEETS, "Painted, cells of .*"]))
_FIELD_OF_ROLE = {"move costs": "move_cost", "unit costs": "unit_costs"}
# The first of these whose headings all stand in one row gives the field.
_HEADINGS = (
    ("flows", (headings.FROM, headings.TO, headings.AMOUNT)),
    ("flows", (headings.PART, headings.ROUTE)),
    ("flows", (headings.PART, headings.STEP)),
    ("flows", (headings.PART, headings.DEPARTMENT)),
    ("layout", (headings.DEPARTMENT, headings.X, headings.Y, headings.SIZE)),
    ("sites", (headings.X, headings.Y)),
    ("placement", (headings.DEPARTMENT, headings.SITE, headings.COST)),
    ("layout", (headings.DEPARTMENT, headings.SITE)),
    ("zones", (headings.DEPARTMENT, headings.ALLOWED)),
    ("zones", (headings.DEPARTMENT, headings.FORBIDDEN)),
    ("areas", (headings.DEPARTMENT, headings.SIZE)),
    ("move_cost", (headings.DEPARTMENT, headings.COST)),
    ("volumes", (headings.PART, headings.VOLUME)),
)
_LAYOUT_KEYS = {"layout", "rectangles", "permutation"}
_PLAN_MARKS = {".", "#", "+", "x", "X"}


def tables_in(file: NamedBytes) -> list[tuple[str, str]]:
    """The sheet and the likely field of each table in a file. Only a workbook of several names its sheets."""
    try:
        source = Source(file, Hints())
        keys = _json_keys(file)
        if is_drawing(file):
            return [("", "layout" if APPLICATION.encode() in file.content else "sites")]
        if keys & _LAYOUT_KEYS and "flow" not in keys:
            return [("", "layout")]
        if kind_of_file(source) != "table":
            return [("", "layout" if kind_of_file(source) == "sln" else "flows")]
        sheets = [] if source.sheet else sheet_names(source)[:_MOST_SHEETS]
    except InputError:  # the error is reported when the plant is read
        return [("", _field_by_name(file.name) or "flows")]
    if len(sheets) < 2:
        return [("", _field_of(file, source.stem))]
    if "Costliest flows" in sheets:
        return _tables_of_export(file, sheets)
    tables = [(sheet, _field_of(NamedBytes(file.name, file.content, sheet), sheet)) for sheet in sheets]
    return [(sheet, field) for sheet, field in tables if field != UNUSED] or tables  # without its notes


def _tables_of_export(file: NamedBytes, sheets: list[str]) -> list[tuple[str, str]]:
    """The layout in a workbook that `export` wrote, and any sheets that the user has added to it."""
    return [
        (sheet, "layout" if sheet == "Layout" else _field_of(replace(file, part=sheet), sheet))
        for sheet in sheets
        if not _REPORT_SHEET.fullmatch(sheet)
    ] or [("Costliest flows", UNUSED)]


def is_plant_with_layout(file: NamedBytes) -> bool:
    """Whether a file is exported JSON, which can serve as the whole plant or as today's layout alone."""
    keys = _json_keys(file)
    return "flow" in keys and bool(keys & _LAYOUT_KEYS)


def _json_keys(file: NamedBytes) -> set[str]:
    """The keys that have values in a JSON object, or in a list's only object. Other files have none."""
    try:
        source = Source(file, Hints())
        found = load_json(source) if kind_of_file(source) == "json" else None
    except InputError:
        return set()
    found = found[0] if isinstance(found, list) and len(found) == 1 else found
    return {key for key, value in found.items() if value is not None} if isinstance(found, dict) else set()


def _field_of(file: NamedBytes, name: str) -> str:
    named = _field_by_name(name)
    try:
        table = table_of(file, "flows", Hints()).silenced()
        beyond_doubt = _field_beyond_doubt(table)
        has_sizes = beyond_doubt == "areas" or (not beyond_doubt and usual_role(name.lower()) == "machines")
        # Widths and depths are footprints, unless the name says that they are areas.
        if has_sizes and named != "areas" and has_footprints(table):
            return "machines"
        return beyond_doubt or named or _field_by_content(table)
    except InputError:
        return named or "flows"


def _field_by_name(name: str) -> str | None:
    """The role that a name suggests. Later words win, as in machine-shop-floor, and "plant" is ignored."""
    words = [word for word in re.findall(r"[^\W\d_]+", name.lower()) if not word.startswith("plant")]
    roles = (usual_role(phrase) for phrase in (" ".join(words), *words[::-1]))
    # Many files have "machine" in their names, so a table of machines is known by its headings.
    role = next((role for role in roles if role and role != "machines"), None)
    return role and _FIELD_OF_ROLE.get(role, role)


def _cells(table: Sheet) -> list[str]:
    return [cell for row in table.head for cell in row.cells if cell]


def _field_beyond_doubt(table: Sheet) -> str | None:
    cells = _cells(table)
    if sum(cell in _PLAN_MARKS for cell in cells) > 0.9 * len(cells):
        return "sites"
    last_cells = {row.cells[row.filled[-1]] for row in table.head[1:]}
    if (last_cells <= set("AEIOUX") and last_cells - {"X"}) or is_rel_chart(table):
        return "ratings"
    if has_speeds(table) and not Columns(table).has(headings.FROM) and not has_footprints(table):
        return "equipment"
    if any(is_rule_heading(text) for text in table.head[0].texts):
        return "rules"
    columns = Columns(table)
    names_down = {row.cells[row.filled[0]] for row in columns.body}
    if len(names_down & set(columns.first.texts)) > 1:  # a chart, whose departments may have any names
        return None
    return next((field for field, roles in _HEADINGS if all(map(columns.has, roles))), None)


def _field_by_content(table: Sheet) -> str:
    cells = _cells(table)
    words = [cell for cell in cells if cell not in _PLAN_MARKS]
    if set(words) == {str(number + 1) for number in range(len(words))}:
        return "layout"  # of numbered departments
    if Columns(table).has(headings.FROM) or any(is_figure(word) or ">" in word for word in words):
        return "flows"
    if all(len(row.filled) == 1 for row in table.head):
        return UNUSED  # such as a sheet of notes
    return "sites" if cells.count(".") > len(set(words)) else "layout"
