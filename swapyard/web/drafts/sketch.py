"""A floor that is drawn in the browser. It begins as the draft's floor plans, and ends as new ones."""

import csv
import io
import json
import math
import re
from contextlib import suppress
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from swapyard_solver.errors import InputError
from swapyard_solver.geometry.floor import Cell
from swapyard_solver.plant.departments import Department, Machine
from swapyard_solver.plant.names import name_key
from swapyard_solver.plant.plant import Plant
from swapyard_solver.rounding import round_up

from ...actions.planning import inputs_in
from ...options import FlowOptions, options_of
from ...reading.columns.finding import Columns
from ...reading.columns.headings import X, Y
from ...reading.files import table_of
from ...reading.floors.open_floors import kind_of_cell, plain_floor
from ...reading.floors.plans import AISLE, BLOCKED, OPEN, plan_cells
from ...reading.floors.storeys import given_storeys
from ...reading.plants import read_plant
from ...reading.tables.source import NamedBytes
from ..fields import RUN_FIELDS, values_of
from .draft import Draft, Table
from .roles import UNUSED

MOST_CELLS_ALONG = 150
MOST_STOREYS = 8
_MOST_LABEL_CHARACTERS = 200
_DRAWN_FILE = re.compile(r"drawn-floor(-\d+)?\.csv")
_MARKS = {Cell.OUTSIDE: "", Cell.BLOCKED: "#", Cell.AISLE: "+"}
# These are enough to learn the departments when the floor or a rule is what is wrong.
_WITHOUT_FLOOR = {"areas", "machines", "length_unit", *options_of(FlowOptions)}

Plan = list[list[str]]


class Piece(NamedTuple):
    """A department that can be fixed. It has an area, a machine's footprint, or neither and takes a site."""

    name: str
    area: float | None = None
    footprint: tuple[float, float] | None = None


class Sketch(NamedTuple):
    """What the page for drawing begins with."""

    plans: list[Plan]  # one for each storey, all of one size
    cell: float | None  # None for equal sites
    unit: str
    pieces: list[Piece]
    is_new: bool  # the draft has no floor plan that could be shown
    limits: tuple[int, int] = (MOST_CELLS_ALONG, MOST_STOREYS)
    reserved: tuple[str, ...] = tuple(sorted(OPEN | AISLE | BLOCKED))  # words that cannot name a zone


def sketch_of(draft: Draft) -> Sketch:
    """The draft's floor plans to draw on, or else a plain floor with room for its departments."""
    values = values_of(draft.as_form(), RUN_FIELDS)
    try:
        plant = read_plant(values["flows"], inputs_in(values))
    except InputError:
        plant = read_plant(values["flows"], inputs_in({k: values[k] for k in values.keys() & _WITHOUT_FLOOR}))
    pieces = [_piece(each) if plant.has_sizes else Piece(each.name) for each in plant.departments]
    plans = _plans_in(values)
    cell, blank = _plain_plan(plant, values)
    return Sketch(plans or [blank], cell, plant.annotations.length_unit or "", pieces, not plans)


def _piece(department: Department) -> Piece:
    if isinstance(department, Machine):
        return Piece(department.name, footprint=(department.width, department.depth))
    return Piece(department.name, department.area)


def _plans_in(values: dict[str, Any]) -> list[Plan]:
    """None unless the floor is given as plans that are small enough to draw on."""
    if "sites" not in values:
        return []
    try:
        inputs = inputs_in(values)
        plans = [storey.rows for storey in given_storeys(inputs, 1)]
        if not plans:
            table = table_of(values["sites"][0], "sites", inputs.hints).silenced()
            is_list = all(map(Columns(table).has, (X, Y)))
            plans = [] if is_list else [plan_cells(table)[0]]
    except InputError:
        return []
    plans = [[[_mark(text) for text in row] for row in plan] for plan in plans]
    if not any(mark in (".", "#", "+") for plan in plans for row in plan for mark in row):
        return []  # such as a chart of distances
    height, width = max(map(len, plans)), max(len(plan[0]) for plan in plans)
    if max(height, width) > MOST_CELLS_ALONG or len(plans) > MOST_STOREYS:
        return []
    return [[row + [""] * (width - len(row)) for row in plan + [[]] * (height - len(plan))] for plan in plans]


def _mark(text: str) -> str:
    return _MARKS.get(kind_of_cell(text), "." if name_key(text) in OPEN else text)


def _plain_plan(plant: Plant, values: dict[str, Any]) -> tuple[float | None, Plan]:
    """A cell's size and an open rectangle: the floor that was typed, or one with a half to spare."""
    room = 1.5 * (float(plant.areas.sum()) if plant.has_sizes else len(plant.names))
    room *= 2 if any(isinstance(each, Machine) for each in plant.departments) else 1  # for the gaps
    width, depth = math.sqrt(room * 1.5), math.sqrt(room / 1.5)
    cell = values.get("cell")
    if plant.has_sizes:
        with suppress(InputError):
            floor = plain_floor(values.get("floor"))
            width, depth = floor.width, floor.depth
        if cell is None or not 0 < cell < math.inf:
            cell = round_up(max(width, depth) / 60)
    elif typed := re.fullmatch(r"(\d{1,3})\s*[xX]\s*(\d{1,3})", values.get("grid", "")):
        depth, width = int(typed[1]), int(typed[2])
    cell = cell if plant.has_sizes else None
    across, down = (max(1, round(min(side / (cell or 1), MOST_CELLS_ALONG))) for side in (width, depth))
    return cell, [["."] * across for _ in range(down)]


def add_drawn_floor(draft: Draft, drawn: str) -> None:
    """Make the page's plans the draft's floor. An earlier drawing goes, and any other floor stays unused."""
    plans = _anchored(_checked_plans(drawn))
    tables = [
        replace(table, role=UNUSED) if table.role == "sites" else table
        for table in draft.tables
        if not (table.is_pasted and _DRAWN_FILE.fullmatch(table.file.name))
    ]
    for storey, plan in enumerate(plans, 1):
        text = io.StringIO()
        csv.writer(text).writerows(plan)
        name = f"drawn-floor-{storey}.csv" if len(plans) > 1 else "drawn-floor.csv"
        tables.append(Table(NamedBytes(name, text.getvalue().encode()), "sites", is_pasted=True))
    draft.tables = tables
    draft.settings |= dict.fromkeys(("floor", "grid", "layers", "drawing_unit"), "")


def _checked_plans(drawn: str) -> list[Plan]:
    try:
        plans = json.loads(drawn)
        shape = np.array(plans, object).shape
    except (ValueError, RecursionError):
        shape = ()
    is_grid = len(shape) == 3 and min(shape) > 0
    if not is_grid or shape[0] > MOST_STOREYS or max(shape) > MOST_CELLS_ALONG:
        raise InputError(
            f"a drawn floor has at most {MOST_STOREYS} storeys, each with the same rows and columns of "
            f"cells, and at most {MOST_CELLS_ALONG} of either"
        )
    for storey, plan in enumerate(plans, 1):
        marks = [mark for row in plan for mark in row]
        if not all(
            isinstance(mark, str) and mark.isprintable() and len(mark) <= _MOST_LABEL_CHARACTERS
            for mark in marks
        ):
            raise InputError(f"a drawn cell holds text of at most {_MOST_LABEL_CHARACTERS} characters")
        if not any(marks):
            raise InputError(f"storey {storey} of the drawing has no floor")
    return list(plans)


def _anchored(plans: list[Plan]) -> list[Plan]:
    """The plans, with A1 blocked if that is needed to keep each cell's name.

    The readers trim blank margins, and lay plans of one size exactly above one another.
    """
    drawn = [np.argwhere(np.array(plan, object) != "") for plan in plans]
    corners = np.array([cells.min(axis=0) for cells in drawn])
    sizes = {tuple(np.ptp(cells, axis=0)) for cells in drawn}
    if corners.min(axis=0).any() or (corners.any() and len(sizes) == 1):
        for plan in plans:
            plan[0][0] = plan[0][0] or "#"
    return plans
