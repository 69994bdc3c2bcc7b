"""The runs that this server works on itself, one at a time and in the order in which they came."""

import logging
import subprocess
import threading
from contextlib import suppress
from typing import IO, cast

from swapyard_db.connection.database import Database, DatabaseError
from swapyard_db.queue.runs import cancel_runs, fail_run, keep_waiting
from swapyard_db.store.instances import NotFound

from ..processes import start_module
from . import searcher

log = logging.getLogger("swapyard.web")

_HEARTBEAT_SECONDS = 2.0
_WIND_UP_SECONDS = 8.0


class _Searcher:
    """Starts a `searcher` process, and talks to it through pipes."""

    def __init__(self, db: Database) -> None:
        self._process = start_module(searcher.__name__)
        self._to, self._from = cast(IO[bytes], self._process.stdin), cast(IO[bytes], self._process.stdout)
        self._send(db.address)  # not as an argument, which other users can read

    def _send(self, line: object) -> None:
        self._to.write(f"{line}\n".encode())
        self._to.flush()

    @property
    def is_alive(self) -> bool:
        return self._process.poll() is None

    def finish(self, run_id: int) -> bool:
        """Have the process work on a run, and wait until it stops. Returns False if the process died."""
        try:
            self._send(run_id)
            if self._from.readline():
                return True
        except (OSError, ValueError):
            pass
        # Its pipes can close before it has ended, and the next run must not be handed to it meanwhile.
        self._process.kill()
        self._process.wait()
        return False

    def close(self) -> None:
        with suppress(OSError):
            self._to.close()
        try:
            self._process.wait(_WIND_UP_SECONDS)
        except subprocess.TimeoutExpired:
            self._process.kill()


class LocalQueue:
    """Hands runs to a searcher, which it starts ahead of need and again if it dies."""

    def __init__(self, db: Database) -> None:
        self._db = db
        self._changed = threading.Condition()
        self._closed = threading.Event()
        self._waiting: list[int] = []
        self._current: int | None = None
        self._searcher: _Searcher | None = None

    def open(self) -> None:
        for duty in (self._hand_out, self._keep_alive):
            threading.Thread(target=duty, daemon=True).start()

    def close(self) -> None:
        """Stop searching. Each run keeps what it has found, and can be resumed."""
        with self._changed:
            self._closed.set()
            self._changed.notify()
            unfinished = self.runs()
        with suppress(DatabaseError, NotFound):
            cancel_runs(self._db, unfinished, "the server was stopped")
        if self._searcher:
            self._searcher.close()

    def runs(self) -> list[int]:
        """The run that is being worked on, and then those that wait."""
        with self._changed:
            return [*([] if self._current is None else [self._current]), *self._waiting]

    def add(self, run_id: int) -> None:
        """Queue a run. The current run can be queued too, as it may be resumed just as its search ends."""
        with self._changed:
            if run_id not in self._waiting:
                self._waiting.append(run_id)
            self._changed.notify()

    def remove(self, run_id: int) -> None:
        with self._changed, suppress(ValueError):
            self._waiting.remove(run_id)

    def _hand_out(self) -> None:
        self._live_searcher()
        while (run_id := self._next_run()) is not None:
            alive = self._live_searcher()
            if not (alive and alive.finish(run_id)) and not self._closed.is_set():
                log.warning("the searching process ended during run %d", run_id)
                with suppress(DatabaseError, NotFound):
                    fail_run(self._db, run_id, "the searching process ended, perhaps for want of memory")

    def _next_run(self) -> int | None:
        with self._changed:
            self._current = None
            self._changed.wait_for(lambda: self._waiting or self._closed.is_set())
            self._current = None if self._closed.is_set() else self._waiting.pop(0)
            return self._current

    def _live_searcher(self) -> _Searcher | None:
        if self._searcher is None or not self._searcher.is_alive:
            try:
                self._searcher = _Searcher(self._db)
            except OSError as error:
                log.warning("cannot start the searching process: %s", error)
                return None
        return self._searcher

    def _keep_alive(self) -> None:
        """Mark the queued runs as active now and then, so that they are not reported as abandoned."""
        while not self._closed.wait(_HEARTBEAT_SECONDS):
            if runs := self.runs():
                with suppress(DatabaseError):
                    keep_waiting(self._db, runs)
