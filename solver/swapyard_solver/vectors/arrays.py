"""NumPy arrays laid out so that kernels can read and write them a whole vector at a time."""

import math
from typing import Any

import numpy as np

from ..plant.matrices import Array

VECTOR_BYTES = 64


def lanes_of(dtype: Any) -> int:
    """How many numbers of this type a vector holds."""
    return VECTOR_BYTES // np.dtype(dtype).itemsize


def aligned(shape: tuple[int, ...], dtype: Any) -> Array:
    """Zeros that begin on a cache line, with rows padded to whole vectors."""
    lanes = lanes_of(dtype)
    vectors_per_row = math.ceil(shape[-1] / lanes)
    if vectors_per_row >= 8 and len(shape) > 1:
        vectors_per_row |= 1  # or a column's entries would crowd into a few cache sets
    size = math.prod(shape[:-1]) * vectors_per_row * VECTOR_BYTES
    memory = np.zeros(size + VECTOR_BYTES, np.uint8)
    offset = -memory.ctypes.data % VECTOR_BYTES
    return memory[offset : offset + size].view(dtype).reshape(*shape[:-1], vectors_per_row * lanes)


def aligned_copy(values: Array, dtype: Any) -> Array:
    """`values` in an array that `aligned` made."""
    result = aligned(values.shape, dtype)
    result[..., : values.shape[-1]] = values
    return result
