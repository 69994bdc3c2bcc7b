"""Simulated annealing of a forest of slicing trees."""

import math

from ...plant.matrices import Array
from ...vectors.compiler import called, inlined
from ...vectors.random import below, uniform
from .cutting import lay_out, note_rectangle, sketch
from .gaps import measure_gaps
from .moves import choose_move, make_move, reach, side_of
from .scoring import cost_after_move, note_centre, rate_walls, whole_cost
from .state import Model, Workspace, signed

_MOVES_PER_STEP = 250  # between changes of the penalties
_PASSES = 4  # of sharing area out, after a move
_MARGIN = 0.001  # of a padded department's area, so that it is valid before its padding has settled
_WHOLE_ROOM = 30  # a move shares a whole room out again with a chance of this over the number of departments
# These three are multiples of the instance's unit.
_PADDING_MAY_SAVE = 0.15
_MOVE_MAY_SAVE = 2.0
_NEARLY_VALID = 0.02  # a total fault that settling will probably clear

_LEAST_PENALTY, _MOST_PENALTY = 1.5, 1000.0
_EASING_IF_VALID, _EASING_IF_NOT_AT_FAULT = 0.25, 0.01  # against a rise of 1 for a department at fault


@inlined
def _copy_pieces(source: Array, counts: Array, target: Array, target_counts: Array, department: int) -> None:
    target_counts[department] = counts[department]
    for piece in range(counts[department]):
        for side in range(4):
            target[department, piece, side] = source[department, piece, side]


@called
def _finish_move(model: Model, work: Workspace, keep: bool) -> None:
    """Save the touched plots, or restore them."""
    totals = work.totals[0]
    source, target = (work.plots, work.saved) if keep else (work.saved, work.plots)
    for node in work.cuts[: totals.cuts]:
        target[node] = source[node]
    for node in work.gaps[: totals.gaps]:
        target[node] = source[node]
    for node in work.departments[: totals.departments]:
        target[node] = source[node]
        note_centre(work, node)
    if model.by_edges:
        for node in work.departments[: totals.departments]:
            if keep:
                _copy_pieces(work.pieces, work.piece_count, work.saved_pieces, work.saved_piece_count, node)
            else:
                _copy_pieces(work.saved_pieces, work.saved_piece_count, work.pieces, work.piece_count, node)
    if keep:
        totals.fault, totals.shape_penalty = 0.0, 0.0
        for plot in work.plots[: model.movable]:
            totals.fault += plot.fault
            totals.shape_penalty += plot.shape_penalty
        for fault in work.gap_faults:
            fault.kept = fault.tried
            totals.fault += fault.kept
    totals.cuts = totals.departments = totals.gaps = 0


@inlined
def _lay_out_room(model: Model, work: Workspace, room: int, passes: int, margin: float) -> None:
    lay_out(model, work, signed(work.links[room].child[0]), room, room, passes, margin)


@inlined
def _note_if_best(model: Model, work: Workspace) -> None:
    totals = work.totals[0]
    score = totals.cost + totals.shape_penalty
    if len(model.rated):  # distance only guides the search, and breaks ties
        score = 1e-6 * score - totals.closeness
    if totals.fault == 0 and score < totals.best:
        totals.best = score
        for node in range(len(work.links)):
            work.best_links[node] = work.links[node]
        for leaf in range(model.leaves):
            work.best_areas[leaf] = work.plots[leaf].area


@inlined
def _is_worth_padding(
    model: Model, work: Workspace, top: int, within: int, room: int, allowance: float
) -> bool:
    """Whether a quick sketch of the move is good enough to lay it out in full. Few are."""
    totals = work.totals[0]
    sketch(model, work, top, within, room)
    if cost_after_move(model, work) - totals.cost > allowance + _PADDING_MAY_SAVE * model.unit:
        return False
    for department in work.departments[: totals.departments]:
        work.x[department], work.y[department] = (
            work.saved[department].centre[0],
            work.saved[department].centre[1],
        )
    totals.cuts = totals.departments = totals.gaps = 0
    return True


@inlined
def _is_accepted(model: Model, work: Workspace, allowance: float) -> bool:
    """Whether the move in hand raises the energy by less than `allowance`. If so, the totals follow it."""
    totals = work.totals[0]
    for department in work.departments[: totals.departments]:
        now, before = work.plots[department], work.saved[department]
        allowance -= (
            work.penalties[department] * (now.fault - before.fault) + now.shape_penalty - before.shape_penalty
        )
    if len(model.gap_limits):
        allowance -= measure_gaps(model, work)
    if not allowance > -_MOVE_MAY_SAVE * model.unit - totals.fault:
        return False
    cost = cost_after_move(model, work)
    walls, closeness = rate_walls(model, work) if len(model.rated) else (0.0, 0.0)
    if not cost + walls - totals.cost - totals.walls < allowance:
        return False
    totals.cost, totals.walls, totals.closeness = cost, walls, closeness
    return True


@inlined
def _try_move(model: Model, work: Workspace, temperature: float) -> None:
    move = choose_move(model, work)
    room, within = reach(model, work, move)
    if within < 0:
        return
    holder, side = work.links[within].parent, side_of(work.links, within)
    undo = make_move(model, work, move)
    top = signed(work.links[holder].child[side])
    allowance = -temperature * math.log(uniform(work.random))
    keep = True
    if within >= model.first_room:  # the move is between two rooms
        _lay_out_room(model, work, room, _PASSES, _MARGIN)
        _lay_out_room(model, work, within, _PASSES, _MARGIN)
    elif not model.loose:
        lay_out(model, work, top, within, room, 0, 0.0)
    elif not model.by_edges and not _is_worth_padding(model, work, top, within, room, allowance):
        keep = False
    elif below(work.random, model.movable) < _WHOLE_ROOM:
        _lay_out_room(model, work, room, _PASSES, _MARGIN)
    else:
        lay_out(model, work, top, within, room, _PASSES, _MARGIN)
    keep = keep and _is_accepted(model, work, allowance)
    _finish_move(model, work, keep)
    if keep:
        _note_if_best(model, work)
    else:
        make_move(model, work, undo)


@inlined
def _adapt_penalties(model: Model, work: Workspace, rate: float) -> None:
    """Raise the penalties of the departments and gaps that are at fault, and ease the others."""
    overlooked = _NEARLY_VALID * model.unit if model.loose and model.plain and not model.by_edges else 0.0
    for index in range(len(work.penalties)):
        gap = index - model.movable
        fault = work.plots[index].fault if gap < 0 else work.gap_faults[gap].kept
        if work.totals[0].fault <= overlooked:
            change = -_EASING_IF_VALID
        else:
            change = 1.0 if fault > overlooked / 4 else -_EASING_IF_NOT_AT_FAULT
        penalty = work.penalties[index] * (1 + rate * change)
        work.penalties[index] = min(max(penalty, _LEAST_PENALTY), _MOST_PENALTY)


def anneal(model: Model, work: Workspace, passes: int, steps: int, temperature: float, rate: float) -> None:
    """Lay the workspace's tree out with `passes` of sharing, and then walk from it for `steps`."""
    totals = work.totals[0]
    for room in range(model.first_room, len(work.links)):
        _lay_out_room(model, work, room, passes, _MARGIN if steps else 0.0)
    measure_gaps(model, work)
    _finish_move(model, work, True)
    totals.cost = whole_cost(model, work)
    totals.walls, totals.closeness = rate_walls(model, work)
    _note_if_best(model, work)
    if model.plain:
        for department in range(model.movable):
            note_rectangle(model, work, department)
    for _ in range(steps):
        if work.stop[0]:
            break
        for _ in range(_MOVES_PER_STEP):
            _try_move(model, work, temperature)
        _adapt_penalties(model, work, rate)
        totals.cost = whole_cost(model, work)  # which clears the rounding that has built up
