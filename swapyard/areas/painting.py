"""A layout that is painted on a grid, with a department's name in each of its cells."""

import math
from typing import NamedTuple

import numpy as np

from swapyard_solver.areas.floor import MAX_CELLS, Cell, Floor
from swapyard_solver.areas.geometry import region_of_cells
from swapyard_solver.plant.matrices import Array
from swapyard_solver.plant.names import Names, listing

from ..formats.plant.layouts import is_vacant, without_title
from ..formats.tables.rows import Row
from ..formats.tables.sheet import Sheet
from ..kinds import Layout
from .floors import NamedFloor, kind_of_cell

_NOBODY = -1


class Painting(NamedTuple):
    """Each cell's department and kind, from the sheet's first row and column."""

    table: Sheet
    owners: Array
    kinds: Array

    def cropped(self) -> "Painting":
        """Without any blank margin."""
        rows, columns = np.nonzero(self.kinds != Cell.OUTSIDE)
        kept = np.s_[rows.min() :, columns.min() :]
        return Painting(self.table, self.owners[kept], self.kinds[kept])

    def cell_counts(self) -> Array:
        return np.bincount(self.owners[self.owners != _NOBODY])

    def own_floor(self, cell: float) -> NamedFloor:
        """The floor that the painting covers, where its blanks are spare."""
        kinds = self.cropped().kinds
        kinds = np.where(kinds == Cell.OUTSIDE, Cell.OPEN, kinds)
        floor = Floor.from_cells(kinds, cell)
        if (kinds == Cell.OPEN).all():
            floor = Floor(floor.width, floor.depth)
        return NamedFloor(floor, "floor, as today's layout is painted", cell)

    def cell_size(self, floor: Floor | None, areas: Array) -> float:
        """The side of a cell, if the floor's sides or the departments' areas leave no doubt of it."""
        rows, columns = self.cropped().owners.shape
        each = np.sqrt(areas / self.cell_counts())
        if np.allclose(each, each[0], rtol=1e-9, atol=0):
            return float(f"{each[0]:.12g}")
        if floor is not None and math.isclose(floor.width / columns, floor.depth / rows):
            return floor.width / columns
        raise self.table.error("a painted layout needs the size of its cells; give it with --cell")

    def layout(self, floor: Floor, cell: float) -> Layout:
        """Each department's rectangles. A painting the size of the floor may stand anywhere on its sheet."""
        room = round(floor.depth / cell), round(floor.width / cell)
        owners = self.cropped().owners if self.cropped().owners.shape == room else self.owners
        rows, columns = owners.shape
        if rows > math.ceil(floor.depth / cell - 1e-9) or columns > math.ceil(floor.width / cell - 1e-9):
            painted, size = f"{columns * cell:g} x {rows * cell:g}", f"{floor.width:g} x {floor.depth:g}"
            raise self.table.error(f"in cells of {cell:g} it is painted {painted}, but the floor is {size}")
        across, down = np.arange(columns + 1) * cell, np.arange(rows + 1) * cell
        return [region_of_cells(owners == k, across, down).tolist() for k in range(owners.max() + 1)]


def read_painting(table: Sheet, departments: Names) -> Painting:
    rows = _as_letters(table, departments) or without_title(table, departments)
    filled = [row for row in rows if any(row.cells)]
    top = next(row.number for row in rows if row.cells or not table.delimiter)
    shape = filled[-1].number - top + 1, max(row.filled[-1] for row in filled) + 1
    if math.prod(shape) > MAX_CELLS:
        raise table.error(f"it has {math.prod(shape):,} cells; the limit is {MAX_CELLS:,}")
    owners, kinds = np.full(shape, _NOBODY), np.full(shape, Cell.OUTSIDE)
    for row in filled:
        for column in row.filled:
            text, cell = row.cells[column], (row.number - top, column)
            if departments.has(text) or not is_vacant(text):
                table.require_unspoiled(text, row.number, column)
                with table.at(row.number, column):
                    owners[cell], kinds[cell] = departments.find(text), Cell.OPEN
            else:
                kinds[cell] = kind_of_cell(text)
    missing = np.setdiff1d(np.arange(len(departments)), owners)
    if len(missing):
        raise table.error(f"the layout has no place for {listing(departments[k] for k in missing)}")
    return Painting(table, owners, kinds)


def _as_letters(table: Sheet, departments: Names) -> list[Row]:
    """Where each department is one letter, a row may be written as one word. Otherwise, no rows."""
    if any(len(name) > 1 for name in departments) or any(len(row.cells) > 1 for row in table.head):
        return []
    return [Row(row.number, [letter.strip() for letter in row.cell(0)]) for row in table.drawing]
