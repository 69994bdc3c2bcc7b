"""A problem of rows as numbers along one line, and the kernels' arrays for it."""

from typing import NamedTuple

import numpy as np

from ..plant.matrices import Array
from ..vectors.arrays import aligned, aligned_copy
from .kernels.state import DRAWS, Model, Workspace
from .line import Line

_TIE = 1e-3  # of a typical flow, shared among all machines: it keeps those with no flow from drifting away


class Rows(NamedTuple):
    """A layout as the search holds it: each machine's row, and the position of its centre."""

    row: Array
    position: Array


def both_ways(flow: Array) -> Array:
    """The weight between each two machines, scaled by a power of two so that float32 holds it."""
    from scipy.sparse.csgraph import connected_components

    weight = flow.astype(float) + flow.T
    np.fill_diagonal(weight, 0)
    typical = np.abs(weight[weight != 0]).mean() if weight.any() else 1.0
    part = connected_components(weight != 0)[1]
    weight += (part[:, None] != part) * (_TIE * typical / len(weight))
    return np.ldexp(weight, -np.frexp(typical)[1])


def new_model(line: Line, weight: Array) -> Model:
    size = len(weight)
    spans = [] if line.spans is None else [its for row in line.spans for its in row]
    uniform = (np.arange(DRAWS) + 0.5) / DRAWS
    # Rounding hides the last digit of a logarithm, in which libraries differ.
    exponential, gumbel = np.round(-np.log(uniform), 6), np.round(-np.log(-np.log(uniform)), 6)
    return Model(
        size=size,
        rows=len(line.room),
        weight=aligned_copy(weight, np.float32),
        half=line.lengths / 2,
        room=np.ascontiguousarray(line.room),
        aisle_width=float(line.aisle_width),
        typical_length=float(line.lengths.mean() + line.room.mean()),
        is_limited=bool(spans or len(line.pairs)),
        span_start=np.cumsum([0, *map(len, spans)]) if spans else np.zeros(0, np.int64),
        spans=np.vstack([np.zeros((0, 2)), *spans]),
        pairs=np.ascontiguousarray(line.pairs, np.int64),
        pair_limits=np.ascontiguousarray(line.pair_limits, float),
        exponential=exponential,
        gumbel=np.resize(gumbel[np.argsort(np.random.default_rng(0).random(DRAWS))], DRAWS + size),
    )


def new_workspace(size: int) -> Workspace:
    def whole(*shape: int) -> Array:
        return np.zeros(shape, np.int64)

    share = aligned((size,), np.float32)
    share[:] = 1
    return Workspace(
        position=np.zeros((2, size)),
        row=whole(2, size),
        along=aligned((2, size), np.float32),
        across=aligned((2, size), np.float32),
        share=share,
        moved=whole(size),
        counts=whole(3),
        ranked=np.arange(size),
        order=whole(2, 2, size),
        place=whole(size),
        opposite=whole(size),
        newcomers=whole(2, size),
        balance=np.zeros(size),
        best_position=np.zeros(size),
        best_row=whole(size),
        random=np.zeros(1, np.uint64),
        stop=np.zeros(1, np.int32),
    )
