"""Passes a NamedTuple between kernels as one pointer.

Numba would spell out every field of every array in it at each call. That is hundreds of arguments,
and most of the time that compiling takes.
"""

import zlib
from typing import Any, TypeVar

from llvmlite import ir
from numba import typeof, types
from numba.core import cgutils
from numba.core.typing.templates import AttributeTemplate
from numba.extending import (
    NativeValue,
    infer_getattr,
    lower_getattr_generic,
    models,
    register_model,
    typeof_impl,
    unbox,
)

Class = TypeVar("Class", bound=type)

_BYTE_POINTER = ir.IntType(8).as_pointer()


class _Reference(types.Type):
    """The Numba type of a pointer to a NamedTuple's fields."""

    def __init__(self, named_tuple: Any) -> None:
        self.names = named_tuple._fields
        self.content = types.Tuple([typeof(field) for field in named_tuple])
        super().__init__(f"{type(named_tuple).__name__}{self.names}{self.content}")

    @property
    def mangling_args(self) -> tuple[str, tuple]:
        """A short name in symbols, which LLVM copies and compares often."""
        return f"Reference{zlib.crc32(self.name.encode()):x}", ()


def by_reference(named_tuple: Class) -> Class:
    """Marks a NamedTuple that is built in Python, and whose fields kernels read by name."""
    typeof_impl.register(named_tuple)(lambda value, context: _Reference(value))
    return named_tuple


register_model(_Reference)(models.OpaqueModel)


@unbox(_Reference)
def _copy_to_the_stack(reference: _Reference, named_tuple: Any, boxing: Any) -> NativeValue:
    content = boxing.unbox(reference.content, named_tuple)
    pointer = boxing.builder.bitcast(cgutils.alloca_once_value(boxing.builder, content.value), _BYTE_POINTER)
    return NativeValue(pointer, content.is_error, content.cleanup)


@infer_getattr
class _FieldTypes(AttributeTemplate):
    key = _Reference

    def generic_resolve(self, reference: _Reference, name: str) -> Any:
        return reference.content[reference.names.index(name)] if name in reference.names else None


@lower_getattr_generic(_Reference)
def _read_field(context: Any, builder: Any, reference: _Reference, pointer: Any, name: str) -> Any:
    index = reference.names.index(name)
    content = builder.bitcast(pointer, context.get_value_type(reference.content).as_pointer())
    address = cgutils.gep_inbounds(builder, content, 0, index)
    kind = context.get_value_type(reference.content[index])
    return _read_constant(builder, address, kind)


def _read_constant(builder: Any, address: Any, kind: Any) -> Any:
    """Load a value part by part, telling LLVM that no store can change it, so that loops need not reload."""
    if not isinstance(kind, ir.Aggregate):
        part = builder.load(address)
        part.set_metadata("invariant.load", builder.module.add_metadata([]))
        return part
    whole = kind(ir.Undefined)
    for index, part_kind in enumerate(kind.elements):
        part = _read_constant(builder, cgutils.gep_inbounds(builder, address, 0, index), part_kind)
        whole = builder.insert_value(whole, part, index)
    return whole
