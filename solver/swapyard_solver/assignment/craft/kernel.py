"""The kernel of the craft method. `Engine` says what it takes and returns."""

from ...plant.matrices import Array
from ..kernels.layout import keep_as_best
from ..kernels.starts import begin_start, must_report
from ..kernels.state import KernelModel, SwapTable, Workspace
from ..kernels.tabu import steepest_descent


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
    """Descend from each start by the swap that saves most."""
    for start in range(first, end):
        if begin_start(model, work, given, seed, start):
            steepest_descent(model, work, table)
            keep_as_best(work)
        if must_report(work, report_below):
            return start
    return end
