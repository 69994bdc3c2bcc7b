"""Writing a layout of areas out: as text, and in files that read back at the same cost."""

import math
from collections.abc import Callable
from typing import Any

import numpy as np

from swapyard_solver.areas.instance import AreaInstance
from swapyard_solver.geometry import rectangles as geometry
from swapyard_solver.geometry.floor import Cell
from swapyard_solver.geometry.outlines import covered_cells
from swapyard_solver.problem import Layout
from swapyard_solver.rounding import round_down

from .cad import as_dxf
from .colours import CELL_COLOURS, colour_of
from .documents import areas_document
from .kinds import Writers
from .saving import add_sheet, as_csv
from .scene.areas import AreasDrawer
from .text import columns
from .workbooks import as_workbook

_HEADINGS = ("department", "x", "y", "width", "height")
_PAINTED_CELLS = 30  # along the floor's longer side, at least
_MOST_PAINTED_CELLS = 200
_MARKS = {Cell.OUTSIDE: None, Cell.OPEN: ".", Cell.BLOCKED: "#", Cell.AISLE: "+"}


def listed(instance: AreaInstance, layout: Layout) -> list[list[Any]]:
    """Headings, and a row for each rectangle. Where the layout says how machines face, so do their rows."""
    facing = instance.fields_of(layout).get("facing")
    rows: list[list[Any]] = [[*_HEADINGS, *["facing"] * bool(facing)]]
    for name, region in zip(instance.departments, instance.regions(layout), strict=True):
        rows += [[name, *rectangle, *([facing.get(name)] if facing else [])] for rectangle in region.tolist()]
    return rows


def as_text(instance: AreaInstance, layout: Layout) -> str:
    return rounded_table(listed(instance, layout), max(instance.floor.width, instance.floor.depth))


def rounded_table(rows: list[list[Any]], longer_side: float) -> str:
    """A table whose lengths are rounded to about a ten-thousandth of the floor's longer side."""
    places = max(0, 3 - math.floor(math.log10(longer_side)))
    return columns(
        [[f"{cell:.{places}f}" if isinstance(cell, float) else cell for cell in row] for row in rows]
    )


def _painting_cell(instance: AreaInstance) -> float:
    """The side of a painted cell, small enough to show the smallest department.

    It is a round number or, on a floor plan, a whole fraction of the plan's own cell.
    """
    floor = instance.floor
    longer = max(floor.width, floor.depth)
    wanted = min(longer / _PAINTED_CELLS, math.sqrt(instance.areas.min()) / 2)
    wanted = max(wanted, longer / _MOST_PAINTED_CELLS)
    if floor.cell is not None:
        return floor.cell / max(1, round(floor.cell / wanted))
    return round_down(wanted)


def add_painting(book: Any, instance: AreaInstance, layout: Layout, aisles: Any = geometry.NOWHERE) -> None:
    """A sheet in which each cell has the name and colour of the department at its centre."""
    from openpyxl.styles import Alignment, Font, PatternFill

    floor, size = instance.floor, _painting_cell(instance)
    xs, ys = ((np.arange(max(1, round(side / size))) + 0.5) * size for side in (floor.width, floor.depth))
    kinds = np.full((len(ys), len(xs)), Cell.OPEN)
    if floor.cells is not None and floor.cell is not None:
        kinds = floor.cells[np.ix_((ys // floor.cell).astype(int), (xs // floor.cell).astype(int))]
    kinds[covered_cells(aisles, xs, ys)] = Cell.AISLE
    texts = np.array([_MARKS[kind] for kind in Cell], object)[kinds]
    colours = np.array([CELL_COLOURS.get(kind) for kind in Cell], object)[kinds]
    for index, region in enumerate(instance.regions(layout)):
        its = covered_cells(region, xs, ys)
        if not its.any():  # narrower than a cell, but it must still show
            x, y = geometry.centroid(region)
            its[np.abs(ys - y).argmin(), np.abs(xs - x).argmin()] = True
        texts[its], colours[its] = instance.departments[index], colour_of(instance, index)
    sheet = add_sheet(book, f"Painted, cells of {size:.4g}", texts.tolist(), width=6)
    small, centred = Font(size=7), Alignment("center", "center", wrap_text=True)
    for (y, x), colour in np.ndenumerate(colours):
        sheet.row_dimensions[y + 1].height = 33  # in points, as tall as the columns are wide
        if colour:
            cell = sheet.cell(y + 1, x + 1)
            cell.font, cell.alignment, cell.fill = small, centred, PatternFill("solid", fgColor=colour[1:])


def _add_sheets(instance: AreaInstance, layout: Layout, book: Any) -> None:
    add_painting(book, instance, layout)
    add_sheet(book, "Layout", listed(instance, layout), headed=True)


FILES: dict[str, Callable[[AreaInstance, Layout], bytes]] = {
    "csv": lambda instance, layout: as_csv(listed(instance, layout)),
    "json": lambda instance, layout: areas_document(instance, layout).encode(),
    "xlsx": as_workbook,
    "dxf": as_dxf,
}

WRITERS = Writers(as_text, FILES, AreasDrawer, _add_sheets)
