"""Building the arrays that the annealing kernel reads."""

import numpy as np

from ...plant.matrices import Array
from ...vectors.arrays import aligned, aligned_copy
from ..kernels.state import (
    ABSENT,
    BODY_ROWS,
    HALF_X,
    HALF_Y,
    LANES,
    LIMIT,
    LINK,
    NUMBER,
    PINNED,
    TRAITS,
    Yard,
)
from .bodies import Bodies

_LUCK = (-np.log((np.arange(2048) + 0.5) / 2048)).astype(np.float32)


def yard_for(bodies: Bodies, energy_unit: float) -> Yard:
    """The problem with lengths in units of `bodies.unit`, and costs in those of `energy_unit`."""
    count, unit, free = bodies.count, bodies.unit, bodies.free
    width = _in_whole_vectors(count)
    traits = np.zeros(count, TRAITS)
    traits["low"], traits["high"] = bodies.box[:, :2] / unit, bodies.box[:, 2:] / unit
    traits["half"], traits["rooms"] = bodies.half / unit, bodies.rooms / unit
    traits["facings"], traits["narrowest"] = bodies.may_face @ (1 << np.arange(4)), bodies.narrowest / unit
    traits["size"] = np.sqrt(bodies.problem.areas[bodies.owner]) / unit

    flow = bodies.flow * unit / energy_unit
    mine, others = np.nonzero(flow)
    order = np.lexsort((-flow[mine, others], mine))
    links = np.zeros(len(mine), LINK)
    links["other"], links["flow"], traits["links"] = (
        others[order],
        flow[mine, others][order],
        _spans(mine, count),
    )

    mine, others = np.nonzero((bodies.least_gap > 0) | (bodies.most_gap < np.inf))
    limits = np.zeros(len(mine), LIMIT)
    limits["other"], traits["limits"] = others, _spans(mine, count)
    limits["least"], limits["most"] = (
        bodies.least_gap[mine, others] / unit,
        bodies.most_gap[mine, others] / unit,
    )

    clearance = np.where(bodies.may_meet, bodies.clearance / unit, ABSENT)
    rows = aligned((BODY_ROWS, width), np.float32)
    rows[NUMBER, :width], rows[PINNED], rows[PINNED, free] = np.arange(width), 1, 0
    return Yard(
        traits=traits,
        free=free.astype(np.int64),
        similar=_similar(bodies),
        flow=aligned_copy(flow, np.float32),
        links=links,
        clearance=aligned_copy(_padded(clearance, ABSENT), np.float32),
        ratings=aligned_copy(bodies.ratings / energy_unit, np.float32),
        limits=limits,
        obstacles=_obstacles(bodies, traits),
        extent=bodies.extent / unit,
        least_wall=float(bodies.problem.least_wall / unit),
        width=width,
        is_sparse=bool(len(links) / count < 2 + 0.7 * width / LANES),
        is_euclidean=bodies.problem.metric == "euclidean",
        has_rooms=bool(bodies.rooms.any()),
        has_ratings=bool(bodies.ratings.any()),
        bodies=rows,
        facing=np.zeros(count, np.int64),
        step=np.zeros(count),
        strain=np.zeros(count),
        reach=np.ones(1),
        random=np.zeros(1, np.uint64),
        luck=_LUCK,
    )


def _in_whole_vectors(count: int) -> int:
    return -(-count // LANES) * LANES


def _padded(matrix: Array, padding: float) -> Array:
    padded = np.full((len(matrix), _in_whole_vectors(matrix.shape[1])), padding, np.float32)
    padded[:, : matrix.shape[1]] = matrix
    return padded


def _spans(owners: Array, count: int) -> Array:
    """Where each body's entries begin and end, in a list that is in the order of its owners."""
    ends = np.searchsorted(owners, np.arange(count + 1))
    return np.column_stack([ends[:-1], ends[1:]])


def _similar(bodies: Bodies) -> Array:
    sides = np.sort(bodies.half + bodies.clearance.diagonal()[:, None] / 2, axis=1)
    unlike = np.abs(sides[:, None] - sides[bodies.free]).sum(axis=2)
    unlike[bodies.free, np.arange(len(bodies.free))] = np.inf
    return np.ascontiguousarray(bodies.free[np.argsort(unlike, axis=1, kind="stable")], np.int64)


def _obstacles(bodies: Bodies, traits: Array) -> Array:
    """The obstacles of every zone in turn. Each body's span of them is written in its traits."""
    parts, first = [np.zeros((5, 0), np.float32)], 0
    for table, members in bodies.zones:
        half = table[:, 2:4] / 2
        rows = _padded(np.vstack([np.hstack([table[:, :2] + half, half]).T / bodies.unit, table[:, 4]]), 0)
        rows[[HALF_X, HALF_Y], len(table) :] = ABSENT
        traits["obstacles"][members] = first, (first := first + rows.shape[1])
        parts.append(rows)
    return np.ascontiguousarray(np.hstack(parts))
