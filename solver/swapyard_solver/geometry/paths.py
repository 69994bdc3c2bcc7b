"""Shortest right-angled paths that stay within aisles, edges included.

The aisles' own edges cut the floor into a coarse grid of cells. Between two points there is always a
shortest path that either stays in one straight row or column of cells, or leaves each point's cell by a
corner and keeps to the grid's lines between. So the graph to search depends on the aisles alone.
"""

from collections.abc import Iterable
from functools import cached_property
from itertools import pairwise
from typing import Any

import numpy as np

from ..rounding import distinct
from .rectangles import NOWHERE, TOLERANCE, Array, corners, from_corners, without

Point = tuple[float, float]
Link = tuple[Point, Point, float]  # two points and the distance between them, as for a lift


class Network:
    """Aisles, as rectangles that may overlap, and links between points in them.

    Aisles that touch only at a corner are not joined.
    """

    def __init__(self, aisles: Array, links: Iterable[Link] = ()) -> None:
        self.aisles, self.links = aisles, list(links)
        boxes = corners(aisles)
        self.slack = TOLERANCE * float(np.abs(boxes).max(initial=0))
        self._across, self._down = (distinct(boxes[:, axis::2], self.slack) for axis in (0, 1))
        columns = np.searchsorted(self._across, boxes[:, 0::2], "right") - 1
        rows = np.searchsorted(self._down, boxes[:, 1::2], "right") - 1
        # One more row and column than there are cells, so that the index -1 finds no aisle.
        self._covered = np.zeros((len(self._down) or 1, len(self._across) or 1), bool)
        for (left, right), (top, bottom) in zip(columns.tolist(), rows.tolist(), strict=True):
            self._covered[top:bottom, left:right] = True

    def holds(self, points: Any) -> Array:
        """Whether each point is in an aisle or on the edge of one."""
        return self._cells_of(np.array(points, float).reshape(-1, 2))[0] >= 0

    def distances(self, points: Any) -> Array:
        """The distance between each two points. It is infinite if there is no way, as from outside."""
        return self.paths(points).distances

    def paths(self, points: Any) -> "Paths":
        """The shortest paths between each two points."""
        return Paths(self, np.array(points, float).reshape(-1, 2))

    def route(self, start: Point, end: Point) -> Array:
        """The points that a shortest path passes, or none. It may jump along a link."""
        paths = self.paths([start, end])
        return np.array([point for leg in paths.legs(0, 1) for point in leg]).reshape(-1, 2)

    @cached_property
    def lanes(self) -> Array:
        """Each straight aisle at its full length and width, longest first. They overlap at junctions."""
        boxes = {(left, top, right, bottom) for top, left, bottom, right in _widened_runs(self._covered)}
        boxes |= set(_widened_runs(self._covered.T))
        lines = self._across, self._down
        found = [[lines[side % 2][index] for side, index in enumerate(box)] for box in sorted(boxes)]
        lanes = from_corners(np.array(found).reshape(-1, 4))
        return lanes[np.argsort(-lanes[:, 2:].max(axis=1), kind="stable")]

    def _cells_of(self, points: Array) -> tuple[Array, Array]:
        """The row and the column of an aisle's cell that holds each point, or -1 twice."""
        rows, columns = np.full((2, len(points)), -1)
        for nudge_x in (-self.slack, self.slack):
            for nudge_y in (-self.slack, self.slack):
                column = np.searchsorted(self._across, points[:, 0] + 2 * nudge_x) - 1
                row = np.searchsorted(self._down, points[:, 1] + 2 * nudge_y) - 1
                found = self._covered[row, column]
                rows[found], columns[found] = row[found], column[found]
        return rows, columns

    def _corners_of(self, rows: Array, columns: Array) -> Array:
        """A number for each corner of each cell, clockwise from the top left."""
        width = self._covered.shape[1]
        first = 2 * (rows * width + columns)
        numbers = first[:, None] + 2 * np.array([0, 1, width + 1, width])
        # Where two cells meet only at a corner, the lower one has a second number for it.
        is_open_above = self._covered[rows - 1, columns]
        for corner, side in enumerate((-1, 1)):
            numbers[:, corner] += ~is_open_above & ~self._covered[rows, columns + side]
        return numbers

    @cached_property
    def _graph(self) -> tuple[Array, Array, Any]:
        """The corners' numbers in order, where those lie, and the lengths of the cells' sides."""
        from scipy.sparse import csr_matrix

        numbers, nodes = np.unique(self._corners_of(*self._covered.nonzero()).ravel(), return_inverse=True)
        row, column = np.divmod(numbers // 2, self._covered.shape[1])
        places = np.column_stack([self._across[column], self._down[row]])
        nodes, count = nodes.reshape(-1, 4), len(numbers)
        sides = np.unique(nodes[:, [0, 1, 3, 0]] * count + nodes[:, [1, 2, 2, 3]])
        starts, ends = np.divmod(sides, count)
        lengths = np.abs(places[starts] - places[ends]).sum(axis=1)
        return numbers, places, csr_matrix((lengths, (starts, ends)), (count, count))

    def _runs_of(self, rows: Array, columns: Array) -> tuple[Array, Array]:
        """For each cell, a number for its unbroken run of cells along its row, and one for its column's."""
        gaps = ~self._covered
        along_rows = np.cumsum(gaps).reshape(gaps.shape)
        along_columns = np.cumsum(gaps.T).reshape(gaps.T.shape).T
        return along_rows[rows, columns], along_columns[rows, columns]


class Paths:
    """The shortest paths between some points of a network, which are known by their positions."""

    def __init__(self, network: Network, points: Array) -> None:
        self._network, count = network, len(points)
        self._points = np.vstack([points, *(link[:2] for link in network.links)])
        self._on_foot = self._walked()
        # Floyd's algorithm, through the links' ends alone.
        shortest, self._through = self._on_foot.copy(), np.full(self._on_foot.shape, -1)
        for number, (_, _, length) in enumerate(network.links):
            first = count + 2 * number
            shortest[first, first + 1] = shortest[first + 1, first] = min(length, shortest[first, first + 1])
        for end in range(count, len(self._points)):
            by_end = shortest[:, end, None] + shortest[end]
            is_shorter = by_end < shortest - network.slack
            shortest[is_shorter], self._through[is_shorter] = by_end[is_shorter], end
        self._shortest, self.distances = shortest, shortest[:count, :count]

    def _walked(self) -> Array:
        """The distances with no use of a link."""
        from scipy.sparse.csgraph import dijkstra

        network, count = self._network, len(self._points)
        walked = np.full((count, count), np.inf)
        np.fill_diagonal(walked, 0)
        rows, columns = network._cells_of(self._points)
        inside = np.flatnonzero(rows >= 0)
        self._inside = {point: position for position, point in enumerate(inside.tolist())}
        if not len(inside):
            return walked
        points, rows, columns = self._points[inside], rows[inside], columns[inside]
        numbers, places, sides = network._graph
        self._corners = np.searchsorted(numbers, network._corners_of(rows, columns))
        self._to_corners = np.abs(places[self._corners] - points[:, None]).sum(axis=2)
        sources, positions = np.unique(self._corners.ravel(), return_inverse=True)
        self._sources = positions.reshape(-1, 4)
        self._between, self._before = dijkstra(sides, False, sources, return_predecessors=True)
        reach = (self._between[:, sources][self._sources] + self._to_corners[:, :, None]).min(axis=1)
        round_corners = (reach[:, self._sources] + self._to_corners).min(axis=2)
        in_row, in_column = network._runs_of(rows, columns)
        self._in_line = (in_row[:, None] == in_row) | (in_column[:, None] == in_column)
        straight = np.abs(points[:, None] - points).sum(axis=2)
        walked[np.ix_(inside, inside)] = np.where(self._in_line, straight, round_corners)
        return np.minimum(walked, walked.T)  # which differ by rounding

    def legs(self, start: int, end: int) -> list[list[Point]]:
        """A shortest path, as the points of each part that is walked. Links lie between the parts."""
        if np.isinf(self._shortest[start, end]):
            return []
        legs: list[list[Point]] = [[self._point(start)]]
        for first, second in pairwise(self._stops(start, end)):
            if self._shortest[first, second] < self._on_foot[first, second]:
                legs.append([self._point(second)])
            else:
                legs[-1] += [*self._turns(first, second), self._point(second)]
        return legs

    def _point(self, position: int) -> Point:
        x, y = self._points[position].tolist()
        return x, y

    def _stops(self, start: int, end: int) -> list[int]:
        through = int(self._through[start, end])
        return [start, end] if through < 0 else self._stops(start, through) + self._stops(through, end)[1:]

    def _turns(self, start: int, end: int) -> list[Point]:
        """The points between two that are joined on foot, such that every step is along x or y."""
        start_y, end_x = self._point(start)[1], self._point(end)[0]
        if start == end or self._in_line[self._inside[start], self._inside[end]]:
            return [(end_x, start_y)]
        first, second = self._inside[start], self._inside[end]
        between = self._between[self._sources[first][:, None], self._corners[second]]
        lengths = self._to_corners[first][:, None] + between + self._to_corners[second]
        leaving, arriving = divmod(int(lengths.argmin()), 4)
        before, nodes = self._before[self._sources[first, leaving]], [self._corners[second, arriving]]
        while before[nodes[-1]] >= 0:
            nodes.append(before[nodes[-1]])
        turns = [(x, y) for x, y in self._network._graph[1][nodes[::-1]].tolist()]
        return [(turns[0][0], start_y), *turns, (end_x, turns[-1][1])]


def _widened_runs(covered: Array) -> Iterable[tuple[int, int, int, int]]:
    """The top, left, bottom and right of each run of cells in a row, grown over the rows that hold it."""
    grown_to: dict[tuple[int, int], int] = {}
    for row, cells in enumerate(covered):
        ends = np.flatnonzero(np.diff(cells, prepend=False)).tolist()
        for left, right in zip(ends[::2], ends[1::2], strict=True):
            if grown_to.get((left, right), 0) <= row:
                broken = np.flatnonzero(~covered[:, left:right].all(axis=1))
                bottom = grown_to[left, right] = int(broken[broken > row][0])
                yield int(broken[broken < row].max(initial=-1)) + 1, left, bottom, right


def straight_aisles(region: Array) -> Array:
    """A region as straight aisles that do not overlap. At a junction, the longer one runs through."""
    found = NOWHERE
    for lane in Network(region).lanes:
        found = np.vstack([found, without(lane[None], [found])])
    return found
