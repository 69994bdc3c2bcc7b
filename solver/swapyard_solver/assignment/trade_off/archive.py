"""The front as kernels hold it: points in order of rising cost, and so of falling second score."""

from typing import NamedTuple

from ...plant.matrices import INT64_MAX, Array
from ...vectors.compiler import called, inlined
from ...vectors.intrinsics import at, put
from ...vectors.references import by_reference

# The cost on record for a layout beyond the limit. Any layout within it then dominates, and until there
# is one, only the nearest stays.
BEYOND_LIMIT = INT64_MAX
NO_LIMIT = INT64_MAX
# Columns of Archive.points.
POINT_COST, POINT_SECOND, ROW, UNEXPLORED = range(4)


@by_reference
class Archive(NamedTuple):
    """Values are in the kernels' units."""

    points: Array  # [point, column]; those past the last point hold the rows that are free
    filled: Array  # its one element counts the points
    layouts: Array  # [row, department]
    limit: int  # on the second score
    cost_margin: int  # differences up to these may be rounding of float input, and count as ties
    second_margin: int


@inlined
def last_as_cheap(archive: Archive, cost: int) -> int:
    """The last point that costs no more than `cost`, or -1. Of those, it has the best second score."""
    point, span = -1, at(archive.filled, 0) + 1
    while span > 1:  # a binary search with no branch to mispredict
        half = span >> 1
        point += half * (at(archive.points, (point + half, POINT_COST)) - archive.cost_margin <= cost)
        span -= half
    return point


@inlined
def is_dominated(archive: Archive, cost: int, second: int) -> bool:
    """Whether some point is at least as good on both goals."""
    point = last_as_cheap(archive, cost if second <= archive.limit else BEYOND_LIMIT)
    return point >= 0 and at(archive.points, (point, POINT_SECOND)) - archive.second_margin <= second


@called
def insert(archive: Archive, cost: int, second: int, site: Array, i: int, j: int) -> None:
    """Add a layout that is not dominated: `site` with i and j swapped. Drop the points that it dominates."""
    points, count = archive.points, archive.filled[0]
    cost = cost if second <= archive.limit else BEYOND_LIMIT
    place = last_as_cheap(archive, cost) + 1
    while place > 0 and at(points, (place - 1, POINT_COST)) >= cost - archive.cost_margin:
        place -= 1
    end = place
    while end < count and at(points, (end, POINT_SECOND)) >= second - archive.second_margin:
        end += 1
    if end == place and count == len(points):
        # There is no room until the front is next thinned, but a new end replaces the old one.
        if 0 < place < count:
            return
        place = min(place, count - 1)
    elif end == place:
        _move_point(points, count, place)
        count += 1
    for _ in range(end - place - 1):
        count -= 1
        _move_point(points, place, count)
    archive.filled[0] = count
    points[place, POINT_COST], points[place, POINT_SECOND], points[place, UNEXPLORED] = cost, second, 1
    row, departments = points[place, ROW], archive.layouts.shape[1]
    for department in range(departments):
        put(archive.layouts, (row, department), at(site, department))
    for department, other in ((i, j), (j, i)):
        if department < departments:
            put(archive.layouts, (row, department), at(site, other))


@inlined
def _move_point(points: Array, source: int, target: int) -> None:
    """Shift the points between by one place. Only the row of the point that moves is kept."""
    row = at(points, (source, ROW))
    for point in range(source, target):
        for column in range(4):
            put(points, (point, column), at(points, (point + 1, column)))
    for point in range(source, target, -1):
        for column in range(4):
            put(points, (point, column), at(points, (point - 1, column)))
    put(points, (target, ROW), row)
