"""Commands that begin or carry on a search."""

import logging
import os
import signal
from collections.abc import Sequence
from typing import TYPE_CHECKING, Annotated

from typer import Argument, Option

from swapyard_solver.errors import SwapyardError

from ..options import PRIORITY, REPEATS, RUN_OPTIONS
from .options import Connection, Json, RunOptions, Workers, option
from .runs import follow

if TYPE_CHECKING:
    from swapyard_db.connection.database import Database

    from ..actions.planning import Plan
    from ..actions.running import LocalSolver
    from .progress import Progress

log = logging.getLogger("swapyard")

Files = Annotated[
    list[str],
    Argument(metavar="FILE...", help="Flows (CSV, TSV, xlsx, xls, ods), QAPLIB .dat, JSON, or folders."),
]
Wait = Annotated[bool, Option("--wait", help="Follow to the end, and print the results.")]
Repeats = Annotated[int, option(REPEATS.metavar, REPEATS.help)]
INTERRUPTED = 130


def _planned(files: list[str], options: RunOptions, repeats: int) -> "list[Plan]":
    """Every file is read before anything is stored, so that one bad file queues nothing."""
    from ..actions.campaigns import repeated
    from ..actions.planning import inputs_in, plan_run, search_in
    from ..reading.files import instance_files
    from ..reading.plants import read_checked_plant

    search, inputs = search_in(options), inputs_in(options)
    # Only the packed form of each instance is kept, as a folder may hold many large ones.
    plans = (
        plan_run(read_checked_plant(file, inputs), search)._replace(instance=None)
        for file in instance_files(files)
    )
    return [each for plan in plans for each in repeated(plan, repeats)]


def _finish(solver: "LocalSolver", progress: "Progress", run_id: int) -> bool:
    """Whether the run got to its end without Ctrl-C or SIGTERM."""
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    with progress:
        finished = solver.finish(run_id)
    if not finished:
        log.warning("interrupted; `swapyard resume %d` carries on", run_id)
    return finished


def solve(
    files: Files,
    options: RunOptions,
    connection: Connection,
    repeats: Repeats = 1,
    workers: Workers = None,
    plot: Annotated[str | None, option("OUT", "Draw the result, as .svg or .png.")] = None,
    as_json: Json = False,
) -> int:
    """Search here, on all cores, with no services."""
    from swapyard_db.queries.run_queries import run_statuses

    from ..actions.running import LocalSolver
    from ..result import result_of
    from ..writing.pictures import KINDS
    from ..writing.saving import checked_output
    from .output import exit_code, print_runs, run_table
    from .progress import Progress

    if plot is not None:
        checked_output(plot, KINDS)
    batch = _planned(files, options, repeats)
    with connection.database() as db:
        progress = Progress()
        solver, run_ids, whole = LocalSolver(db, workers, progress.show_one), [], True
        try:
            while batch and whole:
                run_ids.append(solver.begin(batch.pop(0)))
                whole = _finish(solver, progress, run_ids[-1])
        except SwapyardError:
            if len(run_ids) > 1:
                log.warning("the runs before run %d are done; `swapyard status` shows them", run_ids[-1])
            raise
        runs = run_statuses(db, run_ids)
        if repeats > 1 and not as_json:
            print(run_table(runs))
            _print_summary(db, run_ids)
        else:
            print_runs(db, runs, as_json)
        for run in runs:
            if plot is not None and run.cost is not None:
                stem, suffix = os.path.splitext(plot)  # noqa: PTH122
                result_of(db, run).plot(path := plot if len(runs) == 1 else f"{stem}-{run.run}{suffix}")
                log.info("drew %s", path)
    return exit_code(runs) if whole else INTERRUPTED


def submit(
    files: Files,
    options: RunOptions,
    connection: Connection,
    repeats: Repeats = 1,
    priority: Annotated[int, option(PRIORITY.metavar, PRIORITY.help)] = 0,
    wait: Wait = False,
    as_json: Json = False,
) -> int:
    """Queue runs of each file, for the cluster."""
    from ..actions import running

    batch = _planned(files, options, repeats)
    _check_named_broker()
    with connection.database() as db:
        run_ids = running.submit(db, batch, priority)
        first, last = batch[0].run.options.seed, batch[-1].run.options.seed
        seeds = f"seed {first}" if first == last else f"seeds {first} to {last}"
        log.info("queued %s, %s", _listed(run_ids), seeds)
        code = follow(db, run_ids, wait, as_json)
        if repeats > 1 and wait and not as_json:
            _print_summary(db, run_ids)
        return code


def _print_summary(db: "Database", run_ids: Sequence[int]) -> None:
    from swapyard_db.queries.summaries import summaries

    from ..writing.text import columns, summary_cells

    print("\n" + columns(summary_cells(summaries(db, run_ids))))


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

    from ..actions import running
    from .output import exit_code, print_runs
    from .progress import Progress

    more_starts = None if starts is None else RUN_OPTIONS["starts"].parsed("--starts", starts)
    with connection.database() as db:
        progress = Progress()
        solver = running.LocalSolver(db, workers, progress.show_one)
        resumed = running.resume(db, run, more_starts, time, here)
        if resumed.optimal:
            log.info("run %d has proven its layout optimal", run)
        elif resumed.state == "done":
            log.info("run %d is done; --starts or --time would take it further", run)
        if resumed.state != "done" and not resumed.local:
            return follow(db, [run], wait, as_json)
        whole = _finish(solver, progress, run)
        runs = run_statuses(db, [run])
        print_runs(db, runs, as_json)
    return exit_code(runs) if whole else INTERRUPTED


def methods() -> None:
    """List the search methods."""
    from swapyard_solver.registry import all_methods

    from ..writing.text import columns

    rows = [(method.name, method.kind, method.summary) for method in all_methods().values()]
    print(columns([("method", "lays out", "by"), *rows]))


COMMANDS = (solve, submit, resume, methods)
