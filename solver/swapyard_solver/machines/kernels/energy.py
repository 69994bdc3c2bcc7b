"""What one body adds to a layout's energy, if it stands in a given pose and all others stay put."""

import math
from typing import Any

from ...vectors.compiler import called, inlined
from ...vectors.floats import (
    FloatVector,
    filler,
    lane,
    lane_sum,
    lesser,
    loader,
    magnitude,
    square_root,
    where_less,
)
from ...vectors.intrinsics import value_at
from .state import HALF_X, HALF_Y, LANES, ROOM, SOLID, WEIGHT, Pose, X, Y, Yard

_VECTOR = FloatVector(LANES)
load, fill = loader(_VECTOR), filler(_VECTOR)

# A deep overlap costs more than in proportion, or a small body could hide inside a large one.
_DEEPENING = 1.0


@inlined
def greater(left: Any, right: Any) -> Any:
    return where_less(right, left, left, right)


@inlined
def _total(vector: Any) -> float:
    return float(lane(lane_sum(vector), 0))


@inlined
def _overlaps(rows: Any, first: int, pose: Pose) -> tuple[Any, Any, Any, Any]:
    """How far east and south a vector of rectangles lie, and how far they overlap along x and along y."""
    east, south = load(rows, (X, first)) - fill(pose.x), load(rows, (Y, first)) - fill(pose.y)
    across = load(rows, (HALF_X, first)) + fill(pose.half_x) - magnitude(east)
    down = load(rows, (HALF_Y, first)) + fill(pose.half_y) - magnitude(south)
    return east, south, across, down


@inlined
def _room_between(yard: Yard, first: int, rooms: Any, axis: int, ahead: Any) -> Any:
    """The larger of the two rooms that face each other along an axis."""
    if_ahead = greater(fill(rooms[axis + 2]), load(yard.bodies, (ROOM + axis, first)))
    if_behind = greater(fill(rooms[axis]), load(yard.bodies, (ROOM + axis + 2, first)))
    return where_less(ahead, fill(0), if_behind, if_ahead)


@inlined
def _travel(yard: Yard, body: int, pose: Pose) -> float:
    if yard.is_sparse:
        cost, span = 0.0, yard.traits[body].links
        for index in range(span[0], span[1]):
            link = yard.links[index]
            east = abs(value_at(yard.bodies, (X, link.other)) - pose.x)
            south = abs(value_at(yard.bodies, (Y, link.other)) - pose.y)
            cost += link.flow * (
                math.sqrt(east * east + south * south) if yard.is_euclidean else east + south
            )
        return cost
    costs = fill(0)
    for first in range(0, yard.width, LANES):
        across = magnitude(load(yard.bodies, (X, first)) - fill(pose.x))
        down = magnitude(load(yard.bodies, (Y, first)) - fill(pose.y))
        distance = square_root(across * across + down * down) if yard.is_euclidean else across + down
        costs += load(yard.flow, (body, first)) * distance
    return _total(costs)


@inlined
def _closeness(yard: Yard, body: int, pose: Pose) -> float:
    """Its ratings with its neighbours. A near miss earns a part, which draws the two together."""
    rooms, zero, wall = yard.traits[body].rooms[pose.facing], fill(0), fill(yard.least_wall)
    earned, fading = zero, fill(1 / yard.reach[0])
    for first in range(0, yard.width, LANES):
        east, south, across, down = _overlaps(yard.bodies, first, pose)
        gap_x = gap_y = load(yard.clearance, (body, first))
        if yard.has_rooms:
            gap_x = greater(gap_x, _room_between(yard, first, rooms, 0, east))
            gap_y = greater(gap_y, _room_between(yard, first, rooms, 1, south))
        beside = greater(wall - down, zero) - lesser(across + gap_x, zero)
        above = greater(wall - across, zero) - lesser(down + gap_y, zero)
        earned += load(yard.ratings, (body, first)) * greater(fill(1) - lesser(beside, above) * fading, zero)
    return _total(earned)


@called
def goal(yard: Yard, body: int, pose: Pose) -> float:
    """The cost of its flows, less its closeness."""
    travel = _travel(yard, body, pose)
    return travel - _closeness(yard, body, pose) if yard.has_ratings else travel


@inlined
def _crowding(yard: Yard, body: int, pose: Pose) -> tuple[Any, Any]:
    """How deeply it intrudes on other bodies, and the same times their weights."""
    rooms, zero = yard.traits[body].rooms[pose.facing], fill(0)
    depths, weighted = zero, zero
    for first in range(0, yard.width, LANES):
        east, south, across, down = _overlaps(yard.bodies, first, pose)
        clearance = load(yard.clearance, (body, first))
        depth = lesser(across, down) + clearance
        if yard.has_rooms:
            beside = lesser(across + _room_between(yard, first, rooms, 0, east), down)
            above = lesser(down + _room_between(yard, first, rooms, 1, south), across)
            depth = where_less(clearance, zero, zero, greater(depth, greater(beside, above)))
        depth = greater(depth, zero)
        depth = depth + depth * depth * fill(_DEEPENING)
        depths += depth
        weighted += depth * load(yard.bodies, (WEIGHT, first))
    return depths, weighted


@inlined
def _trespass(yard: Yard, body: int, pose: Pose) -> Any:
    """How deeply it and its rooms intrude on floor that they may not use."""
    traits, zero = yard.traits[body], fill(0)
    rooms, depths = traits.rooms[pose.facing], zero
    for first in range(traits.obstacles[0], traits.obstacles[1], LANES):
        east, south, across, down = _overlaps(yard.obstacles, first, pose)
        depth = lesser(across, down)
        if yard.has_rooms:
            beside = lesser(across + where_less(east, zero, fill(rooms[0]), fill(rooms[2])), down)
            above = lesser(down + where_less(south, zero, fill(rooms[1]), fill(rooms[3])), across)
            depth = greater(depth, greater(beside, above) * load(yard.obstacles, (SOLID, first)))
        depth = greater(depth, zero)
        depths += depth + depth * depth * fill(_DEEPENING)
    return depths


@called
def faults(yard: Yard, body: int, pose: Pose) -> tuple[float, float]:
    """What it pays for overlaps and broken rules, and their total length.

    A fault between two bodies is charged at the sum of their weights.
    """
    bodies, span = yard.bodies, yard.traits[body].limits
    depths, weighted = _crowding(yard, body, pose)
    trespass, weight = _trespass(yard, body, pose), value_at(bodies, (WEIGHT, body))
    depths += trespass
    paid, length = _total(weighted + (depths + trespass) * fill(weight)), _total(depths)
    for index in range(span[0], span[1]):
        limit = yard.limits[index]
        other = limit.other
        across = abs(value_at(bodies, (X, other)) - pose.x) - pose.half_x - value_at(bodies, (HALF_X, other))
        down = abs(value_at(bodies, (Y, other)) - pose.y) - pose.half_y - value_at(bodies, (HALF_Y, other))
        gap = math.sqrt(max(across, 0.0) ** 2 + max(down, 0.0) ** 2)
        miss = max(limit.least - gap, gap - limit.most, 0.0)
        paid += miss * (weight + value_at(bodies, (WEIGHT, other)))
        length += miss
    return paid, length
