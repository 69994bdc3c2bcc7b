"""What a tree's layout costs, and how close its rated pairs are."""

from typing import Any

import numpy as np

from ...plant.matrices import Array
from ...vectors.compiler import called, inlined
from ...vectors.floats import FloatVector, filler, lane, lane_sum, loader, magnitude, square_root
from .state import LANES, Model, Workspace, signed

_PART_CREDIT = 0.5  # of a rating, at most, for a wall that is too short; it leads the search to a longer one
_TOUCHING = 1e-7  # of the least wall: the widest gap that is no gap
_APART = 0.25  # of the least wall: the narrowest gap that parts a pair with a negative rating

_VECTOR = FloatVector(LANES)  # not fused, so that every processor gives the same sums
_vector_at, _filled = loader(_VECTOR), filler(_VECTOR)


@inlined
def _total(sums: Any) -> float:
    return np.float64(lane(lane_sum(sums), 0))


@inlined
def _add_row(sums: Any, model: Model, work: Workspace, flow: Array, department: int, first: int) -> Any:
    """Add the cost of a department's links to those numbered `first` or more."""
    width = flow.shape[1]
    x, y = _filled(work.x[department]), _filled(work.y[department])
    for column in range(first, width, LANES):
        across, down = _vector_at(work.x, column) - x, _vector_at(work.y, column) - y
        if model.euclidean:
            distance = square_root(across * across + down * down)
        else:
            distance = magnitude(across) + magnitude(down)
        sums = sums + _vector_at(flow, department * width + column) * distance
    return sums


@inlined
def note_centre(work: Workspace, department: int) -> None:
    centre = work.plots[department].centre
    work.x[department], work.y[department] = centre[0], centre[1]


@called
def whole_cost(model: Model, work: Workspace) -> float:
    """The cost of every link that has a movable end."""
    cost = 0.0
    for block in range(0, model.movable, LANES):
        sums = _filled(0)
        for department in range(block, min(block + LANES, model.movable)):
            sums = _add_row(sums, model, work, model.flow_once, department, block)
        cost += _total(sums)
    return cost


@inlined
def cost_after_move(model: Model, work: Workspace) -> float:
    """Take the touched departments to their new centres, and price either them alone or everything."""
    totals = work.totals[0]
    if 4 * totals.departments > model.movable:
        for index in range(totals.departments):
            note_centre(work, work.departments[index])
        return whole_cost(model, work)
    before, after = _filled(0), _filled(0)
    for index in range(totals.departments):
        department = signed(work.departments[index])
        before = _add_row(before, model, work, model.flow, department, 0)
        note_centre(work, department)
        after = _add_row(after, model, work, model.flow, department, 0)
    return totals.cost + _total(after) - _total(before)


@inlined
def common_span(first: Array, mine: int, second: Array, theirs: int, axis: int) -> float:
    """How far two rectangles overlap along an axis. A gap is negative."""
    return min(first[mine, axis + 2], second[theirs, axis + 2]) - max(first[mine, axis], second[theirs, axis])


@called
def rate_walls(model: Model, work: Workspace) -> tuple[float, float]:
    """The walls' part of the energy, and the closeness."""
    closeness, credit = 0.0, 0.0
    for pair in model.rated:
        first, second = work.pieces[pair.first], work.pieces[pair.second]
        widest_gap = model.least_wall * (_TOUCHING if pair.rating > 0 else _APART)
        wall = 0.0
        for mine in range(work.piece_count[pair.first]):
            for theirs in range(work.piece_count[pair.second]):
                across = common_span(first, mine, second, theirs, 0)
                down = common_span(first, mine, second, theirs, 1)
                if min(across, down) >= -widest_gap:
                    wall += max(across, down, 0.0)
        if wall >= model.least_wall * (1 - 1e-7):
            closeness += pair.rating
        else:
            credit += pair.rating * _PART_CREDIT * wall / model.least_wall
    return -closeness - credit, closeness
