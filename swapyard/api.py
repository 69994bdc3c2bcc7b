"""Solving on this machine, from Python."""

import logging
from collections.abc import Callable
from contextlib import closing
from typing import Any, Unpack

from swapyard_db.connection.database import Database
from swapyard_db.queries.records import RunStatus
from swapyard_db.queries.run_queries import run_statuses
from swapyard_solver.assignment.instance import Instance
from swapyard_solver.errors import SwapyardError
from swapyard_solver.options import SearchOptions

from .actions.planning import read_plant
from .actions.running import LocalSolver
from .arguments import DatabaseAddress, InstanceOptions, RunOptions, checked_inputs, planned
from .result import Result, result_of

log = logging.getLogger("swapyard")


def read_instance(flows: Any, sites: Any = None, **options: Unpack[InstanceOptions]) -> Instance:
    """Read an instance, to look at or to solve more than once.

    Args:
        flows: A file, an array or a pandas frame.
        sites: A file, a frame, a distance matrix or a `Sites`.
        **options: The command line's instance options, such as `grid="3x4"` or `fix={"Dock": "A1"}`.

    Returns:
        An `Instance`; or, given areas, an instance of unequal areas, which `solve` takes alike.
    """
    return read_plant(flows, checked_inputs(sites, options)).instance


def solve(
    instance: Any,
    sites: Any = None,
    *,
    starts: int | None = None,
    time: float | str | None = None,
    target: float | None = None,
    seed: int | None = None,
    method: str | None = None,
    keep: str = "improvements",
    warm: bool = False,
    workers: int | None = None,
    db: DatabaseAddress = None,
    progress: Callable[[RunStatus], None] | None = None,
    **options: Unpack[RunOptions],
) -> Result:
    """Search on this machine's cores, store what is found, and return the best layout.

    The first of `starts`, `time` and `target` to be reached ends the run. An interrupt ends it as
    cancelled, and returns its best so far.

    Args:
        instance: An `Instance`, or with `sites` and `options` anything that `read_instance` takes.
        sites: As for `read_instance`.
        starts: How many random starts to make. With `seed`, the result repeats exactly.
        time: Seconds, or text such as "10s" or "2h".
        target: A cost, or a closeness, that is good enough.
        seed: Chosen and stored if not given.
        method: By default, the one that suits the limits and the instance. "exact" seeks a proof.
        keep: Which layouts to store: "improvements", "starts" or "steps".
        warm: Begin from the best layout stored.
        workers: Threads; by default, one for each core.
        db: A URL or a path; by default SWAPYARD_DB, or swapyard.db. ":memory:" stores nothing.
        progress: Called a few times a second with the run as it stands.
        **options: Those of `read_instance`, and `trade_off`, `max_moves` and `min_closeness`.
            `layout` gives today's layout.
    """
    search = SearchOptions.checked(starts, time, target, seed, method, keep, warm)
    plan = planned(instance, sites, search, options, solve.__kwdefaults__ or ())
    with closing(Database(db)) as database:
        solver = LocalSolver(database, workers, progress)
        run_id = solver.begin(plan)
        finished = solver.finish(run_id)
        (run,) = run_statuses(database, [run_id])
        if not finished:
            if run.cost is None:
                raise KeyboardInterrupt
            log.warning("run %d was interrupted; this is its best layout so far", run_id)
        elif run.cost is None and run.state == "failed":
            raise SwapyardError(f"run {run_id} failed: {run.reason}")
        return result_of(database, run, plan.instance)
