"""How far a tree's layout is from keeping the rules on gaps between departments."""

import math

from ...vectors.compiler import called, inlined
from .scoring import common_span
from .state import Model, Workspace, signed


@inlined
def _gap(work: Workspace, first: int, second: int) -> float:
    """The straight gap between nearest edges. A department with no pieces counts from its centre."""
    across, down = work.x[first] - work.x[second], work.y[first] - work.y[second]
    placed = work.piece_count[first] > 0 and work.piece_count[second] > 0
    squared = math.inf if placed else 1.0 * across * across + 1.0 * down * down
    for mine in range(work.piece_count[first]):
        for theirs in range(work.piece_count[second]):
            wide = min(0.0, common_span(work.pieces[first], mine, work.pieces[second], theirs, 0))
            deep = min(0.0, common_span(work.pieces[first], mine, work.pieces[second], theirs, 1))
            squared = min(squared, wide * wide + deep * deep)
    return math.sqrt(squared)


@called
def measure_gaps(model: Model, work: Workspace) -> float:
    """Note each limit's fault after the move in hand. Returns how much their penalties have risen."""
    rise = 0.0
    for index in range(len(model.gap_limits)):
        limit, fault = model.gap_limits[index], work.gap_faults[index]
        gap = _gap(work, signed(limit.first), signed(limit.second))
        fault.tried = limit.weight * max(0.0, limit.least - gap, gap - limit.most)
        rise += work.penalties[model.movable + index] * (fault.tried - fault.kept)
    return rise
