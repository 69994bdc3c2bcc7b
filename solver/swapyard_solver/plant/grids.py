"""Grid geometry: cell names, finding a grid in a distance matrix, and mirror images."""

import itertools
import math
import re
from typing import NamedTuple

import numpy as np

from .matrices import Array, as_decimals

_CELL = r"\$?([A-Za-z]{1,3})\$?([1-9]\d{0,6})"
_STEPS = np.array([(1, 0), (0, 1), (-1, 0), (0, -1)])
_MAX_IRREGULAR_SIDE = 512


def column_name(column: int) -> str:
    """The letters of a zero-based column, such as C or AB."""
    letters = ""
    column += 1
    while column:
        column, letter = divmod(column - 1, 26)
        letters = chr(ord("A") + letter) + letters
    return letters


def column_number(letters: str) -> int:
    """The zero-based column that letters such as C or AB name."""
    number = 0
    for letter in letters.upper():
        number = 26 * number + ord(letter) - ord("A") + 1
    return number - 1


def cell_name(row: int, column: int) -> str:
    """A spreadsheet's name for the cell in a zero-based row and column, such as C2."""
    return f"{column_name(column)}{row + 1}"


class CellRange(NamedTuple):
    """A rectangle of cells, ends included. Rows count from 1 and columns from 0."""

    top: int
    left: int
    bottom: int
    right: int

    @classmethod
    def parse(cls, text: str) -> "CellRange | None":
        """The range that text such as B4:J12 names, or None if it names none."""
        found = re.fullmatch(f"{_CELL}:{_CELL}", text.strip())
        if found is None:
            return None
        top, bottom = sorted((int(found[2]), int(found[4])))
        left, right = sorted((column_number(found[1]), column_number(found[3])))
        return cls(top, left, bottom, right)

    def __str__(self) -> str:
        return f"{cell_name(self.top - 1, self.left)}:{cell_name(self.bottom - 1, self.right)}"


def near_square(count: int) -> tuple[int, int]:
    """The grid with fewest cells that holds `count`, of those at most twice as wide as tall."""
    tallest = math.isqrt(count - 1) + 1
    shapes = [(rows, -(-count // rows)) for rows in range(tallest, 0, -1)]
    return min(
        ((min(shape), max(shape)) for shape in shapes if max(shape) <= 2 * min(shape)),
        key=lambda shape: (shape[0] * shape[1], shape[1]),
    )


def recognise_grid(distance: Array) -> Array | None:
    """The column and row of each site, if `distance` is rectilinear on a connected set of cells."""
    count = len(distance)
    decimals = as_decimals(distance)
    if count < 2 or decimals is None:
        return None
    whole = decimals[0]
    unit = whole[0, 1:].min()
    if unit <= 0 or whole.diagonal().any() or (whole % unit).any() or (whole != whole.T).any():
        return None
    steps = whole // unit
    if np.count_nonzero(steps > 0) != count * (count - 1):
        return None
    cells = _in_reading_order(steps)
    return _by_growing(steps) if cells is None else cells


def _in_reading_order(steps: Array) -> Array | None:
    order = np.arange(len(steps))
    off_first_row = np.flatnonzero(steps[0] != order)
    y, x = np.divmod(order, off_first_row[0] if len(off_first_row) else len(steps))
    matches = (np.abs(x[:, None] - x) + np.abs(y[:, None] - y) == steps).all()
    return np.column_stack([x, y]) if matches else None


def _by_growing(steps: Array) -> Array | None:
    """Put each site beside a neighbour that is already placed, backing up at a dead end."""
    order, beside = [0], {0: 0}
    for site in order:
        for neighbour in np.flatnonzero(steps[site] == 1).tolist():
            if neighbour not in beside:
                beside[neighbour] = site
                order.append(neighbour)
    if len(order) < len(steps) or steps.max() >= _MAX_IRREGULAR_SIDE:
        return None
    cells = np.zeros((len(steps), 2), np.int64)
    tried = [0] * len(steps)
    depth = 1
    for _ in range(20_000 + 8 * len(steps)):  # bounded, as corridors can bend in very many ways
        if depth in (0, len(steps)):
            break
        if tried[depth] == len(_STEPS):
            tried[depth], depth = 0, depth - 1
            continue
        site, placed = order[depth], order[:depth]
        cells[site] = cells[beside[site]] + _STEPS[tried[depth]]
        tried[depth] += 1
        if (np.abs(cells[placed] - cells[site]).sum(axis=1) == steps[site, placed]).all():
            depth += 1
    return cells - cells.min(axis=0) if depth == len(steps) else None


def in_order_along_a_line(distance: Array) -> list[int] | None:
    """The sites from one end to the other, if `distance` is that of places along one corridor.

    Of the two ends, the one that is listed first begins.
    """
    one_end = int(distance[0].argmax())
    position = distance[min(one_end, int(distance[one_end].argmax()))]
    if not np.allclose(np.abs(position[:, None] - position), distance, rtol=1e-6, atol=0):
        return None
    return np.argsort(position, kind="stable").tolist()


def mirror_images(coordinates: Array) -> list[Array]:
    """The permutations of the points that flipping and turning their bounding box gives, identity first."""
    points = coordinates - (coordinates.min(axis=0) + coordinates.max(axis=0)) / 2
    points = np.round(points, 9)
    site_at = {tuple(point): site for site, point in enumerate(points.tolist())}
    images = {tuple(range(len(points))): None}
    axes = list(range(points.shape[1]))
    for turned in (axes, [1, 0, *axes[2:]]):
        for signs in itertools.product((1, -1), repeat=len(axes)):
            image = [site_at.get(tuple(point), -1) for point in (points[:, turned] * signs).tolist()]
            if -1 not in image and len(set(image)) == len(image):
                images[tuple(image)] = None
    return [np.array(image) for image in images]
