"""Keeps compiled kernels on disk. A file that is stale, damaged or unreadable counts as absent."""

import hashlib
import pickle
import re
import sys
import uuid
from contextlib import suppress
from functools import cache
from importlib.util import resolve_name
from pathlib import Path
from typing import Any

import numba
from numba.core.caching import CompileResultCacheImpl, FunctionCache, InTreeCacheLocator
from numba.core.serialize import dumps

from .processors import family_of

_CHECKSUM_BYTES = hashlib.sha256().digest_size
_RELATIVE_IMPORT = re.compile(r"^from (\.[\w.]*) import (\([^)]*\)|.*)", re.MULTILINE)


@cache
def source_hash(module: str) -> str:
    """A hash of a module and of all that it imports from its own package, however indirectly.

    Numba itself notices edits to a kernel's own file only, and would go on running a helper's old code.
    """
    sources: dict[str, bytes] = {}
    waiting = [module]
    while waiting:
        name = waiting.pop()
        file = getattr(sys.modules.get(name), "__file__", None)
        if name in sources or file is None:
            continue
        sources[name] = Path(file).read_bytes()
        for relative, names in _RELATIVE_IMPORT.findall(sources[name].decode()):
            imported = resolve_name(relative, sys.modules[name].__package__)
            waiting.append(imported)
            waiting.extend(f"{imported}.{word}" for word in re.findall(r"\w+", names))  # if they are modules
    return hashlib.sha256(b"".join(sources[name] for name in sorted(sources))).hexdigest()[:12]


class _CheckedFiles:
    """A file for each compiled form of a kernel, headed by a checksum.

    There is no index for processes to race over, and damaged machine code is never run.
    """

    def __init__(self, folder: str | Path, kernel_name: str) -> None:
        self._folder, self._kernel_name = Path(folder), kernel_name

    def _path(self, key: Any) -> Path:
        """Numba's `key` holds the argument types and the processor."""
        form = f"{key} {numba.__version__} {numba.config.BOUNDSCHECK} {sys.implementation.cache_tag}"
        return self._folder / f"{self._kernel_name}.{hashlib.sha256(form.encode()).hexdigest()[:12]}.nbc"

    def load(self, key: Any) -> Any:
        path = self._path(key)
        try:
            stored = path.read_bytes()
        except OSError:
            return None
        checksum, content = stored[:_CHECKSUM_BYTES], stored[_CHECKSUM_BYTES:]
        return pickle.loads(content) if checksum == _checksum(path, content) else None

    def save(self, key: Any, compiled: Any) -> None:
        path, content = self._path(key), dumps(compiled)
        unfinished = path.with_suffix(f".{uuid.uuid4().hex}.tmp")
        try:
            unfinished.write_bytes(_checksum(path, content) + content)
            unfinished.replace(path)
        finally:
            unfinished.unlink(missing_ok=True)


def _checksum(path: Path, content: bytes) -> bytes:
    """It covers the name too, so that one kernel's file cannot pass for another's."""
    return hashlib.sha256(path.name.encode() + content).digest()


class _ReadOnlyLocator(InTreeCacheLocator):
    """The last resort, where no folder is writable. Kernels that are already there can still be read."""

    def ensure_cache_path(self) -> None:
        pass


class _Storage(CompileResultCacheImpl):
    _locator_classes = (*CompileResultCacheImpl._locator_classes, _ReadOnlyLocator)


class KernelCache(FunctionCache):
    """Numba's cache, in the folder that Numba chooses.

    If that has no kernel for this very processor, one for its family is taken from beside the source.
    """

    _impl_class = _Storage

    def __init__(self, function: Any) -> None:
        super().__init__(function)
        beside_source = Path(function.__code__.co_filename).parent / "__pycache__"
        self._cache_file = _CheckedFiles(self.cache_path, function.__qualname__)
        self._portable = _CheckedFiles(beside_source, function.__qualname__)

    def load_overload(self, signature: Any, context: Any) -> Any:
        # The inherited method first imports all that compiling needs, which takes 0.3 s.
        return self._load_overload(signature, context) or self._load_portable(signature, context)

    def _load_portable(self, signature: Any, context: Any) -> Any:
        _, (platform, _, features), code = self._index_key(signature, context.codegen())
        family = family_of(platform, features)
        stored = family and self._portable.load((signature, (platform, *family), code))
        return self._impl.rebuild(context, stored) if stored else None

    def save_overload(self, signature: Any, compiled: Any) -> None:
        with suppress(OSError):  # a full or read-only disk only means compiling again next time
            super().save_overload(signature, compiled)
