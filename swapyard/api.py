"""Solving on this machine, from Python."""

import logging
import os
from collections.abc import Callable
from contextlib import closing
from typing import Any

from swapyard_db.connection.database import Database
from swapyard_db.queries.records import RunStatus
from swapyard_db.queries.run_queries import run_statuses
from swapyard_db.queue.runs import create_runs
from swapyard_scheduler.local import LocalRun
from swapyard_solver.assignment.instance import Instance
from swapyard_solver.options import SearchOptions
from swapyard_solver.plant.matrices import Number

from .client import Client
from .formats.reading import read_inputs
from .planning import checked_inputs, plan_run
from .result import Result, result_of

__all__ = ["Client", "Result", "read_instance", "solve"]

log = logging.getLogger("swapyard")


def read_instance(flows: Any, sites: Any = None, **options: Any) -> Instance:
    """An instance from a file, an array or a pandas frame.

    `sites` is a file, a frame, a distance matrix or a `Sites`. The options are the command line's
    instance options: grid, metric, floor_height, fix, allow, forbid, zones, placement, layout, move_cost,
    ratings, scale, objective, name, sheet, shape, encoding and decimal.
    """
    return read_inputs(flows, checked_inputs({"sites": sites, **options}))[0]


def solve(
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
    workers: int | None = None,
    db: str | os.PathLike[str] | None = None,
    progress: Callable[[RunStatus], None] | None = None,
    **options: Any,
) -> Result:
    """Search on this machine's cores, store what is found in `db`, and return the best layout.

    `instance` is an `Instance`, or with `sites` and `options` anything that `read_instance` takes.
    `layout=` gives today's layout. An interrupt ends the run as cancelled and returns its best so far.
    """
    search = SearchOptions.checked(starts, time, target, seed, method, keep)
    plan = plan_run(
        instance, checked_inputs({"sites": sites, **options}, solve.__kwdefaults__ or ()), search, warm
    )
    with closing(Database(db)) as database:
        runner = LocalRun(database, workers)
        (run_id,) = create_runs(database, [plan.run], local=True)
        try:
            runner.drive(run_id, progress)
        except KeyboardInterrupt:
            if run_statuses(database, [run_id])[0].layout is None:
                raise
            log.warning("run %d was interrupted; this is its best layout so far", run_id)
        return result_of(database, run_statuses(database, [run_id])[0], plan.instance)
