"""Whether every part of a department is as wide as its `min width`.

It is if a square of that side can slide to every part of it. Pillars may stand within the square.
"""

from functools import lru_cache

import numpy as np

from ..geometry.floor import Cell, Floor
from ..geometry.rectangles import NOWHERE, bounding_box, connected_parts, corners, from_corners, without
from ..plant.matrices import Array

_LARGEST_PILLAR = 0.5  # of the min width, each way


@lru_cache(maxsize=32)
def pillars(floor: Floor, width: float) -> Array:
    """The obstacles that are too small to make a department of this min width any narrower."""
    if floor.cells is None or floor.cell is None:
        return NOWHERE
    solid = np.isin(floor.cells, (Cell.BLOCKED, Cell.OUTSIDE))
    sides = np.maximum(_run_lengths(solid), _run_lengths(solid.T).T) * floor.cell
    return floor.region(solid & (sides <= _LARGEST_PILLAR * width * (1 + 1e-9)))


def _run_lengths(chosen: Array) -> Array:
    """For each chosen cell, how many chosen cells stand unbroken in its row with it."""
    padded = np.pad(chosen, ((0, 0), (1, 0)))
    runs = np.cumsum(~padded).reshape(padded.shape)
    return np.bincount(runs.ravel(), padded.ravel())[runs[:, 1:]]


def is_wide_throughout(region: Array, width: float, overlooked: Array, slack: float) -> bool:
    """Whether a square of side `width` reaches all of a region. It may also cover what is `overlooked`."""
    box = _grown(bounding_box(region)[None], slack, slack)
    if box[0, 2:].min() <= width:
        return False
    outside = without(box, [_grown(np.vstack([region, _within(overlooked, box)]), slack, slack)])
    # The places that the square's top left corner may take.
    places = without(_grown(box, 0, -width), [_grown(outside, width, 0)])
    return any(
        not len(without(region, [_grown(part, slack, width + slack)]))
        for part in connected_parts(places, 1e-3 * slack)
    )


def _grown(region: Array, before: float, after: float) -> Array:
    """Each rectangle, extended by `before` to the left and top, and by `after` to the right and bottom."""
    return from_corners(corners(region) + np.array([-before, -before, after, after]))


def _within(region: Array, box: Array) -> Array:
    low, high = np.hsplit(corners(box), 2)
    clipped = from_corners(corners(region).clip(np.tile(low, 2), np.tile(high, 2)))
    return clipped[clipped[:, 2:].min(axis=1) > 0]
