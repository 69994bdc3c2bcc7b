"""Areas of any shape as a plan of square cells, stepped so that no open cell leaves the real floor."""

import math
from collections.abc import Iterator

import numpy as np
import shapely
from scipy.ndimage import binary_dilation

from swapyard_solver.errors import InputError
from swapyard_solver.geometry.floor import MAX_CELLS, Cell, Floor
from swapyard_solver.plant.matrices import Array

from .linework import Shape

ROUNDING = 1e-6  # as a share of the floor's longer side
_FEWEST_CELLS, _MOST_CELLS = 30, 400  # along the longer side, when their size is chosen
_FAIR_LOSS = 0.02
_FAIR_RECTANGLES = 300  # every search slows as the open floor breaks into more


class Plan:
    """A floor's areas, measured from the top left of the box round it, with y running down."""

    def __init__(self, floor: Shape, blocked: Shape, aisles: Shape) -> None:
        self._floor = floor
        self._passable = floor if blocked.is_empty else floor.difference(blocked)
        self._open = self._passable if aisles.is_empty else self._passable.difference(aisles)
        self.width, self.depth = floor.bounds[2:]
        self.open_area = self._open.area
        self._blur = ROUNDING * max(self.width, self.depth)

    def stepped(self, cell: float | None) -> tuple[Floor, tuple[float, float]]:
        """The floor, and where its top left is. Without `cell`, a round size is chosen."""
        if cell is not None:
            return self._in_cells(cell)
        if self.open_area >= self.width * self.depth * (1 - ROUNDING):
            return Floor(float(f"{self.width:.10g}"), float(f"{self.depth:.10g}")), (0, 0)
        tried: list[tuple[Floor, tuple[float, float]]] = []
        sizes = list(self._round_sizes())
        for size in [size for size in sizes if self._follows_lines_of(size)][:1] or sizes:
            try:
                floor, corner = self._in_cells(size)
            except InputError:
                if size == sizes[-1] and not tried:
                    raise
                continue
            if tried and len(floor.open) > max(_FAIR_RECTANGLES, 1.2 * len(tried[-1][0].open)):
                break
            tried.append((floor, corner))
            if floor.area >= self.open_area * (1 - _FAIR_LOSS):
                break
        return max(tried, key=lambda each: each[0].area) if tried else self._in_cells(sizes[0])

    def _round_sizes(self) -> Iterator[float]:
        """From the largest down."""
        longer = max(self.width, self.depth)
        top = math.floor(math.log10(longer))
        for power in range(top, top - 4, -1):
            sizes = (float(f"{step}e{power}") for step in (5, 2.5, 2, 1))
            yield from (size for size in sizes if _FEWEST_CELLS <= round(longer / size) <= _MOST_CELLS)

    def _follows_lines_of(self, cell: float) -> bool:
        """Whether every side of the open floor lies on a line between cells, so that none of it is lost."""
        rings = shapely.get_rings(shapely.get_parts(shapely.simplify(self._open, self._blur)))
        points, ring = shapely.get_coordinates(rings, return_index=True)
        slants = np.abs(np.diff(points, axis=0)).min(axis=1)[ring[1:] == ring[:-1]]
        return bool(max(np.abs(points - np.round(points / cell) * cell).max(), slants.max()) <= self._blur)

    def _in_cells(self, cell: float) -> tuple[Floor, tuple[float, float]]:
        rows, columns = (int((side + self._blur) / cell) for side in (self.depth, self.width))
        if rows * columns > MAX_CELLS:
            raise InputError(
                f"cells of {cell:g} make {rows * columns:,} of them on a floor of {self.width:g} x "
                f"{self.depth:g}; the limit is {MAX_CELLS:,}, so give a larger --cell"
            )
        cells = np.full((rows, columns), Cell.OUTSIDE)
        for kind, area in (
            (Cell.BLOCKED, self._floor),
            (Cell.AISLE, self._passable),
            (Cell.OPEN, self._open),
        ):
            cells[self._wholly_in(area, cell, rows, columns)] = kind
        if not (cells == Cell.OPEN).any():
            raise InputError(
                f"no cell of {cell:g} fits on the open floor, which is within {self.width:g} x {self.depth:g}"
            )
        ys, xs = np.nonzero(cells != Cell.OUTSIDE)
        cropped = cells[ys.min() : ys.max() + 1, xs.min() : xs.max() + 1]
        return Floor.from_cells(cropped, cell), (float(xs.min() * cell), float(ys.min() * cell))

    def _wholly_in(self, area: Shape, cell: float, rows: int, columns: int) -> Array:
        """Whether each cell is inside an area. Away from its edge, the cell's middle decides."""
        shapely.prepare(area)
        ys, xs = (np.indices((rows, columns)) + 0.5) * cell
        inside = shapely.contains_xy(area, xs, ys)
        if not inside.any():
            return inside
        edge = shapely.get_coordinates(shapely.segmentize(area.boundary, cell)) // cell
        on_edge = np.zeros_like(inside)
        on_edge[tuple(np.clip(edge[:, ::-1], 0, (rows - 1, columns - 1)).astype(int).T)] = True
        unsure = inside & binary_dilation(on_edge, np.ones((3, 3), bool))
        x, y, half = xs[unsure], ys[unsure], cell / 2 - self._blur
        inside[unsure] = shapely.contains_properly(area, shapely.box(x - half, y - half, x + half, y + half))
        return inside
