"""Turning what a user gives into checked, read-only matrices."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..errors import InputError

Array = NDArray[Any]
Number = int | float

MAX_SITES = 4096
INT64_MAX = 2**63 - 1
MAX_ENTRY = 2**62 - 1  # so that an entry plus its transpose's fits int64
_MAX_FLOAT = 1e100  # so that no product overflows float64
_MAX_DECIMALS = 9


def as_matrix(values: Any, what: str, shape: tuple[int, int] | None = None) -> Array:
    """A read-only int64 matrix if every entry is whole, else float64. Square unless `shape` is given."""
    try:
        matrix = np.asarray(_dense(values, what))
        if matrix.dtype.kind == "O" or (matrix.dtype.kind == "f" and isinstance(values, list)):
            matrix = _from_objects(np.asarray(values, dtype=object), what)
    except (ValueError, TypeError, OverflowError) as error:
        if isinstance(error, InputError):
            raise
        raise InputError(f"the {what} matrix must hold numbers, in rows of equal length") from None
    if matrix.dtype.kind not in "biuf":
        raise InputError(f"the {what} matrix must hold numbers")
    if matrix.ndim != 2 or not matrix.size or matrix.shape != (shape or (len(matrix), len(matrix))):
        wanted = f"{shape[0]} by {shape[1]}" if shape else "square and not empty"
        raise InputError(f"the {what} matrix must be {wanted}, but its shape is {matrix.shape}")
    if max(matrix.shape) > MAX_SITES:
        raise InputError(f"the {what} matrix has {max(matrix.shape):,} rows; the limit is {MAX_SITES:,}")
    if matrix.dtype.kind == "f":
        matrix = _checked_floats(matrix.astype(np.float64) + 0.0, what)
    elif max(int(matrix.max()), -int(matrix.min())) > MAX_ENTRY:
        raise _too_large(what)
    else:
        matrix = matrix.astype(np.int64)
    matrix = np.ascontiguousarray(matrix)
    matrix.flags.writeable = False
    return matrix


def _dense(values: Any, what: str) -> Any:
    """A SciPy sparse matrix or a masked array as a plain one, with 0 for what it leaves out."""
    if hasattr(values, "toarray"):
        require_size(max(values.shape), f"{what} matrix row")
        return values.toarray()
    return values.filled(0) if isinstance(values, np.ma.MaskedArray) else values


def require_size(count: int, kind: str) -> int:
    """Refuse more departments or sites than the limit."""
    if count > MAX_SITES:
        raise InputError(f"there are {count:,} {kind}s, more than the limit of {MAX_SITES:,}")
    return count


def _too_large(what: str) -> InputError:
    return InputError(f"the {what} matrix holds a number of 2^62 or more, which could overflow int64")


def _from_objects(matrix: Array, what: str) -> Array:
    if not all(isinstance(value, int | np.integer) for value in matrix.flat):
        return matrix.astype(np.float64)
    if any(abs(int(value)) > MAX_ENTRY for value in matrix.flat):
        raise _too_large(what)
    return matrix.astype(np.int64)


def _checked_floats(matrix: Array, what: str) -> Array:
    size = np.abs(matrix)
    unusable = ~(size <= _MAX_FLOAT)
    if unusable.any():
        row, column = np.argwhere(unusable)[0]
        raise InputError(
            f"the {what} matrix holds {matrix[row, column]} at row {row + 1}, column {column + 1}; "
            "numbers must be finite, and at most 1e100 in size"
        )
    return matrix.astype(np.int64) if size.max() < 2**53 and (matrix == np.rint(matrix)).all() else matrix


def as_decimals(matrix: Array) -> tuple[Array, int] | None:
    """Whole numbers and the power of ten that divides them, if the entries are short decimals."""
    if matrix.dtype.kind == "i":
        return matrix, 1
    for places in range(1, _MAX_DECIMALS + 1):
        scale = 10**places
        if np.abs(matrix).max() * scale >= 2**50:
            break
        if all((np.rint(part * scale) / scale == part).all() for part in (matrix[:1], matrix)):
            return np.rint(matrix * scale).astype(np.int64), scale
    return None


def exact_product(first: Array, second: Array) -> Array:
    """The product of each pair of entries. Short decimals give what a person would: 3 times 0.1 is 0.3."""
    left, right = as_decimals(first), as_decimals(second)
    if left and right and (np.abs(left[0].astype(float) * right[0]) < MAX_ENTRY).all():
        product, scale = left[0] * right[0], left[1] * right[1]
        return product if scale == 1 else product / scale
    return first.astype(float) * second


def is_triangular(matrix: Array) -> bool:
    """Whether there are entries on one side of the diagonal, and none on the other."""
    return bool(np.triu(matrix, 1).any() != np.tril(matrix, -1).any())


def mirrored(triangle: Array) -> Array:
    """A triangular matrix with its empty side filled in from the other."""
    return triangle + triangle.T - np.diag(triangle.diagonal())


def ends_in_totals(matrix: Array) -> bool:
    """Whether the last row and the last column hold the sums of the others, and the corner their sum."""
    if len(matrix) < 3 or matrix[-1, -1] == 0:
        return False
    rows_add_up = np.allclose(matrix[:-1].sum(axis=0, dtype=float), matrix[-1], rtol=1e-9, atol=0)
    return rows_add_up and np.allclose(
        matrix[:, :-1].sum(axis=1, dtype=float), matrix[:, -1], rtol=1e-9, atol=0
    )
