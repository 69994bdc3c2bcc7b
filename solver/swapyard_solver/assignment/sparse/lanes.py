"""Vectors of float32 for Numba, with one lane for each site of a tile."""

from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic, models, register_model

TILE = 16  # neighbouring sites that are priced at once
_I32 = ir.IntType(32)
_LANES = ir.VectorType(ir.FloatType(), TILE)


class _TileType(types.Type):
    def __init__(self) -> None:
        super().__init__(name="Tile")


@register_model(_TileType)
class _TileModel(models.PrimitiveModel):
    def __init__(self, manager: Any, kind: _TileType) -> None:
        super().__init__(manager, kind, _LANES)


_tile = _TileType()


def _element(context: Any, builder: Any, signature: Any, args: Any) -> Any:
    """The address of the flat array in argument 0 at the index in argument 1."""
    return builder.gep(context.make_array(signature.args[0])(context, builder, args[0]).data, [args[1]])


def _load_lanes(context: Any, builder: Any, signature: Any, args: Any) -> Any:
    address = builder.bitcast(_element(context, builder, signature, args), _LANES.as_pointer())
    return builder.load(address, align=4)


def _in_every_lane(builder: Any, value: Any) -> Any:
    lanes = builder.insert_element(_LANES(ir.Undefined), value, _I32(0))
    return builder.shuffle_vector(lanes, lanes, ir.VectorType(_I32, TILE)(None))


@intrinsic
def value_at(typer: Any, array: Any, index: Any) -> Any:
    """`array[index]`, without the wrap-around check that signed indices cost."""
    return array.dtype(array, types.int64), lambda *call: call[1].load(_element(*call))


@intrinsic
def tile_at(typer: Any, array: Any, first: Any) -> Any:
    """The values of `array` from `first` on."""
    return _tile(array, types.int64), _load_lanes


@intrinsic
def filled(typer: Any, value: Any) -> Any:
    """`value` in every lane."""
    return _tile(types.float32), lambda _, builder, __, args: _in_every_lane(builder, args[0])


@intrinsic
def where_less(typer: Any, left: Any, right: Any, then: Any, otherwise: Any) -> Any:
    """`then` in the lanes where `left` is less than `right`, and `otherwise` in the rest."""

    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        return builder.select(builder.fcmp_ordered("<", *args[:2]), *args[2:])

    return _tile(_tile, _tile, _tile, _tile), generate


@intrinsic
def add_weighted(typer: Any, array: Any, first: Any, weight: Any, total: Any) -> Any:
    """`total + weight * tile_at(array, first)`."""

    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        name, kind = f"llvm.fmuladd.v{TILE}f32", ir.FunctionType(_LANES, [_LANES] * 3)
        operands = [_load_lanes(context, builder, signature, args), _in_every_lane(builder, args[2]), args[3]]
        return builder.call(cgutils.get_or_insert_function(builder.module, kind, name), operands)

    return _tile(array, types.int64, types.float32, _tile), generate


@intrinsic
def lanes_within(typer: Any, tile: Any, limit: Any) -> Any:
    """A bit for each lane that is no more than `limit`."""

    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        within = builder.fcmp_ordered("<=", args[0], _in_every_lane(builder, args[1]))
        return builder.zext(builder.bitcast(within, ir.IntType(TILE)), ir.IntType(64))

    return types.int64(_tile, types.float32), generate


@intrinsic
def least_lane(typer: Any, tile: Any) -> Any:
    """The lowest value in any lane."""

    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        lanes, width = args[0], TILE
        while width > 1:
            width //= 2
            halves = (ir.VectorType(_I32, width)(list(range(first, first + width))) for first in (0, width))
            low, high = (builder.shuffle_vector(lanes, lanes, half) for half in halves)
            lanes = builder.select(builder.fcmp_ordered("<", low, high), low, high)
        return builder.extract_element(lanes, _I32(0))

    return types.float32(_tile), generate


@intrinsic
def lane(typer: Any, tile: Any, index: Any) -> Any:
    return types.float32(_tile, types.int64), lambda _, builder, __, args: builder.extract_element(*args)
