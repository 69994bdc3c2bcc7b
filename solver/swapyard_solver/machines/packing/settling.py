"""Removing the last overlaps, and sliding bodies to their exact best places, along x and y in turn."""

from typing import NamedTuple

import numpy as np

from ...plant.matrices import Array
from ...vectors.compiler import entry_point
from ..kernels.sliding import ARC, NODE, Network, slide
from .bodies import Bodies, Poses

_STRIDES = (0.3, 0.1, 0.03, 0.03)  # for each round, the typical sides over which a curved cost is followed
_ALL_WISHES, _MUST = 2.0**40, 2.0**43  # forces are whole numbers, and one rule outweighs every wish
_MOST_LINKS = 4000  # with more, only the heaviest are followed exactly, as each bend costs a shortest path
_NEAR_MISS = 0.15  # of a typical side; a rated pair that is this close to being neighbours is made so
_PULL_OF_A_NEIGHBOUR = 10  # times its rating, for each typical side


class _Pairs(NamedTuple):
    """Pairs of a free body and another body or an obstacle. Arrays with two rows are along x and along y."""

    mine: Array
    theirs: Array
    offset: Array  # from my centre to theirs
    touching: Array  # the offset at which they would touch
    room: Array  # the larger of the two that face each other
    clearance: Array
    least_gap: Array

    @property
    def gap(self) -> Array:
        return np.abs(self.offset) - self.touching


class Settler:
    """Each pass keeps the order of bodies that could collide, and is exact for that order."""

    def __init__(self, bodies: Bodies) -> None:
        self._bodies = bodies
        self._tiny, count = 1e-9 * bodies.unit, bodies.count
        is_free = np.isin(np.arange(count), bodies.free)
        # Each pair once, with a free body first.
        once = is_free[:, None] & (~is_free | (np.arange(count)[:, None] < np.arange(count)))
        self._meeting, self._linked = np.nonzero(once & bodies.may_meet), np.nonzero(once & (bodies.flow > 0))
        self._light_flow: Array | None = None
        if len(self._linked[0]) > _MOST_LINKS:
            heaviest = np.argsort(-bodies.flow[self._linked], kind="stable")[: _MOST_LINKS // 2]
            self._linked = tuple(ends[heaviest] for ends in self._linked)
            self._light_flow = bodies.flow.copy()
            self._light_flow[self._linked] = self._light_flow[self._linked[::-1]] = 0
        mine, theirs, tables = [self._meeting[0]], [self._meeting[1]], [np.zeros((0, 5))]
        for table, members in bodies.zones:
            first = count + sum(map(len, tables))
            mine.append(members.repeat(len(table)))
            theirs.append(np.tile(first + np.arange(len(table)), len(members)))
            tables.append(table)
        self._mine, self._theirs, self._obstacles = np.hstack(mine), np.hstack(theirs), np.vstack(tables)
        # Whatever cannot move is part of one last node, the ground.
        self._node = np.full(count + len(self._obstacles), len(bodies.free))
        self._node[bodies.free] = np.arange(len(bodies.free))
        self._clearance, self._least_gap = self._of_pairs(bodies.clearance), self._of_pairs(bodies.least_gap)
        self._most_gap, self._rating = self._of_pairs(bodies.most_gap, np.inf), self._of_pairs(bodies.ratings)
        self._bars_rooms = np.concatenate([np.ones(count), self._obstacles[:, 4]])[self._theirs]
        wishes = bodies.flow.sum() + _PULL_OF_A_NEIGHBOUR * np.abs(bodies.ratings).sum() / bodies.unit
        self._force = _ALL_WISHES / (wishes or 1)
        best_positions(np.zeros(0, ARC), np.zeros(0))  # which compiles the kernel

    def _of_pairs(self, matrix: Array, with_obstacles: float = 0.0) -> Array:
        values = np.full(len(self._mine), with_obstacles)
        values[: len(self._meeting[0])] = matrix[self._meeting]
        return values

    def settled(self, poses: Poses) -> Poses:
        """The same bodies after sliding. They still overlap if their order leaves too little room."""
        bodies, free = self._bodies, self._bodies.free
        obstacle_half = self._obstacles[:, 2:4] / 2
        centre = np.vstack([poses.centre, self._obstacles[:, :2] + obstacle_half]).T
        half = np.vstack([poses.half, obstacle_half]).T
        rooms = np.vstack([bodies.rooms_when(poses.facing), np.zeros((len(obstacle_half), 4))]).T
        low, high = (bound[free].T for bound in bodies.bounds(poses.facing))
        origin = np.full(len(free), -1)
        for round_, stride in enumerate(_STRIDES):
            before = centre.copy()
            for axis in (0, 1):
                pairs, its_half = self._pairs(centre, half, rooms), half[axis, free]
                wanted = [
                    (origin, free, low[axis] + its_half, -_MUST, 0),
                    (origin, free, high[axis] - its_half, 0, _MUST),
                    *self._keeping_apart(pairs, axis),
                    *self._keeping_near(pairs, axis),
                    *self._making_neighbours(pairs, axis),
                    *self._flows(centre, axis, stride),
                    *self._light_flows(centre, its_half, axis, stride),
                ]
                begin = centre[axis, free]
                if not round_:  # a body that nothing holds stays where it begins, so that is a round place
                    begin = self._rounded(begin - its_half) + its_half
                centre[axis, free] = best_positions(self._arcs(wanted, centre[axis]), begin)
            if np.abs(centre - before).max() < self._tiny:
                break
        return poses._replace(centre=centre[:, : bodies.count].T)

    def _rounded(self, lengths: Array | float) -> Array:
        return np.rint(lengths / self._bodies.grid) * self._bodies.grid

    def _pairs(self, centre: Array, half: Array, rooms: Array) -> _Pairs:
        mine, theirs = self._mine, self._theirs
        offset = centre[:, theirs] - centre[:, mine]
        room = np.zeros_like(offset)
        if rooms.any():
            my_rooms, their_rooms = rooms[:, mine] * self._bars_rooms, rooms[:, theirs]
            ahead, behind = (
                np.maximum(my_rooms[2:], their_rooms[:2]),
                np.maximum(my_rooms[:2], their_rooms[2:]),
            )
            room = np.where(offset >= 0, ahead, behind)
        touching = half[:, mine] + half[:, theirs]
        return _Pairs(mine, theirs, offset, touching, room, self._clearance, self._least_gap)

    def _needed_gap(self, pairs: _Pairs, axis: int) -> Array:
        """The gap that each pair needs along an axis, given the other one. It is -inf if they can pass."""
        other, clearance = pairs.gap[1 - axis] + self._tiny, pairs.clearance
        needed = np.where(other < pairs.room[1 - axis], 0.0, -np.inf)
        needed = np.where(other < clearance, clearance, needed)
        needed = np.where(other < 0, np.maximum(clearance, pairs.room[axis]), needed)
        ruled = np.flatnonzero(pairs.least_gap > other.clip(0))
        rest = np.sqrt(pairs.least_gap[ruled] ** 2 - other[ruled].clip(0) ** 2)
        needed[ruled] = np.maximum(needed[ruled], rest)
        return needed

    def _keeping_apart(self, pairs: _Pairs, axis: int) -> list[tuple]:
        gap, needed = pairs.gap, self._needed_gap(pairs, axis)
        lack, other_lack = needed - gap[axis], self._needed_gap(pairs, 1 - axis) - gap[1 - axis]
        # A pair that overlaps is parted along the axis on which it has less far to go.
        chosen = (needed > -np.inf) & ((lack <= self._tiny) | (lack <= other_lack))
        return [_gap_arcs(pairs, axis, chosen, needed, -_MUST, 0)]

    def _keeping_near(self, pairs: _Pairs, axis: int) -> list[tuple]:
        chosen = self._most_gap < np.inf
        if not chosen.any():
            return []
        gap, most = pairs.gap.clip(0), np.where(chosen, self._most_gap, 0)
        its_share = gap[axis] * most / np.maximum(np.hypot(*gap), most).clip(self._tiny)
        allowed = np.maximum(np.sqrt((most**2 - gap[1 - axis] ** 2).clip(0)), its_share)
        return _within(pairs, axis, chosen, allowed, _MUST)

    def _making_neighbours(self, pairs: _Pairs, axis: int) -> list[tuple]:
        if not self._rating.any():
            return []
        bodies, gap, needed = self._bodies, pairs.gap, np.maximum(pairs.clearance, pairs.room)
        wall = np.full(len(pairs.mine), bodies.problem.least_wall)
        misses = (gap - needed).clip(0) + (gap[::-1] + wall).clip(0)  # of facing along each axis
        is_close, faces = misses.min(axis=0) < _NEAR_MISS * bodies.unit, misses.argmin(axis=0) == axis
        force = np.abs(self._rating) * _PULL_OF_A_NEIGHBOUR / bodies.unit * self._force
        liked, disliked = is_close & (self._rating > 0), self._rating < 0
        return [
            _gap_arcs(pairs, axis, liked & faces, needed[axis], 0, force),
            *_within(pairs, axis, liked & ~faces, -wall, force),
            _gap_arcs(pairs, axis, disliked & (gap[1 - axis] < 0), needed[axis] + bodies.grid, -force, 0),
        ]

    def _flows(self, centre: Array, axis: int, stride: float) -> list[tuple]:
        bodies, (mine, theirs) = self._bodies, self._linked
        force = bodies.flow[mine, theirs] * self._force
        if bodies.problem.metric == "rectilinear":
            return [(mine, theirs, 0.0, -force, force)]
        # A straight distance is followed by lines that bend at the present offset and a stride to each side.
        offset, step = (
            centre[:, theirs] - centre[:, mine],
            max(self._rounded(stride * bodies.unit), bodies.grid),
        )
        bends = self._rounded(offset[axis]) + step * np.array([[-1], [0], [1]])
        slopes = np.diff(np.hypot(bends, offset[1 - axis]), axis=0) / step
        turns = np.diff(slopes, axis=0, prepend=-1, append=1).clip(0) * force / 2
        return [(mine, theirs, bend, -turn, turn) for bend, turn in zip(bends, turns, strict=True)]

    def _light_flows(self, centre: Array, half: Array, axis: int, stride: float) -> list[tuple]:
        """One arc for each body, by which the flows that have none of their own pull it for a stride."""
        if self._light_flow is None:
            return []
        bodies, free = self._bodies, self._bodies.free
        offset = centre[:, None, : bodies.count] - centre[:, free, None]
        distance = np.abs(offset[axis]) if bodies.problem.metric == "rectilinear" else np.hypot(*offset)
        pull = (self._light_flow[free] * offset[axis] / distance.clip(self._tiny)).sum(axis=1) * self._force
        aim = self._rounded(centre[axis, free] - half + np.sign(pull) * stride * bodies.unit) + half
        return [(np.full(len(free), -1), free, aim, -np.abs(pull), np.abs(pull))]

    def _arcs(self, wanted: list[tuple], centres: Array) -> Array:
        """Arcs between nodes, from the same fields of arcs between bodies. Body -1 is the origin."""
        node, parts = np.append(self._node, len(self._bodies.free)), []
        base = np.append(centres, 0)  # how far each stands from its node
        base[self._bodies.free] = 0
        for tail, head, offset, low, high in wanted:
            arcs = np.zeros(len(tail), ARC)
            arcs["tail"], arcs["head"], arcs["offset"] = (
                node[tail],
                node[head],
                offset + base[tail] - base[head],
            )
            arcs["low"], arcs["high"] = low, high
            parts.append(arcs)
        return np.concatenate(parts)


def best_positions(arcs: Array, begin: Array) -> Array:
    """The positions of least cost for the nodes that begin at `begin`. One more node stays at 0."""
    nodes = np.zeros(len(begin) + 1, NODE)
    nodes["position"][:-1] = begin
    owners = np.column_stack([arcs["tail"], arcs["head"]]).ravel().astype(np.int16)  # which sort quickly
    ends = np.argsort(owners, kind="stable")
    first_ends = np.searchsorted(owners[ends], np.arange(len(nodes) + 1))
    entry_point(slide, "machines")(Network(nodes, arcs, ends, first_ends))
    return nodes["position"][:-1] - nodes["position"][-1]


def _gap_arcs(
    pairs: _Pairs, axis: int, chosen: Array, gap: Array, low: Array | float, high: Array | float
) -> tuple:
    """Arcs from the first of each chosen pair along an axis to the second, which want that gap."""
    is_ahead, mine, theirs = pairs.offset[axis, chosen] >= 0, pairs.mine[chosen], pairs.theirs[chosen]
    forces = (np.broadcast_to(force, chosen.shape)[chosen] for force in (low, high))
    offset = pairs.touching[axis, chosen] + gap[chosen]
    return np.where(is_ahead, mine, theirs), np.where(is_ahead, theirs, mine), offset, *forces


def _within(pairs: _Pairs, axis: int, chosen: Array, gap: Array, force: Array | float) -> list[tuple]:
    """Arcs that want no more than that gap, whichever of a pair comes first."""
    tail, head, *rest = _gap_arcs(pairs, axis, chosen, gap, 0, force)
    return [(tail, head, *rest), (head, tail, *rest)]
