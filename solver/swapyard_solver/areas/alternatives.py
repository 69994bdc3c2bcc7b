"""Choosing good layouts of unequal areas that really differ."""

import itertools
import math
from collections.abc import Iterable

import numpy as np

from ..geometry.rectangles import centroid
from ..plant.matrices import Array
from .instance import AreaInstance


def different_layouts(problem: AreaInstance, ranked: Iterable[tuple[int, list]], most: int) -> list[int]:
    """The ids of the best layouts in which, against each better one, over two departments and a tenth moved.

    A department has moved if its centroid is half its own side away. On a plain floor, mirror images and
    rotations count as no difference.
    """
    movable = len(problem.movable)
    enough = max(1, min(movable - 1, max(3, math.ceil(movable / 10))))
    reach = np.sqrt(problem.areas) / 2
    chosen: list[int] = []
    views = np.zeros((0, problem.size, 2))
    for layout_id, layout in ranked:
        centres = np.array([centroid(region) for region in problem.regions(layout)])
        if problem.is_plain:
            centres -= np.average(centres, axis=0, weights=problem.areas)
        moved = np.linalg.norm(views - centres, axis=2) > reach
        if (moved.sum(axis=1) >= enough).all():
            chosen.append(layout_id)
            views = np.vstack([views, _images(centres) if problem.is_plain else [centres]])
            if len(chosen) == most:
                break
    return chosen


def _images(centres: Array) -> list[Array]:
    flips = list(itertools.product((1, -1), repeat=2))
    return [turned * flip for turned in (centres, centres[:, ::-1]) for flip in flips]
