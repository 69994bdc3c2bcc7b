"""Whether this process is compiling a kernel, for progress displays. Importing this does not import Numba."""

import logging
import threading
from collections.abc import Iterator
from contextlib import contextmanager

log = logging.getLogger("swapyard.solver")

# Numba compiles one kernel at a time, so a flag serves for all threads.
_under_way = threading.Event()
_announced = threading.Event()


def is_compiling() -> bool:
    """Whether any thread is compiling a kernel now. Loading one from the cache does not count."""
    return _under_way.is_set()


@contextmanager
def compilation() -> Iterator[None]:
    """Marks the time in which a kernel is compiled. The first in a process is also logged."""
    _under_way.set()
    try:
        if not _announced.is_set():
            _announced.set()
            log.warning("compiling the search for this processor; this happens once")
        yield
    finally:
        _under_way.clear()
