"""A tile is a run of neighbouring sites, which the kernels price at once in the lanes of one vector."""

from typing import Any

import numpy as np

from ...plant.matrices import Array
from ...vectors.compiler import inlined
from ...vectors.floats import FloatVector, filler, loader

TILE = 16
_VECTOR = FloatVector(TILE, fused=True)
tile_at, filled = loader(_VECTOR), filler(_VECTOR)


@inlined
def add_weighted(array: Array, first: int, weight: np.float32, total: Any) -> Any:
    return total + filled(weight) * tile_at(array, first)
