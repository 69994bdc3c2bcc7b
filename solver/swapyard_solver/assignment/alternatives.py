"""Choosing good layouts that really differ."""

import math
from collections.abc import Iterable

import numpy as np

from .fixed_point import FixedPoint
from .gaps import GapLinks
from .instance import Instance
from .twins import twin_kinds


def different_layouts(problem: Instance, ranked: Iterable[tuple[int, list[int]]], most: int) -> list[int]:
    """The ids of the best layouts that differ from each better one by more than a swap, and by a tenth.

    Mirror images, rotations and exchanges of interchangeable departments count as no difference.
    """
    numbers, count = FixedPoint.of(problem.minimised), len(problem.flow)
    labels = GapLinks.of(problem.gap_limits, problem.distance).labels
    kinds, images = twin_kinds(numbers.flow, numbers.linear, labels=labels), np.array(problem.symmetries)
    spare = kinds[-1]
    enough = max(3, math.ceil(count / 10))
    chosen: list[int] = []
    views = np.zeros((0, len(kinds)), kinds.dtype)
    for layout_id, sites in ranked:
        occupants = np.full(len(kinds), spare)
        occupants[sites] = kinds[:count]
        if ((views != occupants).sum(axis=1) >= enough).all():
            chosen.append(layout_id)
            views = np.vstack([views, occupants[images]])
            if len(chosen) == most:
                break
    return chosen
