"""Making a skeleton one network, which takes in the drawn aisles and serves every fixed department."""

import itertools

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import dijkstra

from ...plant.matrices import Array
from .ground import Doorstep, Ground, overlaps

_BEND = 3.0  # what a corner counts as, in aisle widths


def _meet(first: Array, second: Array, length: float | Array, slack: float) -> Array:
    """Whether each box of one array touches or overlaps each of another, over at least that length."""
    common = overlaps(first, second)
    return (common.min(axis=2) >= -slack) & (common.max(axis=2) >= length - slack)


def _join_lengths(ground: Ground, aisles: Array) -> Array:
    """How much of each aisle another must meet: an aisle's width, unless it is drawn narrower than that."""
    return np.minimum(ground.width, (aisles[:, 2:] - aisles[:, :2]).min(axis=1))


def _networks(ground: Ground, skeleton: Array) -> Array:
    """For each drawn and then each designed aisle, the number of the first aisle in its network."""
    aisles, drawn = np.vstack([ground.drawn, skeleton]), len(ground.drawn)
    joined = _meet(aisles, aisles, _join_lengths(ground, aisles), ground.slack)
    joined[:drawn, :drawn] = _meet(ground.drawn, ground.drawn, 2 * ground.slack, ground.slack)
    for ends in ground.lifts:
        first, second = _meet(np.tile(ends, 2), aisles, 0.0, ground.slack).argmax(axis=1)
        joined[first, second] = True
    joined |= joined.T
    labels = np.arange(len(aisles))
    while (
        (lowest := np.where(joined, labels, len(aisles)).min(axis=1, initial=len(aisles))) != labels
    ).any():
        labels = lowest
    return labels


def _unserved(ground: Ground, aisles: Array) -> list[Doorstep]:
    return [
        step for step in ground.doorsteps if not _meet(step.walls, aisles, step.length, ground.slack).any()
    ]


class _Router:
    """Finds short new aisles with few corners, by moving a square as wide as an aisle over a grid."""

    def __init__(self, ground: Ground, aisles: Array) -> None:
        self._ground, width = ground, ground.width
        marks = np.vstack([ground.solid, aisles, *(step.walls for step in ground.doorsteps)])
        self._lines = []
        for axis in (0, 1):
            edges, last = marks[:, axis::2].ravel(), ground.size[axis] - width
            self._lines.append(np.unique(np.concatenate([edges, edges - width, [0.0, last]]).clip(0, last)))
        xs, ys = self._lines
        corners = np.stack(np.meshgrid(xs, ys, indexing="ij"), axis=-1).reshape(-1, 2)
        self._squares = np.hstack([corners, corners + width])
        # Each place is two nodes, one for travel along each axis.
        nodes, count = np.arange(len(corners)).reshape(len(xs), len(ys)), len(corners)
        self._is_clear = self._clear(xs, ys).ravel()
        east = self._clear((xs[1:] + xs[:-1]) / 2, ys)
        south = self._clear(xs, (ys[1:] + ys[:-1]) / 2)
        turns = np.flatnonzero(self._is_clear)
        tails = np.concatenate([nodes[:-1][east], nodes[:, :-1][south] + count, turns])
        heads = np.concatenate([nodes[1:][east], nodes[:, 1:][south] + count, turns + count])
        lengths = np.abs(corners[tails % count] - corners[heads % count]).sum(axis=1)
        lengths[len(lengths) - len(turns) :] = _BEND * width
        self._graph = csr_array((lengths, (tails, heads)), shape=(2 * count, 2 * count))

    def _clear(self, xs: Array, ys: Array) -> Array:
        width, slack, solid = self._ground.width, self._ground.slack, self._ground.solid
        across = (xs[:, None] + width > solid[:, 0] + slack) & (xs[:, None] < solid[:, 2] - slack)
        down = (ys[:, None] + width > solid[:, 1] + slack) & (ys[:, None] < solid[:, 3] - slack)
        return across.astype(np.float32) @ down.T.astype(np.float32) == 0

    def beside(self, boxes: Array, length: float | Array) -> Array:
        """The nodes at which the square meets any of those boxes."""
        places = np.flatnonzero(
            _meet(self._squares, boxes, length, self._ground.slack).any(axis=1) & self._is_clear
        )
        return np.concatenate([places, places + len(self._squares)])

    def route(self, sources: Array, targets: Array) -> Array | None:
        """The aisles of the best way from any source to any target, if there is one."""
        if not len(sources) or not len(targets):
            return None
        lengths, previous, _ = dijkstra(self._graph, False, sources, return_predecessors=True, min_only=True)
        path, count = [targets[lengths[targets].argmin()]], len(self._squares)
        if np.isinf(lengths[path[0]]):
            return None
        while previous[path[-1]] >= 0:
            path.append(previous[path[-1]])
        legs = (
            self._squares[np.array(list(leg)) % count]
            for _, leg in itertools.groupby(path, lambda n: n // count)
        )
        return np.array([[*leg[:, :2].min(axis=0), *leg[:, 2:].max(axis=0)] for leg in legs])


def joined_up(ground: Ground, skeleton: Array) -> Array | None:
    """The skeleton with whatever aisles it lacks, less those that cannot be joined to it.

    It is None if a drawn aisle or a fixed department cannot be reached.
    """
    router, drawn = None, len(ground.drawn)
    for _ in range(2 * (drawn + len(skeleton) + len(ground.doorsteps)) + 1):
        aisles, labels = np.vstack([ground.drawn, skeleton]), _networks(ground, skeleton)
        unserved = _unserved(ground, aisles)
        if not labels.any() and not unserved:
            return skeleton
        router = router or _Router(ground, aisles)
        main, other = aisles[labels == 0], aisles[labels > 0]
        sources = router.beside(main, _join_lengths(ground, main))
        targets = (
            router.beside(other, _join_lengths(ground, other)) if len(other) else router.beside(*unserved[0])
        )
        legs = router.route(sources if len(main) else targets, targets)
        if legs is not None:
            skeleton = np.vstack([skeleton, legs])
        elif len(other) and not labels[:drawn].any():
            skeleton = skeleton[labels[drawn:] == 0]
        else:
            break
    return None
