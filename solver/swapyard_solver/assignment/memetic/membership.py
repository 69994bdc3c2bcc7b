"""How alike two members of a population are, and whether a layout may join it."""

from ...plant.matrices import Array
from ...vectors.compiler import called, inlined
from ...vectors.intrinsics import at, put
from ..kernels.state import BEST_COST, KernelModel, Workspace
from .pool import CAPACITY, IDLE, MEMBERS, RADIUS, Pool


@inlined
def mirror(model: KernelModel, pool: Pool, member: Array) -> None:
    """Fill `views` with the member's mirror images."""
    for image in range(len(pool.images)):
        for s in range(model.size):
            put(pool.views, (image, s), at(member, at(pool.images, (image, s))))


@called
def closest_view(pool: Pool, member: Array) -> tuple[int, int]:
    """Of the mirror images in `views`, the one most like `member`, and on how many sites they differ."""
    closest, fewest = 0, len(member) + 1
    for image in range(len(pool.images)):
        differing = 0
        for s in range(len(member)):
            differing += at(pool.views, (image, s)) != at(member, s)
        if differing < fewest:
            closest, fewest = image, differing
    return closest, fewest


@called
def admit(model: KernelModel, work: Workspace, pool: Pool) -> None:
    """Offer `best` to the population, in which no two members are within RADIUS sites of each other.

    It replaces the members that near it if it beats them all, or else the worst if there is no room.
    """
    cost, counts, count = at(work.counters, BEST_COST), pool.counts, at(pool.counts, MEMBERS)
    counts[IDLE] += 1
    is_full, worst = count >= at(counts, CAPACITY), 0
    for member in range(count):
        if at(pool.costs, member) > at(pool.costs, worst):
            worst = member
    if is_full and cost >= at(pool.costs, worst):
        return
    for i in range(model.size):
        put(pool.child, at(work.best, i), at(pool.kind, i))
    mirror(model, pool, pool.child)
    rival_count = 0
    for member in range(count):
        if closest_view(pool, pool.members[member])[1] <= at(counts, RADIUS):
            if at(pool.costs, member) <= cost:
                return
            put(pool.rivals, rival_count, member)
            rival_count += 1
    if is_full and rival_count == 0:
        put(pool.rivals, 0, worst)
        rival_count = 1
    while rival_count > 0:  # the last member moves into each rival's place, the last rival first
        rival_count -= 1
        count -= 1
        _set_member(pool, at(pool.rivals, rival_count), pool.members[count], at(pool.costs, count))
    _set_member(pool, count, pool.child, cost)
    counts[MEMBERS], counts[IDLE] = count + 1, 0


@called
def _set_member(pool: Pool, place: int, member: Array, cost: int) -> None:
    put(pool.costs, place, cost)
    for s in range(len(member)):
        put(pool.members, (place, s), at(member, s))
