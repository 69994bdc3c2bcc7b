"""Explicit 64-byte vectors of integers for Numba. LLVM splits them to suit AVX2 or NEON.

Arithmetic wraps around. Only final results need to fit their type, so narrow types go a long way.
"""

import operator
from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic, lower_builtin, models, register_model, type_callable

from .arrays import VECTOR_BYTES

_I32, _I64 = ir.IntType(32), ir.IntType(64)


class Vector(types.Type):
    flags = ()  # for LLVM's arithmetic instructions

    def __init__(self, dtype: Any) -> None:
        self.dtype = dtype
        self.lanes = VECTOR_BYTES * 8 // dtype.bitwidth
        self.llvm = ir.VectorType(ir.IntType(dtype.bitwidth), self.lanes)
        super().__init__(name=f"Vector({dtype})")


@register_model(Vector)
class VectorModel(models.PrimitiveModel):
    def __init__(self, manager: Any, vector: Any) -> None:
        super().__init__(manager, vector, vector.llvm)


def address_of(context: Any, builder: Any, signature: Any, args: Any) -> Any:
    """The element of argument 0 at the index in argument 1, with no check for negative indices."""
    array_type, index_type = signature.args[:2]
    if isinstance(index_type, types.BaseTuple):
        indices = zip(cgutils.unpack_tuple(builder, args[1]), index_type, strict=True)
    else:
        indices = zip([args[1]], [index_type], strict=True)
    offsets = [context.cast(builder, value, kind, types.intp) for value, kind in indices]
    if array_type.layout != "C":
        array = context.make_array(array_type)(context, builder, args[0])
        return cgutils.get_item_pointer(context, builder, array_type, array, offsets, wraparound=False)
    # The same in a few instructions, which matters to compile time as kernels do little else.
    field = context.data_model_manager[array_type].get_field_position
    position = offsets[0]
    for axis in range(1, len(offsets)):  # a single index counts as if the array were flat
        extent = builder.extract_value(args[0], [field("shape"), axis])
        position = builder.add(builder.mul(position, extent), offsets[axis])
    return builder.gep(builder.extract_value(args[0], field("data")), [position])


def broadcast(builder: Any, vector: Any, scalar: Any) -> Any:
    first = builder.insert_element(vector(ir.Undefined), scalar, _I32(0))
    return builder.shuffle_vector(first, first, ir.VectorType(_I32, vector.count)(None))


def llvm_call(builder: Any, name: str, result: Any, *args: Any) -> Any:
    kind = ir.FunctionType(result, [arg.type for arg in args])
    return builder.call(cgutils.get_or_insert_function(builder.module, kind, name), args)


@intrinsic
def lanes(typer: Any, array: Any) -> Any:
    """How many of the array's elements a vector holds, as a constant."""
    return types.intp(array), lambda context, builder, signature, args: _I64(Vector(array.dtype).lanes)


@intrinsic
def largest_value(typer: Any, array: Any) -> Any:
    return types.int64(array), lambda context, builder, signature, args: _I64(array.dtype.maxval)


@intrinsic
def at(typer: Any, array: Any, index: Any) -> Any:
    """`array[index]` as an int64, without the wrap-around check that signed indices cost."""

    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        value = builder.load(address_of(context, builder, signature, args))
        return context.cast(builder, value, array.dtype, types.int64)

    return types.int64(array, index), generate


@intrinsic
def value_at(typer: Any, array: Any, index: Any) -> Any:
    """`array[index]` in the array's own type, likewise."""
    return array.dtype(array, index), lambda *call: call[1].load(address_of(*call))


@intrinsic
def put(typer: Any, array: Any, index: Any, value: Any) -> Any:
    """`array[index] = value`, likewise."""

    def generate(context: Any, builder: Any, signature: Any, args: Any) -> None:
        narrowed = context.cast(builder, args[2], value, array.dtype)
        builder.store(narrowed, address_of(context, builder, signature, args))

    return types.none(array, index, value), generate


@intrinsic
def add_singly(typer: Any, array: Any, index: Any, value: Any) -> Any:
    """`array[index] += value`, in a form that LLVM will not turn into slow gathers and scatters."""

    def generate(context: Any, builder: Any, signature: Any, args: Any) -> None:
        address = address_of(context, builder, signature, args)
        total = builder.add(builder.load(address), context.cast(builder, args[2], value, array.dtype))
        builder.store_atomic(total, address, "unordered", array.dtype.bitwidth // 8)

    return types.none(array, index, value), generate


@intrinsic
def wrapped(typer: Any, array: Any, value: Any) -> Any:
    """`value` wrapped to the array's type, as vector arithmetic would have left it."""

    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        narrowed = context.cast(builder, args[1], value, array.dtype)
        return context.cast(builder, narrowed, array.dtype, types.int64)

    return types.int64(array, value), generate


@intrinsic
def is_set(typer: Any, flag: Any) -> Any:
    """Whether another thread has set `flag[0]`; read afresh every time."""

    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        data = context.make_array(flag)(context, builder, args[0]).data
        value = builder.load_atomic(data, "monotonic", flag.dtype.bitwidth // 8)
        return builder.icmp_unsigned("!=", value, value.type(0))

    return types.boolean(flag), generate


@intrinsic
def load(typer: Any, array: Any, index: Any) -> Any:
    vector = Vector(array.dtype)

    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        address = builder.bitcast(address_of(context, builder, signature, args), vector.llvm.as_pointer())
        return builder.load(address, align=1)

    return vector(array, index), generate


@intrinsic
def store(typer: Any, array: Any, index: Any, vector: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, args: Any) -> None:
        address = builder.bitcast(address_of(context, builder, signature, args), vector.llvm.as_pointer())
        builder.store(args[2], address, align=1)

    return types.none(array, index, vector), generate


@intrinsic
def splat(typer: Any, array: Any, value: Any) -> Any:
    """`value` in every lane of a vector of the array's type."""
    vector = Vector(array.dtype)

    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        return broadcast(builder, vector.llvm, context.cast(builder, args[1], value, array.dtype))

    return vector(array, value), generate


@intrinsic
def dot_pairs(typer: Any, total: Any, pairs: Any, array: Any, index: Any) -> Any:
    """`total` plus, in each int32 lane, that lane's two int16 in `pairs` times the two at `array[index]`.

    LLVM turns this shape into x86's multiply-and-add of pairs. Other widths have nothing packed.
    """

    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        if total.dtype != types.int32:
            return args[0]
        data = context.make_array(array)(context, builder, args[2]).data
        both = builder.load(builder.bitcast(builder.gep(data, [args[3]]), _I32.as_pointer()), align=2)
        factors = builder.bitcast(broadcast(builder, total.llvm, both), pairs.llvm)
        wide = ir.VectorType(_I32, pairs.lanes)
        products = builder.mul(builder.sext(args[1], wide), builder.sext(factors, wide))
        even, odd = (
            builder.shuffle_vector(products, products, total.llvm(list(range(half, pairs.lanes, 2))))
            for half in (0, 1)
        )
        return builder.add(args[0], builder.add(even, odd))

    return total(total, pairs, array, types.int64), generate


def _lane_mask(context: Any, builder: Any, bits: Any, vector: Vector) -> Any:
    """A truth value for each lane, from the bit of its number."""
    features, width = context.codegen().magic_tuple()[2], vector.dtype.bitwidth
    if "+avx2" in features and "+avx512f" not in features and width == 32:
        # AVX2 has no mask registers, but it blends by each lane's sign, and one shift puts the bit there.
        to_sign = vector.llvm([width - 1 - lane for lane in range(vector.lanes)])
        shifted = builder.shl(broadcast(builder, vector.llvm, builder.trunc(bits, _I32)), to_sign)
        return builder.icmp_signed("<", shifted, vector.llvm(None))
    return builder.bitcast(
        builder.trunc(bits, ir.IntType(vector.lanes)), ir.VectorType(ir.IntType(1), vector.lanes)
    )


@intrinsic
def lower_where(typer: Any, bits: Any, held: Any, offered: Any) -> Any:
    """The lesser of `held` and `offered` in lanes whose bit is set, and `held` in the others."""

    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        mask = _lane_mask(context, builder, args[0], held)
        lesser = builder.select(builder.icmp_signed("<", args[2], args[1]), args[2], args[1])
        return builder.select(mask, lesser, args[1])

    return held(types.int64, held, offered), generate


@intrinsic
def least(typer: Any, vector: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        name = f"llvm.vector.reduce.smin.v{vector.lanes}i{vector.dtype.bitwidth}"
        value = llvm_call(builder, name, vector.llvm.element, args[0])
        return context.cast(builder, value, vector.dtype, types.int64)

    return types.int64(vector), generate


@intrinsic
def equal_bits(typer: Any, left: Any, right: Any) -> Any:
    """A bit for each lane in which the vectors are equal."""

    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        return builder.zext(builder.bitcast(builder.icmp_signed("==", *args), ir.IntType(left.lanes)), _I64)

    return types.int64(left, right), generate


@intrinsic
def lowest_bit(typer: Any, bits: Any) -> Any:
    return types.int64(types.int64), lambda _, builder, __, args: builder.cttz(args[0], cgutils.false_bit)


def define_operator(kind: type, function: Any, instruction: str) -> None:
    """Make a Python operator on two vectors of one type a single LLVM instruction."""

    @type_callable(function)
    def result_type(context: Any) -> Any:
        return lambda left, right: left if isinstance(left, kind) and left == right else None

    @lower_builtin(function, kind, kind)
    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        return getattr(builder, instruction)(*args, flags=signature.return_type.flags)


define_operator(Vector, operator.add, "add")
define_operator(Vector, operator.sub, "sub")
define_operator(Vector, operator.mul, "mul")
