"""The edges of a set of aisles, cut into short pieces, and the distances between the pieces' ends.

The aisles' own edges rule the floor into a grid, on which some shortest path between any two nodes runs.
"""

from typing import NamedTuple

import numpy as np

from ...geometry.outlines import covered_cells
from ...geometry.rectangles import from_corners
from ...plant.matrices import Array
from ...rounding import distinct
from ...vectors.compiler import entry_point
from ..kernels.distances import shorten


class Edge(NamedTuple):
    """One side of one of the grid's cells, with aisle on one side of it only."""

    low: float
    high: float
    nodes: tuple[int, int]
    crossing: int  # the run of aisle cells that it ends


Edges = dict[tuple[int, float], list[Edge]]  # in order, by the side that faces the aisle and by their line


def _node_numbers(inside: Array) -> tuple[Array, Array]:
    """Each node's number for the cells above it and for those below.

    They differ where two aisles meet only at a corner, since nothing can pass there.
    """
    north_west, north_east = inside[:-1, :-1], inside[1:, :-1]
    is_pinched = (north_west == inside[1:, 1:]) & (north_east == inside[:-1, 1:]) & (north_west != north_east)
    above = 2 * np.arange(is_pinched.size).reshape(is_pinched.shape)
    return above, above + is_pinched


def _distances(
    lines: list[Array], inside: Array, ends: Array, lifts: Array, rises: Array, cut_off: float
) -> Array:
    """Between each two of the nodes `ends`. `inside` has a row for each x, and a border of False."""
    xs, ys = lines
    nodes, below = _node_numbers(inside)
    is_below = inside[1:-1, 1:]
    east, south = inside[1:-1, :-1] | is_below, inside[:-1, 1:-1] | inside[1:, 1:-1]
    stops = nodes[
        np.abs(lifts[..., 0, None] - xs).argmin(axis=2), np.abs(lifts[..., 1, None] - ys).argmin(axis=2)
    ]
    tails = np.concatenate(
        [np.where(is_below, below[:-1], nodes[:-1])[east], below[:, :-1][south], stops[:, 0]]
    )
    heads = np.concatenate([np.where(is_below, below[1:], nodes[1:])[east], nodes[:, 1:][south], stops[:, 1]])
    lengths = np.concatenate([np.diff(xs)[east.nonzero()[0]], np.diff(ys)[south.nonzero()[1]], rises])
    order = np.argsort(tails, kind="stable")
    used, links = np.unique(np.column_stack([tails, heads])[order], return_inverse=True)
    rows = np.searchsorted(used, ends)
    table = np.full((len(used), len(ends)), cut_off)
    table[rows, np.arange(len(ends))] = 0.0
    entry_point(shorten, "aisles")(table, links.reshape(-1, 2).astype(np.int64), lengths[order])
    return table[rows]


def edges_of(aisles: Array, lifts: Array, rises: Array, slack: float, cut_off: float) -> tuple[Edges, Array]:
    """The edges of some boxes, and the table for their nodes. Nodes with no path are `cut_off` apart."""
    if not len(aisles):
        return {}, np.zeros((1, 1))
    lines = [distinct(np.append(aisles[:, axis::2], lifts[..., axis]), slack) for axis in (0, 1)]
    middles = [(each[1:] + each[:-1]) / 2 for each in lines]
    inside = np.pad(covered_cells(from_corners(aisles), *middles).T, 1)
    above, below = _node_numbers(inside)
    edges: Edges = {}
    numbers: dict[int, int] = {}
    for along, cells in enumerate((inside[1:-1], inside.T[1:-1])):
        steps, levels = lines[along].tolist(), lines[1 - along].tolist()
        # In each strip of cells, edges alternate between the start of a run of aisle and its end.
        strips, places = (cells[:, 1:] != cells[:, :-1]).nonzero()
        if along:
            ends = below[places, strips], above[places, strips + 1]
        else:
            starts_run = np.arange(len(strips)) % 2 == 0
            ends = tuple(
                np.where(starts_run, below[x, places], above[x, places]) for x in (strips, strips + 1)
            )
        found = np.column_stack([strips, places, *ends]).tolist()
        for count, (strip, place, low, high) in enumerate(found):
            pair = numbers.setdefault(low, len(numbers)), numbers.setdefault(high, len(numbers))
            edge = Edge(steps[strip], steps[strip + 1], pair, 2 * (count // 2) + along)
            edges.setdefault((2 * (1 - along) + 1 - count % 2, levels[place]), []).append(edge)
    return edges, _distances(lines, inside, np.array(list(numbers)), lifts, rises, cut_off)
