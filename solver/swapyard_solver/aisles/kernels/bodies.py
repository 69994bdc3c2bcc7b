"""Gaps between boxes that have clearances and rooms."""

import math
from typing import Any

from ...vectors.compiler import inlined

Record = Any  # one element of a structured array


@inlined
def sign(way: int) -> float:
    return 2.0 * way - 1.0


@inlined
def edge(body: Record, axis: int, way: int) -> float:
    return body.high[axis] if way else body.low[axis]


@inlined
def gap(first: Record, second: Record, axis: int) -> float:
    """Negative if their spans on that axis overlap."""
    return max(second.low[axis] - first.high[axis], first.low[axis] - second.high[axis])


@inlined
def way_to(first: Record, second: Record, axis: int) -> int:
    return int(second.low[axis] + second.high[axis] > first.low[axis] + first.high[axis])


@inlined
def room_between(place: Record, other: Record, axis: int, way: int) -> float:
    """The larger of the rooms that face each other, when the other lies that way from the department."""
    return max(place.room[2 * axis + way] * other.bars_rooms, other.room[2 * axis + 1 - way])


@inlined
def clearance_between(place: Record, other: Record) -> float:
    return max(place.clearance, other.clearance) * other.bars_clearance


@inlined
def spacing(place: Record, other: Record, axis: int, way: int) -> float:
    """The gap that two need when they stand side by side."""
    return max(clearance_between(place, other), room_between(place, other, axis, way))


@inlined
def gap_needed(place: Record, other: Record, axis: int, way: int, slack: float) -> float:
    """The gap that two need on one axis, as they stand on the other. Minus infinity lets them pass."""
    across = 1 - axis
    apart = gap(place, other, across) + slack
    if apart < 0:
        return spacing(place, other, axis, way)
    if apart < clearance_between(place, other):
        return clearance_between(place, other)
    return 0.0 if apart < room_between(place, other, across, way_to(place, other, across)) else -math.inf


@inlined
def are_far(place: Record, other: Record, reach: float) -> bool:
    """A quick test that spares most pairs the exact one."""
    return max(gap(place, other, 0), gap(place, other, 1)) >= reach


@inlined
def clash_depth(place: Record, other: Record, slack: float) -> float:
    """The least that one must move, along either axis, to stand clear of the other."""
    depth = math.inf
    for axis in range(2):
        needed = gap_needed(place, other, axis, way_to(place, other, axis), slack)
        depth = min(depth, needed - gap(place, other, axis))
    return depth if depth > slack else 0.0


@inlined
def common_span(first: Record, second: Record, axis: int) -> float:
    return min(first.high[axis], second.high[axis]) - max(first.low[axis], second.low[axis])
