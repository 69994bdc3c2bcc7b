"""Solving on this machine, from Python."""

import logging
import os
from collections.abc import Callable
from contextlib import closing
from typing import Any, Unpack, overload

from swapyard_db.connection.database import Database
from swapyard_db.queries.records import RunStatus
from swapyard_db.queries.run_queries import run_statuses
from swapyard_solver.assignment.instance import Instance
from swapyard_solver.errors import SwapyardError
from swapyard_solver.plant.plant import Plant
from swapyard_solver.problem import Problem

from .actions.planning import plan_from, refuse_unknown
from .actions.running import LocalSolver
from .options import PLANT_OPTIONS, InstanceOptions, RunOptions, SitePlantOptions
from .reading import plants
from .reading.inputs import Inputs
from .result import Result, result_of

log = logging.getLogger("swapyard")

DatabaseAddress = str | os.PathLike[str] | None


def read_plant(flows: Any, sites: Any = None, **options: Unpack[InstanceOptions]) -> Plant:
    """Read a plant, to look at, to change or to solve.

    Args:
        flows: A file, an array, a pandas frame, or a plant or an instance to build on.
        sites: A file, a frame, a distance matrix, a `Sites` or a `Floor`.
        **options: The command line's options for a plant, such as `grid="3x4"` or `fix={"Dock": "A1"}`.
    """
    refuse_unknown(options, PLANT_OPTIONS)
    return plants.read_plant(flows, Inputs(sites=sites, **options))


@overload
def read_instance(flows: Any, sites: Any = None, **options: Unpack[SitePlantOptions]) -> Instance: ...
@overload
def read_instance(flows: Any, sites: Any = None, **options: Unpack[InstanceOptions]) -> Problem: ...
def read_instance(flows: Any, sites: Any = None, **options: Any) -> Problem:
    """Read as `read_plant` does, and give a checked instance, which can price layouts but not be changed.

    It is an `Instance` if each department takes one site.
    """
    refuse_unknown(options, PLANT_OPTIONS)
    return plants.read_checked_plant(flows, Inputs(sites=sites, **options)).instance


def solve(
    instance: Any,
    sites: Any = None,
    *,
    workers: int | None = None,
    db: DatabaseAddress = None,
    progress: Callable[[RunStatus], None] | None = None,
    **options: Unpack[RunOptions],
) -> Result:
    """Search on this machine's cores, store what is found, and return the best layout.

    The first of `starts`, `time` and `target` to be reached ends the run. An interrupt ends it as
    cancelled, and returns its best so far.

    Args:
        instance: A `Plant`, an `Instance`, or with `sites` and `options` anything that `read_plant` takes.
        sites: As for `read_plant`.
        workers: Threads; by default, one for each core.
        db: A URL or a path; by default SWAPYARD_DB, or swapyard.db. ":memory:" stores nothing.
        progress: Called a few times a second with the run as it stands.
        **options: The command line's, such as `time="10s"`, `starts=1000`, `seed=1` or `method="exact"`.
    """
    plan = plan_from(instance, {"sites": sites, **options}, others=("workers", "db", "progress"))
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
