"""Commands that begin or carry on a search."""

import logging
import os
import signal
from collections.abc import Sequence
from typing import TYPE_CHECKING, Annotated

from typer import Argument, Option

from swapyard_solver.errors import SwapyardError

from .options import Connection, Json, Reading, Searching, Workers, number, option
from .runs import follow

if TYPE_CHECKING:
    from swapyard_db.queue.runs import NewRun
    from swapyard_scheduler.local import LocalRun

log = logging.getLogger("swapyard")

Files = Annotated[
    list[str], Argument(metavar="FILE...", help="Flows (CSV, TSV, xlsx), QAPLIB .dat, JSON, or folders.")
]
Wait = Annotated[bool, Option("--wait", help="Follow to the end, and print the results.")]
INTERRUPTED = 130


def _planned(files: list[str], searching: Searching, reading: Reading) -> "list[NewRun]":
    """Every file is read before anything is stored, so that one bad file queues nothing."""
    from ..formats.files import instance_files
    from ..planning import plan_run

    options, inputs = searching.checked(), reading.checked()
    return [plan_run(file, inputs, options, searching.warm).run for file in instance_files(files)]


def _drive(runner: "LocalRun", run_id: int) -> bool:
    """Whether the run got to its end without Ctrl-C or SIGTERM."""
    from .progress import Progress

    signal.signal(signal.SIGTERM, signal.default_int_handler)
    try:
        with Progress() as progress:
            runner.drive(run_id, lambda status: progress.show([status]))
    except KeyboardInterrupt:
        log.warning("interrupted; `swapyard resume %d` carries on", run_id)
        return False
    return True


def solve(
    files: Files,
    searching: Searching,
    reading: Reading,
    connection: Connection,
    workers: Workers = None,
    plot: Annotated[str | None, option("OUT", "Draw the result, as .svg or .png.")] = None,
    as_json: Json = False,
) -> int:
    """Search here, on all cores, with no services."""
    from swapyard_db.queries.run_queries import run_statuses
    from swapyard_db.queue.runs import create_runs
    from swapyard_scheduler.local import LocalRun

    from ..formats.writing import checked_output
    from ..pictures import KINDS
    from ..result import result_of
    from .output import exit_code, print_runs

    if plot is not None:
        checked_output(plot, KINDS)
    batch = _planned(files, searching, reading)
    with connection.database() as db:
        runner, run_ids, whole = LocalRun(db, workers), [], True
        try:
            while batch and whole:
                new = batch.pop(0)
                run_ids += create_runs(db, [new], local=True)
                log.info("run %d: %s, seed %d", run_ids[-1], new.options.method, new.options.seed)
                whole = _drive(runner, run_ids[-1])
        except SwapyardError:
            if len(run_ids) > 1:
                log.warning("the runs before run %d are done; `swapyard status` shows them", run_ids[-1])
            raise
        runs = run_statuses(db, run_ids)
        print_runs(db, runs, as_json)
        for run in runs:
            if plot is not None and run.layout:
                stem, suffix = os.path.splitext(plot)  # noqa: PTH122
                result_of(db, run).plot(path := plot if len(runs) == 1 else f"{stem}-{run.run}{suffix}")
                log.info("drew %s", path)
    return exit_code(runs) if whole else INTERRUPTED


def submit(
    files: Files,
    searching: Searching,
    reading: Reading,
    connection: Connection,
    priority: Annotated[int, option("N", "Higher goes first [0].")] = 0,
    wait: Wait = False,
    as_json: Json = False,
) -> int:
    """Queue one run for each file, for the cluster."""
    from swapyard_db.queue.runs import create_runs

    batch = _planned(files, searching, reading)
    _check_named_broker()
    with connection.database() as db:
        run_ids = create_runs(db, batch, priority)
        log.info("queued %s, seed %d", _listed(run_ids), batch[0].options.seed)
        return follow(db, run_ids, wait, as_json)


def _listed(run_ids: Sequence[int]) -> str:
    return f"run {run_ids[0]}" if len(run_ids) == 1 else f"{len(run_ids)} runs, {run_ids[0]} to {run_ids[-1]}"


def _check_named_broker() -> None:
    """Submitting needs only the database, so a broker that is down is worth a line but no failure."""
    from contextlib import closing

    from swapyard_worker.broker import Broker, BrokerUnavailable

    if os.environ.get("SWAPYARD_BROKER"):
        try:
            with closing(Broker()) as broker:
                broker.messages_waiting()
        except BrokerUnavailable as error:
            log.warning("%s; the runs will wait for it", error)


def resume(
    run: Annotated[int, Argument(metavar="RUN")],
    connection: Connection,
    starts: Annotated[str | None, option("N", "So many more starts.")] = None,
    time: Annotated[str | None, option("10s|5m|2h", "So much more time.", "--time")] = None,
    here: Annotated[
        bool | None,
        Option("--here/--cluster", help="Where to carry on; by default, where it ran.", show_default=False),
    ] = None,
    workers: Workers = None,
    wait: Wait = False,
    as_json: Json = False,
) -> int:
    """Carry on a cancelled, failed, killed or finished run. No start is repeated."""
    from swapyard_db.queries.run_queries import run_statuses
    from swapyard_db.queue.runs import resume_run
    from swapyard_scheduler.local import LocalRun

    from .output import exit_code, print_runs

    with connection.database() as db:
        runner = LocalRun(db, workers)
        local = resume_run(db, run, number(starts, "starts"), time, here)
        if run_statuses(db, [run])[0].state == "done":
            log.info("run %d is done; --starts or --time would take it further", run)
        elif not local:
            return follow(db, [run], wait, as_json)
        whole = _drive(runner, run)
        runs = run_statuses(db, [run])
        print_runs(db, runs, as_json)
    return exit_code(runs) if whole else INTERRUPTED


COMMANDS = (solve, submit, resume)
