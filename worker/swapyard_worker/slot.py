"""One core's share of the work. Cluster workers and `solve`'s threads both run jobs through it."""

import logging
import time
from collections.abc import Callable
from typing import TypeVar

from swapyard_db.connection.database import Database, DatabaseUnavailable
from swapyard_db.queue import jobs
from swapyard_db.queue.commits import commit_job
from swapyard_db.store.bounds import require_true_certificate
from swapyard_db.store.layouts import LayoutRow, checked_row
from swapyard_solver.errors import SwapyardError
from swapyard_solver.job import Outcome

from .caches import Instances, ReadySearch, Searches
from .settings import Timings
from .watch import Watch

log = logging.getLogger("swapyard.worker")
T = TypeVar("T")

_LAST_TRIES_SECONDS = 4.0  # to store what was found, once told to stop during an outage


def describe(error: BaseException) -> str:
    if isinstance(error, SwapyardError):
        return str(error)
    return f"{type(error).__name__}: {' '.join(str(error).split())[:200]}"


def _checked_rows(ready: ReadySearch, outcome: Outcome) -> list[LayoutRow]:
    """Check all that a search claims, with code apart from it, and return its layouts' rows."""
    shared = ready.method.state
    if outcome.state is not None and shared is not None and shared.check is not None:
        shared.check(ready.problem, ready.parameters, outcome.state)
    if outcome.certificate is not None:
        require_true_certificate(ready.problem, ready.method.name, outcome.certificate)
    return [checked_row(ready.problem, found.layout, found.score) for found in outcome.found]


class Slot:
    """Runs one job at a time.

    `stopping` says when to wind up; `patience` is how long to wait for an absent database.
    """

    def __init__(
        self,
        db: Database,
        name: str,
        timings: Timings,
        stopping: Callable[[], bool],
        patience: float,
        instances: Instances,
    ) -> None:
        self.name = name
        self.compiling = False
        self._db, self._timings, self._stopping, self._patience = db, timings, stopping, patience
        self._searches = Searches(db, instances)
        self._watch = Watch(db, timings, stopping)

    def close(self) -> None:
        self._watch.close()

    def claim(self, job_id: int) -> jobs.Claim | None:
        return self.retry(lambda: jobs.claim_job(self._db, job_id, self.name, self._timings.lease_seconds))

    def work_on(self, claim: jobs.Claim) -> None:
        """Search and commit. A fault of the job's own is recorded, and raised."""
        with self._watch.over(claim):
            try:
                self._search_and_commit(claim)
            except DatabaseUnavailable:
                raise
            except Exception as error:
                cause = describe(error)
                self.retry(lambda: jobs.fail_job(self._db, claim, cause))
                raise

    def _search_and_commit(self, claim: jobs.Claim) -> None:
        outcome, rows, merge, claimed_at = Outcome(), [], None, time.monotonic()
        if claim.wanted and not self._stopping():
            self.compiling = True
            ready = self.retry(lambda: self._searches.get(claim))
            self.compiling = False
            if not claim.clock_running or time.monotonic() - claimed_at > 0.02:
                claim = self.retry(lambda: jobs.start_clock(self._db, claim))
            if claim.wanted:
                if claim.seconds_limit is not None:
                    self._watch.stop_in(claim.seconds_limit - claim.spec.elapsed)
                outcome = ready.search.run(claim.spec, self._watch.signals)
                rows = _checked_rows(ready, outcome)
                merge = ready.method.state.merge if ready.method.state else None
        if not self.retry(lambda: commit_job(self._db, claim, outcome, rows, merge)):
            log.info("job %d is no longer this slot's; it counts once all the same", claim.job_id)

    def retry(self, action: Callable[[], T]) -> T:
        """Repeat `action` through an outage of the database."""
        give_up = None
        while True:
            try:
                return action()
            except DatabaseUnavailable as error:
                now = time.monotonic()
                if give_up is None and self._patience:
                    log.warning("%s; waiting for it", error)
                give_up = now + self._patience if give_up is None else give_up
                give_up = min(give_up, now + _LAST_TRIES_SECONDS) if self._stopping() else give_up
                if now >= give_up:
                    raise
                time.sleep(min(0.5, self._timings.renewal_seconds))
