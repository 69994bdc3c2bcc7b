"""Beginning runs, working on them here, and steering them."""

import logging
from collections.abc import Callable, Sequence
from contextlib import suppress

from swapyard_db.connection.database import Database
from swapyard_db.queries.records import RunStatus
from swapyard_db.queries.run_queries import run_statuses
from swapyard_db.queue import runs
from swapyard_db.store.services import live_services
from swapyard_scheduler.local import LocalRun

from .planning import Plan
from .waiting import Notices, wait_for

log = logging.getLogger("swapyard")

_LANDING_SECONDS = 2.0

Report = Callable[[RunStatus], None]


def submit(db: Database, plans: Sequence[Plan], priority: int = 0) -> list[int]:
    """Queue a run of each plan for the cluster, all of them or none. Returns their ids."""
    return runs.create_runs(db, [plan.run for plan in plans], priority)


def cluster_is_alive(db: Database) -> bool:
    """Whether a submitted run would be worked on now."""
    return {"scheduler", "worker"} <= {service.role for service in live_services(db)}


class LocalSolver:
    """Works on runs one after another, on this machine's cores."""

    def __init__(self, db: Database, workers: int | None = None, report: Report | None = None) -> None:
        self._db, self._runner, self._report = db, LocalRun(db, workers), report
        self._notices = Notices()

    def begin(self, plan: Plan) -> int:
        """Store a run that schedulers will leave alone, and return its id."""
        (run_id,) = runs.create_runs(self._db, [plan.run], local=True)
        log.info("run %d: %s, seed %d", run_id, plan.run.options.method, plan.run.options.seed)
        return run_id

    def finish(self, run_id: int) -> bool:
        """Work until the run ends. False if Ctrl-C cancelled it first; what it found is kept."""
        try:
            self._runner.drive(run_id, self._hear)
        except KeyboardInterrupt:
            return False
        return True

    def _hear(self, run: RunStatus) -> None:
        self._notices.say([f"run {run.run}: {run.note}"] if run.note else [])
        if self._report:
            self._report(run)


def cancel(db: Database, run_ids: Sequence[int], wait: bool = True) -> list[RunStatus]:
    """Stop runs. With `wait`, give the jobs under way a moment to store what they have."""
    runs.cancel_runs(db, run_ids)
    if wait:
        with suppress(TimeoutError):  # a dead worker's job never lands
            wait_for(db, run_ids, _LANDING_SECONDS)
    return run_statuses(db, run_ids)


def resume(
    db: Database, run_id: int, starts: int | None, time: float | str | None, here: bool | None
) -> RunStatus:
    """Make a run active again, with so many more starts or so much more time.

    By default it goes on where it ran. If it is then `local`, a `LocalSolver` must finish it.
    """
    runs.resume_run(db, run_id, starts, time, here)
    return run_statuses(db, [run_id])[0]
