"""How a start begins, from a random layout that keeps the rules, and how it ends.

Changing the layouts that starts begin from needs a new START_VERSION.
"""

from ...plant.matrices import Array
from ...vectors.compiler import called, inlined
from ...vectors.intrinsics import is_set
from ...vectors.random import below, seed_start
from .layout import copy_layout, log_step, price_layout
from .repair import repair
from .state import BEST_COST, FINISHED, INTERRUPTED, NO_LAYOUT, PENDING, STEP, TIES, KernelModel, Workspace


@inlined
def begin_start(model: KernelModel, work: Workspace, given: Array, seed: int, start: int) -> bool:
    """Seed the random numbers, and set up and price the start's first layout. False if it has none."""
    seed_start(work.random, seed, start)
    work.counters[BEST_COST] = NO_LAYOUT
    if not begin_layout(model, work, given, start):
        return False
    price_layout(model, work)
    mark_origin(work)
    return True


@inlined
def mark_origin(work: Workspace) -> None:
    """Count and log steps from the present layout."""
    work.counters[STEP] = 0
    copy_layout(work.site, work.origin)
    log_step(work, -1, -1)


@inlined
def must_report(work: Workspace, report_below: int) -> bool:
    """Whether the kernel must return with `best`, now that a start has ended. If so, PENDING says why.

    A start that found no layout within the rules counts as done, and reports nothing.
    """
    if work.counters[BEST_COST] == NO_LAYOUT:
        return is_set(work.stop)
    if is_set(work.stop):
        work.counters[PENDING] = INTERRUPTED
        return True
    if work.counters[BEST_COST] < report_below:
        work.counters[PENDING] = FINISHED
        return True
    work.counters[TIES] += work.counters[BEST_COST] == report_below
    return False


@called
def begin_layout(model: KernelModel, work: Workspace, given: Array, start: int) -> bool:
    """Set up one of the layouts `given`, or after those a random one. Returns whether it keeps the rules."""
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
    return repair(model, work, model.zoned or start < len(given))
