"""Simulated annealing of the rows along one set of aisles."""

import math

from ...plant.matrices import Array
from ...vectors.compiler import inlined
from ...vectors.random import uniform
from .moves import make_move
from .rows import enter_row, settle
from .scoring import begin_move, is_within_allowance, keep_move, undo_move
from .standing import mark_moved
from .state import NOBODY, Model, Workspace

_MOST_PENALTY = 1e4  # times the least


@inlined
def _seat(model: Model, work: Workspace, frontages: Array, starts: Array) -> None:
    """Fill the empty rows, as one move."""
    begin_move(work)
    for department in range(len(model.needs)):
        mark_moved(work, department)
        if frontages[department] != NOBODY:
            needs, start = model.needs[department], starts[department]
            width = needs.area / work.places[department].depth
            enter_row(model, work, department, frontages[department], start + width / 2)
            settle(model, work, department, start, 1, False, False)
    work.totals[0].allowance = math.inf
    is_within_allowance(model, work)
    keep_move(model, work)


@inlined
def _keep_if_best(work: Workspace) -> None:
    totals = work.totals[0]
    if totals.faults == 0 and totals.energy < totals.best_energy:
        totals.best_energy = totals.energy
        for department in range(len(work.places)):
            work.best[department] = work.places[department]


def anneal(model: Model, work: Workspace, frontages: Array, starts: Array, steps: Array, moves: int) -> None:
    """Try so many moves in each step. With `frontages`, first seat the departments on those."""
    if len(frontages):
        _seat(model, work, frontages, starts)
        _keep_if_best(work)
    totals = work.totals[0]
    for step in steps:
        if work.stop[0]:
            return
        for _ in range(moves):
            begin_move(work)
            totals.allowance = -step.temperature * math.log(uniform(work.random))
            make_move(model, work)
            if totals.moved and is_within_allowance(model, work):
                keep_move(model, work)
                _keep_if_best(work)
            else:
                undo_move(work)
        for department in range(len(model.needs)):
            penalty = work.penalties[department] * (
                step.rise if work.fault_counts[department] else step.easing
            )
            work.penalties[department] = min(
                max(penalty, step.least_penalty), _MOST_PENALTY * step.least_penalty
            )
