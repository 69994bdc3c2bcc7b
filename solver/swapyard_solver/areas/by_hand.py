"""Moving, turning and resizing departments on a floor by hand, with snapping. The result may break rules."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np

from ..errors import InputError
from ..geometry.rectangles import Array, bounding_box, corners
from ..problem import Layout
from ..rounding import round_down

_STEPS_TO_A_SIDE = 6  # the least number of grid steps along a department of average area


class AreasByHand:
    """A layout that is being changed. An axis is 0 for x and 1 for y.

    Edges snap to walls, aisles and other departments that are within a step of `grid`, and else to the grid.
    """

    def __init__(self, problem: Any, layout: Layout) -> None:
        self.problem, self.regions = problem, problem.regions(layout)
        floor = problem.floor
        self.grid = _grid(math.sqrt(problem.areas.mean()) / _STEPS_TO_A_SIDE, floor.cell)
        self._floor_size = floor.width, floor.depth
        self._boxes = np.array([bounding_box(region) for region in self.regions])
        self._ground = np.vstack([floor.outline, floor.closed])

    def layout(self) -> Layout:
        """As it stands now, valid or not."""
        return [region.tolist() for region in self.regions]

    def can_resize(self, department: int) -> bool:
        return True

    def shift(self, department: int, by: Sequence[float]) -> None:
        """Move it by about so much along x and y."""
        corner = self._boxes[department, :2].copy()
        for axis in np.flatnonzero(by).tolist():
            corner[axis] = self._snapped(corner[axis] + by[axis], self._stops(department, axis))
        self._put(department, self.regions[department], corner)

    def nudge(self, department: int, axis: int, sign: int) -> None:
        """Move it to the next line of the grid, or to an edge that comes sooner."""
        corner = self._boxes[department, :2].copy()
        corner[axis] = self._next(corner[axis], sign, self._stops(department, axis))
        self._put(department, self.regions[department], corner)

    def turn(self, department: int) -> None:
        """A quarter turn clockwise, about its middle."""
        x, y, width, depth = self.regions[department].T
        box = self._boxes[department]
        turned = np.column_stack([-y - depth, x, depth, width])
        self._put(department, turned, box[:2] + (box[2:] - box[:1:-1]) / 2)

    def stretch(self, department: int, axis: int, by: float) -> None:
        """Move its east or south edge by about so much. It becomes one rectangle of the same area."""
        end = self._boxes[department, axis::2].sum()
        self._resize(department, axis, self._snapped(end + by, self._edges(department, axis)))

    def nudge_edge(self, department: int, axis: int, sign: int) -> None:
        """As `stretch`, by one step."""
        end = self._boxes[department, axis::2].sum()
        self._resize(department, axis, self._next(end, sign, self._edges(department, axis)))

    def _resize(self, department: int, axis: int, end: float) -> None:
        if not self.can_resize(department):
            raise InputError(f"{self.problem.departments[department]} is a machine, so it keeps its size")
        corner, area = self._boxes[department, :2], self.problem.areas[department]
        side = min(max(end - corner[axis], area / self._floor_size[1 - axis]), self._floor_size[axis])
        sides = (area / side, side) if axis else (side, area / side)
        self._put(department, np.array([[0, 0, *sides]]), corner)

    def _put(self, department: int, shape: Array, corner: Array) -> None:
        """Stand a shape with its top left at a corner, or as near to that as the floor's bounds let it."""
        box, region = bounding_box(shape), shape.copy()
        corner = np.minimum(corner, self._floor_size - box[2:]).clip(0)
        region[:, :2] = (region[:, :2] + corner - box[:2]).round(12)
        self.regions[department], self._boxes[department] = region, bounding_box(region)

    def _edges(self, department: int, axis: int) -> Array:
        """The lines across an axis on which the floor's features and the other departments begin or end."""
        others = np.delete(self._boxes, department, axis=0)
        return corners(np.vstack([self._ground, others]))[:, axis::2].ravel()

    def _stops(self, department: int, axis: int) -> Array:
        """Where along an axis a department can begin, so that one of its edges meets another."""
        edges = self._edges(department, axis)
        return np.append(edges, edges - self._boxes[department, axis + 2])

    def _snapped(self, wanted: float, stops: Array) -> float:
        nearest = float(stops[np.abs(stops - wanted).argmin()])
        return nearest if abs(nearest - wanted) <= self.grid else round(wanted / self.grid) * self.grid

    def _next(self, now: float, sign: int, stops: Array) -> float:
        beyond = sign * now + 1e-4 * self.grid  # past what differs from here only by rounding
        line = (math.floor(beyond / self.grid) + 1) * self.grid
        return sign * float((sign * stops)[sign * stops > beyond].min(initial=line))


def _grid(longest: float, cell: float | None) -> float:
    """A round length of at most `longest`. On a floor plan, it divides a cell."""
    if cell:
        return cell / 2 ** max(0, math.ceil(math.log2(cell / longest)))
    return round_down(longest)
