"""Regions of a floor. A region is an array of rectangles, each a row of x, y, width and height."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..errors import InputError
from ..rounding import distinct

Array = NDArray[Any]

TOLERANCE = 1e-6  # relative, for every area and length that is checked
LONGEST = 1e12
NOWHERE = np.zeros((0, 4))


def as_region(rectangles: Any, what: str) -> Array:
    """Rectangles as a user or a database gave them, checked."""
    try:
        region = np.array(rectangles, np.float64)
    except (ValueError, TypeError, OverflowError):
        region = NOWHERE
    if region.ndim != 2 or region.shape[1] != 4 or not len(region):
        raise InputError(f"{what} must be a list of one or more [x, y, width, height]")
    for x, y, width, height in region.tolist():  # most regions have one row, for which NumPy is slower
        if not (abs(x) <= LONGEST and abs(y) <= LONGEST and 0 < width <= LONGEST and 0 < height <= LONGEST):
            raise InputError(f"{what} must have finite numbers, and widths and heights above 0")
    return region + 0.0


def corners(region: Array) -> Array:
    """Each rectangle as left, top, right and bottom."""
    boxes = region.copy()
    boxes[:, 2:] += region[:, :2]
    return boxes


def from_corners(boxes: Array) -> Array:
    return np.hstack([boxes[:, :2], boxes[:, 2:] - boxes[:, :2]])


def area_of(region: Array) -> float:
    return float((region[:, 2] * region[:, 3]).sum())


def centroid(region: Array) -> Array:
    areas = region[:, 2] * region[:, 3]
    return ((region[:, :2] + region[:, 2:] / 2) * (areas / areas.sum())[:, None]).sum(axis=0)


def bounding_box(region: Array) -> Array:
    """The x, y, width and height of the smallest rectangle that holds the region."""
    boxes = corners(region)
    low = boxes[:, :2].min(axis=0)
    return np.concatenate([low, boxes[:, 2:].max(axis=0) - low])


def common_spans(first: Array, second: Array) -> tuple[Array, Array]:
    """How far each rectangle of one region overlaps each of another, across and down. A gap is negative."""
    mine, theirs = corners(first)[:, None], corners(second)[None]
    spans = np.minimum(mine[..., 2:], theirs[..., 2:]) - np.maximum(mine[..., :2], theirs[..., :2])
    return spans[..., 0], spans[..., 1]


def overlapping(first: Array, second: Array, slack: float | Array) -> Array:
    """Whether each rectangle of one region reaches more than `slack` into each of another."""
    return np.minimum(*common_spans(first, second)) > slack


def common_area(first: Array, second: Array) -> float:
    across, down = common_spans(first, second)
    return float((across.clip(0) * down.clip(0)).sum())


def shared_walls(first: Array, second: Array, slack: float | Array) -> Array:
    """The length of wall between each rectangle of one region and each of another. A corner is no wall."""
    across, down = common_spans(first, second)
    gap, length = np.minimum(across, down), np.maximum(across, down)
    return np.where((np.abs(gap) <= slack) & (length > slack), length, 0.0)


def connected_parts(region: Array, slack: float) -> list[Array]:
    """The region, split wherever no wall joins its rectangles."""
    unreached = np.ones(len(region), bool)
    parts = []
    while unreached.any():
        members = [int(unreached.argmax())]
        unreached[members[0]] = False
        for member in members:
            joined = unreached & (shared_walls(region[[member]], region, slack)[0] > 0)
            unreached &= ~joined
            members.extend(np.flatnonzero(joined).tolist())
        parts.append(region[sorted(members)])
    return parts


def region_of_cells(chosen: Array, across: Array, down: Array) -> Array:
    """The chosen cells of a grid whose lines are at `across` and `down`, as few rectangles.

    Each is a whole run of cells in a row, joined with the same run in the rows below.
    """
    boxes = []
    growing: dict[tuple[int, int], int] = {}  # the row in which each run began
    for row, cells in enumerate(np.pad(chosen, ((0, 1), (1, 1)))):
        ends = np.flatnonzero(cells[1:] != cells[:-1]).tolist()
        runs = {run: growing.pop(run, row) for run in zip(ends[::2], ends[1::2], strict=True)}
        boxes += [
            (across[left], down[top], across[right], down[row]) for (left, right), top in growing.items()
        ]
        growing = runs
    return from_corners(np.array(sorted(boxes, key=lambda box: (box[1], box[0])), np.float64).reshape(-1, 4))


def without(region: Array, taken: Sequence[Array]) -> Array:
    """What is left of a region when others are taken from it, as rectangles that do not overlap."""
    if not len(region):
        return NOWHERE
    boxes = corners(np.vstack([region, *taken]))
    blur = 1e-11 * np.abs(corners(region)).max()  # lines this close differ only by rounding
    across, down = distinct(boxes[:, 0::2], blur), distinct(boxes[:, 1::2], blur)
    columns = np.searchsorted(across, boxes[:, 0::2], "right") - 1
    rows = np.searchsorted(down, boxes[:, 1::2], "right") - 1
    chosen = np.zeros((len(down) - 1, len(across) - 1), bool)
    for index, ((left, right), (top, bottom)) in enumerate(zip(columns, rows, strict=True)):
        chosen[top:bottom, left:right] = index < len(region)
    return region_of_cells(chosen, across, down)
