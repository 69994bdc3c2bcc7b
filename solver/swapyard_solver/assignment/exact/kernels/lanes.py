"""The vector operations that only these kernels need. A lane is a site, and eight sites are a block."""

from typing import Any

from llvmlite import ir
from numba import types
from numba.extending import intrinsic

from ....vectors.floats import FloatVector, filler
from .state import LANES

_VECTOR = FloatVector(LANES, fused=True)
_I32 = ir.IntType(32)
_FLOATS, _BITS, _FUSED = _VECTOR.llvm, ir.VectorType(_I32, LANES), _VECTOR.flags
_LARGEST_EXPONENT = 60  # so that a quotient of two powers is still an ordinary float32

spread = filler(_VECTOR)


def _all(value: float) -> Any:
    return _FLOATS([value] * LANES)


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
            orders = low, high
            rows = [
                builder.shuffle_vector(rows[row & ~step], rows[row | step], _BITS(orders[bool(row & step)]))
                for row in range(LANES)
            ]
        for row, vector in enumerate(rows):
            builder.store(vector, builder.gep(args[1], [_I32(row)]))

    return types.none(source, target), generate
