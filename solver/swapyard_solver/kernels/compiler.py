"""How kernels are compiled and cached."""

import hashlib
import threading
from collections.abc import Callable
from functools import cache
from importlib import resources
from types import FunctionType
from typing import Any

import numba
from llvmlite import binding
from numba.core.caching import FunctionCache

# Without the runtime there are no reference counts, which cost an atomic operation per array passed.
_OPTIONS = {"_nrt": False, "error_model": "numpy", "no_cfunc_wrapper": True}

Compiled = Callable[..., Any]

inlined: Callable[[Compiled], Compiled] = numba.njit(forceinline=True, no_cpython_wrapper=True, **_OPTIONS)
called: Callable[[Compiled], Compiled] = numba.njit(no_cpython_wrapper=True, **_OPTIONS)

_lock = threading.Lock()
_entries: dict[tuple[Compiled, str], Any] = {}


@cache
def _build_tag() -> str:
    files = sorted(resources.files(__package__).iterdir(), key=lambda file: file.name)
    source = b"".join(file.read_bytes() for file in files if file.name.endswith(".py"))
    processor = f"{binding.get_host_cpu_name()}{numba.config.CPU_NAME}{numba.config.CPU_FEATURES}"
    return hashlib.sha256(source + processor.encode()).hexdigest()[:12]


class _QuickCache(FunctionCache):
    """Loads machine code without first importing all that compiling needs, which takes 0.3 s."""

    def load_overload(self, signature: Any, context: Any) -> Any:
        try:
            return self._load_overload(signature, context)
        except (AttributeError, OSError):  # a Numba that has changed, or a file that is being replaced
            return super().load_overload(signature, context)


def entry_point(function: Compiled, variant: str) -> Any:
    """`function`, callable from Python and cached on disk.

    Numba names cache files after the function and notices edits to that function's own file only.
    A name per source, processor and variant keeps stale code out, and keeps processes that compile
    different variants at once from writing the same file.
    """
    with _lock:
        if (function, variant) not in _entries:
            copy = FunctionType(function.__code__, function.__globals__, function.__name__)
            copy.__qualname__ = f"{function.__name__}_{variant}_{_build_tag()}"
            try:
                _entries[function, variant] = numba.njit(nogil=True, cache=True, **_OPTIONS)(copy)
                _entries[function, variant]._cache = _QuickCache(copy)
            except RuntimeError:  # no writable cache folder
                _entries[function, variant] = numba.njit(nogil=True, **_OPTIONS)(copy)
        return _entries[function, variant]
