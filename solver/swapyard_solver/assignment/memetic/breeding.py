"""Making offspring from the members of a population."""

from ...vectors.compiler import called, inlined
from ...vectors.intrinsics import at, put
from ...vectors.random import below
from ..kernels.repair import repair
from ..kernels.state import KernelModel, Workspace
from .membership import closest_view, mirror
from .pool import MEMBERS, Pool

_EXCHANGE_PERCENT = 35  # of offspring that come from one parent, if the sites lie in clusters


@called
def breed(model: KernelModel, work: Workspace, pool: Pool, mutation: int) -> bool:
    """Set `site` to an offspring, with `mutation` random swaps if its parents are alike.

    Returns whether it could be made to keep the rules.
    """
    parent = below(work.random, at(pool.counts, MEMBERS))
    parents_alike = False
    if len(pool.cluster_size) and below(work.random, 100) < _EXCHANGE_PERCENT:
        for s in range(model.size):
            put(pool.child, s, at(pool.members, (parent, s)))
        for _ in range(1 + below(work.random, 2)):
            _exchange_clusters(model, work, pool)
        centre = 0
    else:
        centre = below(work.random, model.size)
        parents_alike = _cross(model, work, pool, parent, centre) <= 4 * mutation
    _seat_departments(model, work, pool, centre)
    if parents_alike and len(model.free):
        for _ in range(mutation):
            _swap_at_random(model, work)
    return repair(model, work, model.zoned)


@inlined
def _cross(model: KernelModel, work: Workspace, pool: Pool, first: int, centre: int) -> int:
    """Fill `child` from one parent around `centre`, and from another elsewhere.

    Returns the number of sites on which the parents differ.
    """
    size, count = model.size, at(pool.counts, MEMBERS)
    second = (first + 1 + below(work.random, count - 1)) % count
    mirror(model, pool, pool.members[second])
    image, differing = closest_view(pool, pool.members[first])
    share = size * 3 // 10 + below(work.random, size * 4 // 10 + 1)
    for rank in range(size):
        s = at(pool.nearest, (centre, rank))
        put(pool.child, s, at(pool.members, (first, s)) if rank < share else at(pool.views, (image, s)))
    return differing


@inlined
def _exchange_clusters(model: KernelModel, work: Workspace, pool: Pool) -> None:
    """In `child`, let the departments around two random sites change places, keeping each set together."""
    one, other = below(work.random, model.size), below(work.random, model.size)
    has_moved = work.scratch[0]
    for s in range(model.size):
        put(has_moved, s, 0)
    for rank in range(max(at(pool.cluster_size, one), at(pool.cluster_size, other))):
        s, t = at(pool.nearest, (one, rank)), at(pool.nearest, (other, rank))
        if not at(has_moved, s) and not at(has_moved, t):
            put(has_moved, s, 1)
            put(has_moved, t, 1)
            kind = at(pool.child, s)
            put(pool.child, s, at(pool.child, t))
            put(pool.child, t, kind)


@inlined
def _seat_departments(model: KernelModel, work: Workspace, pool: Pool, centre: int) -> None:
    """Set `site` from `child`, going outwards from `centre`.

    Two parents may ask for a department twice. Such sites are given to the unseated ones at random.
    """
    next_of_kind, gaps, gap_count = work.scratch[0], work.scratch[1], 0
    kinds = len(pool.kind_start) - 1
    for kind in range(kinds):
        put(next_of_kind, kind, at(pool.kind_start, kind))
    for rank in range(model.size):
        s = at(pool.nearest, (centre, rank))
        kind = at(pool.child, s)
        index = at(next_of_kind, kind)
        if index < at(pool.kind_start, kind + 1):
            put(work.site, at(pool.kind_departments, index), s)
            put(next_of_kind, kind, index + 1)
        else:
            put(gaps, gap_count, s)
            gap_count += 1
    for kind in range(kinds):
        for index in range(at(next_of_kind, kind), at(pool.kind_start, kind + 1)):
            gap = below(work.random, gap_count)
            gap_count -= 1
            put(work.site, at(pool.kind_departments, index), at(gaps, gap))
            put(gaps, gap, at(gaps, gap_count))


@inlined
def _swap_at_random(model: KernelModel, work: Workspace) -> None:
    i = at(model.free, below(work.random, len(model.free)))
    j = at(model.free, below(work.random, len(model.free)))
    here = at(work.site, i)
    put(work.site, i, at(work.site, j))
    put(work.site, j, here)
