"""Flow times distance, eight departments at a time.

The order of the additions is spelled out, so every processor gives the same sums.
"""

from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic, models, register_model

LANES = 8
_FLOATS, _I32 = ir.VectorType(ir.FloatType(), LANES), ir.IntType(32)


class _Sums(types.Type):
    """Eight running sums in one register."""


_SUMS = _Sums("Sums")


@register_model(_Sums)
class _SumsModel(models.PrimitiveModel):
    def __init__(self, manager: Any, sums: _Sums) -> None:
        super().__init__(manager, sums, _FLOATS)


def _of_each(builder: Any, function: str, values: Any) -> Any:
    kind = ir.FunctionType(_FLOATS, [_FLOATS])
    return builder.call(
        cgutils.get_or_insert_function(builder.module, kind, f"llvm.{function}.v8f32"), [values]
    )


@intrinsic
def no_sums(typer: Any) -> Any:
    return _SUMS(), lambda context, builder, signature, args: _FLOATS(None)


@intrinsic
def eight_from(typer: Any, array: Any, index: Any) -> Any:
    """Eight elements of a contiguous float32 array, counting as if it were flat."""

    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        first = builder.gep(context.make_array(array)(context, builder, args[0]).data, [args[1]])
        return builder.load(builder.bitcast(first, _FLOATS.as_pointer()), align=4)

    return _SUMS(array, types.intp), generate


@intrinsic
def less(typer: Any, values: Any, number: Any) -> Any:
    """Each value minus one number."""

    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        first = builder.insert_element(_FLOATS(ir.Undefined), args[1], _I32(0))
        return builder.fsub(args[0], builder.shuffle_vector(first, first, ir.VectorType(_I32, LANES)(None)))

    return _SUMS(_SUMS, types.float32), generate


@intrinsic
def rectilinear(typer: Any, across: Any, down: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        return builder.fadd(*(_of_each(builder, "fabs", offsets) for offsets in args))

    return _SUMS(_SUMS, _SUMS), generate


@intrinsic
def euclidean(typer: Any, across: Any, down: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        return _of_each(builder, "sqrt", builder.fadd(*(builder.fmul(offsets, offsets) for offsets in args)))

    return _SUMS(_SUMS, _SUMS), generate


@intrinsic
def add_products(typer: Any, sums: Any, first: Any, second: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        return builder.fadd(args[0], builder.fmul(args[1], args[2]))

    return _SUMS(_SUMS, _SUMS, _SUMS), generate


@intrinsic
def total(typer: Any, sums: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        values = args[0]
        for step in (4, 2, 1):
            order = ir.VectorType(_I32, LANES)([lane ^ step for lane in range(LANES)])
            values = builder.fadd(values, builder.shuffle_vector(values, values, order))
        return builder.fpext(builder.extract_element(values, _I32(0)), ir.DoubleType())

    return types.float64(_SUMS), generate
