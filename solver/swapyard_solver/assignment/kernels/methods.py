"""The kernels that Python calls, one for each method.

Each runs starts `first` to `end` and returns the first one that it has not finished. It returns early
when told to stop, or when a start ends below `bar`; that layout is then in `best`.
"""

from ...plant.matrices import Array
from ...vectors.compiler import inlined
from ...vectors.intrinsics import is_set
from ...vectors.random import seed_start
from ..memetic.annealing import anneal
from ..memetic.breeding import admit, cross
from .costmin import cost_minimization
from .layout import copy_layout, keep_as_best, log_step, price_layout
from .starts import begin_layout
from .state import (
    BEST_COST,
    FINISHED,
    INTERRUPTED,
    MEMBERS,
    PENDING,
    SEEDS_DUE,
    STEP,
    TIES,
    Effort,
    Model,
    Pool,
    Rounds,
    Table,
    Work,
)
from .tabu import steepest_descent, tabu_search


@inlined
def _begin(model: Model, work: Work, given: Array, seed: int, start: int) -> None:
    seed_start(work.random, seed, start)
    begin_layout(model, work, given, start)
    price_layout(model, work)
    _mark_origin(work)


@inlined
def _mark_origin(work: Work) -> None:
    work.tally[STEP] = 0
    copy_layout(work.site, work.origin)
    log_step(work, -1, -1)


@inlined
def _must_report(work: Work, bar: int) -> bool:
    if is_set(work.stop):
        work.tally[PENDING] = INTERRUPTED
    elif work.tally[BEST_COST] < bar:
        work.tally[PENDING] = FINISHED
    else:
        work.tally[TIES] += work.tally[BEST_COST] == bar
        return False
    return True


def costmin(
    model: Model, work: Work, given: Array, seed: int, first: int, end: int, bar: int, rounds: Rounds
) -> int:
    for start in range(first, end):
        _begin(model, work, given, seed, start)
        cost_minimization(model, rounds, work)
        keep_as_best(work)
        if _must_report(work, bar):
            return start
    return end


def craft(
    model: Model, work: Work, given: Array, seed: int, first: int, end: int, bar: int, table: Table
) -> int:
    for start in range(first, end):
        _begin(model, work, given, seed, start)
        steepest_descent(model, work, table)
        keep_as_best(work)
        if _must_report(work, bar):
            return start
    return end


def tabu(
    model: Model,
    work: Work,
    given: Array,
    seed: int,
    first: int,
    end: int,
    bar: int,
    rounds: Rounds,
    table: Table,
    effort: Effort,
) -> int:
    for start in range(first, end):
        _begin(model, work, given, seed, start)
        cost_minimization(model, rounds, work)
        keep_as_best(work)
        tabu_search(model, work, table, effort)
        if _must_report(work, bar):
            return start
    return end


def memetic(
    model: Model,
    work: Work,
    given: Array,
    seed: int,
    first: int,
    end: int,
    bar: int,
    rounds: Rounds,
    table: Table,
    effort: Effort,
    pool: Pool,
) -> int:
    for start in range(first, end):
        if start < len(given) or pool.counts[SEEDS_DUE] > 0 or pool.counts[MEMBERS] == 0:
            pool.counts[SEEDS_DUE] -= 1
            _begin(model, work, given, seed, start)
            if effort.annealing > 0 and start >= len(given):
                anneal(model, work, effort)
                _mark_origin(work)
            cost_minimization(model, rounds, work)
        else:
            seed_start(work.random, seed, start)
            cross(model, work, pool, effort.kick)
            price_layout(model, work)
            _mark_origin(work)
        keep_as_best(work)
        tabu_search(model, work, table, effort)
        admit(model, work, pool)
        if _must_report(work, bar):
            return start
    return end
