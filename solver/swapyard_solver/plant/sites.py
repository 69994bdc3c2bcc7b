"""Where departments can go: named sites, the distances between them and, if known, where they lie."""

from collections.abc import Iterable
from functools import cached_property
from typing import Any

import numpy as np

from ..errors import InputError
from .frames import has_labels, rows_in_order, square_matrix
from .grids import cell_name, recognise_grid
from .matrices import MAX_SITES, Array, as_decimals, as_matrix
from .names import Names, name_key


def distance_matrix(coordinates: Any, metric: str = "rectilinear") -> Array:
    """The distance between each two points.

    `coordinates` has a row for each point, such as its x and y. `metric` is "rectilinear", which adds the
    gaps along the axes as travel through aisles does, or "euclidean", which is the straight line.
    """
    if metric not in ("rectilinear", "euclidean"):
        raise InputError(f"unknown metric {metric!r}; use rectilinear or euclidean")
    points = _as_points(coordinates)
    # Whole numbers keep 0.3 - 0.1 equal to 0.2.
    points, scale = as_decimals(points) or (points, 1)
    if float(np.abs(points).max()) * points.shape[1] >= 2**61:
        raise InputError("the coordinates are so large that a distance could overflow int64")
    gaps = (np.abs(axis[:, None] - axis) for axis in points.T)
    if metric == "euclidean":
        return np.sqrt(sum(np.square(gap, dtype=np.float64) for gap in gaps)) / scale
    total = np.asarray(sum(gaps))
    return total if scale == 1 else total / scale


def _as_points(coordinates: Any) -> Array:
    try:
        count, axes = np.shape(coordinates)
    except ValueError:
        raise InputError("coordinates must have one row for each site, all of one length") from None
    return as_matrix(coordinates, "coordinate", (count, axes))


class Sites:
    """The places that departments can take, and the distances between them.

    Args:
        distance: A square matrix, as a list, an array, a SciPy sparse matrix or a pandas frame.
        names: A name for each site. By default these are a frame's labels, a grid's cells, or 1, 2, 3.
        coordinates: A row of x, y and perhaps floor for each site, which pictures are drawn from.
        shape: The rows and columns of a grid whose cells are the sites. Then x is a site's column and
            y its row from the top, both counted from 0.
        across_storeys: Whether sites on different storeys can be neighbours. Instances that were stored
            before version 0.3.0 were scored that way, and are loaded with it.
    """

    distance: Array
    """The distance from each site to each other, as a read-only array."""
    names: Names
    """The sites' names, as a tuple."""
    coordinates: Array | None
    """Where each site lies, if that is known."""
    shape: tuple[int, int] | None
    """The rows and columns of the grid, if the sites are cells of one."""
    zones: dict[str, list[int]]
    """The sites under each label that a floor plan repeats, which rules can name. It is not stored."""
    storeys: dict[str, list[int]]
    """The sites of each storey's floor plan, by what rules call the storey. It is not stored."""
    described: str
    """A few words for the user on how the sites came about. It is not stored."""

    def __init__(
        self,
        distance: Any,
        names: Iterable[object] | None = None,
        coordinates: Any = None,
        shape: tuple[int, int] | None = None,
        *,
        across_storeys: bool = False,
    ) -> None:
        self._across_storeys = across_storeys
        self.distance, self.names = square_matrix(distance, "distance", names, "site")
        self.coordinates = None if coordinates is None else _as_points(rows_in_order(coordinates, self.names))
        self.shape, self.zones, self.storeys = shape, {}, {}
        self.described = "a distance matrix" if shape is None else f"a {'x'.join(map(str, shape))} grid"
        if self.coordinates is not None and self.coordinates.shape not in ((len(self), 2), (len(self), 3)):
            raise InputError(f"each of the {len(self)} sites needs an x and a y, and at most a floor besides")
        if shape is not None:
            cells = self._checked_cells(shape)
            if names is None and not has_labels(distance):
                self.names = Names((cell_name(y, x) for x, y in cells), "site")

    def _checked_cells(self, shape: tuple[int, int]) -> list[list[int]]:
        cells = self.coordinates
        if cells is None or cells.dtype.kind != "i" or cells.shape[1] != 2 or len(shape) != 2:
            raise InputError("a grid needs its rows and columns, and a whole column and row for each site")
        inside = cells.min() >= 0 and (cells.max(axis=0) < shape[::-1]).all()
        if not inside or len(np.unique(cells, axis=0)) < len(cells) or shape[0] * shape[1] > 64 * MAX_SITES:
            raise InputError(f"the sites are not distinct cells of a usable {shape[0]}x{shape[1]} grid")
        return cells.tolist()

    @classmethod
    def grid(cls, rows: int, columns: int) -> "Sites":
        """A full grid with rectilinear distances, its cells named like a spreadsheet's."""
        if rows < 1 or columns < 1 or rows * columns > MAX_SITES:
            raise InputError(f"a {rows}x{columns} grid is outside the limits of 1 to {MAX_SITES:,} sites")
        cells = [(x, y) for y in range(rows) for x in range(columns)]
        return cls(distance_matrix(cells), None, cells, (rows, columns))

    @classmethod
    def from_distances(cls, distance: Any, names: Iterable[object] | None = None) -> "Sites":
        """Sites from their distances. If those are a rectilinear grid's, the sites are given its cells."""
        matrix, labels = square_matrix(distance, "distance", names, "site")
        names = labels if names is not None or has_labels(distance) else None
        cells = recognise_grid(matrix)
        if cells is None:
            return cls(matrix, names)
        columns, rows = (cells.max(axis=0) + 1).tolist()
        return cls(matrix, names, cells, (rows, columns))

    def described_as(self, words: str) -> "Sites":
        """Set `described`, and return these sites."""
        self.described = words
        return self

    def __len__(self) -> int:
        return len(self.distance)

    def find(self, name: str) -> int:
        """The zero-based position of a site, by its name or, on a grid, by its cell, such as "B2"."""
        if not self.names.has(name) and self.shape is not None and self.coordinates is not None:
            cells = [cell_name(y, x).casefold() for x, y in self.coordinates.tolist()]
            if name_key(name) in cells:
                return cells.index(name_key(name))
        return self.names.find(name)

    @cached_property
    def adjacency(self) -> Array:
        """A matrix with 1 for each two sites that are neighbours, and 0 elsewhere.

        On a grid, neighbours share an edge. Otherwise they are the sites on one storey that are the
        shortest distance apart.
        """
        if self.shape is not None:
            return (distance_matrix(self.coordinates) == 1).astype(np.int64)
        return self._nearest_pairs(self._on_one_storey())

    @cached_property
    def storeys_change_neighbours(self) -> bool:
        """Whether `adjacency` differs from what the distances alone would give."""
        if self._on_one_storey() is True:
            return False
        return not np.array_equal(self.adjacency, self._nearest_pairs(True))

    def _on_one_storey(self) -> Array | bool:
        """Whether each two sites are on one storey, or just True if storeys play no part."""
        if self._across_storeys or self.coordinates is None or self.coordinates.shape[1] < 3:
            return True
        return self.coordinates[:, 2, None] == self.coordinates[:, 2]

    def _nearest_pairs(self, eligible: Array | bool) -> Array:
        """A matrix with 1 for those of the eligible pairs that are the shortest distance apart."""
        apart = np.minimum(self.distance, self.distance.T)
        pairs = ~np.eye(len(self), dtype=bool) & eligible
        gaps = apart[pairs & (apart > 0)]
        shortest = gaps.min() if len(gaps) else 0
        return ((apart <= shortest * (1 + 1e-9)) & pairs).astype(np.int64)
