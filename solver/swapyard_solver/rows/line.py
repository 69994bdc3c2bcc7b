"""All that the search needs to know of a problem: lengths, gaps and limits along the aisle."""

import math
from typing import NamedTuple

import numpy as np

from ..plant.matrices import Array
from .aisle import Aisle
from .problem import RowProblem
from .shapes import longest_row


class Line(NamedTuple):
    """`Model` describes the fields. Rows are numbered as in `Aisle.facings`."""

    lengths: Array
    room: Array
    aisle_width: float
    spans: list[list[Array]] | None  # [row][machine]; None if the floor and the rules limit no place
    pairs: Array
    pair_limits: Array

    @property
    def spacing(self) -> float | None:
        """The gap between any two neighbours, if it is the same for all."""
        gaps = np.maximum(self.room[:, 0, :, None], self.room[:, 1, None, :])
        return float(gaps.max()) if gaps.min() == gaps.max() else None


def line_of(problem: RowProblem, aisle: Aisle) -> Line:
    footprints, lengths = problem.footprints, aisle.sizes[:, 0].copy()
    # Rolled by its facing, a machine's rooms are those to its south, west, north and east.
    room = np.array([np.roll(footprints.rooms, facing, axis=1)[:, [3, 1]].T for facing in aisle.facings])
    apart = sum(limit.least for limit in problem.gap_limits)
    is_roomy = problem.is_plain and problem.floor.width >= longest_row(footprints, lengths, apart)
    spans = None
    if not is_roomy or not all(map(all, aisle.spans)):
        spans = [[np.array(its).reshape(-1, 2) for its in row] for row in aisle.spans]
    pairs, limits = _pair_limits(problem, lengths)
    return Line(lengths, np.maximum(room, footprints.clearance), problem.aisle_width, spans, pairs, limits)


def _pair_limits(problem: RowProblem, lengths: Array) -> tuple[Array, Array]:
    """From --apart and --near, and from clearances and front rooms that reach across the aisle."""
    width, footprints = problem.aisle_width, problem.footprints
    gaps: dict[tuple[int, int], list[list[float]]] = {}  # along x: [in one row or across, (least, most)]

    def gaps_of(one: int, other: int) -> list[list[float]]:
        return gaps.setdefault((min(one, other), max(one, other)), [[-math.inf, math.inf] for _ in range(2)])

    reach = np.maximum(footprints.clearance, footprints.rooms[:, 0])
    for one in np.flatnonzero(reach > width * (1 + 1e-9)).tolist() if problem.rows == 2 else ():
        needed = footprints.clearance[one] if footprints.clearance[one] > width * (1 + 1e-9) else 0.0
        for other in (other for other in range(problem.size) if other != one):
            across = gaps_of(one, other)[1]
            across[0] = max(across[0], needed)
    for limit in problem.gap_limits:
        within, across = gaps_of(limit.first, limit.second)
        within[:] = limit.least, limit.most
        if limit.least > width:
            across[0] = max(across[0], math.sqrt(limit.least**2 - width**2))
        across[1] = math.sqrt(limit.most**2 - width**2) if limit.most >= width else -math.inf

    pairs = np.array(list(gaps), np.int64).reshape(-1, 2)
    limits = np.array(list(gaps.values())).reshape(-1, 2, 2) + lengths[pairs].mean(axis=1)[:, None, None]
    # No two centres are a negative distance apart, so that marks what can never be kept.
    limits[(limits[..., 0] > limits[..., 1]) | (limits[..., 1] < 0)] = -lengths.mean()
    return pairs, limits
