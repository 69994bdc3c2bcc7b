"""A run on this machine's cores: the cluster's claim, search and commit, with threads and no broker."""

import threading
import time
from collections.abc import Callable, Sequence
from concurrent.futures import Future, wait
from contextlib import closing, suppress

from swapyard_db.connection.database import Database, DatabaseError, DatabaseUnavailable
from swapyard_db.queries.records import RunStatus
from swapyard_db.queries.run_queries import run_statuses
from swapyard_db.queue import dispatch
from swapyard_db.queue.runs import cancel_runs, fail_run
from swapyard_db.store.services import slot_name
from swapyard_solver.options import whole_number
from swapyard_worker.caches import Instances
from swapyard_worker.settings import Timings, service_name, usable_cores
from swapyard_worker.slot import Slot, describe

from .sizing import next_job

_REPORT_SECONDS = 0.25
_OUTAGE_SECONDS = 120.0
_WIND_UP_SECONDS = 30.0


class LocalRun:
    """Drives runs one after another, on `workers` threads or one for each core."""

    def __init__(self, db: Database, workers: int | None) -> None:
        self._db, self._timings = db, Timings.from_environment()
        self._workers = usable_cores() if workers is None else whole_number(workers, "workers", 1, 4096)
        self._name, self._instances = service_name(), Instances(db)
        self._dealing = threading.Lock()

    def drive(self, run_id: int, report: Callable[[RunStatus], None] | None = None) -> None:
        """Work until the run ends. On Ctrl-C, store what was found, cancel the run and raise."""
        stop = threading.Event()
        # A local file does not come back by being waited for.
        patience = 0.0 if self._db.is_sqlite else _OUTAGE_SECONDS
        busy: dict[Future[None], Slot] = {}
        try:
            for number in range(1, self._workers + 1):
                name, ending = slot_name(self._name, number), Future[None]()
                slot = Slot(self._db, name, self._timings, stop.is_set, patience, self._instances)
                threading.Thread(target=self._work, args=(run_id, slot, stop, ending), daemon=True).start()
                busy[ending] = slot
            while wait(busy, _REPORT_SECONDS).not_done:
                if report:
                    with suppress(DatabaseUnavailable):  # the slots decide whether to wait or give up
                        report(run_statuses(self._db, [run_id])[0])
        except BaseException:
            stop.set()
            # Compiling cannot be stopped, but a slot that is at it has found nothing.
            deadline = time.monotonic() + _WIND_UP_SECONDS
            while time.monotonic() < deadline and wait(busy, 0.1).not_done:
                if all(ending.done() or slot.compiling for ending, slot in busy.items()):
                    break
            cancel_runs(self._db, [run_id], "interrupted")
            raise
        for error in filter(None, (ending.exception() for ending in busy)):
            with suppress(DatabaseError):
                fail_run(self._db, run_id, describe(error))
            raise error
        dispatch.look_after_run(self._db, run_id)

    def _work(self, run_id: int, slot: Slot, stop: threading.Event, ending: Future[None]) -> None:
        try:
            with closing(slot):
                while not stop.is_set():
                    self._take_a_turn(run_id, slot, stop)
            ending.set_result(None)
        except Exception as error:
            stop.set()
            ending.set_exception(error)

    def _take_a_turn(self, run_id: int, slot: Slot, stop: threading.Event) -> None:
        with self._dealing:  # or two threads would go for the same job
            job_ids = slot.retry(lambda: dispatch.deal_local(self._db, run_id, self._plan))
            claim = slot.claim(job_ids[0]) if job_ids else None
        if claim:
            slot.work_on(claim)
            return
        slot.retry(lambda: dispatch.look_after_run(self._db, run_id))
        if not slot.retry(lambda: dispatch.is_wanted(self._db, run_id)):
            stop.set()  # the other threads need not wait for their next renewal to hear of it
        stop.wait(_REPORT_SECONDS / 5)

    def _plan(self, due: Sequence[dispatch.SchedulableRun]) -> list[dispatch.PlannedJob]:
        return [next_job(run, self._workers, self._timings.job_seconds) for run in due]
