"""Turning a region's rectangles into the closed lines round it, and back, for pictures and CAD."""

from collections import defaultdict
from collections.abc import Sequence
from itertools import pairwise

import numpy as np

from ..rounding import distinct
from . import rectangles as geometry
from .rectangles import Array

Corner = tuple[int, int]  # the numbers of a grid's lines, across and down


def _grid_lines(points: Array) -> tuple[Array, Array]:
    """The distinct x and y of points, where those that differ only by rounding count as one."""
    blur = 1e-9 * np.ptp(points, axis=0).max()
    return distinct(points[:, 0], blur), distinct(points[:, 1], blur)


def _middles(lines: Array) -> Array:
    return (lines[:-1] + lines[1:]) / 2


def covered_cells(region: Array, xs: Array, ys: Array) -> Array:
    """Whether the region holds each point of a grid, with a row for each y."""
    covered = np.zeros((len(ys), len(xs)), bool)
    for left, top, right, bottom in geometry.corners(region):
        covered |= ((top <= ys) & (ys < bottom))[:, None] & (left <= xs) & (xs < right)
    return covered


def outlines(region: Array) -> list[Array]:
    """The corners of each closed line round a region, and round any hole in it."""
    across, down = _grid_lines(geometry.corners(region).reshape(-1, 2))
    inside = np.pad(covered_cells(region, _middles(across), _middles(down)), 1)
    # Every cell's open sides, walked clockwise, join end to end.
    onward: dict[Corner, list[Corner]] = defaultdict(list)
    for y, x in (np.argwhere(inside) - 1).tolist():
        corners = [(x, y), (x + 1, y), (x + 1, y + 1), (x, y + 1), (x, y)]
        beyond = inside[y, x + 1], inside[y + 1, x + 2], inside[y + 2, x + 1], inside[y + 1, x]
        for (start, end), is_shared in zip(pairwise(corners), beyond, strict=True):
            if not is_shared:
                onward[start].append(end)
    loops = []
    for first in list(onward):
        while onward[first]:
            loop = [first]
            while (corner := onward[loop[-1]].pop()) != first:
                loop.append(corner)
            loops.append(np.array([(across[x], down[y]) for x, y in _turns(loop)]))
    return loops


def _turns(loop: list[Corner]) -> list[Corner]:
    before, after = loop[-1:] + loop[:-1], loop[1:] + loop[:1]
    return [
        corner
        for last, corner, following in zip(before, loop, after, strict=True)
        if last[0] != following[0] and last[1] != following[1]
    ]


def enclosed(loops: Sequence[Array]) -> Array:
    """The region within closed lines that run along the axes. A line inside another is a hole."""
    across, down = _grid_lines(np.vstack(loops))
    xs, ys = _middles(across), _middles(down)
    inside = np.zeros((len(ys), len(xs)), bool)
    for loop in loops:
        for (x, start), (_, end) in zip(loop, np.roll(loop, -1, axis=0), strict=True):
            inside ^= ((min(start, end) < ys) & (ys < max(start, end)))[:, None] & (xs > x)
    return geometry.region_of_cells(inside, across, down)


def label_box(region: Array) -> Array:
    """The rectangle of a region that has most room for a name."""
    return region[(region[:, 2] * region[:, 3] * region[:, 2:].min(axis=1)).argmax()]
