"""Vectors of eight float32 for Numba. In these kernels a lane is a site, and eight sites are a block."""

import operator
from collections.abc import Callable
from typing import Any

from llvmlite import ir
from numba import types
from numba.extending import intrinsic, lower_builtin, models, register_model, type_callable

from .state import LANES

_I32 = ir.IntType(32)
_FLOATS, _BITS = ir.VectorType(ir.FloatType(), LANES), ir.VectorType(_I32, LANES)
_FUSED = ("contract",)  # a product may be fused with a sum, but nothing is reordered
_LARGEST_EXPONENT = 60  # so that a quotient of two powers is still an ordinary float32


class _FloatLanes(types.Type):
    def __init__(self) -> None:
        super().__init__(name="FloatLanes")


@register_model(_FloatLanes)
class _FloatLanesModel(models.PrimitiveModel):
    def __init__(self, manager: Any, kind: _FloatLanes) -> None:
        super().__init__(manager, kind, _FLOATS)


_VECTOR = _FloatLanes()


def _all(value: float) -> Any:
    return _FLOATS([value] * LANES)


def _shuffle(builder: Any, left: Any, right: Any, order: list[int]) -> Any:
    return builder.shuffle_vector(left, right, _BITS(order))


def _lesser(builder: Any, left: Any, right: Any) -> Any:
    return builder.select(builder.fcmp_ordered("<", left, right), left, right)


def _greater(builder: Any, left: Any, right: Any) -> Any:
    return builder.select(builder.fcmp_ordered(">", left, right), left, right)


def _across(builder: Any, vector: Any, combine: Callable[[Any, Any], Any]) -> Any:
    for step in (4, 2, 1):
        vector = combine(vector, _shuffle(builder, vector, vector, [lane ^ step for lane in range(LANES)]))
    return vector


@intrinsic
def vectors(typer: Any, array: Any, first: Any) -> Any:
    """A pointer to an aligned array's vectors, from vector number `first` on."""

    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        data = context.make_array(array)(context, builder, args[0]).data
        return builder.gep(builder.bitcast(data, _FLOATS.as_pointer()), [args[1]])

    return types.CPointer(_VECTOR)(array, types.intp), generate


@intrinsic
def scalars(typer: Any, array: Any, first: Any) -> Any:
    """A pointer to an array's elements from `first` on, which spares the check for negative indices."""

    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        return builder.gep(context.make_array(array)(context, builder, args[0]).data, [args[1]])

    return types.CPointer(array.dtype)(array, types.intp), generate


@intrinsic
def spread(typer: Any, value: Any) -> Any:
    """`value` in every lane."""

    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        narrowed = context.cast(builder, args[0], value, types.float32)
        first = builder.insert_element(_FLOATS(ir.Undefined), narrowed, _I32(0))
        return _shuffle(builder, first, first, [0] * LANES)

    return _VECTOR(value), generate


@intrinsic
def lesser(typer: Any, left: Any, right: Any) -> Any:
    return _VECTOR(left, right), lambda _, builder, __, args: _lesser(builder, *args)


@intrinsic
def magnitude(typer: Any, vector: Any) -> Any:
    return _VECTOR(vector), lambda _, builder, __, args: _greater(builder, args[0], builder.fneg(args[0]))


@intrinsic
def least_lane(typer: Any, vector: Any) -> Any:
    """The least of the lanes, in every lane."""

    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        return _across(builder, args[0], lambda left, right: _lesser(builder, left, right))

    return _VECTOR(vector), generate


@intrinsic
def lane_sum(typer: Any, vector: Any) -> Any:
    """The sum of the lanes, in every lane."""
    return _VECTOR(vector), lambda _, builder, __, args: _across(builder, args[0], builder.fadd)


@intrinsic
def decay(typer: Any, value: Any, origin: Any, rate: Any) -> Any:
    """About 2 ** ((origin - value) * rate), kept between 2 ** -60 and 2 ** 60.

    The exponent is written as the fraction of a float between 2 and 4, then shifted into place.
    """

    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        zero, reach = 2 + 127 / 128, _LARGEST_EXPONENT / 128
        slope = builder.fmul(args[2], _all(1 / 128))
        offset = builder.fadd(builder.fmul(args[1], slope, flags=_FUSED), _all(zero), flags=_FUSED)
        written = builder.fsub(offset, builder.fmul(args[0], slope, flags=_FUSED), flags=_FUSED)
        # Compared as integers, which sort the same way here and which more of the processor can handle.
        bits = builder.bitcast(written, _BITS)
        for comparison, end in ((">", zero - reach), ("<", zero + reach)):
            limit = builder.bitcast(_all(end), _BITS)
            bits = builder.select(builder.icmp_signed(comparison, bits, limit), bits, limit)
        return builder.bitcast(builder.shl(bits, _BITS([8] * LANES)), _FLOATS)

    return _VECTOR(value, origin, rate), generate


@intrinsic
def rough_log2(typer: Any, vector: Any) -> Any:
    """The logarithm that undoes `decay`: a float's bits, read as a number."""

    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        bits = builder.sitofp(builder.bitcast(args[0], _BITS), _FLOATS)
        return builder.fsub(builder.fmul(bits, _all(2.0**-23), flags=_FUSED), _all(127.0), flags=_FUSED)

    return _VECTOR(vector), generate


@intrinsic
def transpose_block(typer: Any, source: Any, target: Any) -> Any:
    """Write the eight vectors at `source` to `target`, with vectors and lanes exchanged."""

    def generate(context: Any, builder: Any, signature: Any, args: Any) -> None:
        rows = [builder.load(builder.gep(args[0], [_I32(row)])) for row in range(LANES)]
        for step in (1, 2, 4):
            low = [LANES + lane - step if lane & step else lane for lane in range(LANES)]
            high = [LANES + lane if lane & step else lane + step for lane in range(LANES)]
            rows = [
                _shuffle(builder, rows[row & ~step], rows[row | step], high if row & step else low)
                for row in range(LANES)
            ]
        for row, vector in enumerate(rows):
            builder.store(vector, builder.gep(args[1], [_I32(row)]))

    return types.none(source, target), generate


def _define_operator(function: Any, instruction: str) -> None:
    @type_callable(function)
    def type_it(context: Any) -> Any:
        return lambda left, right: _VECTOR if left == right == _VECTOR else None

    @lower_builtin(function, _FloatLanes, _FloatLanes)
    def lower_it(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        return getattr(builder, instruction)(*args, flags=_FUSED)


for _function, _instruction in (
    (operator.add, "fadd"),
    (operator.iadd, "fadd"),
    (operator.sub, "fsub"),
    (operator.mul, "fmul"),
    (operator.truediv, "fdiv"),
):
    _define_operator(_function, _instruction)
