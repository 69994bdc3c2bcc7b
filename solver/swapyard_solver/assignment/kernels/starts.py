"""How a start begins, from a random layout that keeps the rules, and how it ends.

Changing the layouts that starts begin from needs a new START_VERSION.
"""

from ...plant.matrices import Array
from ...vectors.compiler import called, inlined
from ...vectors.intrinsics import is_set
from ...vectors.random import below, seed_start
from .layout import copy_layout, log_step, price_layout
from .state import BEST_COST, FINISHED, INTERRUPTED, PENDING, STEP, TIES, KernelModel, Workspace


@inlined
def begin_start(model: KernelModel, work: Workspace, given: Array, seed: int, start: int) -> None:
    """Seed the random numbers, and set up and price the start's first layout."""
    seed_start(work.random, seed, start)
    begin_layout(model, work, given, start)
    price_layout(model, work)
    mark_origin(work)


@inlined
def mark_origin(work: Workspace) -> None:
    """Count and log steps from the present layout."""
    work.counters[STEP] = 0
    copy_layout(work.site, work.origin)
    log_step(work, -1, -1)


@inlined
def must_report(work: Workspace, report_below: int) -> bool:
    """Whether the kernel must return with `best`, now that a start has ended. If so, PENDING says why."""
    if is_set(work.stop):
        work.counters[PENDING] = INTERRUPTED
        return True
    if work.counters[BEST_COST] < report_below:
        work.counters[PENDING] = FINISHED
        return True
    work.counters[TIES] += work.counters[BEST_COST] == report_below
    return False


@called
def begin_layout(model: KernelModel, work: Workspace, given: Array, start: int) -> None:
    """The layout that a start begins from: one of those `given`, then random ones."""
    site, free = work.site, model.free
    if start < len(given):
        for i in range(model.size):
            site[i] = given[start, i]
    else:
        for i in range(model.size):
            site[i] = model.home[i]
        for count in range(len(free)):
            other = free[below(work.random, count + 1)]
            site[free[count]] = site[other]
            site[other] = model.free_sites[count]
    if model.zoned or start < len(given):
        repair(model, work)


@called
def repair(model: KernelModel, work: Workspace) -> None:
    """Unseat the departments that break a rule, and seat each again along an augmenting path."""
    site, occupant = work.site, work.occupant
    for i in range(model.size):
        legal = model.allowed[i, site[i]]
        occupant[site[i]] = i if legal else -1
        site[i] = site[i] if legal else -1
    for i in range(model.size):
        if site[i] < 0:
            vacancy = _path_to_vacancy(model, work, i)
            while vacancy >= 0:
                mover = work.scratch[0, vacancy]
                occupant[vacancy] = mover
                left = site[mover]
                site[mover] = vacancy
                vacancy = left


@inlined
def _path_to_vacancy(model: KernelModel, work: Workspace, newcomer: int) -> int:
    """An empty site that a chain of moves can fill. `scratch[0]` then says who moves to each site of it."""
    reached_by, queue = work.scratch[0], work.scratch[1]
    for s in range(model.size):
        reached_by[s] = -1
    queue[0], head, tail = newcomer, 0, 1
    while head < tail:
        department, offset = queue[head], below(work.random, model.size)
        head += 1
        for turn in range(offset, offset + model.size):
            s = turn if turn < model.size else turn - model.size
            if reached_by[s] < 0 and model.allowed[department, s]:
                reached_by[s] = department
                if work.occupant[s] < 0:
                    return s
                queue[tail] = work.occupant[s]
                tail += 1
    return -1  # unreachable: an Instance's rules can be kept
