"""A coarse staircase just above the front, which shows in one look-up that most layouts are dominated.

The range of costs is cut into equal bands. The front only improves within a start, so an staircase that is
out of date is still right; it merely lets more layouts through to the archive's own test.
"""

from typing import NamedTuple

from ...plant.matrices import Array
from ...vectors.compiler import called, inlined
from ...vectors.intrinsics import at, put
from ...vectors.references import by_reference
from .archive import POINT_COST, POINT_SECOND, Archive

BANDS = 1024
# Slots of Staircase.scale: the cost at which band 0 begins, and a band's width as a power of two.
ORIGIN, SHIFT = range(2)


@by_reference
class Staircase(NamedTuple):
    second: Array  # [band]: the best second score of the points that cost no more than anything in it
    scale: Array


@called
def trace(staircase: Staircase, archive: Archive) -> None:
    """Fit the staircase to the archive, which must not be empty."""
    points, last = archive.points, archive.filled[0] - 1
    origin, shift = points[0, POINT_COST], 0
    while (points[last, POINT_COST] - origin) >> shift >= BANDS - 1:
        shift += 1
    staircase.scale[ORIGIN], staircase.scale[SHIFT] = origin, shift
    point = 0
    for band in range(BANDS):
        while point < last and (at(points, (point + 1, POINT_COST)) - origin - 1) >> shift < band:
            point += 1
        put(staircase.second, band, at(points, (point, POINT_SECOND)))


@inlined
def is_above(staircase: Staircase, cost: int, second: int) -> bool:
    band = (cost - at(staircase.scale, ORIGIN)) >> at(staircase.scale, SHIFT)
    return (band >= 0) & (second >= at(staircase.second, max(0, min(band, BANDS - 1))))
