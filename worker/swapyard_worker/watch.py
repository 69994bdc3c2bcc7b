"""The threads beside a running kernel. One renews its lease; the other stops it on time."""

import math
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress

from swapyard_db.connection.database import Database, DatabaseError
from swapyard_db.queue.jobs import Claim, best_score_of, renew_lease
from swapyard_solver.job import Signals

from .settings import Timings

_GLANCE_SECONDS = 0.05


class Watch:
    """Sets `stop[0]`, which kernels poll. A slow database cannot delay that, hence two threads."""

    def __init__(self, db: Database, timings: Timings, stopping: Callable[[], bool]) -> None:
        self.signals = Signals()
        self.stop = self.signals.stop
        self._db, self._timings, self._stopping = db, timings, stopping
        self._claim: Claim | None = None
        self._deadline = math.inf
        self._closed = threading.Event()
        self._changed = threading.Condition()
        self._threads = [threading.Thread(target=job, daemon=True) for job in (self._renew, self._keep_time)]
        for thread in self._threads:
            thread.start()

    def close(self) -> None:
        self._closed.set()
        with self._changed:
            self._changed.notify()
        for thread in self._threads:
            thread.join(0.2)

    @contextmanager
    def over(self, claim: Claim) -> Iterator[None]:
        with self._changed:
            self._claim, self._deadline, self.stop[0] = claim, math.inf, 0
            self.signals.best_score = claim.best_score
        try:
            yield
        finally:
            self._claim = None

    def stop_in(self, seconds: float) -> None:
        with self._changed:
            self._deadline = time.monotonic() + seconds
            self._changed.notify()

    def _keep_time(self) -> None:
        with self._changed:
            while not self._closed.is_set():
                left = self._deadline - time.monotonic()
                if left <= 0 or self._stopping():
                    self.stop[0] = 1
                self._changed.wait(left if 0 < left < _GLANCE_SECONDS else _GLANCE_SECONDS)

    def _renew(self) -> None:
        while not self._closed.wait(self._timings.renewal_seconds):
            if claim := self._claim:
                with suppress(DatabaseError):  # the search goes on through an outage
                    self._hear_from_run(claim)

    def _hear_from_run(self, claim: Claim) -> None:
        wanted = renew_lease(self._db, claim, self._timings.lease_seconds)
        best_score = best_score_of(self._db, claim.run_id) if claim.spec.subtrees else None
        with self._changed:
            if self._claim is claim:  # or the news is of a job that has ended meanwhile
                self.stop[0] |= not wanted
                self.signals.best_score = best_score
