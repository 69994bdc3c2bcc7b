"""From a tree to a layout: sharing out area, cutting plots, and fitting each department into its own."""

import math

import numpy as np

from ...vectors.compiler import called, inlined
from .regions import clip, dividing_line, fit_region
from .state import Model, Workspace

_SMALLEST_GAP = 1e-13  # of the area being shared; a gap never quite closes, so that it can open again


@inlined
def _list_below(model: Model, work: Workspace, top: int) -> None:
    """Add a subtree's nodes to those touched. Each is written to every list, as that needs no branch."""
    totals = work.totals[0]
    cuts, departments, gaps = totals.cuts, totals.departments, totals.gaps
    waiting, node, sibling = cuts, top, -1
    while True:
        work.cuts[cuts] = work.departments[departments] = work.gaps[gaps] = node
        cuts += node >= model.leaves
        departments += node < model.movable
        gaps += (node >= model.movable) & (node < model.leaves)
        if sibling >= 0:
            node, sibling = sibling, -1
        elif waiting < cuts:
            children = work.links[work.cuts[waiting]].child
            node, sibling, waiting = np.int64(children[0]), np.int64(children[1]), waiting + 1
        else:
            break
    totals.cuts, totals.departments, totals.gaps = cuts, departments, gaps


@inlined
def _share_out(model: Model, work: Workspace, area: float, first_department: int, first_gap: int) -> None:
    """Departments get their own area, then the padding that they want, and the gaps get the rest."""
    totals, plots = work.totals[0], work.plots
    needed, wanted, in_gaps = 0.0, 0.0, 0.0
    for department in work.departments[first_department : totals.departments]:
        needed += model.needs[department].area
        wanted += plots[department].wanted
    for gap in work.gaps[first_gap : totals.gaps]:
        in_gaps += plots[gap].area
    granted, scale = 1.0, 1.0
    if area <= needed:
        granted, scale = 0.0, area / needed
    elif area < wanted:
        granted = (area - needed) / (wanted - needed)
    elif in_gaps == 0:
        scale = area / wanted
    for department in work.departments[first_department : totals.departments]:
        own = model.needs[department].area
        plots[department].area = scale * (own + granted * (plots[department].wanted - own))
    left_over = max(area - wanted, 100 * _SMALLEST_GAP * area)
    for gap in work.gaps[first_gap : totals.gaps]:
        plots[gap].area = max(left_over * plots[gap].area / in_gaps, _SMALLEST_GAP * area)


@inlined
def _cut(model: Model, work: Workspace, first_cut: int, room: int) -> None:
    """Divide each cut's plot between its children, in proportion to their areas."""
    plots, links, end = work.plots, work.links, work.totals[0].cuts
    for index in range(end - 1, first_cut - 1, -1):
        node = work.cuts[np.uint64(index)]
        plots[node].area = plots[links[node].child[0]].area + plots[links[node].child[1]].area
    for node in work.cuts[first_cut:end]:
        whole, first, second = plots[node], plots[links[node].child[0]], plots[links[node].child[1]]
        axis, share = links[node].axis, first.area / whole.area
        line = whole.low[axis] + share * (whole.high[axis] - whole.low[axis])
        if not model.plain:
            count = clip(model, work, np.int64(node), 0, room, 0.0)
            line = dividing_line(work.clipped, count, np.int64(axis), share) if count else line
        for side in range(2):
            first.low[side] = second.low[side] = whole.low[side]
            first.high[side] = second.high[side] = whole.high[side]
        first.high[axis] = second.low[axis] = line


@inlined
def _fit_rectangle(model: Model, work: Workspace, department: int) -> None:
    plot, needs = work.plots[department], model.needs[department]
    width, height = plot.high[0] - plot.low[0], plot.high[1] - plot.low[1]
    short = min(width, height)
    plot.wanted = max(needs.area, needs.width * max(width, height))
    plot.fault = needs.weight * needs.width * max(0.0, needs.width * (1 - 2e-7) - short) / short
    plot.centre[0], plot.centre[1] = plot.low[0] + width / 2, plot.low[1] + height / 2


@inlined
def _slide(model: Model, work: Workspace, department: int) -> None:
    """Move a department along its padded plot, the way that its links pull, as far as the nearest of them."""
    plot, area = work.plots[department], model.needs[department].area
    width, height = plot.high[0] - plot.low[0], plot.high[1] - plot.low[1]
    play = (max(width, height) - area / min(width, height)) / 2
    axis = np.uint64(height > width)
    pull, forward, back = 0.0, play, play
    for link in range(model.partner_start[department], model.partner_start[department + 1]):
        partner = model.partners[link]
        if partner < model.movable:
            offset = work.plots[partner].centre[axis] - plot.centre[axis]
            pull += math.copysign(model.partner_flow[link], offset)
            forward = min(forward, offset if offset >= 0 else play)
            back = min(back, -offset if offset <= 0 else play)
    plot.centre[axis] += forward if pull > 0 else -back


@called
def note_rectangle(model: Model, work: Workspace, department: int) -> None:
    """On a plain floor, write down a department's one piece: as square as its plot allows."""
    plot, area = work.plots[department], model.needs[department].area
    width, height = plot.high[0] - plot.low[0], plot.high[1] - plot.low[1]
    short = min(width, height, math.sqrt(area))
    long = min(area / short, max(width, height))
    for axis in range(2):
        half = (long if axis == (height > width) else short) / 2
        work.pieces[department, 0, axis] = plot.centre[axis] - half
        work.pieces[department, 0, axis + 2] = plot.centre[axis] + half
    work.piece_count[department] = 1


@called
def lay_out(
    model: Model, work: Workspace, top: int, within: int, room: int, passes: int, margin: float
) -> None:
    """Lay a subtree out in the saved plot of the node `within`.

    The padding that a department wants depends on its plot, which depends on everyone's padding. Each of
    `passes` shares the area out again; with none, the leaves keep the areas that they have.
    """
    totals, plots, bounds = work.totals[0], work.plots, work.saved[within]
    first_cut, first_department, first_gap = totals.cuts, totals.departments, totals.gaps
    _list_below(model, work, top)
    departments = work.departments[first_department : totals.departments]
    for side in range(2):
        plots[top].low[side], plots[top].high[side] = bounds.low[side], bounds.high[side]
    for _ in range(max(1, passes)):
        if passes:
            _share_out(model, work, bounds.area, first_department, first_gap)
        _cut(model, work, first_cut, room)
        unsettled = False
        for department in departments:
            wanted = plots[department].wanted
            if model.plain:
                _fit_rectangle(model, work, department)
            else:
                fit_region(model, work, np.int64(department), room, margin)
            unsettled |= abs(plots[department].wanted - wanted) > 1e-11 * wanted
        if not unsettled:
            break
    if model.plain and model.loose and model.tune[0]:
        for department in departments:
            if plots[department].area > model.needs[department].area * 1.001:
                _slide(model, work, np.int64(department))
    if model.plain and len(model.rated):
        for department in departments:
            note_rectangle(model, work, np.int64(department))
