"""Counting the limits on gaps, from --apart and --near, that a layout breaks or that a swap would."""

from ...vectors.compiler import called, inlined
from ...vectors.intrinsics import at, value_at
from .state import KernelModel, Workspace


@inlined
def has_gaps(model: KernelModel) -> bool:
    return len(model.gap_owner) > 0


@inlined
def breaks(model: KernelModel, link: int, here: int, there: int) -> bool:
    """Whether the two departments of a link may not stand on these two sites."""
    out, back = value_at(model.gap_distance, (here, there)), value_at(model.gap_distance, (there, here))
    least, most = value_at(model.gap_range, (link, 0)), value_at(model.gap_range, (link, 1))
    return (out < least) | (back < least) | (out > most) | (back > most)


@called
def broken_after_swap(model: KernelModel, work: Workspace, i: int, j: int) -> int:
    """How many of i's limits would be broken if it swapped with j. With j = i, how many are now."""
    broken = 0
    for link in range(at(model.gap_start, i), at(model.gap_start, i + 1)):
        partner = at(model.gap_partner, link)
        broken += breaks(model, link, at(work.site, j), at(work.site, i if partner == j else partner))
    return broken
