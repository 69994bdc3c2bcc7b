"""Checked matrices, and sums over them that are exact wherever the numbers allow."""

import math
from fractions import Fraction
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .errors import InputError

Array = NDArray[Any]
Number = int | float

MAX_SITES = 4096
INT64_MAX = 2**63 - 1
_MAX_ENTRY = 2**62 - 1  # so that an entry plus its transpose's fits int64
_FLOAT_RANGE = (1e-100, 1e100)  # so that no product or scale factor leaves float64
_MAX_DECIMALS = 9


def as_matrix(values: Any, what: str, shape: tuple[int, int] | None = None) -> Array:
    """A read-only int64 matrix if every entry is whole, else float64. Square unless `shape` is given."""
    try:
        matrix = np.asarray(values)
        if matrix.dtype.kind == "O" or (matrix.dtype.kind == "f" and isinstance(values, list)):
            matrix = _from_objects(np.asarray(values, dtype=object), what)
    except (ValueError, TypeError) as error:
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
    elif max(int(matrix.max()), -int(matrix.min())) > _MAX_ENTRY:
        raise _too_large(what)
    else:
        matrix = matrix.astype(np.int64)
    matrix = np.ascontiguousarray(matrix)
    matrix.flags.writeable = False
    return matrix


def require_size(count: int, kind: str) -> int:
    if count > MAX_SITES:
        raise InputError(f"there are {count:,} {kind}s, more than the limit of {MAX_SITES:,}")
    return count


def _too_large(what: str) -> InputError:
    return InputError(f"the {what} matrix holds a number of 2^62 or more, which could overflow int64")


def _from_objects(matrix: Array, what: str) -> Array:
    if not all(isinstance(value, int | np.integer) for value in matrix.flat):
        return matrix.astype(np.float64)
    if any(abs(int(value)) > _MAX_ENTRY for value in matrix.flat):
        raise _too_large(what)
    return matrix.astype(np.int64)


def _checked_floats(matrix: Array, what: str) -> Array:
    size = np.abs(matrix)
    unusable = ~(size <= _FLOAT_RANGE[1]) | ((size > 0) & (size < _FLOAT_RANGE[0]))
    if unusable.any():
        row, column = np.argwhere(unusable)[0]
        raise InputError(
            f"the {what} matrix holds {matrix[row, column]} at row {row + 1}, column {column + 1}; "
            "numbers must be finite, and 0 or between 1e-100 and 1e100 in size"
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


def largest_sum(weight: Array, length: Array, linear: Array | None) -> int:
    """A bound on the size of any layout's sum: the largest weights paired with the largest lengths."""
    extra = 0 if linear is None else sum(np.abs(linear).max(axis=1).tolist())
    rough = int(np.abs(weight).max()) * int(np.abs(length).max()) * weight.size
    if rough + extra <= INT64_MAX // 2:
        return rough + extra
    weights, lengths = (np.sort(np.abs(m[m != 0]))[::-1].tolist() for m in (weight, length))
    return sum(w * d for w, d in zip(weights, lengths, strict=False)) + extra


def fits_int64(weight: Array, length: Array, linear: Array | None) -> bool:
    """Whether every sum, and the difference of any two, fits."""
    mixed = any(m is not None and m.min() < 0 for m in (weight, length, linear))
    return largest_sum(weight, length, linear) * (2 if mixed else 1) <= INT64_MAX


def plain(value: Fraction) -> Number:
    return int(value) if value.denominator == 1 else float(value)


class QuadraticSum:
    """The sum of weight[i][j] * length[p[i]][p[j]], plus linear[i][p[i]], for any layout p.

    Integers and short decimals are summed in int64, in units of 1 / `scale`. Other floats are summed
    with one rounding, so that the result does not depend on order or on the processor.
    """

    def __init__(self, weight: Array, length: Array, linear: Array | None = None) -> None:
        self.weight, self.length, self.linear = weight, length, linear
        self.scale = 1
        self.integral = all(m is None or m.dtype.kind == "i" for m in (weight, length, linear))
        self.exact = self._make_whole()
        if self.integral and not self.exact:
            raise InputError("a layout's cost could overflow int64; divide the flows or the distances")

    def _make_whole(self) -> bool:
        given = (self.weight, self.length, np.zeros((1, 1), np.int64) if self.linear is None else self.linear)
        decimals = [found for matrix in given if (found := as_decimals(matrix))]
        if len(decimals) < len(given):
            return False
        (weight, weight_scale), (length, length_scale), (linear, linear_scale) = decimals
        scale = max(weight_scale * length_scale, linear_scale)
        weight_factor, linear_factor = scale // (weight_scale * length_scale), scale // linear_scale
        if max(int(abs(weight).max()) * weight_factor, int(abs(linear).max()) * linear_factor) > _MAX_ENTRY:
            return False
        if scale > 1:
            weight, linear = weight * weight_factor, linear * linear_factor
        if not fits_int64(weight, length, linear):
            return False
        self.weight, self.length, self.scale = weight, length, scale
        self.linear = None if self.linear is None else linear
        return True

    def __call__(self, layout: Array) -> Number:
        lengths = self.length.take(layout, axis=0).take(layout, axis=1).ravel()
        placed = lengths[:0] if self.linear is None else self.linear[np.arange(len(layout)), layout]
        if self.exact:
            total = int(self.weight.ravel() @ lengths) + int(placed.sum())
            return total if self.integral else total / self.scale
        products = self.weight.ravel().astype(np.float64) * lengths
        return math.fsum(np.concatenate([products[products != 0], placed]).tolist())
