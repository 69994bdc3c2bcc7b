"""Compiles functions: `entry_point` for Python to call, `inlined` and `called` for kernels to call."""

import threading
from collections.abc import Callable
from types import FunctionType
from typing import Any

import numba

from ..errors import SwapyardError
from . import numba_version  # noqa: F401  (it must come before the modules that use Numba's internals)
from .cache import KernelCache, source_hash
from .pipeline import Helper, HelperCompiler, KernelCompiler

# Without the runtime there are no reference counts, which cost an atomic operation per array passed.
_OPTIONS = {"_nrt": False, "error_model": "numpy", "no_cfunc_wrapper": True}
_HELPER_OPTIONS = {**_OPTIONS, "nopython": True, "no_cpython_wrapper": True}

Compiled = Callable[..., Any]

_lock = threading.Lock()
_entries: dict[tuple[Compiled, str], Any] = {}


def inlined(function: Compiled) -> Compiled:
    """A helper whose code is copied into each caller."""
    options = {**_HELPER_OPTIONS, "forceinline": True}
    return Helper(function, targetoptions=options, pipeline_class=HelperCompiler)


def called(function: Compiled) -> Compiled:
    """A helper that is too large to copy into each caller."""
    options = {**_HELPER_OPTIONS, "forceinline": False}  # or it would inherit that from its first caller
    return Helper(function, targetoptions=options, pipeline_class=HelperCompiler)


def entry_point(function: Compiled, variant: str) -> Any:
    """`function` as a kernel that Python can call, without the GIL.

    Its first call compiles it or loads it from disk. `variant`, such as a number type, labels its file.
    """
    if numba.config.DISABLE_JIT:
        raise SwapyardError("the search runs only as compiled code; unset NUMBA_DISABLE_JIT")
    with _lock:
        if (function, variant) not in _entries:
            copy = FunctionType(function.__code__, function.__globals__, function.__name__)
            copy.__qualname__ = f"{function.__name__}_{variant}_{source_hash(function.__module__)}"
            kernel = numba.njit(nogil=True, pipeline_class=KernelCompiler, **_OPTIONS)(copy)
            kernel._cache = KernelCache(copy)
            _entries[function, variant] = kernel
        return _entries[function, variant]


def compiled_forms() -> list[tuple[Compiled, str, Any]]:
    """The function, variant and argument types of each kernel that this process has called."""
    with _lock:
        return [(*entry, signature) for entry, kernel in _entries.items() for signature in kernel.signatures]
