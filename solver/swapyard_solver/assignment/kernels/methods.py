"""The kernels that Python calls, one for each method.

Each runs starts `first` to `end` and returns the first one that it has not finished. It returns early
when told to stop, or when a start ends below `report_below`; that layout is then in `best`.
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
    KernelModel,
    Pool,
    Rounds,
    SearchBudget,
    SwapTable,
    Workspace,
)
from .tabu import steepest_descent, tabu_search


@inlined
def _begin(model: KernelModel, work: Workspace, given: Array, seed: int, start: int) -> None:
    seed_start(work.random, seed, start)
    begin_layout(model, work, given, start)
    price_layout(model, work)
    _mark_origin(work)


@inlined
def _mark_origin(work: Workspace) -> None:
    work.counters[STEP] = 0
    copy_layout(work.site, work.origin)
    log_step(work, -1, -1)


@inlined
def _must_report(work: Workspace, report_below: int) -> bool:
    if is_set(work.stop):
        work.counters[PENDING] = INTERRUPTED
    elif work.counters[BEST_COST] < report_below:
        work.counters[PENDING] = FINISHED
    else:
        work.counters[TIES] += work.counters[BEST_COST] == report_below
        return False
    return True


def costmin(
    model: KernelModel,
    work: Workspace,
    given: Array,
    seed: int,
    first: int,
    end: int,
    report_below: int,
    rounds: Rounds,
) -> int:
    for start in range(first, end):
        _begin(model, work, given, seed, start)
        cost_minimization(model, rounds, work)
        keep_as_best(work)
        if _must_report(work, report_below):
            return start
    return end


def craft(
    model: KernelModel,
    work: Workspace,
    given: Array,
    seed: int,
    first: int,
    end: int,
    report_below: int,
    table: SwapTable,
) -> int:
    for start in range(first, end):
        _begin(model, work, given, seed, start)
        steepest_descent(model, work, table)
        keep_as_best(work)
        if _must_report(work, report_below):
            return start
    return end


def tabu(
    model: KernelModel,
    work: Workspace,
    given: Array,
    seed: int,
    first: int,
    end: int,
    report_below: int,
    rounds: Rounds,
    table: SwapTable,
    budget: SearchBudget,
) -> int:
    for start in range(first, end):
        _begin(model, work, given, seed, start)
        cost_minimization(model, rounds, work)
        keep_as_best(work)
        tabu_search(model, work, table, budget)
        if _must_report(work, report_below):
            return start
    return end


def memetic(
    model: KernelModel,
    work: Workspace,
    given: Array,
    seed: int,
    first: int,
    end: int,
    report_below: int,
    rounds: Rounds,
    table: SwapTable,
    budget: SearchBudget,
    pool: Pool,
) -> int:
    for start in range(first, end):
        if start < len(given) or pool.counts[SEEDS_DUE] > 0 or pool.counts[MEMBERS] == 0:
            pool.counts[SEEDS_DUE] -= 1
            _begin(model, work, given, seed, start)
            if budget.annealing > 0 and start >= len(given):
                anneal(model, work, budget)
                _mark_origin(work)
            cost_minimization(model, rounds, work)
        else:
            seed_start(work.random, seed, start)
            cross(model, work, pool, budget.kick)
            price_layout(model, work)
            _mark_origin(work)
        keep_as_best(work)
        tabu_search(model, work, table, budget)
        admit(model, work, pool)
        if _must_report(work, report_below):
            return start
    return end
