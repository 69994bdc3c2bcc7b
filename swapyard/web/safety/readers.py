"""Reading uploads in other processes, with a deadline.

A small file can take minutes to read, and a thread cannot be stopped. A process can, and it slows no page.
Run as a program, this module is such a process: it takes pickled calls from the server, one at a time.
"""

import faulthandler
import logging
import os
import pickle
import signal
import subprocess
import threading
import time
import traceback
from collections.abc import Callable
from contextlib import suppress
from importlib import import_module
from typing import IO, Any, TypeVar, cast

from swapyard_solver.errors import InputError, SwapyardError

from ..processes import start_module, take_pipes

MOST_READING_SECONDS = 50.0  # proxies commonly wait 60 s for an answer

T = TypeVar("T")


class Readers:
    """Starts a process for each upload that is being read, and keeps one ready for the next."""

    def __init__(self, seconds: float = MOST_READING_SECONDS) -> None:
        self._seconds = seconds
        self._lock = threading.Lock()
        self._ready: subprocess.Popen[bytes] | None = None
        self._busy: set[subprocess.Popen[bytes]] = set()

    def start_one(self) -> None:
        """Start a process now, so that the first upload need not wait for its imports."""
        self._keep_ready(start_module(__name__))

    def close(self) -> None:
        with self._lock:
            ready, self._ready = self._ready, None
            for process in self._busy:
                process.kill()
        if ready is not None:
            _end(ready)

    def call(self, function: Callable[..., T], *arguments: Any) -> T:
        """Return or raise what the function does. Raises InputError if it passes the deadline."""
        process, began = self._take(), time.monotonic()
        requests, answers = cast(IO[bytes], process.stdin), cast(IO[bytes], process.stdout)
        try:
            pickle.dump((self._seconds, function, arguments), requests)
            requests.flush()
            result, error = pickle.load(answers)
        except (OSError, EOFError, pickle.UnpicklingError):
            _end(process)
            raise self._failure(time.monotonic() - began) from None
        finally:
            with self._lock:
                self._busy.discard(process)
        self._keep_ready(process)
        if error is not None:
            raise error
        return cast(T, result)

    def _failure(self, seconds: float) -> InputError:
        cause = f"took longer than the limit of {self._seconds:g} s"
        if seconds < self._seconds:
            cause = "ended early, perhaps for want of memory"
        return InputError(
            f"reading the upload {cause}; copy the tables alone into a new file, or use `swapyard submit`"
        )

    def _take(self) -> "subprocess.Popen[bytes]":
        with self._lock:
            process, self._ready = self._ready, None
            if process is None or process.poll() is not None:
                process = start_module(__name__)
            self._busy.add(process)
            return process

    def _keep_ready(self, process: "subprocess.Popen[bytes]") -> None:
        with self._lock:
            spare, self._ready = self._ready, process
        if spare is not None:
            _end(spare)


def _end(process: "subprocess.Popen[bytes]") -> None:
    # Leaving the block closes its pipes, which also ends the Python behind a Windows venv's launcher.
    with suppress(OSError), process:
        process.kill()


def _outcome(function: Callable[..., Any], arguments: tuple[Any, ...]) -> tuple[Any, Exception | None]:
    try:
        return function(*arguments), None
    except SwapyardError as error:
        return None, error
    except Exception:  # a fault of ours, whose traceback belongs in the server's log
        return None, RuntimeError(traceback.format_exc())


def main() -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl-C is for the server, which then ends this
    requests, answers = take_pipes()
    logging.getLogger("swapyard").setLevel(logging.INFO)  # the preview shows what the readers note
    import_module("swapyard.web.drafts.reading")
    with open(os.devnull, "w") as nowhere, suppress(EOFError, OSError, pickle.UnpicklingError):  # noqa: PTH123
        while True:
            seconds, function, arguments = pickle.load(requests)
            # This timer ends the process even in the middle of compiled code, or once the server is gone.
            faulthandler.dump_traceback_later(seconds, exit=True, file=nowhere)
            outcome = _outcome(function, arguments)
            faulthandler.cancel_dump_traceback_later()
            pickle.dump(outcome, answers)
            answers.flush()
            del arguments, outcome  # they can be large
    os._exit(0)


if __name__ == "__main__":
    main()
