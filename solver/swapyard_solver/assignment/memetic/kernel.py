"""The kernel of the memetic method. `Engine` says what it takes and returns."""

from ...plant.matrices import Array
from ...vectors.compiler import inlined
from ...vectors.random import seed_start
from ..costmin.descent import sweep_pairs
from ..kernels.layout import keep_as_best, price_layout, return_to_best
from ..kernels.starts import begin_layout, mark_origin, must_report
from ..kernels.state import BEST_COST, NO_LAYOUT, KernelModel, SwapTable, Workspace
from ..kernels.tabu import tabu_search
from .annealing import Annealing, anneal
from .breeding import breed
from .membership import admit
from .plans import Plan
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
    far_table: SwapTable,
    pool: Pool,
    plan: Plan,
    annealing: Annealing,
    draft: Array,
) -> int:
    """Make a seed or an offspring for each start, improve it, and offer it to the population.

    A seed begins from the row of `draft` if it has one, or else from a given layout, or at random.
    """
    for start in range(first, end):
        seed_start(work.random, seed, start)
        work.counters[BEST_COST] = NO_LAYOUT
        is_seed = start < len(given) or pool.counts[SEEDS_DUE] > 0 or pool.counts[MEMBERS] == 0
        pool.counts[SEEDS_DUE] -= is_seed
        layouts, row = (draft, 0) if len(draft) else (given, start)
        if begin_layout(model, work, layouts, row) if is_seed else breed(model, work, pool, plan.budget.kick):
            price_layout(model, work)
            if is_seed and annealing.effort > 0:
                anneal(model, work, annealing)
            mark_origin(work)
            if is_seed:
                sweep_pairs(model, work)
            keep_as_best(work)
            tabu_search(model, work, table, plan.budget)
            if plan.far_budget.iterations:
                _search_between_clusters(model, work, table, far_table, plan)
            admit(model, work, pool)
        if must_report(work, report_below):
            return start
    return end


@inlined
def _search_between_clusters(
    model: KernelModel, work: Workspace, table: SwapTable, far_table: SwapTable, plan: Plan
) -> None:
    """Search the swaps between clusters of sites, and then all swaps again if that has gained anything.

    Left to itself, tabu search spends its time on the many cheap swaps within a cluster.
    """
    cost_before = work.counters[BEST_COST]
    return_to_best(model, work)
    tabu_search(model, work, far_table, plan.far_budget)
    if work.counters[BEST_COST] < cost_before:
        return_to_best(model, work)
        tabu_search(model, work, table, plan.budget)
