"""Recombining members of a population, and admitting offspring to it."""

from ...plant.matrices import Array
from ...vectors.compiler import called, inlined
from ...vectors.intrinsics import at, put
from ...vectors.random import below
from ..kernels.starts import repair
from ..kernels.state import BEST_COST, KernelModel, Workspace
from .pool import CAPACITY, IDLE, MEMBERS, RADIUS, Pool


@inlined
def _mirror(model: KernelModel, pool: Pool, member: Array) -> None:
    for image in range(len(pool.images)):
        for s in range(model.size):
            put(pool.views, (image, s), at(member, at(pool.images, (image, s))))


@inlined
def _closest_view(pool: Pool, member: Array) -> tuple[int, int]:
    """Of the mirror images in `views`, the one most like `member`, and on how many sites they differ."""
    closest, fewest = 0, len(member) + 1
    for image in range(len(pool.images)):
        view, differing = pool.views[image], 0
        for s in range(len(member)):
            differing += view[s] != member[s]
        if differing < fewest:
            closest, fewest = image, differing
    return closest, fewest


@called
def cross(model: KernelModel, work: Workspace, pool: Pool, mutation: int) -> None:
    """Set `site` to one parent's departments around a random site, and the other's elsewhere if free."""
    size, count = model.size, pool.counts[MEMBERS]
    first = below(work.random, count)
    second = (first + 1 + below(work.random, max(count - 1, 1))) % count
    _mirror(model, pool, pool.members[second])
    image, differing = _closest_view(pool, pool.members[first])
    used, gaps, gap_count = work.scratch[0], work.scratch[1], 0
    for kind in range(size):
        used[kind] = 0
    centre, share = below(work.random, size), size * 3 // 10 + below(work.random, size * 4 // 10 + 1)
    for rank in range(size):
        s = pool.nearest[centre, rank]
        kind = pool.members[first, s] if rank < share else pool.views[image, s]
        if pool.kind_start[kind] + used[kind] < pool.kind_start[kind + 1]:
            work.site[pool.kind_departments[pool.kind_start[kind] + used[kind]]] = s
            used[kind] += 1
        else:
            gaps[gap_count] = s
            gap_count += 1
    for kind in range(len(pool.kind_start) - 1):
        for index in range(pool.kind_start[kind] + used[kind], pool.kind_start[kind + 1]):
            gap = below(work.random, gap_count)
            gap_count -= 1
            work.site[pool.kind_departments[index]], gaps[gap] = gaps[gap], gaps[gap_count]
    for _ in range(mutation if differing <= 4 * mutation and len(model.free) else 0):
        i, j = (
            model.free[below(work.random, len(model.free))],
            model.free[below(work.random, len(model.free))],
        )
        work.site[i], work.site[j] = work.site[j], work.site[i]
    if model.zoned:
        repair(model, work)


@called
def admit(model: KernelModel, work: Workspace, pool: Pool) -> None:
    """Offer `best` to the population, in which no two members are within RADIUS sites of each other."""
    cost, counts, rivals, rival_count = work.counters[BEST_COST], pool.counts, pool.rivals, 0
    counts[IDLE] += 1
    worst = 0
    for member in range(counts[MEMBERS]):
        worst = member if pool.costs[member] > pool.costs[worst] else worst
    if counts[MEMBERS] >= counts[CAPACITY] and cost >= pool.costs[worst]:
        return
    for i in range(model.size):
        pool.child[work.best[i]] = pool.kind[i]
    _mirror(model, pool, pool.child)
    for member in range(counts[MEMBERS]):
        if _closest_view(pool, pool.members[member])[1] <= counts[RADIUS]:
            if pool.costs[member] <= cost:
                return
            rivals[rival_count] = member
            rival_count += 1
    if rival_count == 0 and counts[MEMBERS] >= counts[CAPACITY]:
        rivals[0], rival_count = worst, 1
    for index in range(rival_count - 1, -1, -1):
        counts[MEMBERS] -= 1
        _set_member(pool, rivals[index], pool.members[counts[MEMBERS]], pool.costs[counts[MEMBERS]])
    _set_member(pool, counts[MEMBERS], pool.child, cost)
    counts[MEMBERS] += 1
    counts[IDLE] = 0


@inlined
def _set_member(pool: Pool, place: int, member: Array, cost: int) -> None:
    pool.costs[place] = cost
    for s in range(len(member)):
        put(pool.members, (place, s), member[s])
