"""Changes to a forest of slicing trees: choosing one, making it, and taking it back."""

from typing import Any, NamedTuple

import numpy as np

from ...plant.matrices import Array
from ...vectors.compiler import called, inlined
from ...vectors.random import below, uniform
from .state import Model, Workspace, signed

NOTHING, SWAP, GRAFT, TURN_CUT, MIRROR, POUR = range(6)
_TRANSPOSE = 2  # as a mirror's axis
# How often each choice is made, as running totals.
_LEAF_SWAPS, _SUBTREE_SWAPS, _GRAFTS, _CUT_CHANGES, _POURS = 25, 38, 86, 100, 105
_TO_A_RELATIVE, _TO_ANYWHERE, _TO_A_PARTNER = 25, 35, 68  # of 100


class Move(NamedTuple):
    kind: int
    node: int
    other: int  # what it is swapped with, grafted beside or poured into
    side: int  # of `other`, for a graft
    axis: int


@inlined
def side_of(links: Array, node: int) -> int:
    return signed(links[links[node].parent].child[1] == node)


@inlined
def _attach(links: Array, parent: int, side: int, child: int) -> None:
    links[parent].child[side] = child
    links[child].parent = parent


@inlined
def _nearby_department(model: Model, work: Workspace, node: int) -> int:
    """The nearest of a few departments drawn at random."""
    plot = work.plots[node]
    x, y = np.float32((plot.low[0] + plot.high[0]) / 2), np.float32((plot.low[1] + plot.high[1]) / 2)
    nearest, least = node, np.float32(np.inf)
    for _ in range(1 + model.movable // 8):
        other = signed(below(work.random, model.movable))
        distance = abs(work.x[other] - x) + abs(work.y[other] - y)
        if (distance < least) & (other != node):
            nearest, least = other, distance
    return nearest


@inlined
def _ancestor(model: Model, work: Workspace, node: int, steps: int) -> int:
    for _ in range(steps):
        parent = signed(work.links[node].parent)
        node = parent if parent < model.first_room else node
    return node


@inlined
def _relative(model: Model, work: Workspace, node: int) -> int:
    """A node a few steps up the tree and a few down."""
    node = _ancestor(model, work, node, 1 + below(work.random, 4))
    for _ in range(below(work.random, 4)):
        link: Any = work.links[node]
        child = signed(link.child[below(work.random, 2)])
        node = child if node >= model.leaves else node
    return node


@inlined
def _destination(model: Model, work: Workspace, node: int) -> int:
    """Where a node might go: near it in the tree, anywhere, beside a partner, or near it on the floor."""
    draw = below(work.random, 100)
    if draw < _TO_A_RELATIVE:
        return _relative(model, work, node)
    if draw < _TO_ANYWHERE:
        return below(work.random, model.first_room)
    if draw < _TO_A_PARTNER and node < model.movable:
        first, end = signed(model.partner_start[node]), signed(model.partner_start[node + 1])
        partner = signed(model.partners[first + below(work.random, end - first)])
        if end > first and partner < model.movable:
            return _ancestor(model, work, partner, below(work.random, 3))
    return _ancestor(model, work, _nearby_department(model, work, node), below(work.random, 3))


@inlined
def choose_move(model: Model, work: Workspace) -> Move:
    random, gaps, cuts = work.random, model.leaves - model.movable, model.first_room - model.leaves
    draw = below(random, _POURS if gaps else _CUT_CHANGES)
    one_in_four = draw % 4 == 0
    if draw < _LEAF_SWAPS:
        node = below(random, model.movable)
        other = below(random, model.leaves) if one_in_four else _nearby_department(model, work, node)
        return Move(SWAP, node, other, 0, 0)
    if draw < _GRAFTS:
        node = below(random, model.leaves if one_in_four else model.first_room)
        kind = SWAP if draw < _SUBTREE_SWAPS else GRAFT
        return Move(kind, node, _destination(model, work, node), below(random, 2), below(random, 2))
    if draw >= _CUT_CHANGES:
        return Move(POUR, model.movable + below(random, gaps), model.movable + below(random, gaps), 0, 0)
    if cuts == 0:
        return Move(NOTHING, 0, 0, 0, 0)
    cut = model.leaves + signed(below(random, cuts))
    if one_in_four:
        return Move(TURN_CUT, cut, cut, 0, 0)
    if draw % 4 == 1:
        return Move(SWAP, signed(work.links[cut].child[0]), signed(work.links[cut].child[1]), 0, 0)
    return Move(MIRROR, cut, cut, 0, below(random, 3))


@inlined
def reach(model: Model, work: Workspace, move: Move) -> tuple[int, int]:
    """The room of a move's node, and the lowest node above all that it changes.

    That is the other node's room if the move is between rooms, and -1 if the move cannot be made.
    """
    links, totals = work.links, work.totals[0]
    totals.stamp += 1
    room = move.node
    while room < model.first_room:
        work.stamps[room] = totals.stamp
        room = signed(links[room].parent)
    top = move.other
    while top < model.first_room and work.stamps[top] != totals.stamp:
        top = signed(links[top].parent)
    parent = links[move.node].parent
    impossible = move.kind == NOTHING
    if move.kind == SWAP:
        impossible = (top == move.node) | (top == move.other)
    elif move.kind == GRAFT:
        impossible = (top == move.node) | (move.other == parent) | (parent == room)
    elif move.kind == POUR:
        impossible = (top == move.node) | (top >= model.first_room)
    if impossible:
        return room, -1
    if model.plain and model.loose:  # a row slides as one, so it must be laid out whole
        while links[top].parent < model.first_room and links[links[top].parent].axis == links[top].axis:
            top = signed(links[top].parent)
    return room, top


@inlined
def _mirror(model: Model, work: Workspace, top: int, axis: int) -> None:
    work.cuts[0] = top
    done, end = 0, 1
    while done < end:
        link = work.links[work.cuts[done]]
        done += 1
        if axis == _TRANSPOSE:
            link.axis ^= 1
        elif link.axis == axis:
            link.child[0], link.child[1] = link.child[1], link.child[0]
        for side in range(2):
            work.cuts[end] = link.child[side]
            end += link.child[side] >= model.leaves


@called
def make_move(model: Model, work: Workspace, move: Move) -> Move:
    """Change the tree, and return the move that changes it back."""
    links, node, other = work.links, move.node, move.other
    parent, side = signed(links[node].parent), side_of(links, node)
    if move.kind == SWAP:
        _attach(links, signed(links[other].parent), side_of(links, other), node)
        _attach(links, parent, side, other)
    elif move.kind == GRAFT:  # the node takes its parent along, as the cut between it and its new sibling
        sibling, axis = signed(links[parent].child[1 - side]), signed(links[parent].axis)
        _attach(links, signed(links[parent].parent), side_of(links, parent), sibling)
        _attach(links, signed(links[other].parent), side_of(links, other), parent)
        _attach(links, parent, move.side, node)
        _attach(links, parent, 1 - move.side, other)
        links[parent].axis = move.axis
        return Move(GRAFT, node, sibling, side, axis)
    elif move.kind == TURN_CUT:
        links[node].axis ^= 1
    elif move.kind == MIRROR:
        _mirror(model, work, node, move.axis)
    elif move.kind == POUR:  # restoring the plots takes this back
        draw = uniform(work.random)
        poured = work.plots[node].area * min(
            1 - 1e-9, 1.3 * draw * draw * draw
        )  # mostly little, at times all
        work.plots[node].area -= poured
        work.plots[other].area += poured
        return Move(NOTHING, node, other, 0, 0)
    return move
