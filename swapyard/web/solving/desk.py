"""Beginning, stopping and resuming runs, for the pages and the API alike."""

from typing import NamedTuple

from swapyard_db.connection.database import Database
from swapyard_db.queries.records import RunStatus
from swapyard_db.queries.run_queries import run_statuses
from swapyard_db.queue import requests
from swapyard_db.queue.lifecycle import ACTIVE_STATES
from swapyard_db.queue.requests import QueueFull, RequestKey

from ...actions import running
from ...actions.planning import Plan
from .line import Line

MOST_WAITING = 100


class Placing(NamedTuple):
    """Where a run goes. With `here` None, that is the cluster if it is alive, and otherwise this server."""

    priority: int = 0
    here: bool | None = None


class Desk:
    def __init__(self, db: Database) -> None:
        self._db, self.line = db, Line(db)

    def earlier_run(self, request: RequestKey | None) -> int | None:
        """The run that this very request has already had. For a new request, raises if there is no room.

        This is quick, so it comes before any file is read.
        """
        if request is not None and (earlier := requests.earlier_run(self._db, request)) is not None:
            return earlier
        requests.require_room(self._db, MOST_WAITING)
        if len(self.line.runs()) > MOST_WAITING:  # a resumed run waits in line without being queued
            raise QueueFull(f"{MOST_WAITING} runs are waiting, which is the limit; try again later")
        return None

    def begin(self, plan: Plan, request: RequestKey | None, placing: Placing) -> int:
        here = self._goes_here(placing.here)
        run_id, is_new = requests.queue_once(
            self._db, plan.run, request, MOST_WAITING, placing.priority, here
        )
        if is_new and here:
            self.line.add(run_id)
        return run_id

    def cancel(self, run_id: int, wait: bool) -> RunStatus:
        self.line.remove(run_id)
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
            here = run_id in self.line.runs() or self._goes_here(here)
            requests.resume_once(self._db, run_id, request, starts, time, here)
        (run,) = run_statuses(self._db, [run_id])
        if run.local and run.state in ACTIVE_STATES:
            self.line.add(run_id)
        return run

    def _goes_here(self, asked: bool | None) -> bool:
        return not running.cluster_is_alive(self._db) if asked is None else asked
