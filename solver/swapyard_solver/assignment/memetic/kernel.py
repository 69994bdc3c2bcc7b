"""The kernel of the memetic method. `Engine` says what it takes and returns."""

from ...plant.matrices import Array
from ...vectors.random import seed_start
from ..costmin.descent import sweep_pairs
from ..kernels.layout import keep_as_best, price_layout
from ..kernels.starts import begin_start, mark_origin, must_report
from ..kernels.state import KernelModel, SearchBudget, SwapTable, Workspace
from ..kernels.tabu import tabu_search
from .annealing import Annealing, anneal
from .breeding import admit, cross
from .pool import MEMBERS, SEEDS_DUE, Pool


def memetic(
    model: KernelModel,
    work: Workspace,
    given: Array,
    seed: int,
    first: int,
    end: int,
    report_below: int,
    table: SwapTable,
    pool: Pool,
    budget: SearchBudget,
    annealing: Annealing,
) -> int:
    """Make a seed or an offspring for each start, improve it, and offer it to the population."""
    for start in range(first, end):
        if start < len(given) or pool.counts[SEEDS_DUE] > 0 or pool.counts[MEMBERS] == 0:
            pool.counts[SEEDS_DUE] -= 1
            begin_start(model, work, given, seed, start)
            if annealing.effort > 0 and start >= len(given):
                anneal(model, work, annealing)
                mark_origin(work)
            sweep_pairs(model, work)
        else:
            seed_start(work.random, seed, start)
            cross(model, work, pool, budget.kick)
            price_layout(model, work)
            mark_origin(work)
        keep_as_best(work)
        tabu_search(model, work, table, budget)
        admit(model, work, pool)
        if must_report(work, report_below):
            return start
    return end
