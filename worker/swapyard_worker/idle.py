"""Compiling kernels while a worker has nothing to do, so that its first jobs need not wait for that.

It happens in a process of its own, at the lowest priority: compiling cannot be interrupted, and would
hold up a job that arrived meanwhile.
"""

import logging
import os
import signal
import subprocess
import sys
import threading
from collections.abc import Callable

log = logging.getLogger("swapyard.worker")

_IDLE_SECONDS = 3.0
_LOWEST_PRIORITY = 19


class IdleCompiler:
    """Compiles once. `activity` gives the number of jobs begun so far, and the number that are running."""

    def __init__(self, activity: Callable[[], tuple[int, int]]) -> None:
        self._activity = activity
        self._stopped = threading.Event()
        self._process: subprocess.Popen[str] | None = None

    def start(self) -> None:
        threading.Thread(target=self._compile_when_idle, daemon=True).start()

    def stop(self) -> None:
        self._stopped.set()
        if self._process is not None:
            self._process.kill()

    def _compile_when_idle(self) -> None:
        begun, _ = self._activity()
        while not self._stopped.wait(_IDLE_SECONDS):
            if self._activity() == (begun, 0):
                self._compile()
                return
            begun, _ = self._activity()

    def _compile(self) -> None:
        self._process = subprocess.Popen(
            [sys.executable, "-P", "-m", __name__, str(os.getpid())],
            stderr=subprocess.PIPE,
            text=True,
            creationflags=getattr(subprocess, "IDLE_PRIORITY_CLASS", 0),  # Windows
        )
        if hasattr(os, "setpriority"):
            os.setpriority(os.PRIO_PROCESS, self._process.pid, _LOWEST_PRIORITY)
        _, errors = self._process.communicate()
        if self._process.returncode > 0 and not self._stopped.is_set():
            cause = errors.strip().rpartition("\n")[2]
            log.warning("could not compile ahead, so jobs will compile what they need: %s", cause)


if __name__ == "__main__":
    signal.signal(signal.SIGINT, signal.SIG_DFL)  # Ctrl-C on the worker ends this too, and quietly
    from swapyard_solver.warm_up import compile_ahead

    worker = int(sys.argv[1])
    # A killed worker cannot stop it. On Windows the parent may be a launcher, so an orphan just finishes.
    compile_ahead(should_stop=lambda: os.name == "posix" and os.getppid() != worker)
