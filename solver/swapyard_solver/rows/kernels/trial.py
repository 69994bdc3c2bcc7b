"""A trial layout: moving machines in it, pricing it, and keeping or dropping it."""

import numpy as np

from ...plant.matrices import Array
from ...vectors.compiler import called, inlined
from ...vectors.floats import FloatVector, filler, lane, lane_sum, loader, magnitude
from ...vectors.intrinsics import at, put, value_at
from .state import LANES, MOVED, NOW, TRIAL, Model, Workspace

_VECTOR = FloatVector(LANES)
_load, _filled = loader(_VECTOR), filler(_VECTOR)


@inlined
def set_machine(model: Model, work: Workspace, which: int, machine: int, row: int, position: float) -> None:
    put(work.position, (which, machine), position)
    put(work.along, (which, machine), position)
    put(work.row, (which, machine), row)
    put(work.across, (which, machine), row * model.aisle_width)


@inlined
def move_machine(model: Model, work: Workspace, machine: int, row: int, position: float) -> None:
    """A trial may move each machine once."""
    set_machine(model, work, TRIAL, machine, row, position)
    put(work.share, machine, 0.5)
    put(work.moved, at(work.counts, MOVED), machine)
    put(work.counts, MOVED, at(work.counts, MOVED) + 1)


@called
def change_along(model: Model, work: Workspace, axis: Array) -> float:
    """What the trial adds to the cost along one axis. A link between two moved machines is met twice."""
    total = _filled(0.0)
    for column in range(0, model.size, LANES):
        old, new, sums = _load(axis, (NOW, column)), _load(axis, (TRIAL, column)), _filled(0.0)
        for index in range(at(work.counts, MOVED)):
            machine = at(work.moved, index)
            before = magnitude(old - _filled(value_at(axis, (NOW, machine))))
            after = magnitude(new - _filled(value_at(axis, (TRIAL, machine))))
            sums += _load(model.weight, (machine, column)) * (after - before)
        total += sums * _load(work.share, column)
    return np.float64(lane(lane_sum(total), 0))


@inlined
def end_trial(model: Model, work: Workspace, kept: int) -> None:
    """Make both layouts the same as the one that is `kept`: NOW or TRIAL."""
    for index in range(at(work.counts, MOVED)):
        machine = at(work.moved, index)
        row, position = at(work.row, (kept, machine)), value_at(work.position, (kept, machine))
        set_machine(model, work, 1 - kept, machine, row, position)
        put(work.share, machine, 1.0)
    put(work.counts, MOVED, 0)


@called
def sort_rows(model: Model, work: Workspace) -> None:
    """Work out every order from the positions. An insertion sort suits, as few machines change places."""
    for rank in range(1, model.size):
        machine, hole = at(work.ranked, rank), rank
        position = value_at(work.position, (NOW, machine))
        while hole > 0 and value_at(work.position, (NOW, at(work.ranked, hole - 1))) > position:
            put(work.ranked, hole, at(work.ranked, hole - 1))
            hole -= 1
        put(work.ranked, hole, machine)
    in_second = 0
    for rank in range(model.size):
        machine = at(work.ranked, rank)
        row = at(work.row, (NOW, machine))
        place = in_second if row else rank - in_second
        put(work.order, (0, row, place), machine)
        put(work.place, machine, place)
        put(work.opposite, machine, rank - place)
        in_second += row
    put(work.counts, 0, model.size - in_second)
    put(work.counts, 1, in_second)
    for row in range(2):
        last = at(work.counts, row) - 1
        for place in range(last + 1):
            put(work.order, (1, row, last - place), at(work.order, (0, row, place)))
