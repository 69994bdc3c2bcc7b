"""The two vector operations that only a search with two goals needs."""

from typing import Any

from llvmlite import ir
from numba import types
from numba.extending import intrinsic


@intrinsic
def weighted_rank(typer: Any, first: Any, second: Any, weight: Any) -> Any:
    """In each lane, a whole number that sorts as `first + weight * second` does.

    The sum is taken in floats as wide as the lanes, so it cannot overflow. A float's bits sort as it does
    once those of a negative one, but for its sign, are turned over.
    """

    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        bits, whole = first.dtype.bitwidth, first.llvm
        real = ir.VectorType(ir.FloatType() if bits == 32 else ir.DoubleType(), first.lanes)
        factor = builder.fptrunc(args[2], real.element) if bits == 32 else args[2]
        factors = real(ir.Undefined)
        for lane in range(first.lanes):
            factors = builder.insert_element(factors, factor, ir.IntType(32)(lane))
        weighted = builder.fmul(builder.sitofp(args[1], real), factors)
        total = builder.bitcast(builder.fadd(builder.sitofp(args[0], real), weighted), whole)
        negative = builder.ashr(total, whole([bits - 1] * first.lanes))
        return builder.xor(total, builder.lshr(negative, whole([1] * first.lanes)))

    return first(first, second, types.float64), generate


@intrinsic
def less_bits(typer: Any, left: Any, right: Any) -> Any:
    """A bit for each lane in which `left` is less than `right`."""

    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        less = builder.bitcast(builder.icmp_signed("<", *args), ir.IntType(left.lanes))
        return builder.zext(less, ir.IntType(64))

    return types.int64(left, right), generate
