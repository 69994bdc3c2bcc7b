"""LAPACK's float32 eigensolver, called without the GIL.

NumPy's own computes in float64, which takes twice as long. SciPy's holds the GIL for seconds on end,
which would stall a worker's other slots and the renewal of their leases.
"""

import ctypes
from collections.abc import Callable
from functools import cache

import numpy as np

from ...plant.matrices import Array


@cache
def _ssyevd() -> Callable[..., None]:
    from numba.extending import get_cython_function_address

    address = get_cython_function_address("scipy.linalg.cython_lapack", "ssyevd")
    return ctypes.CFUNCTYPE(None, *[ctypes.c_void_p] * 11)(address)


def eigenpairs(symmetric: Array) -> tuple[Array, Array]:
    """The eigenvalues in rising order, and their eigenvectors as rows."""
    size = len(symmetric)
    vectors, values = np.array(symmetric, np.float32, order="C"), np.empty(size, np.float32)
    work, whole_work = np.empty(1 + 70 * size + 2 * size**2, np.float32), np.empty(3 + 5 * size, np.intc)
    order, room, whole_room, failure = (np.array([n], np.intc) for n in (size, work.size, whole_work.size, 0))
    arrays = (order, vectors, order, values, work, room, whole_work, whole_room, failure)
    _ssyevd()(b"V", b"L", *(array.ctypes.data for array in arrays))
    if failure[0]:
        values, columns = np.linalg.eigh(symmetric)
        return values, columns.T
    return values, vectors
