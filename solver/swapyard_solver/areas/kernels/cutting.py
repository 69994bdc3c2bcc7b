"""From a tree to a layout: sharing out area, cutting plots, and fitting each department into its own."""

import math

import numpy as np

from ...vectors.compiler import called, inlined
from ...vectors.intrinsics import put
from .regions import clip, dividing_line, fit_region
from .sliding import slide_rows
from .state import Model, Workspace, signed

_SMALLEST_GAP = 1e-13  # of the area being shared; a gap never quite closes, so that it can open again


@inlined
def _add_to_list(
    model: Model, work: Workspace, node: int, cuts: int, departments: int, gaps: int
) -> tuple[int, int, int]:
    """Add a node to the list of its sort, and return the three lists' lengths.

    It is written past the end of all three, which is faster than a branch.
    """
    put(work.cuts, cuts, node)
    put(work.departments, departments, node)
    put(work.gaps, gaps, node)
    is_cut, is_department = signed(node >= model.leaves), signed(node < model.movable)
    return cuts + is_cut, departments + is_department, gaps + 1 - is_cut - is_department


@called
def _list_below(model: Model, work: Workspace, top: int, within: int) -> None:
    """Add a subtree's nodes to those touched, and give its top the saved plot of the node `within`."""
    totals = work.totals[0]
    cuts, departments, gaps = totals.cuts, totals.departments, totals.gaps
    waiting = cuts
    cuts, departments, gaps = _add_to_list(model, work, top, cuts, departments, gaps)
    while waiting < cuts:
        link = work.links[work.cuts[np.uint64(waiting)]]
        first, second = signed(link.child[0]), signed(link.child[1])
        cuts, departments, gaps = _add_to_list(model, work, first, cuts, departments, gaps)
        cuts, departments, gaps = _add_to_list(model, work, second, cuts, departments, gaps)
        waiting += 1
    totals.cuts, totals.departments, totals.gaps = cuts, departments, gaps
    plot, bounds = work.plots[top], work.saved[within]
    for axis in range(2):
        plot.low[axis], plot.high[axis] = bounds.low[axis], bounds.high[axis]


@inlined
def _share_out(
    model: Model, work: Workspace, area: float, first_department: int, first_gap: int, margin: float
) -> None:
    """Departments get their own area, then the padding that they want, then a margin. Gaps get the rest."""
    totals, plots = work.totals[0], work.plots
    departments, gaps = (
        work.departments[first_department : totals.departments],
        work.gaps[first_gap : totals.gaps],
    )
    needed, wanted, padded, in_gaps = 0.0, 0.0, 0.0, 0.0
    for department in departments:
        own, wants = model.needs[department].area, plots[department].wanted
        needed, wanted, padded = needed + own, wanted + wants, padded + own * (wants > own)
    for gap in gaps:
        in_gaps += plots[gap].area
    granted, scale = 1.0, 1.0
    margin = min(margin, max(0.0, area - wanted) / padded) if padded else 0.0
    if area <= needed:
        granted, scale = 0.0, area / needed
    elif area < wanted:
        granted = (area - needed) / (wanted - needed)
    elif in_gaps == 0:
        scale = area / (wanted + margin * padded)
    for department in departments:
        own, wants = model.needs[department].area, plots[department].wanted
        plots[department].area = scale * (own + granted * (wants - own) + margin * own * (wants > own))
    left_over = max(area - wanted - margin * padded, 100 * _SMALLEST_GAP * area)
    for gap in gaps:
        plots[gap].area = max(left_over * plots[gap].area / in_gaps, _SMALLEST_GAP * area)


@called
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
            count = clip(model, work, signed(node), 0, room, 0.0)
            line = dividing_line(work.clipped, count, signed(axis), share) if count else line
            if model.grid:
                line = min(max(np.rint(line / model.grid) * model.grid, whole.low[axis]), whole.high[axis])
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
    narrowness = max(0.0, needs.width * (1 - 2e-7) - short) / short
    plot.fault = needs.weight * needs.width * narrowness
    plot.centre[0], plot.centre[1] = plot.low[0] + width / 2, plot.low[1] + height / 2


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


@inlined
def sketch(model: Model, work: Workspace, top: int, within: int, room: int) -> None:
    """Cut a subtree's plots with the areas that they have. Each department keeps its place in its plot."""
    _list_below(model, work, top, within)
    _cut(model, work, 0, room)
    for department in work.departments[: work.totals[0].departments]:
        now, before = work.plots[department], work.saved[department]
        for axis in range(2):
            now.centre[axis] += (now.low[axis] + now.high[axis] - before.low[axis] - before.high[axis]) / 2
        if model.plain:
            width, height = now.high[0] - now.low[0], now.high[1] - now.low[1]
            now.wanted = max(model.needs[department].area, model.needs[department].width * max(width, height))


@called
def lay_out(
    model: Model, work: Workspace, top: int, within: int, room: int, passes: int, margin: float
) -> None:
    """Lay a subtree out in the saved plot of the node `within`.

    The padding that a department wants depends on its plot, which depends on everyone's padding. Each of
    `passes` shares the area out again; with none, the leaves keep the areas that they have.
    """
    totals, plots = work.totals[0], work.plots
    first_cut, first_department, first_gap = totals.cuts, totals.departments, totals.gaps
    _list_below(model, work, top, within)
    departments = work.departments[first_department : totals.departments]
    for _ in range(max(1, passes)):
        if passes:
            _share_out(model, work, work.saved[within].area, first_department, first_gap, margin)
        _cut(model, work, first_cut, room)
        unsettled = False
        for department in departments:
            wanted = plots[department].wanted
            if model.plain:
                _fit_rectangle(model, work, department)
            else:
                fit_region(model, work, signed(department), room)
            unsettled |= abs(plots[department].wanted - wanted) > (1e-11 + margin / 4) * wanted
        if not unsettled:
            break
    if model.plain and model.by_edges:
        for department in departments:
            note_rectangle(model, work, signed(department))
    elif model.plain and model.loose:
        slide_rows(model, work, first_department, top)
