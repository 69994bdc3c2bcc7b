"""Plots on a floor that is not plain: cutting them by open area, and fitting a department into one."""

import math
from typing import Any

from ...plant.matrices import Array
from ...vectors.compiler import called, inlined
from .scoring import common_span
from .state import Model, Workspace, signed
from .widths import keep_best_rectangle, keep_wide_part

_HAIR = 2e-6  # of a department's side: a piece or a joint that is any thinner does not count
_EXACT = 1e-9
# A valid region may still be of little use. These penalties equal moving it by a share of its side.
_THIN = 0.35  # of a department's side: an offshoot that is any thinner is penalised
_NOT_A_RECTANGLE = 0.02
_NOTCH, _HOLLOW = 0.25, 2.0  # how much of its bounding box it may leave empty, and the price of more


@inlined
def _keep_within(tiles: Array, tile: int, into: Array, count: int, box: Any, thinnest: float) -> int:
    """Append the part of a tile that lies in the box, if there is one. Returns the new count."""
    left, top = max(tiles[tile, 0], box[0]), max(tiles[tile, 1], box[1])
    right, bottom = min(tiles[tile, 2], box[2]), min(tiles[tile, 3], box[3])
    into[count, 0], into[count, 1], into[count, 2], into[count, 3] = left, top, right, bottom
    return count + (min(right - left, bottom - top) > thinnest)


@called
def clip(model: Model, work: Workspace, node: int, zone: int, room: int, thinnest: float) -> int:
    """Put the parts of a zone's tiles that lie in a node's plot in `work.clipped`, and count them."""
    plot, count = work.plots[node], 0
    box = (plot.low[0], plot.low[1], plot.high[0], plot.high[1])
    starts = model.tile_start[zone]
    for tile in range(starts[room - model.first_room], starts[room - model.first_room + 1]):
        count = _keep_within(model.tiles, tile, work.clipped, count, box, thinnest)
    return count


@inlined
def extent(pieces: Array, count: int) -> tuple[float, float, float, float, float]:
    """The left, top, right and bottom of some pieces, and their area."""
    left, top, right, bottom, area = math.inf, math.inf, -math.inf, -math.inf, 0.0
    for piece in range(count):
        left, top = min(left, pieces[piece, 0]), min(top, pieces[piece, 1])
        right, bottom = max(right, pieces[piece, 2]), max(bottom, pieces[piece, 3])
        area += (pieces[piece, 2] - pieces[piece, 0]) * (pieces[piece, 3] - pieces[piece, 1])
    return left, top, right, bottom, area


@called
def dividing_line(pieces: Array, count: int, axis: int, share: float) -> float:
    """The place along an axis that has `share` of the pieces' area before it.

    That area is linear between the pieces' edges, so each guess either solves it or rules a stretch out.
    """
    left, top, right, bottom, area = extent(pieces, count)
    low, high = (left, right) if axis == 0 else (top, bottom)
    line = low + share * (high - low)
    for _ in range(2 * count):
        missing, slope, edge_before, edge_after = share * area, 0.0, low, high
        for piece in range(count):
            begins, ends = pieces[piece, axis], pieces[piece, axis + 2]
            breadth = pieces[piece, 3 - axis] - pieces[piece, 1 - axis]
            missing -= breadth * (min(max(line, begins), ends) - begins)
            if ends <= line:
                edge_before = max(edge_before, ends)
            elif begins > line:
                edge_after = min(edge_after, begins)
            else:
                slope += breadth
                edge_before, edge_after = max(edge_before, begins), min(edge_after, ends)
        if slope * (edge_before - line) <= missing <= slope * (edge_after - line):
            return line + missing / slope if slope > 0 else line
        low, high = (edge_after, high) if missing > 0 else (low, edge_before)
        if low >= high:
            return low
        line = (low + high) / 2
    return line


@inlined
def _exchange(rows: Array, first: int, second: int) -> None:
    for column in range(rows.shape[1]):
        rows[first, column], rows[second, column] = rows[second, column], rows[first, column]


@called
def _largest_part(work: Workspace, count: int, hair: float) -> int:
    """Keep the largest connected part of the clipped pieces, and note how much wall backs each."""
    pieces, backing = work.clipped, work.backing
    for piece in range(count):
        backing[piece, 0], backing[piece, 1] = 0.0, 0.0
    best_area, best_first, best_end = 0.0, 0, 0
    first, end, area = 0, 1, 0.0
    for piece in range(count):  # those from `first` to `end` are known to be connected
        area += (pieces[piece, 2] - pieces[piece, 0]) * (pieces[piece, 3] - pieces[piece, 1])
        for other in range(piece + 1, count):
            across = common_span(pieces, piece, pieces, other, 0)
            down = common_span(pieces, piece, pieces, other, 1)
            if min(across, down) >= 0 and max(across, down) > hair:
                along = signed(down > across)
                backing[piece, along] += max(across, down)
                backing[other, along] += max(across, down)
                if other >= end:
                    _exchange(pieces, other, end)
                    _exchange(backing, other, end)
                    end += 1
        if piece + 1 == end:
            if area > best_area:
                best_area, best_first, best_end = area, first, end
            first, end, area = end, end + 1, 0.0
    for piece in range(best_first, best_end):
        _exchange(pieces, piece, piece - best_first)
        _exchange(backing, piece, piece - best_first)
    return best_end - best_first


@inlined
def _trim(work: Workspace, count: int, share: float, hair: float) -> int:
    """Cut both ends off the clipped pieces, across their longer side, so that `share` of them is left."""
    left, top, right, bottom, _ = extent(work.clipped, count)
    axis = signed(bottom - top > right - left)
    begins = dividing_line(work.clipped, count, axis, (1 - share) / 2)
    ends = dividing_line(work.clipped, count, axis, (1 + share) / 2)
    box = (begins, top, ends, bottom) if axis == 0 else (left, begins, right, ends)
    kept = 0
    for piece in range(count):
        kept = _keep_within(work.clipped, piece, work.clipped, kept, box, hair)
    return _largest_part(work, kept, hair)


@inlined
def _wide_part(model: Model, work: Workspace, department: int, count: int, hair: float) -> tuple[int, float]:
    """Drop the narrow parts of the clipped pieces. Also returns the share by which the rest must widen."""
    min_width = model.needs[department].min_width
    if count > 1 and model.only_rectangles:
        keep_best_rectangle(model, work, department, count)
        return 1, 0.0
    if count < 2 or min_width == 0 or not model.whole_width:
        return count, 0.0
    count, width = keep_wide_part(model, work, department, count, hair)
    return _largest_part(work, count, hair), max(0.0, min_width * (1 - 2e-7) / width - 1)


@inlined
def _distance_to_zone(model: Model, zone: int, x: float, y: float) -> float:
    nearest, tiles = math.inf, model.tiles
    for tile in range(model.tile_start[zone, 0], model.tile_start[zone, -1]):
        across = max(tiles[tile, 0] - x, x - tiles[tile, 2], 0.0)
        nearest = min(nearest, across + max(tiles[tile, 1] - y, y - tiles[tile, 3], 0.0))
    return nearest


@inlined
def _take_pieces(work: Workspace, department: int, count: int, area: float, thin: float) -> float:
    """Take the clipped pieces as the department's, with their centroid. Returns its offshoots' length."""
    plot, pieces = work.plots[department], work.clipped
    x, y, offshoots = 0.0, 0.0, 0.0
    for piece in range(count):
        width, height = pieces[piece, 2] - pieces[piece, 0], pieces[piece, 3] - pieces[piece, 1]
        x += width * height * (pieces[piece, 0] + pieces[piece, 2])
        y += width * height * (pieces[piece, 1] + pieces[piece, 3])
        offshoots += max(0.0, width - work.backing[piece, 0]) * max(0.0, 1 - height / thin)
        offshoots += max(0.0, height - work.backing[piece, 1]) * max(0.0, 1 - width / thin)
        for side in range(4):
            work.pieces[department, piece, side] = pieces[piece, side]
    work.piece_count[department] = count
    plot.centre[0], plot.centre[1] = x / (2 * area), y / (2 * area)
    return offshoots


@inlined
def _sides(pieces: Array, count: int) -> tuple[float, float, float]:
    """The short and the long side of the pieces' bounding box, and their area."""
    left, top, right, bottom, area = extent(pieces, count)
    return min(right - left, bottom - top), max(right - left, bottom - top), area


@called
def fit_region(model: Model, work: Workspace, department: int, room: int) -> None:
    """Give a department the largest connected part of its plot that it may use, trimmed to its area."""
    plot, needs = work.plots[department], model.needs[department]
    side = math.sqrt(needs.area)
    count = clip(model, work, department, needs.zone, room, _HAIR * side)
    if count > 1:
        count = _largest_part(work, count, _HAIR * side)
    count, widening = _wide_part(model, work, department, count, _HAIR * side)
    plot.wanted, plot.shape_penalty = needs.area, 0.0
    if count:
        short, long, area = _sides(work.clipped, count)
        filled = area / (short * long)
        least = max(needs.min_width, math.sqrt(needs.area / (filled * needs.max_aspect)))
        padding = max(0.0, least * long * filled - needs.area)
        if widening:
            padding = max(padding, area * (1 + widening) - needs.area)
        padding += max(0.0, plot.area - area)
        if padding > _EXACT * needs.area:
            plot.wanted += min(padding, 3 * needs.area)
        if area > needs.area * (1 + _EXACT):
            count = _trim(work, count, needs.area / area, _HAIR * side)
            count, widening = _wide_part(model, work, department, count, _HAIR * side)
    if count == 0 or count > work.pieces.shape[1]:
        x, y = (plot.low[0] + plot.high[0]) / 2, (plot.low[1] + plot.high[1]) / 2
        plot.centre[0], plot.centre[1], work.piece_count[department] = x, y, 0
        plot.fault = needs.weight * (6 * side + _distance_to_zone(model, needs.zone, x, y))
        return
    short, long, area = _sides(work.clipped, count)
    least = max(needs.min_width, math.sqrt(short * long / needs.max_aspect)) * (1 - 2e-7)
    too_narrow = min(max(max(0.0, least - short) * least / short, widening * needs.min_width), 3 * side)
    plot.fault = needs.weight * (too_narrow + 3 * max(0.0, needs.area * (1 - 7e-7) - area) / side)
    offshoots = _take_pieces(work, department, count, area, max(_THIN * side, needs.min_width))
    unfilled = 1 - area / (short * long)
    if unfilled > _HAIR:
        crookedness = _NOT_A_RECTANGLE + _HOLLOW * max(0.0, unfilled - _NOTCH)
        plot.shape_penalty = needs.weight * (offshoots + crookedness * side)
