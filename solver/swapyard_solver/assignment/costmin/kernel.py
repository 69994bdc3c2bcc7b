"""The kernel of the costmin method. `Engine` says what it takes and returns."""

from ...plant.matrices import Array
from ..kernels.layout import keep_as_best
from ..kernels.starts import begin_start, must_report
from ..kernels.state import KernelModel, Workspace
from .descent import cost_minimization
from .rounds import Rounds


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
    """Descend from each start by CostMinimization."""
    for start in range(first, end):
        if begin_start(model, work, given, seed, start):
            cost_minimization(model, rounds, work)
            keep_as_best(work)
        if must_report(work, report_below):
            return start
    return end
