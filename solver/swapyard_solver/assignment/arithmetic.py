"""Sums over a layout that are exact wherever the numbers allow."""

import math
from fractions import Fraction
from functools import cached_property

import numpy as np

from ..errors import InputError
from ..plant.matrices import INT64_MAX, MAX_ENTRY, Array, Number, as_decimals

_SMALLEST_COST = 1e-280


_SPARSE_SHARE = 1 / 8  # of the weights; with no more than this, summing only those is quicker


def _largest(matrix: Array) -> int:
    """The size of the largest entry, without the copy that `abs` makes."""
    return max(int(matrix.max()), -int(matrix.min()))


def largest_sum(weight: Array, length: Array, linear: Array | None) -> int:
    """A bound on the size of any layout's sum: the largest weights paired with the largest lengths."""
    extra = 0 if linear is None else sum(np.abs(linear).max(axis=1).tolist())
    rough = _largest(weight) * _largest(length) * weight.size
    if rough + extra <= INT64_MAX // 2:
        return rough + extra
    weights, lengths = (np.sort(np.abs(m[m != 0]))[::-1].tolist() for m in (weight, length))
    return sum(w * d for w, d in zip(weights, lengths, strict=False)) + extra


def fits_int64(weight: Array, length: Array, linear: Array | None) -> bool:
    """Whether every sum, and the difference of any two, fits."""
    mixed = any(m is not None and m.min() < 0 for m in (weight, length, linear))
    return largest_sum(weight, length, linear) * (2 if mixed else 1) <= INT64_MAX


def plain(value: Fraction) -> Number:
    """A fraction as an int if it is whole, else as a float."""
    return int(value) if value.denominator == 1 else float(value)


def _require_within_floats(weight: Array, length: Array) -> None:
    """Tiny entries do no harm, unless even the largest are too small to be scaled up to whole numbers."""
    largest_weight, largest_length = (float(np.abs(matrix).max()) or 1.0 for matrix in (weight, length))
    if min(largest_weight, largest_length, largest_weight * largest_length) < _SMALLEST_COST:
        raise InputError("every cost would be below 1e-280; multiply the flows or the distances")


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
            raise InputError(
                "a layout's cost could overflow int64; divide the flows or the distances, "
                "and rule sites out with --forbid, not with a huge number"
            )
        if not self.exact:
            _require_within_floats(weight, length)

    def _make_whole(self) -> bool:
        """Scale the matrices to whole numbers, if they are short decimals whose sums fit int64."""
        given = (self.weight, self.length, np.zeros((1, 1), np.int64) if self.linear is None else self.linear)
        decimals = [found for matrix in given if (found := as_decimals(matrix))]
        if len(decimals) < len(given):
            return False
        (weight, weight_scale), (length, length_scale), (linear, linear_scale) = decimals
        scale = max(weight_scale * length_scale, linear_scale)
        weight_factor, linear_factor = scale // (weight_scale * length_scale), scale // linear_scale
        if max(_largest(weight) * weight_factor, _largest(linear) * linear_factor) > MAX_ENTRY:
            return False
        if scale > 1:
            weight, linear = weight * weight_factor, linear * linear_factor
        if not fits_int64(weight, length, linear):
            return False
        self.weight, self.length, self.scale = weight, length, scale
        self.linear = None if self.linear is None else linear
        return True

    @cached_property
    def _links(self) -> tuple[Array, ...] | None:
        """The rows and columns of the weights that are not 0, if those are few and the sum is exact."""
        few = self.exact and np.count_nonzero(self.weight) <= _SPARSE_SHARE * self.weight.size
        return np.nonzero(self.weight) if few else None

    def __call__(self, layout: Array) -> Number:
        if self._links is None:
            weights, lengths = (
                self.weight.ravel(),
                self.length.take(layout, axis=0).take(layout, axis=1).ravel(),
            )
        else:
            rows, columns = self._links
            weights, lengths = self.weight[rows, columns], self.length[layout[rows], layout[columns]]
        placed = lengths[:0] if self.linear is None else self.linear[np.arange(len(layout)), layout]
        if self.exact:
            total = int(weights @ lengths) + int(placed.sum())
            return total if self.integral else total / self.scale
        products = weights.astype(np.float64) * lengths
        return math.fsum(np.concatenate([products[products != 0], placed]).tolist())
