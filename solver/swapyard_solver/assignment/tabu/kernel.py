"""The kernel of the tabu method. `Engine` says what it takes and returns."""

from ...plant.matrices import Array
from ..costmin.descent import cost_minimization
from ..costmin.rounds import Rounds
from ..kernels.layout import keep_as_best
from ..kernels.starts import begin_start, must_report
from ..kernels.state import KernelModel, SearchBudget, SwapTable, Workspace
from ..kernels.tabu import tabu_search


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
    """Descend from each start by CostMinimization, and go on by tabu search."""
    for start in range(first, end):
        if begin_start(model, work, given, seed, start):
            cost_minimization(model, rounds, work)
            keep_as_best(work)
            tabu_search(model, work, table, budget)
        if must_report(work, report_below):
            return start
    return end
