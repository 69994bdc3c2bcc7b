"""How kernels are compiled and cached."""

import hashlib
import re
import sys
import threading
from collections.abc import Callable
from functools import cache
from importlib.util import resolve_name
from pathlib import Path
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
def _build_tag(module: str) -> str:
    """A hash of the processor and of every source file in the solver that `module` imports, however deep."""
    hashed = hashlib.sha256()
    for name in sorted(_imported_by(module)):
        hashed.update(_source_of(name))
    hashed.update(f"{binding.get_host_cpu_name()}{numba.config.CPU_NAME}{numba.config.CPU_FEATURES}".encode())
    return hashed.hexdigest()[:12]


def _source_of(module: str) -> bytes:
    return Path(sys.modules[module].__file__ or "").read_bytes()


def _imported_by(module: str) -> set[str]:
    found, waiting = {module}, [module]
    while waiting:
        name = waiting.pop()
        for relative in re.findall(r"^from (\.[\w.]*) import", _source_of(name).decode(), re.MULTILINE):
            imported = resolve_name(relative, sys.modules[name].__package__)
            if imported not in found:
                found.add(imported)
                waiting.append(imported)
    return found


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
            copy.__qualname__ = f"{function.__name__}_{variant}_{_build_tag(function.__module__)}"
            try:
                _entries[function, variant] = numba.njit(nogil=True, cache=True, **_OPTIONS)(copy)
                _entries[function, variant]._cache = _QuickCache(copy)
            except RuntimeError:  # no writable cache folder
                _entries[function, variant] = numba.njit(nogil=True, **_OPTIONS)(copy)
        return _entries[function, variant]
