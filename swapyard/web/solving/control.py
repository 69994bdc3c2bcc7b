"""Beginning, stopping and resuming runs, for the pages and the API alike."""

from collections.abc import Sequence
from typing import NamedTuple

from swapyard_db.connection.database import Database
from swapyard_db.queries.records import RunStatus
from swapyard_db.queries.run_queries import run_statuses
from swapyard_db.queue import requests
from swapyard_db.queue.lifecycle import ACTIVE_STATES
from swapyard_db.queue.requests import QueueFull, RequestKey
from swapyard_db.queue.runs import NewRun
from swapyard_solver.errors import InputError

from ...actions import running
from .local_queue import LocalQueue

MOST_WAITING = 100


class Destination(NamedTuple):
    """Where a run goes. With `here` None, that is the cluster if it is alive, and otherwise this server."""

    priority: int = 0
    here: bool | None = None


class RunControl:
    """Starts, stops and resumes runs, on the cluster or in this server's own queue."""

    def __init__(self, db: Database) -> None:
        self._db, self.local_queue = db, LocalQueue(db)

    def earlier_run(self, request: RequestKey | None) -> int | None:
        """The run that an identical request has queued, if any. Otherwise raises if the queue is full.

        This is quick, so it comes before any file is read.
        """
        if request is not None and (earlier := requests.earlier_run(self._db, request)) is not None:
            return earlier
        requests.require_room(self._db, MOST_WAITING)
        if len(self.local_queue.runs()) > MOST_WAITING:  # resumed runs wait here too, uncounted above
            raise QueueFull(f"{MOST_WAITING} runs are waiting, which is the limit; try again later")
        return None

    def begin(
        self, runs: Sequence[NewRun], request: RequestKey | None, destination: Destination
    ) -> list[int]:
        """Queue all the runs or none, and return their ids. A repeated request gets only the first."""
        if len(runs) > MOST_WAITING:
            raise InputError(f"repeats may be at most {MOST_WAITING} here; for more, use `swapyard submit`")
        here = self._goes_here(destination.here)
        first, created = requests.queue_batch_once(
            self._db, runs, request, MOST_WAITING - len(runs) + 1, destination.priority, here
        )
        for run_id in created if here else ():
            self.local_queue.add(run_id)
        return created or [first]

    def cancel(self, run_id: int, wait: bool) -> RunStatus:
        self.local_queue.remove(run_id)
        return running.cancel(self._db, [run_id], wait)[0]

    def resume(
        self,
        run_id: int,
        request: RequestKey | None,
        starts: int | None = None,
        time: str | None = None,
        here: bool | None = None,
    ) -> RunStatus:
        if self.earlier_run(request) is None:
            here = run_id in self.local_queue.runs() or self._goes_here(here)
            requests.resume_once(self._db, run_id, request, starts, time, here)
        (run,) = run_statuses(self._db, [run_id])
        if run.local and run.state in ACTIVE_STATES:
            self.local_queue.add(run_id)
        return run

    def _goes_here(self, asked: bool | None) -> bool:
        return not running.cluster_is_alive(self._db) if asked is None else asked
