"""Where a walk begins, what it aims at, and the weight that it sets out with."""

from ...plant.matrices import INT64_MAX
from ...vectors.compiler import inlined
from ...vectors.intrinsics import at, put
from ...vectors.random import below
from ..kernels.repair import repair
from ..kernels.state import KernelModel, Workspace
from ..kernels.table import has_bit
from .archive import NO_LIMIT, POINT_COST, POINT_SECOND, ROW, Archive
from .neighbours import GoalArrays

LOWEST_LEVEL = -INT64_MAX
# Percentages of walks.
_AT_THE_LIMIT = 60
_AT_EACH_END = 8  # of the rest
_BY_LEVEL = 40  # of the rest again, which makes a wide gap as likely as many narrow ones

_LEAST_SPAN = 40


@inlined
def choose_aim(work: Workspace, archive: Archive) -> tuple[int, int]:
    """The point that a walk begins near, and the level of the second score that it aims at."""
    count = archive.filled[0]
    point = below(work.random, count)
    if count == 0 or (archive.limit != NO_LIMIT and below(work.random, 100) < _AT_THE_LIMIT):
        # Half of them come from farther along the front, and so arrive somewhere new.
        return point * below(work.random, 2), archive.limit
    chance = below(work.random, 100)
    if chance < _AT_EACH_END or (count == 1 and chance < 50):
        return count - 1, LOWEST_LEVEL
    if chance < 2 * _AT_EACH_END or point == 0:
        return 0, archive.limit
    if below(work.random, 100) < _BY_LEVEL:
        level, point = _level_between(work, archive, 0, count - 1), 1
        while point < count - 1 and at(archive.points, (point, POINT_SECOND)) > level:
            point += 1
    # Points may be missing in the gap before this one. The walk comes from either side of it.
    return point - below(work.random, 2), _level_between(work, archive, point - 1, point)


@inlined
def _level_between(work: Workspace, archive: Archive, cheaper: int, dearer: int) -> int:
    lowest = at(archive.points, (dearer, POINT_SECOND))
    gap = at(archive.points, (cheaper, POINT_SECOND)) - lowest
    return lowest + int(gap * (below(work.random, 1024) / 1024))


@inlined
def choose_span(work: Workspace, free: int) -> int:
    """How many departments a walk is sized for: all of a small plant's, and often few of a large one's."""
    span = free
    while span >= 2 * _LEAST_SPAN and below(work.random, 4):
        span //= 2
    return span


@inlined
def return_to(model: KernelModel, work: Workspace, archive: Archive, point: int) -> None:
    """Take up a point's layout. The stand-ins for spare sites fill those in order."""
    for site in range(model.size):
        put(work.occupant, site, -1)
    row = at(archive.points, (point, ROW))
    for department in range(model.real):
        put(work.site, department, at(archive.layouts, (row, department)))
        put(work.occupant, at(work.site, department), department)
    stand_in = model.real
    for site in range(model.size):
        if at(work.occupant, site) < 0:
            put(work.site, stand_in, site)
            stand_in += 1


@inlined
def kick(model: KernelModel, work: Workspace, most: int) -> bool:
    """Random swaps, mostly few. Mending the rules afterwards reaches layouts that no legal swap does.

    Returns whether they could be mended.
    """
    free = len(model.free)
    for _ in range(below(work.random, 1 + below(work.random, 1 + most))):
        i, j = at(model.free, below(work.random, free)), at(model.free, below(work.random, free))
        here = at(work.site, i)
        put(work.site, i, at(work.site, j))
        put(work.site, j, here)
    return repair(model, work, model.zoned)


@inlined
def slope_near(first: GoalArrays, other: GoalArrays, archive: Archive, point: int) -> float:
    """What a unit of the second goal costs around a point or, with no curve yet, in a typical swap."""
    points, count = archive.points, archive.filled[0]
    cost = second = 1.0
    if count > 1:
        reach = 1 + below(first.work.random, 1 + count // 8)
        left, right = max(min(point, count - 1) - reach, 0), min(point + reach, count - 1)
        cost = max(1, at(points, (right, POINT_COST)) - at(points, (left, POINT_COST)))
        second = max(1, at(points, (left, POINT_SECOND)) - at(points, (right, POINT_SECOND)))
    else:
        for position in range(len(first.table.change)):
            if has_bit(first.table, first.table.legal, position):
                cost += abs(at(first.table.change, position))
                second += abs(at(other.table.change, position))
    return cost / second
