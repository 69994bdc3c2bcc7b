"""The length and depth that each department takes in a row."""

import math

import numpy as np

from ..machines.footprints import Footprints
from ..plant.matrices import Array

_USUAL_ASPECT = 4.0  # for an area with no limit of its own


def sizes_in_rows(
    footprints: Footprints, areas: Array, least_sides: Array, aisle_width: float, most_depth: float = math.inf
) -> Array:
    """A machine keeps its footprint. An area is as deep as the others, so that back walls line up.

    It is never wider than deep, though, which would lengthen every trip past it, unless `most_depth` says so.
    """
    is_machine, square = footprints.is_machine, np.sqrt(areas)
    usual = footprints.sizes[:, 1].max() if is_machine.any() else 1.4 * math.sqrt(areas.mean())
    least = np.minimum(square, np.maximum(least_sides, square / math.sqrt(_USUAL_ASPECT)))
    least_front = np.maximum(least, np.minimum(aisle_width, square))
    depth = np.clip(
        np.minimum(np.maximum(float(f"{usual:.2g}"), square), most_depth), least, areas / least_front
    )
    return np.where(is_machine[:, None], footprints.sizes, np.column_stack([areas / depth, depth]))


def longest_row(footprints: Footprints, lengths: Array, gaps_apart: float) -> float:
    """A length that holds all in one row. `gaps_apart` is the sum of the gaps that rules ask for."""
    # Between two neighbours, these add up to at least the larger of their clearances.
    own = footprints.clearance - footprints.clearance.min() / 2
    return float(lengths.sum() + np.maximum(footprints.rooms[:, [1, 3]], own[:, None]).sum() + gaps_apart)
