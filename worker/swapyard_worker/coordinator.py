"""What a worker's slots ask of it. They share one connection, one heartbeat and one copy of a run's state.

Each slot calls from its own thread: directly under `solve`, and through a `link` from a child process.
"""

import time
from concurrent.futures import ThreadPoolExecutor
from typing import Any, NamedTuple

from swapyard_db.connection.database import Database
from swapyard_db.queue import jobs
from swapyard_db.queue.commits import Result
from swapyard_db.schema.upgrade import Incompatible
from swapyard_db.store import services
from swapyard_db.store.instances import instance_row
from swapyard_db.store.states import parameters_of
from swapyard_solver.method import Parameters
from swapyard_solver.plant.matrices import Number

from .caches import Recent
from .courier import Courier, Presence
from .holdings import Briefing, HeldJob
from .outages import describe
from .pacing import WaitMeter
from .settings import Timings

_MOST_UNSTORED = 2  # finished jobs for each slot, beyond which slots wait for their commits
_MOST_LATE_MERGES = 4  # a longer line would hold up commits, and the end of a run


class Word(NamedTuple):
    """What a running search is told."""

    stop: bool
    best_score: Number | None


class Coordinator:
    """Serves `slots` slots, and waits `patience` seconds for an absent database.

    A cluster's worker gives its `name`, and its slots go on to their next jobs while results are committed.
    Without one they wait, as `solve` sizes each job from those before it.
    """

    def __init__(
        self, db: Database, timings: Timings, slots: int, patience: float, name: str | None = None
    ) -> None:
        self._db, self._timings, self._slots, self._name = db, timings, slots, name
        self._most_unstored = _MOST_UNSTORED * slots if name else 0
        self._meter, self._active_at = WaitMeter(slots), time.monotonic()
        self._instance_rows = Recent[Any](lambda row: row.size)
        self._late_merges = ThreadPoolExecutor(1)
        self._courier = Courier(db, timings, patience, Presence(name, slots, self._meter) if name else None)
        self.stopping, self.visiting = self._courier.stopping, self._courier.visiting

    def stop(self) -> None:
        """Take no more jobs, and have those under way report what they have."""
        self.stopping.set()
        for job in self._held():
            job.stop()

    def close(self) -> None:
        """Commit what has been reported, and end."""
        self.stop()
        self._late_merges.shutdown()
        self._courier.close()

    @property
    def idle_seconds(self) -> float:
        """Since a slot last had a job."""
        return 0.0 if any(job.run.results for job in self._held()) else time.monotonic() - self._active_at

    def claim(self, job_id: int, slot: str) -> jobs.Claim | None:
        """None if the job is gone or another slot has it, as after a duplicate message."""
        began = time.monotonic()
        try:
            job = self._courier.claim(job_id, slot)
        except Incompatible as error:
            if self._name:
                self._refuse(self._name, job_id, error)
            raise
        if job is None:
            return None
        self._meter.note_job(slot, began, job.run.elapsed)
        self._active_at, job.waited = time.monotonic(), time.monotonic() - began
        return job.claim

    def _refuse(self, name: str, job_id: int, error: Incompatible) -> None:
        self._courier.errand(lambda: services.leave_note(self._db, name, f"refused work: {error}"))
        self._courier.errand(lambda: jobs.hand_back(self._db, job_id))

    def instance_row(self, instance_id: int) -> Any:
        def read() -> Any:
            return self._courier.errand(lambda: instance_row(self._db, instance_id))

        return self._instance_rows.get(instance_id, read)

    def parameters(self, run_id: int) -> Parameters:
        return self._courier.errand(lambda: parameters_of(self._db, run_id))

    def begin(self, job_id: int, attempt: int) -> Briefing | None:
        """The slot's search is ready, so the run's clock may start. None if the job should not begin."""
        job = self._job(job_id, attempt)
        if job is None or self._must_stop(job):
            return None
        if not job.run.news.clock_running:
            self._courier.errand(lambda: self._start_clock(job))
        job.begun = True
        if job.seconds_left < self._timings.renewal_seconds:
            job.changed.set()
        return None if job.must_stop else job.run.briefing(self._slots)

    def _start_clock(self, job: HeldJob) -> None:
        if not job.run.news.clock_running:  # or another slot asked first
            jobs.start_clock(self._db, job.claim.run_id)
            self._courier.hear(jobs.news_of(self._db, [job.claim.run_id]))

    def listen(self, job_id: int, attempt: int, stopped: bool) -> Word | None:
        """Wait until the search must stop, or for a renewal's time. None once the job needs no watching.

        Calling this again and again is how a slot shows that it is alive, and keeps its lease.
        """
        job = self._job(job_id, attempt)
        if job is None or job.finished:
            return None
        job.heard, self._active_at = True, time.monotonic()
        pause = self._timings.renewal_seconds
        job.changed.wait(pause if stopped else max(0.0, min(pause, job.seconds_left)))
        job.changed.clear()
        job.heard, self._active_at = True, time.monotonic()
        if job.finished:
            return None
        return Word(self._must_stop(job) or job.seconds_left <= 0, job.run.news.best_score)

    def report(self, result: Result) -> Briefing | None:
        """Take a round's result. Returns the next round's briefing, or None if the job has ended."""
        job = self._job(result.claim.job_id, result.claim.attempt)
        if job is None:
            return None
        is_ending = self._must_stop(job) or job.seconds_left <= 0
        if result.ends_job or is_ending:
            self._end_job(job, result._replace(ends_job=True), is_ending)
            return None
        unmerged = job.run.add(result, run_is_ending=False)
        self._courier.wake()
        briefing = job.run.briefing(self._slots)
        return briefing if unmerged is None else briefing._replace(state=unmerged)

    def _end_job(self, job: HeldJob, result: Result, run_is_ending: bool) -> None:
        job.finished = True
        job.changed.set()
        must_wait = sum(other.finished for other in self._held()) > self._most_unstored
        if sum(other.finished and not other.handed_in for other in self._held()) > _MOST_LATE_MERGES:
            job.run.drop_state_unless_needed(result)
        if must_wait or not job.run.is_merging or result.outcome.state is None:
            self._hand_in(job, result, run_is_ending, hurry=must_wait)
        else:  # the slot need not stand in line for the merge
            self._late_merges.submit(self._hand_in_late, job, result, run_is_ending)
        began = time.monotonic()
        if must_wait:
            job.settled.result()
        self._meter.note_database_wait(job.claim.worker, job.waited + time.monotonic() - began)
        if not result.claim.spec.subtrees:  # a proof's slots may wait simply because it has few subtrees
            self._meter.note_free(job.claim.worker)

    def _hand_in(self, job: HeldJob, result: Result, run_is_ending: bool, hurry: bool = False) -> None:
        job.run.add(result, run_is_ending)
        job.handed_in = True
        more_to_come = any(other.run is job.run and not other.handed_in for other in self._held())
        if hurry or not more_to_come or _others_wait_for(result, job.run.news):
            self._courier.hurry(job.run)
        self._courier.wake()

    def _hand_in_late(self, job: HeldJob, result: Result, run_is_ending: bool) -> None:
        try:
            self._hand_in(job, result, run_is_ending)
        except Exception as error:  # no slot is waiting to hear of it
            self.fail(job.claim.job_id, job.claim.attempt, describe(error))

    def fail(self, job_id: int, attempt: int, cause: str) -> None:
        """Count a failure against the job, and have it offered again."""
        if job := self._job(job_id, attempt):
            job.finished = False  # so that its lease runs out if the failure cannot be recorded
            self._courier.errand(lambda: self._courier.fail(job, cause))

    def _must_stop(self, job: HeldJob) -> bool:
        return job.must_stop or self.stopping.is_set()

    def _held(self) -> list[HeldJob]:
        return list(self._courier.held.values())

    def _job(self, job_id: int, attempt: int) -> HeldJob | None:
        job = self._courier.held.get(job_id)
        return job if job is not None and job.claim.attempt == attempt else None


def _others_wait_for(result: Result, news: jobs.RunNews) -> bool:
    """Whether it ends the run by reaching its target, or has subtrees for a proof that is short of them."""
    spec, score = result.claim.spec, result.outcome.best_score
    if spec.subtrees and spec.open_subtrees < 4 * news.slots:
        return True
    return spec.target is not None and score is not None and score <= spec.target
