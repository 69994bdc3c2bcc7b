"""Reading and writing a body's pose, and proposing new ones."""

import math

import numpy as np

from ...vectors.compiler import called, inlined
from ...vectors.floats import lane, lanes_within, least_lane, lesser, magnitude, where_less
from ...vectors.intrinsics import at, lowest_bit, put, value_at
from ...vectors.random import below
from .energy import fill, greater, load
from .state import ABSENT, HALF_X, HALF_Y, LANES, NUMBER, PINNED, ROOM, Pose, X, Y, Yard


@inlined
def uniform(yard: Yard) -> float:
    return below(yard.random, 1 << 24) / (1 << 24)


@inlined
def pose_of(yard: Yard, body: int) -> Pose:
    bodies = yard.bodies
    x, y = np.float64(value_at(bodies, (X, body))), np.float64(value_at(bodies, (Y, body)))
    half_x, half_y = (
        np.float64(value_at(bodies, (HALF_X, body))),
        np.float64(value_at(bodies, (HALF_Y, body))),
    )
    return Pose(x, y, half_x, half_y, at(yard.facing, body))


@inlined
def place(yard: Yard, body: int, pose: Pose) -> None:
    put(yard.bodies, (X, body), pose.x)
    put(yard.bodies, (Y, body), pose.y)
    put(yard.bodies, (HALF_X, body), pose.half_x)
    put(yard.bodies, (HALF_Y, body), pose.half_y)
    if pose.facing != at(yard.facing, body):
        put(yard.facing, body, pose.facing)
        for side in range(4):
            put(yard.bodies, (ROOM + side, body), yard.traits[body].rooms[pose.facing, side])


@inlined
def moved(yard: Yard, body: int, shape: Pose, x: float, y: float) -> Pose:
    """`shape` as near to a point as the walls let it stand."""
    traits = yard.traits[body]
    rooms = traits.rooms[shape.facing]
    x = min(x, min(traits.high[0], yard.extent[0] - rooms[2]) - shape.half_x)
    y = min(y, min(traits.high[1], yard.extent[1] - rooms[3]) - shape.half_y)
    x = max(x, max(traits.low[0], rooms[0]) + shape.half_x)
    y = max(y, max(traits.low[1], rooms[1]) + shape.half_y)
    return Pose(x, y, shape.half_x, shape.half_y, shape.facing)


@called
def shaped(yard: Yard, body: int, pose: Pose, aspect: float, turns: int) -> Pose:
    """The body with its width over its depth as near to `aspect` as it can be, after so many turns."""
    traits = yard.traits[body]
    if traits.narrowest > 0:
        quarter = traits.half[0] * traits.half[1]
        least = max(traits.narrowest, 2 * quarter / (traits.high[1] - traits.low[1]))
        most = min(quarter / traits.narrowest, (traits.high[0] - traits.low[0]) / 2)
        half_x = min(max(math.sqrt(quarter * aspect), least), most)
        return Pose(pose.x, pose.y, half_x, quarter / half_x, pose.facing)
    facing = (pose.facing + turns) & 3
    if (traits.half[facing & 1] - traits.half[~facing & 1]) * (aspect - 1) < 0:
        facing = (facing + 1) & 3
    if not traits.facings >> facing & 1:
        return pose
    return Pose(pose.x, pose.y, traits.half[facing & 1], traits.half[~facing & 1], facing)


@called
def in_place_of(yard: Yard, body: int, shape: Pose, old: Pose) -> Pose:
    """`shape` where `old` was. Along each axis they share the centre or one of the edges."""
    anchors = below(yard.random, 9)
    x = old.x + (old.half_x - shape.half_x) * (anchors % 3 - 1)
    y = old.y + (old.half_y - shape.half_y) * (anchors // 3 - 1)
    return moved(yard, body, shape, x, y)


@inlined
def point_beside(pose: Pose, side: int, gap_x: float, gap_y: float) -> tuple[float, float]:
    """The point so far to the west, north, east or south of a body."""
    sign = (side & 2) - 1
    if side & 1:
        return pose.x, pose.y + sign * (pose.half_y + gap_y)
    return pose.x + sign * (pose.half_x + gap_x), pose.y


@called
def beside(yard: Yard, body: int, shape: Pose, other: int) -> Pose:
    """`shape` against a random side of another body."""
    host, side = pose_of(yard, other), below(yard.random, 4)
    room = max(yard.traits[body].rooms[shape.facing, side ^ 2], value_at(yard.bodies, (ROOM + side, other)))
    gap = max(room, value_at(yard.clearance, (body, other)))
    x, y = point_beside(host, side, shape.half_x + gap, shape.half_y + gap)
    anchor = below(yard.random, 3) - 1
    if side & 1:
        return moved(yard, body, shape, x + anchor * (host.half_x - shape.half_x), y)
    return moved(yard, body, shape, x, y + anchor * (host.half_y - shape.half_y))


@inlined
def partner_of(yard: Yard, body: int) -> int:
    """A random body that it has a link with, or itself if there is none. Heavy links come first."""
    span, draw = yard.traits[body].links, uniform(yard)
    return yard.links[span[0] + int(draw * draw * (span[1] - span[0]))].other if span[1] > span[0] else body


@called
def free_body_at(yard: Yard, x: float, y: float, but: int) -> int:
    """The free body whose footprint is nearest to a point, apart from one."""
    bodies, least, numbers = yard.bodies, fill(-ABSENT / 2), fill(but)
    for first in range(0, yard.width, LANES):
        across = magnitude(load(bodies, (X, first)) - fill(x)) - load(bodies, (HALF_X, first))
        down = magnitude(load(bodies, (Y, first)) - fill(y)) - load(bodies, (HALF_Y, first))
        gap = greater(across, down) + load(bodies, (PINNED, first)) * fill(-ABSENT)
        gap = where_less(load(yard.clearance, (but, first)), fill(0), fill(-ABSENT), gap)
        numbers = where_less(gap, least, load(bodies, (NUMBER, first)), numbers)
        least = lesser(gap, least)
    return int(lane(numbers, lowest_bit(lanes_within(least, least_lane(least)))))
