"""The floor and the rules, as spans that a machine may stand in and limits between pairs of machines."""

import math

from ...vectors.compiler import called
from ...vectors.intrinsics import at, value_at
from .state import TRIAL, Model, Workspace


@called
def shift_into_span(model: Model, machine: int, row: int, position: float, direction: float) -> float:
    """The least shift that brings a machine into one of its spans, or infinity if none does.

    With a `direction` of 1 or -1, only shifts of that sign count.
    """
    if len(model.span_start) == 0:
        return 0.0
    least, key = math.inf, row * model.size + machine
    for span in range(at(model.span_start, key), at(model.span_start, key + 1)):
        inside = min(max(position, value_at(model.spans, (span, 0))), value_at(model.spans, (span, 1)))
        shift = inside - position
        if abs(shift) < abs(least) and shift * direction >= -1e-9 * model.typical_length:
            least = shift
    return least


@called
def pair_shift(model: Model, work: Workspace, pair: int) -> float:
    """How much farther apart a pair must stand in the trial. It is negative if they must come closer."""
    one, other = at(model.pairs, (pair, 0)), at(model.pairs, (pair, 1))
    apart = abs(value_at(work.position, (TRIAL, one)) - value_at(work.position, (TRIAL, other)))
    across = at(work.row, (TRIAL, one)) ^ at(work.row, (TRIAL, other))
    least, most = (
        value_at(model.pair_limits, (pair, across, 0)),
        value_at(model.pair_limits, (pair, across, 1)),
    )
    return min(max(apart, least), most) - apart


@called
def violation(model: Model, work: Workspace) -> float:
    """The total length by which the trial misses its limits."""
    total = 0.0
    for machine in range(model.size if len(model.span_start) else 0):
        row, position = at(work.row, (TRIAL, machine)), value_at(work.position, (TRIAL, machine))
        total += abs(shift_into_span(model, machine, row, position, 0.0))
    for pair in range(len(model.pairs)):
        total += abs(pair_shift(model, work, pair))
    return total
