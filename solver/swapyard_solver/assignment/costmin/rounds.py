"""The rounds of CostMinimization's first phase, worked out once for an instance."""

import weakref
from typing import NamedTuple

import numpy as np

from ...plant.matrices import Array
from ...vectors.references import by_reference
from ..model import PreparedInstance


@by_reference
class Rounds(NamedTuple):
    """The matrices as given, and the pairs of sites in the order in which the falling reach admits them."""

    flow: Array  # the matrix, then its transpose
    distance: Array  # likewise, unless it is symmetric
    unit: int  # the shortest positive distance, by which the reach falls in each round; the paper's L
    first_reach: int  # the paper's A, in round 0
    last_round: int
    level_round: Array  # the rounds that admit any pairs
    level_end: Array  # where each such round's pairs end
    pairs: Array  # [pair, 2]


_known: weakref.WeakKeyDictionary[PreparedInstance, Rounds] = weakref.WeakKeyDictionary()


def rounds_of(prepared: PreparedInstance) -> Rounds:
    """The instance's rounds, which all threads share."""
    if prepared not in _known:
        _known.setdefault(prepared, _new_rounds(prepared.numbers.flow, prepared.numbers.distance))
    return _known[prepared]


def _new_rounds(flow: Array, distance: Array) -> Rounds:
    longest = int(distance.max())
    unit, last_round = 1, -1
    if longest > 0:
        unit = int(distance[distance > 0].min())
        last_round = max(0, longest // unit - 2)
    first_reach = longest - unit
    # The first round whose reach is no more than the distance. Negating twice rounds the division up.
    admitted_in = np.maximum(0, -((distance - first_reach) // unit))
    # Listed column by column, so that neighbouring pairs add to the pulls of different departments.
    there, here = np.nonzero((last_round >= admitted_in.T) & (distance.T > 0))
    round_of_pair = admitted_in[here, there]
    order = np.argsort(round_of_pair, kind="stable")
    level_round, pair_counts = np.unique(round_of_pair, return_counts=True)
    symmetric = (distance == distance.T).all()
    return Rounds(
        flow=np.array([flow, flow.T]),
        distance=np.array([distance] if symmetric else [distance, distance.T]),
        unit=unit,
        first_reach=first_reach,
        last_round=last_round,
        level_round=level_round,
        level_end=pair_counts.cumsum(),
        pairs=np.column_stack([here.astype(np.uint16)[order], there.astype(np.uint16)[order]]),
    )
