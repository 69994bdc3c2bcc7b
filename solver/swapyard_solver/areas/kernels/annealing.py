"""Simulated annealing of a forest of slicing trees."""

import math

import numpy as np

from ...plant.matrices import Array
from ...vectors.compiler import called, inlined
from ...vectors.random import below
from .cutting import lay_out, note_rectangle
from .moves import choose_move, make_move, reach, side_of, uniform
from .scoring import cost_after_move, note_centre, rate_walls, whole_cost
from .state import Model, Workspace

MOVES_PER_STEP = 250  # between changes of the temperature and the penalty
_MARGIN = 0.003  # of a padded region's area, so that it is valid before its padding has settled
_PENALTY_RANGE = (0.02, 1000.0)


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
    if len(model.rated):
        for node in work.departments[: totals.departments]:
            if keep:
                _copy_pieces(work.pieces, work.piece_count, work.saved_pieces, work.saved_piece_count, node)
            else:
                _copy_pieces(work.saved_pieces, work.saved_piece_count, work.pieces, work.piece_count, node)
    if keep:
        totals.fault, totals.blemish = 0.0, 0.0
        for plot in work.plots[: model.movable]:
            totals.fault += plot.fault
            totals.blemish += plot.blemish


@inlined
def _lay_out_room(model: Model, work: Workspace, room: int, passes: int, margin: float) -> None:
    lay_out(model, work, np.int64(work.links[room].child[0]), room, room - model.first_room, passes, margin)


@inlined
def _note_if_best(model: Model, work: Workspace) -> None:
    totals = work.totals[0]
    score = totals.cost + totals.blemish + totals.penalty * totals.fault
    if len(model.rated):  # distance only guides the search, and breaks ties
        score = 1e-3 * score - totals.closeness
    if totals.fault <= model.tolerance and score < totals.best:
        totals.best = score
        for node in range(len(work.links)):
            work.best_links[node] = work.links[node]
        for leaf in range(model.leaves):
            work.best_areas[leaf] = work.plots[leaf].area


@inlined
def _try_move(model: Model, work: Workspace, temperature: float) -> None:
    totals, links = work.totals[0], work.links
    move = choose_move(model, work)
    room, top = reach(model, work, move)
    if top < 0:
        return
    holder, side = links[top].parent, side_of(links, top)
    undo = make_move(model, work, move)
    totals.cuts = totals.departments = totals.gaps = 0
    passes = np.int64(model.tune[9]) if model.loose else 0
    if top >= model.first_room:
        _lay_out_room(model, work, room, passes, _MARGIN)
        _lay_out_room(model, work, top, passes, _MARGIN)
    elif model.loose and below(work.random, model.movable) < model.tune[10]:
        _lay_out_room(model, work, room, passes, _MARGIN)
    else:
        lay_out(
            model, work, np.int64(links[holder].child[side]), top, room - model.first_room, passes, _MARGIN
        )

    allowance = -temperature * math.log(uniform(work.random))
    for department in work.departments[: totals.departments]:
        now, before = work.plots[department], work.saved[department]
        allowance -= totals.penalty * (now.fault - before.fault) + now.blemish - before.blemish
    keep = allowance > -model.tune[11] * temperature  # or no likely saving would pay for the faults
    if keep:
        cost = cost_after_move(model, work)
        walls, closeness = rate_walls(model, work)
        keep = cost + walls - totals.cost - totals.walls < allowance
        if keep:
            totals.cost, totals.walls, totals.closeness = cost, walls, closeness
    _finish_move(model, work, keep)
    if keep:
        _note_if_best(model, work)
    else:
        make_move(model, work, undo)


def anneal(model: Model, work: Workspace, passes: int, steps: int, temperature: float) -> None:
    """Lay the workspace's tree out with `passes` of sharing, and then walk from it for `steps`.

    The penalty rises while too few of the trees passed are valid, and falls while too many are.
    """
    totals = work.totals[0]
    totals.cuts = totals.departments = totals.gaps = 0
    for room in range(model.first_room, len(work.links)):
        _lay_out_room(model, work, room, passes, _MARGIN if steps else 0.0)
    _finish_move(model, work, True)
    totals.cost = whole_cost(model, work)
    totals.walls, totals.closeness = rate_walls(model, work)
    _note_if_best(model, work)
    for department in range(model.movable if model.plain else 0):
        note_rectangle(model, work, department)
    for _ in range(steps):
        if work.stop[0]:
            break
        valid = 0
        for _ in range(MOVES_PER_STEP):
            _try_move(model, work, temperature)
            valid += totals.fault <= model.tolerance
        penalty = totals.penalty * (1 + model.tune[12] * (model.tune[13] - valid / MOVES_PER_STEP))
        totals.penalty = min(max(penalty, _PENALTY_RANGE[0]), _PENALTY_RANGE[1])
        totals.cost = whole_cost(model, work)  # which clears the rounding that has built up
