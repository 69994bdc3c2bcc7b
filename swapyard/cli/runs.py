"""Commands that follow and steer runs."""

import logging
from collections.abc import Sequence
from typing import TYPE_CHECKING, Annotated

from typer import Argument, Option

from .options import Connection, Json, Runs, option, print_json

if TYPE_CHECKING:
    from swapyard_db.connection.database import Database
    from swapyard_db.queries.records import RunStatus
    from swapyard_db.store.services import Service

log = logging.getLogger("swapyard")


def follow(
    db: "Database", run_ids: Sequence[int], to_the_end: bool, as_json: bool, timeout: float | None = None
) -> int:
    """Print runs as they stand, or once they have ended."""
    from swapyard_db.queries.run_queries import run_statuses

    from ..actions.waiting import wait_for
    from .output import exit_code, print_runs
    from .progress import Progress

    if not to_the_end:
        _print_standing(db, run_statuses(db, run_ids), as_json)
        return 0
    try:
        with Progress() as progress:
            runs = wait_for(db, run_ids, timeout, progress.show)
    except KeyboardInterrupt:
        log.warning("no longer waiting; the runs carry on, unless you cancel them")
        print_runs(db, run_statuses(db, run_ids), as_json)
        raise
    print_runs(db, runs, as_json)
    return exit_code(runs)


def _print_standing(
    db: "Database", runs: "Sequence[RunStatus]", as_json: bool, with_services: bool = False
) -> None:
    from swapyard_db.queue.lifecycle import ACTIVE_STATES
    from swapyard_db.store.services import live_services

    from ..actions.waiting import absences
    from .output import run_table

    services = live_services(db)
    if as_json:
        print_json(runs)
    else:
        print(
            run_table(runs)
            if runs
            else "There are no runs yet. Begin one with `swapyard solve` or `swapyard submit`."
        )
    if with_services and services and not as_json:
        print("\n" + _service_table(services))
    held_up = any(run.state in ACTIVE_STATES and not run.local for run in runs)
    if held_up or (with_services and (services or not db.is_sqlite)):
        for trouble in absences(services):
            if with_services and not as_json:
                print(trouble)
            else:
                log.warning("%s", trouble)


def _service_table(services: "Sequence[Service]") -> str:
    from ..writing.text import columns

    rows = [(s.role, s.name, s.version, f"{s.busy} of {s.slots}" if s.slots else None) for s in services]
    return columns([("service", "name", "version", "slots busy"), *rows])


def status(
    connection: Connection,
    runs: Annotated[list[int] | None, Argument(metavar="[RUN]...", help="By default, all.")] = None,
    only_services: Annotated[
        bool, Option("--services", help="Only the live workers and schedulers, with their versions.")
    ] = False,
    as_json: Json = False,
) -> None:
    """Show runs and live workers."""
    from swapyard_db.queries.run_queries import all_runs, run_statuses
    from swapyard_db.store.services import live_services

    with connection.database() as db:
        if not only_services:
            _print_standing(db, run_statuses(db, runs) if runs else all_runs(db), as_json, with_services=True)
        elif as_json:
            print_json(live_services(db))
        else:
            print(_service_table(live_services(db)))


def wait(
    runs: Runs,
    connection: Connection,
    timeout: Annotated[str | None, option("10s|5m|2h", "Give up after this long.")] = None,
    as_json: Json = False,
) -> int:
    """Wait for runs to end. Exits with 1 unless all are done."""
    from swapyard_solver.options import as_seconds

    with connection.database() as db:
        return follow(db, runs, True, as_json, None if timeout is None else as_seconds(timeout))


def cancel(runs: Runs, connection: Connection, as_json: Json = False) -> None:
    """Stop runs, keeping what they have found."""
    from ..actions import running

    with connection.database() as db:
        _print_standing(db, running.cancel(db, runs), as_json)


COMMANDS = (status, wait, cancel)
