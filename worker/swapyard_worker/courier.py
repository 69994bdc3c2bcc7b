"""The one thread of a worker that talks to the database. It does for all the slots at once whatever is due.

The busier the database, the more each visit carries, so a crowd makes work level off but not fall.
"""

import logging
import math
import random
import threading
import time
from collections import deque
from collections.abc import Callable
from concurrent.futures import Future
from contextlib import suppress
from typing import Any, NamedTuple, TypeVar

from swapyard_db.connection.database import Database, DatabaseUnavailable
from swapyard_db.queue import jobs
from swapyard_db.queue.commits import Receipt, commit_results
from swapyard_db.store import services
from swapyard_db.store.states import read_state
from swapyard_solver.errors import SwapyardError
from swapyard_solver.registry import method_named

from .holdings import HeldJob, HeldRun
from .outages import Outage, describe
from .pacing import (
    WaitMeter,
    seconds_between_claims,
    seconds_between_commits,
    seconds_between_renewals,
    seconds_to_next_try,
)
from .settings import Timings

log = logging.getLogger("swapyard.worker")
T = TypeVar("T")

_HEARTBEAT_SECONDS = 2.0


class Presence(NamedTuple):
    """How a cluster's worker shows itself to schedulers. `solve` has none."""

    name: str
    slots: int
    meter: WaitMeter


class Courier:
    """Only its own thread changes `held`. Other threads may ask for things, and add results to held runs."""

    def __init__(self, db: Database, timings: Timings, patience: float, presence: Presence | None) -> None:
        self.held: dict[int, HeldJob] = {}
        self.stopping = threading.Event()
        self.visiting = threading.Lock()  # held while the connection is in use
        self._db, self._timings, self._presence = db, timings, presence
        self._runs: dict[int, HeldRun] = {}
        self._claims: deque[tuple[int, str, Future[HeldJob | None]]] = deque()
        self._errands: deque[tuple[Callable[[], Any], Future[Any]]] = deque()
        self._outage = Outage(patience, self.stopping)
        self._workers, self._keeps_connection, self._closing = 1, True, False
        self._renewed_at, self._seen_at = 0.0, -math.inf
        self._claimed_at = self._between_claims = 0.0
        self._wake = threading.Event()
        self._thread = threading.Thread(target=self._serve, daemon=True)
        self._thread.start()

    def claim(self, job_id: int, slot: str) -> HeldJob | None:
        answer = Future[HeldJob | None]()
        self._claims.append((job_id, slot, answer))
        self._wake.set()
        return answer.result()

    def errand(self, action: Callable[[], T]) -> T:
        """Have the courier's thread do something with the database, through any outage."""
        answer = Future[T]()
        self._errands.append((action, answer))
        self._wake.set()
        return answer.result()

    def hurry(self, run: HeldRun) -> None:
        """Commit the run's results as soon as possible."""
        run.commit_at = 0.0
        self._wake.set()

    def wake(self) -> None:
        self._wake.set()

    def close(self) -> None:
        """Commit whatever is left, and end."""
        self._closing = True
        self.stopping.set()
        self._wake.set()
        self._thread.join()

    def _serve(self) -> None:
        while not self._is_done():
            self._wake.clear()
            try:
                self._visit()
            except Exception as error:
                if not (isinstance(error, DatabaseUnavailable) and self._outage.pause(error)):
                    self._give_up(error)
                continue
            if (pause := self._next_due() - time.monotonic()) > 0 and not self._wake.is_set():
                if not self._keeps_connection:
                    with self.visiting:
                        self._db.disconnect()
                self._wake.wait(min(pause, _HEARTBEAT_SECONDS))
        self._fail_requests(SwapyardError("the worker is stopping"))
        if self._presence is not None:
            with suppress(SwapyardError):
                services.sign_off(self._db, self._presence.name)

    def _is_done(self) -> bool:
        return self._closing and not any(run.results for run in self._runs.values())

    def _next_due(self) -> float:
        if self._errands or self._is_done():
            return 0.0
        commits = map(self._commit_due, self._runs.values())
        return min(self._claims_due(), self._heartbeat_due(), self._renewal_due(), *commits)

    def _visit(self) -> None:
        now = time.monotonic()
        if self._next_due() > now:
            return
        # Connecting is dear, so whoever must connect for each visit also does what is nearly due.
        soon = now if self._keeps_connection else now + self._timings.renewal_seconds
        with self.visiting:
            if self._heartbeat_due() <= soon:
                self._beat()
            if self._renewal_due() <= soon:  # before claims, so that no new job inherits from lost ones
                self._renew()
            if self._claims_due() <= soon:
                self._take_claims()
            self._run_errands()
            # One run at a time, as slots may be waiting for claims.
            run = min(self._runs.values(), key=self._commit_due, default=None)
            if run is not None and self._commit_due(run) <= now:
                self._commit(run)
        self._outage.end()

    def _heartbeat_due(self) -> float:
        if self._presence is None or self.stopping.is_set():
            return math.inf
        return self._seen_at + _HEARTBEAT_SECONDS

    def _beat(self) -> None:
        assert self._presence is not None
        name, slots, meter = self._presence
        waits = meter.read()
        self._workers = services.worker_heartbeat(self._db, name, slots, waits)
        self._between_claims = seconds_between_claims(self._workers * slots, waits)
        self._keeps_connection = not self._db.is_crowded()
        self._seen_at = time.monotonic()

    def _renewal_due(self) -> float:
        return (
            self._renewed_at + seconds_between_renewals(self._workers, self._timings)
            if self.held
            else math.inf
        )

    def _renew(self) -> None:
        """Renew the leases of slots that are alive, and learn of lost jobs and of runs that have ended."""
        held = list(self.held.values())
        silent = {
            job.claim.job_id for job in held if not (job.heard or job.finished)
        } - self._jobs_with_results()
        for job in held:
            job.heard = False
        ours = jobs.renew_leases(self._db, [job.claim for job in held], silent, self._timings.lease_seconds)
        self.hear(jobs.news_of(self._db, self._runs))
        for job in held:
            if job.claim.job_id not in ours:
                self._lose(job)
        self._renewed_at = time.monotonic()

    def hear(self, news: dict[int, jobs.RunNews]) -> None:
        for run_id in news.keys() & self._runs.keys():
            self._runs[run_id].hear(news[run_id])
        for job in self.held.values():
            if not job.run.news.wanted:
                job.stop()

    def _claims_due(self) -> float:
        return self._claimed_at + self._between_claims if self._claims else math.inf

    def _take_claims(self) -> None:
        self._claimed_at = time.monotonic()
        requests = [self._claims[place] for place in range(len(self._claims))]
        slots = {job_id: slot for job_id, slot, _ in reversed(requests) if job_id not in self.held}
        claimed = jobs.Claimed()
        if slots and not self.stopping.is_set():
            claimed = jobs.claim_jobs(self._db, slots, self._timings.lease_seconds)
            self._hold(claimed)
        for job_id, _, answer in requests:
            self._claims.popleft()
            if job_id in claimed.refusals:
                answer.set_exception(claimed.refusals[job_id])
            else:  # of two messages for one job, only the first gets it
                answer.set_result(self.held[job_id] if claimed.claims.pop(job_id, None) else None)

    def _hold(self, claimed: jobs.Claimed) -> None:
        runs = dict(self._runs)  # nothing is kept unless all the states can be read
        for claim in claimed.claims.values():
            if claim.run_id not in runs:
                shared = method_named(claim.spec.method).state
                state = None if shared is None else read_state(self._db, claim.run_id)
                run = runs[claim.run_id] = HeldRun(claimed.news[claim.run_id], state, shared)
                run.commit_at = time.monotonic() + random.random() * self._between_commits(run)
        if not self.held:
            self._renewed_at = time.monotonic()
        self._runs = runs
        self.held |= {job_id: HeldJob(claim, runs[claim.run_id]) for job_id, claim in claimed.claims.items()}
        self.hear(claimed.news)

    def _run_errands(self) -> None:
        for _ in range(len(self._errands)):
            action, answer = self._errands[0]
            try:
                answer.set_result(action())
            except DatabaseUnavailable:
                raise
            except Exception as error:
                answer.set_exception(error)
            self._errands.popleft()

    def _between_commits(self, run: HeldRun) -> float:
        return seconds_between_commits(self._workers, len(self._runs), run.news.slots, run.commit_seconds)

    def _commit_due(self, run: HeldRun) -> float:
        if not run.results:
            return math.inf
        return max(run.retry_at, 0.0 if self._closing else run.commit_at)

    def _commit(self, run: HeldRun) -> None:
        began, hurried_to = time.monotonic(), run.commit_at
        run.commit_at = math.inf  # to notice if a slot hurries the run during this commit
        results, offer = run.to_commit()
        try:
            receipt = commit_results(self._db, results, offer)
            if receipt is not None:
                run.commit_seconds = time.monotonic() - began
                run.committed(results, offer, receipt)
        except DatabaseUnavailable:
            run.commit_at = hurried_to
            raise
        except Exception as error:
            self._abandon(run, error)
            return
        if receipt is None:
            run.commit_at, run.retry_at = hurried_to, time.monotonic() + seconds_to_next_try(self._workers)
            return
        run.commit_at = min(run.commit_at, time.monotonic() + self._between_commits(run))
        self._settle(run, {result.claim.key for result in results if result.ends_job}, receipt)

    def _settle(self, run: HeldRun, ended: set[tuple[int, int]], receipt: Receipt) -> None:
        for job in self._jobs_of(run):
            if job.claim.key in receipt.refused:
                self._lose(job)
            elif job.claim.key in ended:
                self.release(job)
            elif not receipt.wanted:
                job.stop()

    def _jobs_of(self, run: HeldRun) -> list[HeldJob]:
        return [job for job in self.held.values() if job.run is run]

    def _jobs_with_results(self) -> set[int]:
        return {result.claim.job_id for run in self._runs.values() for result in list(run.results)}

    def _lose(self, job: HeldJob) -> None:
        log.info("job %d is no longer this slot's; it counts once all the same", job.claim.job_id)
        self.release(job)

    def release(self, job: HeldJob, error: Exception | None = None) -> None:
        """Forget a job, and its run if that was the last. A slot that waits for it is given the error.

        A lost job's results stay for the next commit, as the run's state here includes them.
        """
        if self.held.get(job.claim.job_id) is not job:
            return
        del self.held[job.claim.job_id]
        remaining = self._jobs_of(job.run)
        if not remaining:
            del self._runs[job.claim.run_id]
        elif all(other.handed_in for other in remaining):
            job.run.commit_at = 0.0
        job.stop()
        if error is None:
            job.settled.set_result(None)
        else:
            job.settled.set_exception(error)

    def fail(self, job: HeldJob, cause: str) -> None:
        """Store the job's earlier rounds, which the run's state already includes, and count a failure."""
        while job.claim.job_id in self._jobs_with_results():
            time.sleep(max(0.0, job.run.retry_at - time.monotonic()))
            self._commit(job.run)
        jobs.fail_job(self._db, job.claim, cause)
        self.release(job)

    def _abandon(self, run: HeldRun, error: Exception) -> None:
        """The run's results cannot be stored. That counts against its jobs, which are then offered again."""
        for job in self._jobs_of(run):
            with suppress(SwapyardError):  # or its lease runs out, to the same effect
                jobs.fail_job(self._db, job.claim, describe(error))
            if self._presence is not None:
                log.error("job %d failed: %s", job.claim.job_id, describe(error))
            self.release(job, error)

    def _give_up(self, error: Exception) -> None:
        """Tell everyone who waits. Searches under way go on, as the database may be back when they end."""
        if self._presence is not None:
            log.error("%s", describe(error))
        self._fail_requests(error)
        for run in [run for run in self._runs.values() if run.results]:
            for job in self._jobs_of(run):
                self.release(job, error)
        self._renewed_at = self._seen_at = time.monotonic()

    def _fail_requests(self, error: Exception) -> None:
        for requests in (self._claims, self._errands):
            while requests:
                requests.popleft()[-1].set_exception(error)
