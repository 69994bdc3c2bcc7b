"""Cutting the floor beside a set of aisles into frontages, as the kernels take them."""

from collections.abc import Iterator

import numpy as np

from ...geometry.rectangles import corners
from ...plant.matrices import Array
from ..doors import merged
from ..kernels.state import FRONTAGE, OBSTACLE, OPENING, Model
from ..skeletons.ground import free_spans
from .edges import Edge, edges_of
from .needs import Needs, boxes_of, obstacles_of

_CUT_OFF = 20.0  # times the floor's perimeter: the distance between doors that no aisle joins

Span = tuple[float, float]


class Frontages:
    """One set of aisles. `unserved` lists the fixed departments that they leave with no door."""

    def __init__(self, needs: Needs, skeleton: Array, sides: Array) -> None:
        """`sides` are the ways that fixed machines should face, where they have a choice."""
        self._needs, self.skeleton, self.sides = needs, skeleton, sides.copy()
        problem = needs.problem
        aisles = np.vstack([corners(problem.drawn_aisles), skeleton])
        cut_off = _CUT_OFF * (problem.floor.width + problem.floor.depth + needs.rises.sum())
        self._edges, distances = edges_of(aisles, needs.lifts, needs.rises, needs.slack, cut_off)
        self._frontages: list[tuple] = []
        self._openings: list[tuple] = []
        self._nearby: list[Array] = [np.zeros(0, OBSTACLE)]
        self.unserved: list[int] = []
        fixed_openings, pieces = self._serve_the_fixed()
        obstacles = np.concatenate([needs.building, pieces, obstacles_of(aisles, bars_rooms=False)])
        self._obstacles = obstacles[np.argsort(obstacles["size"], kind="stable")]
        for (facing, line), edges in self._edges.items():
            self._add_line(facing, line, edges)
        if not problem.needs_door[needs.movable].all():
            self._add_walls()
        self.model = Model(
            needs=needs.each,
            movable=needs.movable,
            pairs=needs.pairs,
            partners=needs.partners,
            barred=needs.barred,
            pieces=pieces,
            slack=needs.slack,
            length=needs.length,
            widest_halo=needs.widest_halo,
            least_wall=problem.least_wall,
            untidiness=needs.untidiness,
            frontages=np.array(self._frontages, FRONTAGE),
            openings=np.array(self._openings, OPENING),
            fixed_openings=fixed_openings,
            obstacles=np.concatenate(self._nearby),
            distances=distances,
        )

    def _add_openings(
        self, along: int, line: float, edges: list[Edge], walls: list[Span], door: float = 0.0
    ) -> tuple[int, int]:
        """Add the edges on which those walls have room for a door so wide. Returns their range."""
        first, slack = len(self._openings), self._needs.slack
        for low, high in walls:
            for edge in edges:
                if max(edge.low, low + door / 2) <= min(edge.high, high - door / 2) + slack:
                    self._openings.append((along, line, edge[:2], (low, high), edge.nodes, edge.crossing))
        return first, len(self._openings)

    def _serve_the_fixed(self) -> tuple[Array, Array]:
        """The range of openings that each fixed department's door may be on, and their pieces with rooms."""
        needs = self._needs
        ranges, pieces = np.zeros((len(needs.each), 2), np.int64), needs.pieces.copy()
        for index in needs.problem.fixed:
            each, first = needs.each[index], len(self._openings)
            boxes = boxes_of(pieces[slice(*each["pieces"])])
            for side in sorted(
                np.flatnonzero(each["may_face"]).tolist(), key=lambda side: side != self.sides[index]
            ):
                if each["needs_door"]:
                    self._add_doorways(each, boxes, side)
                if each["is_machine"] and (len(self._openings) > first or not each["needs_door"]):
                    self.sides[index], pieces["room"][each["pieces"][0]] = side, each["rooms"][side]
                    break
            ranges[index] = first, len(self._openings)
            if each["needs_door"] and len(self._openings) == first:
                self.unserved.append(index)
        return ranges, pieces

    def _add_doorways(self, each: np.void, boxes: Array, side: int) -> None:
        along, slack = 1 - side // 2, self._needs.slack
        for (facing, line), edges in self._edges.items():
            if facing != side:
                continue
            fronts = boxes[np.abs(boxes[:, side // 2 + 2 * (side % 2)] - line) <= slack, along::2].tolist()
            if each["is_machine"]:
                walls = [((low + high) / 2,) * 2 for low, high in fronts]
            else:
                shared = [
                    (max(low, edge.low), min(high, edge.high)) for low, high in fronts for edge in edges
                ]
                walls = merged([(low, high) for low, high in shared if high > low], slack)
            self._add_openings(along, line, edges, walls, each["door_wall"])

    def _add_walls(self) -> None:
        """Departments that need no door may also stand against the building's walls."""
        walls = self._needs.building[self._needs.building["size"] > self._needs.length]
        for facing in range(4):
            for line in np.unique(walls["low" if facing % 2 else "high"][:, facing // 2]).tolist():
                if 0 <= line <= self._needs.ground.size[facing // 2]:
                    self._add_line(facing, line, [])

    def _stretches(self, along: int, touching: Array) -> Iterator[tuple[Span, list[np.bool]]]:
        """The open floor along a line, and whether each end is a wall. Columns do not end it."""
        slack = self._needs.slack
        stops = touching[touching["size"] > self._needs.length]
        spans, is_wall = boxes_of(stops)[:, along::2], stops["bars_rooms"] > 0
        for low, high in free_spans(0.0, self._needs.ground.size[along], spans, slack):
            walled = [(np.abs(spans[is_wall, end] - at) <= slack).any() for end, at in ((1, low), (0, high))]
            yield (low, high), walled

    def _add_line(self, facing: int, line: float, edges: list[Edge]) -> None:
        needs, obstacles, across = self._needs, self._obstacles, facing // 2
        along, slack, halo = 1 - across, needs.slack, needs.widest_halo
        low, high = obstacles["low"][:, across] - line, obstacles["high"][:, across] - line
        near, far = (-high, -low) if facing % 2 else (low, high)  # as depths behind the line
        touching = obstacles[(near <= slack) & (far > slack)]
        reach = needs.each["most_depth"].max() + 2 * halo + needs.length
        within = obstacles[(near < reach) & (far > slack - halo * obstacles["bars_rooms"])]
        closed = boxes_of(touching)[:, along::2]
        on_aisle = merged([edge[:2] for edge in edges], slack)
        for (start, end), walled in self._stretches(along, touching):
            walls = [
                wall
                for low, high in on_aisle
                for wall in free_spans(max(low, start), min(high, end), closed, slack)
            ]
            if edges and not walls:
                continue
            nearby = within[
                (within["high"][:, along] > start - halo) & (within["low"][:, along] < end + halo)
            ]
            first = sum(map(len, self._nearby))
            self._nearby.append(nearby)
            doors = (walls[0][0], walls[-1][1]) if walls else (start, end)
            openings = self._add_openings(along, line, edges, walls)
            self._frontages.append(
                (
                    facing,
                    along,
                    line,
                    (start, end),
                    walled,
                    doors,
                    not edges,
                    openings,
                    (first, first + len(nearby)),
                )
            )
