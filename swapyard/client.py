"""Submitting to a cluster and querying a database, from Python."""

import os
from typing import Any, Self

from swapyard_db.connection.database import Database
from swapyard_db.queries import layout_queries, run_queries
from swapyard_db.queries.records import BestLayout, RunStatus, StoredLayout
from swapyard_db.queue import runs
from swapyard_db.store.instances import find_instance, load_instance
from swapyard_solver.assignment.instance import Instance
from swapyard_solver.options import SearchOptions
from swapyard_solver.plant.matrices import Number

from .planning import checked_inputs, plan_run
from .queries import best_with_bounds, top_layouts
from .result import Result, result_of
from .waiting import wait_for


class Client:
    """A database's runs and layouts. `db` is a URL or a path, by default SWAPYARD_DB or swapyard.db.

    Instances are named as on the command line, or by their integer id.
    """

    def __init__(self, db: str | os.PathLike[str] | None = None) -> None:
        self._db = Database(db)

    def close(self) -> None:
        self._db.close()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def submit(
        self,
        instance: Any,
        sites: Any = None,
        *,
        starts: int | None = None,
        time: Number | str | None = None,
        target: Number | None = None,
        seed: int | None = None,
        method: str | None = None,
        keep: str = "improvements",
        warm: bool = False,
        priority: int = 0,
        **options: Any,
    ) -> int:
        """Queue a run, and return its id. The arguments are those of `solve`."""
        search = SearchOptions.checked(starts, time, target, seed, method, keep)
        plan = plan_run(instance, checked_inputs({"sites": sites, **options}), search, warm)
        return runs.create_runs(self._db, [plan.run], priority)[0]

    def wait(self, run: int, timeout: float | None = None) -> Result:
        """The result once the run has ended, in any state. Raises TimeoutError after `timeout` seconds."""
        return result_of(self._db, wait_for(self._db, [run], timeout)[0])

    def status(self, run: int) -> RunStatus:
        return run_queries.run_statuses(self._db, [run])[0]

    def runs(self) -> list[RunStatus]:
        return run_queries.all_runs(self._db)

    def cancel(self, run: int) -> None:
        runs.cancel_runs(self._db, [run])

    def resume(self, run: int, *, starts: int | None = None, time: Number | str | None = None) -> None:
        """Queue a run for the cluster again, with so many more starts or so much more time."""
        runs.resume_run(self._db, run, starts, time, local=False)

    def instance(self, name: str | int) -> Instance:
        return load_instance(self._db, find_instance(self._db, name))

    def best(self, name: str | int) -> BestLayout:
        return best_with_bounds(self._db, [find_instance(self._db, name)])[0]

    def all_best(self) -> list[BestLayout]:
        return best_with_bounds(self._db, None)

    def top(self, name: str | int, count: int) -> list[StoredLayout]:
        """Up to `count` good layouts that really differ, best first."""
        return top_layouts(self._db, find_instance(self._db, name), count)

    def history(
        self, name: str | int, *, run: int | None = None, limit: int | None = None, offset: int = 0
    ) -> list[StoredLayout]:
        """An instance's records, oldest first; or with `run`, every layout that the run stored."""
        return layout_queries.history(self._db, find_instance(self._db, name), run, limit, offset)[0]
