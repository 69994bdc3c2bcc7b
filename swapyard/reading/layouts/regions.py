"""Today's layout of areas, from a painted grid or from anything that `export` wrote."""

from collections import defaultdict
from collections.abc import Mapping
from typing import Any

from swapyard_solver.areas.checking import regions_of
from swapyard_solver.areas.kind import public_form
from swapyard_solver.geometry.floor import Floor
from swapyard_solver.machines.footprints import facing_named
from swapyard_solver.plant.departments import FACINGS
from swapyard_solver.plant.names import Names
from swapyard_solver.plant.plant import Plant
from swapyard_solver.problem import LAYOUT_EXTRAS

from ..columns.finding import Columns
from ..columns.headings import DEPARTMENT, Role, X, Y
from ..documents.sites import load_json
from ..files import is_file, is_table, kind_of_file, read_table
from ..inputs import Inputs
from ..rules.zones_and_costs import rows_by_department
from ..sizes.areas import LENGTH, WIDTH
from ..tables.cells import DASHES
from ..tables.numbers import Numbers
from ..tables.places import blaming
from ..tables.sheet import Sheet
from ..tables.source import Source
from .painting import Painting, read_painting

_LISTED = (DEPARTMENT, X, Y, WIDTH, LENGTH)
_STOREY = Role("storey", ("(storey|story|floor|level)( no| number)?",))
_DOOR_X, _DOOR_Y = (Role(f"door {axis}", (f"door {axis}|{axis} door",)) for axis in "xy")
_FACING = Role("facing", ("facing|faces|front|orientation",))


class GivenLayout:
    """Today's layout, which is read in two steps because a painted one may itself give the floor."""

    def __init__(self, inputs: Inputs, departments: Names) -> None:
        given, hints, self._inputs = inputs.layout, inputs.hints, inputs
        self._source = Source(given, hints) if is_file(given) else None
        self._found: Any = None
        self._extras: dict[str, Any] = {}  # the other public keys of a layout, such as "facing"
        if self._source is None and not is_table(given):
            self._take(public_form(given))
        elif self._source is not None and self._source.suffix == ".dxf":
            pass  # its y runs up, so it must wait for the floor's depth
        elif self._source is None or kind_of_file(self._source) == "table":
            table = self._source or given
            self._take(read_table(table, "layout", hints, lambda sheet: _read_table(sheet, departments)))
        else:
            self._take(_read_json(self._source))

    def _take(self, fields: Mapping[str, Any]) -> None:
        self._found = fields["rectangles"]
        self._extras = {key: fields[key] for key in LAYOUT_EXTRAS if fields.get(key) is not None}

    @property
    def painting(self) -> Painting | None:
        return self._found if isinstance(self._found, Painting) else None

    def on(self, plant: Plant, floor: Floor, areas: Any) -> dict[str, Any]:
        """The layout under its public JSON keys, whether or not it keeps the rules."""
        found, departments = self._found, plant.names
        if self.painting is not None:
            cell = floor.range_cell or self.painting.cell_size(floor, areas)
            found = self.painting.layout(floor, cell)
            self.painting.warn_of_marks_not_on(floor, cell)
        elif self._source is not None and found is None:
            from ..cad.layouts import read_dxf  # which imports ezdxf and Shapely

            self._extras = read_dxf(self._source, floor, plant, self._inputs)
            found = self._extras.pop("rectangles")
        with blaming(self._source.name if self._source else ""):
            regions = (region.tolist() for region in regions_of(departments, found))
            return {"rectangles": dict(zip(departments, regions, strict=True)), **self._extras}


def _read_table(table: Sheet, departments: Names) -> Mapping[str, Any]:
    columns = Columns(table)
    if not all(map(columns.has, _LISTED)):
        return {"rectangles": read_painting(table, departments)}
    return _read_list(columns, departments)


def _read_list(columns: Columns, departments: Names) -> Mapping[str, Any]:
    """A row for each rectangle of a department or an aisle."""
    table, numbers = columns.table, Numbers.of(columns.table)
    faces, storey, *door = (columns.find(role) for role in (_FACING, _STOREY, _DOOR_X, _DOOR_Y))
    named, *measures = (columns.take(role, columns.candidates(role)[0]) for role in _LISTED)
    aisle = "(aisle)"
    while departments.has(aisle):
        aisle = f"({aisle})"
    names, listed, facing = Names([*departments, aisle], "department"), [], {}
    for row, position in rows_by_department(columns, named, names):
        if row.cell(faces) and row.cell(faces) not in DASHES:
            with table.at(row.number, faces):
                facing[names[position]] = FACINGS[facing_named(row.cell(faces), row.cell(named))]
        for column in measures:
            if not row.cell(column):
                raise table.error(f"{row.cell(named)} has no {columns.heading(column)}", row.number, column)
        optional = [c for c in (storey, *door) if c is not None]
        filled = [*measures, *(c for c in optional if row.cell(c) and row.cell(c) not in DASHES)]
        listed.append((names[position], {c: numbers.code(row.cell(c), row.number, c) for c in filled}))
    values = numbers.values()
    rectangles, storeys, doors = defaultdict(list), defaultdict(list), {}
    for name, codes in listed:
        cells: dict[int | None, float] = {column: float(values[code]) for column, code in codes.items()}
        rectangles[name].append([cells[column] for column in measures])
        storeys[name].append(cells.get(storey))
        if name != aisle and all(column in cells for column in door):
            doors[name] = [cells[column] for column in door]
    aisles, aisle_storeys = rectangles.pop(aisle, None), storeys.pop(aisle, None)
    if split := [name for name, its in storeys.items() if len(set(its)) > 1]:
        raise table.error(f"the rectangles of {split[0]} must all be on one storey")
    fields: dict[str, Any] = {
        "rectangles": dict(rectangles),
        "facing": facing or None,
        "doors": doors or None,
        "aisles": aisles,
    }
    if storey is not None:
        fields |= {"storeys": {name: its[0] for name, its in storeys.items()}, "aisle_storeys": aisle_storeys}
    return fields


def _read_json(source: Source) -> Mapping[str, Any]:
    """From an export, the output of `--json`, or an object of department to rectangles."""
    found = load_json(source) if kind_of_file(source) == "json" else None
    if isinstance(found, list) and len(found) == 1:
        found = found[0]
    fields = public_form(found)
    found = fields["rectangles"]
    if not isinstance(found, dict) or not all(isinstance(region, list) for region in found.values()):
        raise source.error(
            'a layout of areas is a painted grid, a list of rectangles, or JSON with "rectangles"'
        )
    return fields
