"""A problem of machines as rectangles, in the plant's own unit of length."""

import math
from typing import NamedTuple

import numpy as np

from ...geometry.rectangles import (
    NOWHERE,
    TOLERANCE,
    area_of,
    bounding_box,
    centroid,
    corners,
    without,
)
from ...plant.matrices import Array
from ...problem import Layout
from ..problem import MachineProblem
from .columns import Columns

# With closeness as the goal, ratings draw departments together from afar, and flows only break ties.
_PULL_OF_RATINGS, _PULL_OF_FLOWS = 0.15, 0.01
_PULL_OF_NOTHING = 0.02  # of a typical flow; it keeps a department that has none beside the others


class Poses(NamedTuple):
    """A row for each body: its centre, its half sides as it stands, and its facing."""

    centre: Array
    half: Array
    facing: Array


class Bodies:
    """Body k is department k, and the pieces of fixed departments that are not rectangles follow.

    Such a department's own body is only a point at its centroid, for its flows. It is not `is_solid`.
    """

    def __init__(self, problem: MachineProblem) -> None:
        self.problem, footprints = problem, problem.footprints
        self.extent = np.array([problem.floor.width, problem.floor.depth])
        self.unit = float(np.median(np.sqrt(problem.areas)))  # a typical side
        self.grid = 10.0 ** math.floor(math.log10(self.unit / 15))  # multiples of it are round lengths
        # A fixed machine that has rooms may still have to choose which way to face.
        may_turn = footprints.rooms.any(axis=1) & (footprints.may_face.sum(axis=1) > 1)
        self.free = np.array([k for k in range(problem.size) if k not in problem.fixed or may_turn[k]], int)
        self._set_pieces()
        # For each facing, to the west, north, east and south.
        self.rooms = footprints.rooms[self.owner][:, (np.arange(1, 5) - np.arange(4)[:, None]) % 4]
        self._set_shapes()
        self._set_places()
        self._set_pairs()

    def _set_pieces(self) -> None:
        problem = self.problem
        boxes, owners = list(np.zeros((problem.size, 4))), list(range(problem.size))
        self.main_piece = np.arange(problem.size)  # which stands for it as a neighbour
        for index, region in problem.fixed.items():
            boxes[index] = region[0]
            if len(region) > 1:
                box = bounding_box(region)[None]
                is_whole = area_of(box) < 1.15 * area_of(region) and not len(
                    without(box, [region, problem.floor.solid])
                )
                pieces = box if is_whole else region
                self.main_piece[index] = len(boxes) + pieces[:, 2:].prod(axis=1).argmax()
                boxes[index] = np.array([*centroid(region), 0, 0])
                boxes += list(pieces)
                owners += [index] * len(pieces)
        self.owner, self.count, table = np.array(owners), len(owners), np.array(boxes)
        self.is_solid = np.ones(self.count, bool)
        self.is_solid[: problem.size] = self.main_piece == np.arange(problem.size)
        self.may_face = problem.footprints.may_face[self.owner]
        # Right for fixed bodies, and to be filled in for the others.
        self.pinned = Poses(table[:, :2] + table[:, 2:] / 2, table[:, 2:] / 2, self.may_face.argmax(axis=1))

    def _set_shapes(self) -> None:
        problem = self.problem
        self.half = problem.footprints.sizes[self.owner] / 2  # unturned
        self.narrowest = np.zeros(self.count)  # the least half side of a free area department
        self.columns: dict[int, Columns] = {}
        for index in self.free[~problem.footprints.is_machine[self.free]].tolist():
            self.columns[index] = columns = Columns(problem, index)
            side = math.sqrt(problem.areas[index] + columns.reserve)
            self.half[index] = side / 2
            self.narrowest[index] = min(columns.least_side(side**2), side) / 2

    def _set_places(self) -> None:
        """The box that each free body stays in, the facings that fit there, and its obstacles."""
        problem, floor = self.problem, self.problem.floor
        self.box = np.tile(corners(floor.outline), (self.count, 1))
        zones: dict[bytes, tuple[Array, list[int]]] = {}
        aisles = without(floor.closed, [floor.solid])
        for index in self.free.tolist():
            barred = problem.barred.get(index, NOWHERE)
            if index in problem.fixed:
                self.box[index] = corners(problem.fixed[index])[0]
            elif len(barred):
                self.box[index] = corners(bounding_box(without(floor.open, [barred]))[None])[0]
            solid = self.columns[index].walls if index in self.columns else floor.solid
            table = np.vstack(
                [np.insert(solid, 4, 1, axis=1), np.insert(np.vstack([aisles, barred]), 4, 0, axis=1)]
            )
            zones.setdefault(table.tobytes(), (table, []))[1].append(index)
        # Obstacles, as rectangles and whether rooms must keep off too, and the bodies that avoid them.
        self.zones = [(table, np.array(members)) for table, members in zones.values() if len(table)]
        machines = self.free[self.narrowest[self.free] == 0]
        for facing in range(4):
            low, high = self.bounds(np.full(self.count, facing))
            sides = 2 * self.half[:, :: -1 if facing % 2 else 1]
            self.may_face[machines, facing] &= (high - low >= sides * (1 - 2 * TOLERANCE)).all(axis=1)[
                machines
            ]

    def _set_pairs(self) -> None:
        problem, owner, size = self.problem, self.owner, self.problem.size
        clearance = problem.footprints.clearance[owner]
        self.clearance = np.maximum(clearance[:, None], clearance)
        self.may_meet = self.is_solid[:, None] & self.is_solid & (owner[:, None] != owner)
        self.flow, self.ratings = np.zeros((2, self.count, self.count))
        flow = problem.flow.astype(float) + problem.flow.T
        np.fill_diagonal(flow, 0)
        if problem.objective == "closeness" and problem.ratings is not None:
            ratings = problem.ratings.astype(float) + problem.ratings.T
            self.ratings[np.ix_(self.main_piece, self.main_piece)] = ratings
            flow *= _PULL_OF_FLOWS * (np.abs(ratings).sum() or 1) / (flow.sum() or 1)
            flow = (flow + _PULL_OF_RATINGS * ratings.clip(0)) / self.unit
        totals = flow.sum(axis=1)
        slight = _PULL_OF_NOTHING * (flow[flow > 0].min() if totals.any() else 1)
        idle = np.setdiff1d(np.flatnonzero(totals <= 0), [hub := totals.argmax()])
        flow[hub, idle] = flow[idle, hub] = slight
        self.flow[:size, :size] = flow
        self.least_gap, self.most_gap = np.zeros_like(self.flow), np.full_like(self.flow, np.inf)
        for limit in problem.gap_limits:
            for first, second in ((limit.first, limit.second), (limit.second, limit.first)):
                self.least_gap[np.ix_(owner == first, owner == second)] = limit.least
                self.most_gap[self.main_piece[first], self.main_piece[second]] = limit.most
        self.least_gap *= self.may_meet

    def rooms_when(self, facing: Array) -> Array:
        """Each body's rooms to the west, north, east and south."""
        return self.rooms[np.arange(self.count), facing]

    def bounds(self, facing: Array) -> tuple[Array, Array]:
        """The top left and bottom right that each footprint must stay within, for its rooms' sake too."""
        rooms = self.rooms_when(facing)
        return np.maximum(self.box[:, :2], rooms[:, :2]), np.minimum(
            self.box[:, 2:], self.extent - rooms[:, 2:]
        )

    def posed(self, centre: Array, half_x: Array, facing: Array) -> Poses:
        """Poses with exact sizes, from these values for each free body. `half_x` is read only for areas."""
        poses, free = Poses(*(array.copy() for array in self.pinned)), self.free
        half, narrowest = self.half[free], self.narrowest[free]
        half = np.where(facing[:, None] % 2, half[:, ::-1], half)
        is_area, quarter = narrowest > 0, half.prod(axis=1)
        span = (self.box[free, 2:] - self.box[free, :2]) / 2
        least = np.maximum(narrowest, quarter / span[:, 1])
        most = np.minimum(quarter / np.where(is_area, narrowest, 1), span[:, 0])
        half_x = half_x.clip(least, most)
        half[is_area] = np.column_stack([half_x, quarter / half_x])[is_area]
        poses.centre[free], poses.half[free], poses.facing[free] = centre, half, facing
        return poses

    def poses_in(self, layout: Layout) -> Poses:
        """The poses nearest to a layout, which need not be valid."""
        regions, free = self.problem.regions(layout), self.free
        boxes = np.array([bounding_box(regions[index]) for index in free]).reshape(-1, 4)
        facing = np.array(self.problem.facings(layout))[free]
        facing = np.where(self.may_face[free, facing], facing, self.may_face[free].argmax(axis=1))
        half_x = self.half[free, 0] * np.sqrt(boxes[:, 2] / boxes[:, 3])
        return self.posed(boxes[:, :2] + boxes[:, 2:] / 2, half_x, facing)
