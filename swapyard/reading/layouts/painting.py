"""A layout that is painted on a grid, with a department's name in each of its cells."""

import math
from typing import NamedTuple

import numpy as np

from swapyard_solver.geometry.floor import MAX_CELLS, Cell, Floor
from swapyard_solver.geometry.outlines import covered_cells
from swapyard_solver.geometry.rectangles import region_of_cells
from swapyard_solver.plant.matrices import Array
from swapyard_solver.plant.names import Names, listing
from swapyard_solver.problem import Layout
from swapyard_solver.rounding import without_noise

from ..floors.open_floors import kind_of_cell
from ..floors.plans import single_spaced
from ..tables.rows import Row
from ..tables.sheet import Sheet
from .sites import is_vacant, without_title

_NOBODY = -1


class Painting(NamedTuple):
    """Each cell's department and kind, from the sheet's first row and column."""

    table: Sheet
    owners: Array
    kinds: Array

    def cropped(self) -> "Painting":
        """The painting without its blank margin."""
        rows, columns = np.nonzero(self.kinds != Cell.OUTSIDE)
        kept = np.s_[rows.min() :, columns.min() :]
        return Painting(self.table, self.owners[kept], self.kinds[kept])

    def cell_counts(self) -> Array:
        return np.bincount(self.owners[self.owners != _NOBODY])

    def own_floor(self, cell: float) -> Floor:
        """The floor that the painting covers. Its blanks are outside, as they are in a floor plan."""
        kinds = self.cropped().kinds
        floor = Floor.from_cells(kinds, cell)
        if (kinds == Cell.OPEN).all():
            floor = Floor(floor.width, floor.depth)
        blanks = " with blanks outside it" if (kinds == Cell.OUTSIDE).any() else ""
        floor.described = f"floor, as today's layout is painted{blanks}"
        return floor

    def marked_on(self, plain: Floor, cell: float) -> Floor:
        """A plain floor with the painting's aisles and blocked cells. The rest of it is open."""
        kinds = self._placed_on(plain, cell).kinds
        kinds = np.where(kinds == Cell.OUTSIDE, Cell.OPEN, kinds)
        if (kinds == Cell.OPEN).all():
            return plain
        # A floor that ends part of the way through a cell needs a finer grid.
        sides = np.array([plain.depth, plain.width]) / cell
        for parts in range(1, int(math.sqrt(MAX_CELLS / sides.prod())) + 1):
            rows, columns = np.round(sides * parts).astype(int)
            if np.allclose(sides * parts, (rows, columns), rtol=1e-9, atol=0):
                fine = kinds.repeat(parts, axis=0).repeat(parts, axis=1)[:rows, :columns]
                cells = np.full((rows, columns), Cell.OPEN)
                cells[: fine.shape[0], : fine.shape[1]] = fine
                marked = Floor.from_cells(cells, cell / parts)
                marked.described = "floor with the aisles and blocked cells of today's layout"
                return marked
        raise self.table.error(
            f"its aisles and blocked cells cannot be marked on a {plain.size} floor in cells of {cell:g}; "
            "leave out --floor, or give a floor plan with --sites"
        )

    def warn_of_marks_not_on(self, floor: Floor, cell: float) -> None:
        """Warn if the painting has aisles or blocked cells where a floor that was given is open."""
        rows, columns = np.nonzero(np.isin(self._placed_on(floor, cell).kinds, (Cell.AISLE, Cell.BLOCKED)))
        if len(rows):
            xs, ys = ((np.arange(axis.max() + 1) + 0.5) * cell for axis in (columns, rows))
            if covered_cells(floor.open, xs, ys)[rows, columns].any():
                remark = "it has aisles or blocked cells where the floor is open, so they may be built on"
                self.table.warn(f"{remark}; mark them in the floor plan to keep them clear")

    def cell_size(self, floor: Floor | None, areas: Array) -> float:
        """The side of a cell, if the floor's sides or the departments' areas leave no doubt of it."""
        rows, columns = self.cropped().owners.shape
        each = np.sqrt(areas / self.cell_counts())
        if np.allclose(each, each[0], rtol=1e-9, atol=0):
            return without_noise(each[0])
        if floor is not None and math.isclose(floor.width / columns, floor.depth / rows):
            return floor.width / columns
        raise self.table.error("a painted layout needs the size of its cells; give it with --cell")

    def _placed_on(self, floor: Floor, cell: float) -> "Painting":
        """The painting from the floor's corner. One of the floor's size may stand anywhere on its sheet."""
        room = round(floor.depth / cell), round(floor.width / cell)
        placed = self.cropped() if self.cropped().owners.shape == room else self
        rows, columns = placed.owners.shape
        if rows > math.ceil(floor.depth / cell - 1e-9) or columns > math.ceil(floor.width / cell - 1e-9):
            painted, size = f"{columns * cell:g} x {rows * cell:g}", f"{floor.width:g} x {floor.depth:g}"
            raise self.table.error(f"in cells of {cell:g} it is painted {painted}, but the floor is {size}")
        return placed

    def layout(self, floor: Floor, cell: float) -> Layout:
        """Each department's rectangles."""
        owners = self._placed_on(floor, cell).owners
        rows, columns = owners.shape
        across, down = np.arange(columns + 1) * cell, np.arange(rows + 1) * cell
        return [region_of_cells(owners == k, across, down).tolist() for k in range(owners.max() + 1)]


def read_painting(table: Sheet, departments: Names) -> Painting:
    saved = _as_letters(table, departments) or without_title(table, departments)
    rows = single_spaced(table, saved)
    true_numbers = [row.number for row in saved if any(row.cells)]  # for messages
    filled = [row for row in rows if any(row.cells)]
    top = next(row.number for row in rows if row.cells or not table.delimiter)
    shape = filled[-1].number - top + 1, max(row.filled[-1] for row in filled) + 1
    if math.prod(shape) > MAX_CELLS:
        raise table.error(f"it has {math.prod(shape):,} cells; the limit is {MAX_CELLS:,}")
    owners, kinds = np.full(shape, _NOBODY), np.full(shape, Cell.OUTSIDE)
    for row, number in zip(filled, true_numbers, strict=True):
        for column in row.filled:
            text, cell = row.cells[column], (row.number - top, column)
            if departments.has(text) or not is_vacant(text):
                table.require_unspoiled(text, number, column)
                with table.at(number, column):
                    owners[cell], kinds[cell] = departments.find(text), Cell.OPEN
            else:
                kinds[cell] = kind_of_cell(text)
    missing = np.setdiff1d(np.arange(len(departments)), owners)
    if len(missing):
        raise table.error(f"the layout has no place for {listing(departments[k] for k in missing)}")
    return Painting(table, owners, kinds)


def _as_letters(table: Sheet, departments: Names) -> list[Row]:
    """The rows of a painting in which each character is a cell, or none if it is not of that form."""
    if any(len(name) > 1 for name in departments) or any(len(row.cells) > 1 for row in table.head):
        return []
    return [Row(row.number, [letter.strip() for letter in row.cell(0)]) for row in table.drawing]
