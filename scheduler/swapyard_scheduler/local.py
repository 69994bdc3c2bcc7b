"""Runs one run on this machine's cores: the cluster's claim, search and commit, with threads and no broker."""

import threading
import time
from collections.abc import Callable, Sequence
from contextlib import closing, suppress

from swapyard_db import dealing
from swapyard_db.database import Database, DatabaseError, DatabaseUnavailable
from swapyard_db.progress import run_statuses
from swapyard_db.reports import RunStatus
from swapyard_db.runs import cancel_runs, fail_run
from swapyard_db.services import slot_name
from swapyard_worker.settings import Timings, service_name
from swapyard_worker.slot import Slot, describe, instance_cache

from .sizing import next_cut

_REPORT_SECONDS = 0.25
_OUTAGE_SECONDS = 120.0
_WIND_UP_SECONDS = 0.5


class LocalRun:
    def __init__(self, db: Database, run_id: int, workers: int) -> None:
        self._db, self._run_id, self._workers = db, run_id, workers
        self._timings = Timings.from_environment()
        self._name = service_name()
        self._instances = instance_cache(db)
        self._stop = threading.Event()
        self._dealing = threading.Lock()
        self._errors: list[Exception] = []

    def drive(self, report: Callable[[RunStatus], None] | None = None) -> None:
        """Work until the run ends. On Ctrl-C, store what was found, cancel the run and raise."""
        finished = [threading.Event() for _ in range(self._workers)]
        try:
            for number, event in enumerate(finished, 1):
                threading.Thread(target=self._work, args=(number, event), daemon=True).start()
            for event in finished:
                while not event.wait(_REPORT_SECONDS):
                    if report:
                        with suppress(DatabaseUnavailable):  # the slots decide whether to wait or give up
                            report(self._status())
        except BaseException:
            self._stop.set()
            # Only a thread that is still compiling takes longer, and it has found nothing.
            patient = self._status().state != "queued"
            deadline = time.monotonic() + (30 if patient else _WIND_UP_SECONDS)
            for event in finished:
                event.wait(max(0.0, deadline - time.monotonic()))
            cancel_runs(self._db, [self._run_id], "interrupted")
            raise
        if self._errors:
            with suppress(DatabaseError):
                fail_run(self._db, self._run_id, describe(self._errors[0]))
            raise self._errors[0]

    def _status(self) -> RunStatus:
        return run_statuses(self._db, [self._run_id])[0]

    def _work(self, number: int, finished: threading.Event) -> None:
        # A local file does not come back by being waited for.
        patience = 0.0 if self._db.is_sqlite else _OUTAGE_SECONDS
        name = slot_name(self._name, number)
        try:
            with closing(
                Slot(self._db, name, self._timings, self._stop.is_set, patience, self._instances)
            ) as slot:
                while not self._stop.is_set():
                    self._take_a_turn(slot)
        except Exception as error:
            self._errors.append(error)
            self._stop.set()
        finally:
            finished.set()

    def _take_a_turn(self, slot: Slot) -> None:
        with self._dealing:  # or two threads would go for the same job
            job_ids = slot.persist(lambda: dealing.deal_local(self._db, self._run_id, self._cut))
            claim = slot.claim(job_ids[0]) if job_ids else None
        if claim:
            slot.work_on(claim)
            return
        slot.persist(lambda: dealing.look_after_run(self._db, self._run_id))
        if not slot.persist(lambda: dealing.is_wanted(self._db, self._run_id)):
            self._stop.set()  # the other threads need not wait for their next renewal to hear of it
        self._stop.wait(_REPORT_SECONDS / 5)

    def _cut(self, due: Sequence[dealing.Hungry]) -> list[dealing.Cut]:
        return [next_cut(run, self._workers, self._timings.job_seconds) for run in due]
