"""Explicit vectors of float32 for Numba, with + - * / and the functions below.

A kernel declares its type, as in `EIGHT = FloatVector(8)`, and gets vectors from `loader(EIGHT)` and
`filler(EIGHT)`. Nothing is ever reordered, so a type that is not `fused` gives the same sums everywhere.
"""

import operator
from collections.abc import Callable
from typing import Any

from llvmlite import ir
from numba import types
from numba.extending import intrinsic, register_model

from .intrinsics import VectorModel, address_of, broadcast, define_operator, llvm_call

_I32 = ir.IntType(32)


class FloatVector(types.Type):
    """If `fused`, a product and a sum may become one instruction, which is faster but rounds differently."""

    def __init__(self, lanes: int, fused: bool = False) -> None:
        self.lanes, self.llvm = lanes, ir.VectorType(ir.FloatType(), lanes)
        self.flags = ("contract",) if fused else ()
        super().__init__(name=f"FloatVector({lanes}, fused={fused})")


register_model(FloatVector)(VectorModel)
define_operator(FloatVector, operator.add, "fadd")
define_operator(FloatVector, operator.iadd, "fadd")
define_operator(FloatVector, operator.sub, "fsub")
define_operator(FloatVector, operator.mul, "fmul")
define_operator(FloatVector, operator.truediv, "fdiv")


def loader(vector: FloatVector) -> Any:
    """A kernel function `(array, index)`, for the vector that begins at that element of a float32 array."""

    @intrinsic
    def load(typer: Any, array: Any, index: Any) -> Any:
        def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
            first = address_of(context, builder, signature, args)
            return builder.load(builder.bitcast(first, vector.llvm.as_pointer()), align=4)

        return vector(array, index), generate

    return load


def filler(vector: FloatVector) -> Any:
    """A kernel function `(value)`, for a vector with that number in every lane."""

    @intrinsic
    def fill(typer: Any, value: Any) -> Any:
        def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
            return broadcast(builder, vector.llvm, context.cast(builder, args[0], value, types.float32))

        return vector(value), generate

    return fill


def _lesser(builder: Any, left: Any, right: Any) -> Any:
    return builder.select(builder.fcmp_ordered("<", left, right), left, right)


def _across(builder: Any, values: Any, combine: Callable[[Any, Any], Any]) -> Any:
    """Combine all lanes, half with half, so that each lane ends with the result."""
    lanes = step = values.type.count
    while step := step // 2:
        order = ir.VectorType(_I32, lanes)([index ^ step for index in range(lanes)])
        values = combine(values, builder.shuffle_vector(values, values, order))
    return values


def _in_each_lane(vector: FloatVector, function: str) -> Any:
    name = f"llvm.{function}.v{vector.lanes}f32"
    return vector(vector), lambda _, builder, __, args: llvm_call(builder, name, vector.llvm, *args)


@intrinsic
def magnitude(typer: Any, vector: Any) -> Any:
    return _in_each_lane(vector, "fabs")


@intrinsic
def square_root(typer: Any, vector: Any) -> Any:
    return _in_each_lane(vector, "sqrt")


@intrinsic
def lesser(typer: Any, left: Any, right: Any) -> Any:
    return left(left, right), lambda _, builder, __, args: _lesser(builder, *args)


@intrinsic
def where_less(typer: Any, left: Any, right: Any, then: Any, otherwise: Any) -> Any:
    """`then` in the lanes where `left` is less than `right`, and `otherwise` in the rest."""

    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        return builder.select(builder.fcmp_ordered("<", *args[:2]), *args[2:])

    return then(left, right, then, otherwise), generate


@intrinsic
def lanes_within(typer: Any, vector: Any, limits: Any) -> Any:
    """A bit for each lane that is no more than its limit."""

    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        within = builder.bitcast(builder.fcmp_ordered("<=", *args), ir.IntType(vector.lanes))
        return builder.zext(within, ir.IntType(64))

    return types.int64(vector, limits), generate


@intrinsic
def least_lane(typer: Any, vector: Any) -> Any:
    """The least of the lanes, in every lane."""

    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        return _across(builder, args[0], lambda left, right: _lesser(builder, left, right))

    return vector(vector), generate


@intrinsic
def lane_sum(typer: Any, vector: Any) -> Any:
    """The sum of the lanes, in every lane."""
    return vector(vector), lambda _, builder, __, args: _across(builder, args[0], builder.fadd)


@intrinsic
def lane(typer: Any, vector: Any, index: Any) -> Any:
    return types.float32(vector, types.int64), lambda _, builder, __, args: builder.extract_element(*args)
