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
from swapyard_worker.coordinator import Coordinator
from swapyard_worker.outages import Outage, describe
from swapyard_worker.settings import Timings, service_name, usable_cores
from swapyard_worker.slot import Slot

from .sizing import least_job_seconds, next_job

_REPORT_SECONDS = 0.25
_OUTAGE_SECONDS = 120.0
_WIND_UP_SECONDS = 30.0


class LocalRun:
    """Drives runs one after another, on `workers` threads or one for each core."""

    def __init__(self, db: Database, workers: int | None) -> None:
        self._db, self._timings = db, Timings.from_environment()
        self._workers = usable_cores() if workers is None else whole_number(workers, "workers", 1, 4096)
        self._name, self._dealing = service_name(), threading.Lock()
        self._instances = Instances()
        # A local file does not come back by being waited for.
        self._patience = 0.0 if db.is_sqlite else _OUTAGE_SECONDS

    def drive(self, run_id: int, report: Callable[[RunStatus], None] | None = None) -> None:
        """Work until the run ends. On Ctrl-C, store what was found, cancel the run and raise."""
        coordinator = Coordinator(self._db, self._timings, self._workers, self._patience)
        with closing(coordinator):
            self._drive(run_id, coordinator, report)
        dispatch.look_after_run(self._db, run_id)

    def _drive(
        self, run_id: int, coordinator: Coordinator, report: Callable[[RunStatus], None] | None
    ) -> None:
        busy: dict[Future[None], Slot] = {}
        try:
            for number in range(1, self._workers + 1):
                slot, ending = (
                    Slot(coordinator, slot_name(self._name, number), self._instances),
                    Future[None](),
                )
                threading.Thread(
                    target=self._work, args=(run_id, slot, coordinator, ending), daemon=True
                ).start()
                busy[ending] = slot
            while wait(busy, _REPORT_SECONDS).not_done:
                if report:
                    with suppress(DatabaseUnavailable):  # the slots decide whether to wait or give up
                        report(run_statuses(self._db, [run_id])[0])
        except BaseException:
            coordinator.stop()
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

    def _work(self, run_id: int, slot: Slot, coordinator: Coordinator, ending: Future[None]) -> None:
        try:
            with closing(slot):
                while not coordinator.stopping.is_set():
                    self._take_a_turn(run_id, slot, coordinator)
            ending.set_result(None)
        except Exception as error:
            coordinator.stop()
            ending.set_exception(error)

    def _take_a_turn(self, run_id: int, slot: Slot, coordinator: Coordinator) -> None:
        retry = Outage(self._patience, coordinator.stopping).retry
        with self._dealing:  # or two threads would go for the same job
            job_ids = retry(lambda: dispatch.deal_local(self._db, run_id, self._plan))
            claim = slot.claim(job_ids[0]) if job_ids else None
        if claim:
            slot.work_on(claim)
            return
        retry(lambda: dispatch.look_after_run(self._db, run_id))
        if not retry(lambda: dispatch.is_wanted(self._db, run_id)):
            coordinator.stop()  # the other threads need not wait for the next renewal to hear of it
        coordinator.stopping.wait(_REPORT_SECONDS / 5)

    def _plan(self, due: Sequence[dispatch.SchedulableRun]) -> list[dispatch.PlannedJob]:
        least_seconds = least_job_seconds(self._timings, self._workers)
        return [next_job(run, self._workers, self._timings.job_seconds, least_seconds) for run in due]
