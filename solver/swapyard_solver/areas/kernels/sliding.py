"""Where departments stand within plots that are longer than they need, on a plain floor.

A row is a run of departments that are side by side in the tree. It closes up, and slides as one.
"""

import numpy as np

from ...plant.matrices import Array
from ...vectors.compiler import called, inlined
from .moves import side_of
from .state import Model, Workspace, signed

_PADDED = 1.002  # of a department's area: a smaller plot leaves no room worth sliding in
_MOST_STOPS = 6
_NONE = -1


@inlined
def _is_padded_along(model: Model, work: Workspace, department: int, axis: int) -> bool:
    plot = work.plots[department]
    is_longer = plot.high[axis] - plot.low[axis] >= plot.high[1 - axis] - plot.low[1 - axis]
    return is_longer and plot.area > model.needs[department].area * _PADDED


@inlined
def _length(model: Model, work: Workspace, department: int, axis: int) -> float:
    plot, area = work.plots[department], model.needs[department].area
    along, across = plot.high[axis] - plot.low[axis], plot.high[1 - axis] - plot.low[1 - axis]
    return min(along, max(area / across, np.sqrt(area))) if along >= across else along


@inlined
def _next_in_row(model: Model, work: Workspace, node: int, top: int, axis: int, side: int) -> int:
    """The department that shares the whole of one end of a node's plot, if there is one."""
    links = work.links
    while node != top and links[links[node].parent].axis == axis:
        parent = signed(links[node].parent)
        if side_of(links, node) != side:
            node = signed(links[parent].child[side])
            while node >= model.leaves and links[node].axis == axis:
                node = signed(links[node].child[1 - side])
            return node if node < model.movable else _NONE
        node = parent
    return _NONE


@inlined
def _best_shift(model: Model, work: Workspace, members: Array, axis: int, least: float, most: float) -> float:
    """Follow the pull of the row's links, stopping wherever one comes into line, until they balance."""
    shift, links = 0.0, 0
    for member in members:
        for link in range(model.partner_start[member], model.partner_start[member + 1]):
            partner = model.partners[link]
            work.pulls[links, 0] = work.plots[partner].centre[axis] - work.plots[member].centre[axis]
            work.pulls[links, 1] = model.partner_flow[link]
            links += work.stamps[partner] != work.totals[0].stamp
    for _ in range(_MOST_STOPS):
        ahead, behind, level, stop_ahead, stop_behind = 0.0, 0.0, 0.0, most, least
        for link in range(links):
            offset, flow = work.pulls[link, 0], work.pulls[link, 1]
            ahead, behind = ahead + flow * (offset > shift), behind + flow * (offset < shift)
            level += flow * (offset == shift)
            stop_ahead = min(stop_ahead, offset if offset > shift else most)
            stop_behind = max(stop_behind, offset if offset < shift else least)
        if abs(ahead - behind) <= level:
            break
        shift = stop_ahead if ahead > behind else stop_behind
        if not least < shift < most:
            break
    return shift


@inlined
def _close_up(model: Model, work: Workspace, department: int, top: int, axis: int, first: int) -> int:
    """List a department's row in `work.members` from `first`, packed at its low end. Returns its end."""
    member, before = department, _next_in_row(model, work, department, top, axis, 0)
    while before != _NONE:
        if _is_padded_along(model, work, before, axis):
            return first  # that one lists the row
        member, before = before, _next_in_row(model, work, before, top, axis, 0)
    end, edge = first, work.plots[member].low[axis]
    while member != _NONE:
        length = _length(model, work, member, axis)
        work.plots[member].centre[axis] = edge + length / 2
        work.members[end] = member
        end, edge = end + 1, edge + length
        member = _next_in_row(model, work, member, top, axis, 1)
    return end


@called
def slide_rows(model: Model, work: Workspace, first_department: int, top: int) -> None:
    """Close up every row below `top` that has padding along its length, and then slide each in turn.

    Rows that line up hold each other in place, so they begin at the same end. A mirror image of the tree
    begins at the other. A department that is a row by itself begins in the middle.
    """
    plots, totals = work.plots, work.totals[0]
    rows, listed = 0, 0
    for department in work.departments[first_department : totals.departments]:
        plot = plots[department]
        if plot.area > model.needs[department].area * _PADDED:
            row, axis = work.rows[rows], signed(plot.high[1] - plot.low[1] > plot.high[0] - plot.low[0])
            row.first, row.axis = listed, axis
            row.end = listed = _close_up(model, work, signed(department), top, axis, listed)
            if row.end > row.first:
                last = signed(work.members[listed - 1])
                play = (
                    plots[last].high[axis] - plots[last].centre[axis] - _length(model, work, last, axis) / 2
                )
                row.back = play / 2 if row.end == row.first + 1 else 0.0
                row.ahead = play - row.back
                plot.centre[axis] += row.back
                rows += 1
    for row in work.rows[:rows]:
        totals.stamp += 1
        members = work.members[row.first : row.end]
        for member in members:
            work.stamps[member] = totals.stamp
        shift = _best_shift(model, work, members, row.axis, -row.back, row.ahead)
        for member in members:
            plots[member].centre[row.axis] += shift
