"""Annealing the rows and positions of all machines, with a rising penalty for limits that are missed."""

import math

from ...vectors.compiler import called
from ...vectors.intrinsics import at, is_set, put, value_at
from ...vectors.random import below
from .limits import violation
from .moves import propose
from .state import DRAWS, MOVED, NOW, TRIAL, Cooling, Model, Workspace
from .trial import change_along, end_trial, set_machine, sort_rows

_QUENCH_STAGES = 2
_MISSABLE = 1e-8  # of a typical length


def anneal_rows(model: Model, work: Workspace, cooling: Cooling) -> bool:
    """Anneal from the layout in `best_position` and `best_row`, which then hold the best one that was met.

    Returns whether any kept to all limits. Only the second half counts, so that a layout that is reheated
    does not just fall back on itself, unless that half has met no valid one.
    """
    missed = _take_up_best(model, work)
    cost, lowest = 0.0, math.inf  # costs are counted from that of the first layout
    temperature, penalty, is_stale = cooling.temperature, cooling.penalty, False
    for stage in range(cooling.stages + _QUENCH_STAGES):
        if stage == cooling.stages // 2:
            is_stale = lowest < math.inf
        if stage == cooling.stages:
            temperature = 0.0
            if lowest < math.inf:
                cost, missed = lowest, _take_up_best(model, work)
        for move in range(cooling.moves):
            if missed <= _MISSABLE * model.typical_length and (cost < lowest or is_stale):
                lowest, is_stale = cost, False
                _keep_as_best(model, work)
            if move & 1023 == 1 and is_set(work.stop):
                return lowest < math.inf
            propose(
                model, work, at(work.ranked, cooling.first + below(work.random, cooling.end - cooling.first))
            )
            if at(work.counts, MOVED) == 0:
                continue
            change = change_along(model, work, work.along)
            if model.aisle_width > 0 and model.rows == 2:
                change += change_along(model, work, work.across)
            allowed = temperature * value_at(model.exponential, below(work.random, DRAWS)) + penalty * missed
            now_missed = violation(model, work) if model.is_limited and change <= allowed else 0.0
            if change + penalty * now_missed <= allowed:
                cost, missed = cost + change, now_missed
                end_trial(model, work, TRIAL)
                sort_rows(model, work)
            else:
                end_trial(model, work, NOW)
        temperature, penalty = temperature * cooling.cooling, penalty * cooling.hardening
    return lowest < math.inf


@called
def _take_up_best(model: Model, work: Workspace) -> float:
    """Returns by how much it misses the limits."""
    for machine in range(model.size):
        for which in range(2):
            set_machine(
                model, work, which, machine, at(work.best_row, machine), value_at(work.best_position, machine)
            )
    sort_rows(model, work)
    return violation(model, work)


@called
def _keep_as_best(model: Model, work: Workspace) -> None:
    for machine in range(model.size):
        put(work.best_position, machine, value_at(work.position, (NOW, machine)))
        put(work.best_row, machine, at(work.row, (NOW, machine)))
