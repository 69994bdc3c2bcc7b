"""Submitting to a cluster and querying a database, from Python."""

from collections.abc import Iterable
from typing import Any, Self, Unpack, overload

from swapyard_db.connection.database import Database
from swapyard_db.plants.changing import delete_plant, name_or_id, rename_plant
from swapyard_db.queries import layout_queries, run_queries
from swapyard_db.queries.records import BestLayout, RunStatus, StoredLayout
from swapyard_db.queries.summaries import Summary
from swapyard_db.store.instances import load_instance
from swapyard_solver.assignment.instance import Instance

from .actions import running
from .actions.campaigns import repeated, summarise
from .actions.layouts import layout_to_explain
from .actions.planning import plan_from
from .actions.queries import best_with_bounds, instance_named, top_layouts
from .actions.waiting import wait_for
from .api import DatabaseAddress
from .explaining import Explanation, explain
from .options import RunOptions
from .result import Result, result_of


class Client:
    """A database's runs and layouts. `db` is a URL or a path, by default SWAPYARD_DB or swapyard.db.

    Instances are given by their integer id, or by name. A name that several versions of a plant share
    means the one most recently solved, and a warning names the others.
    """

    def __init__(self, db: DatabaseAddress = None) -> None:
        self._db = Database(db)

    def close(self) -> None:
        """Close the connections, as leaving a `with` block does."""
        self._db.close()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    @overload
    def submit(
        self, instance: Any, sites: Any = None, *, priority: int = 0, **options: Unpack[RunOptions]
    ) -> int: ...

    @overload
    def submit(
        self,
        instance: Any,
        sites: Any = None,
        *,
        priority: int = 0,
        repeats: int,
        **options: Unpack[RunOptions],
    ) -> list[int]: ...

    def submit(
        self,
        instance: Any,
        sites: Any = None,
        *,
        priority: int = 0,
        repeats: int | None = None,
        **options: Any,
    ) -> int | list[int]:
        """Queue a run, and return its id. It takes `solve`'s arguments; higher `priority` goes first.

        With `repeats`, queue so many runs, with seeds that count up from `seed`, and return a list of ids.
        """
        plan = plan_from(instance, {"sites": sites, **options}, others=("priority", "repeats"))
        if repeats is None:
            return running.submit(self._db, [plan], priority)[0]
        return running.submit(self._db, repeated(plan, repeats), priority)

    def wait(self, run: int, timeout: float | None = None) -> Result:
        """The result once the run has ended, in any state. Raises TimeoutError after `timeout` seconds."""
        return result_of(self._db, wait_for(self._db, [run], timeout)[0])

    def status(self, run: int) -> RunStatus:
        """A run as it stands now."""
        return run_queries.run_statuses(self._db, [run])[0]

    def runs(self) -> list[RunStatus]:
        """Every run, oldest first."""
        return run_queries.all_runs(self._db)

    def summary(self, runs: Iterable[int | str] | int | str | None = None) -> list[Summary]:
        """A row for each instance and method, over all runs or those chosen.

        Choose by run ids, ranges such as "3-12", and instances' names. A name means all its versions.
        """
        return summarise(self._db, [runs] if isinstance(runs, int | str) else runs)

    def cancel(self, run: int) -> None:
        """Stop a run, keeping what it has found."""
        running.cancel(self._db, [run], wait=False)

    def resume(self, run: int, *, starts: int | None = None, time: float | str | None = None) -> None:
        """Queue a run for the cluster again, with so many more starts or so much more time."""
        running.resume(self._db, run, starts, time, here=False)

    def rename(self, name: str | int, new_name: str) -> list[int]:
        """Rename a plant with all its versions and runs, or by its id one version. Returns their ids."""
        return rename_plant(self._db, name_or_id(name), new_name)

    def delete_plant(self, name: str | int) -> list[int]:
        """Delete a plant with all its versions, runs and layouts, or by its id one version, without asking.

        It refuses while a run is unfinished. A version that has another name too stays under that one.
        Returns the ids of the versions that went.
        """
        return delete_plant(self._db, name_or_id(name)).versions

    def instance(self, name: str | int) -> Instance:
        """A stored instance, ready to solve again."""
        return load_instance(self._db, instance_named(self._db, name))

    def best(self, name: str | int) -> BestLayout:
        """An instance's best layout over all its runs, and how good that is known to be."""
        return best_with_bounds(self._db, [instance_named(self._db, name)])[0]

    def explain(self, name: str | int, *, run: int | None = None, point: int | None = None) -> Explanation:
        """What an instance's best layout saves on today's; or a run's best, or a point of its front."""
        chosen = layout_to_explain(self._db, instance_named(self._db, name, run), run, point)
        return explain(chosen.instance, chosen.layout, chosen.today)

    def all_best(self) -> list[BestLayout]:
        """The best layout of every instance that has one, by name."""
        return best_with_bounds(self._db, None)

    def top(self, name: str | int, count: int) -> list[StoredLayout]:
        """Up to `count` good layouts that really differ, best first."""
        return top_layouts(self._db, instance_named(self._db, name), count)

    def history(
        self, name: str | int, *, run: int | None = None, limit: int | None = None, offset: int = 0
    ) -> list[StoredLayout]:
        """An instance's records, oldest first; or with `run`, every layout that the run stored."""
        return layout_queries.history(self._db, instance_named(self._db, name, run), run, limit, offset)[0]
