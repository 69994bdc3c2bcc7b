"""Commands that run until they are stopped, their health check, and preparing a machine for them."""

import gc
import logging
import math
import signal
import socket
import sys
import threading
import time
from contextlib import closing
from typing import Annotated

from typer import Argument, Option

from swapyard_solver.errors import InputError, SwapyardError

from .options import Connection, option


def _prepare_to_run_long() -> None:
    gc.set_threshold(2000)  # `main` all but turns collection off, which suits only short commands
    for handler in logging.getLogger().handlers:
        handler.setFormatter(logging.Formatter("%(asctime)s %(levelname)s %(message)s"))


def scheduler(connection: Connection) -> None:
    """Cut queued runs into jobs for the workers."""
    from swapyard_scheduler.service import Scheduler
    from swapyard_worker.settings import Timings

    _prepare_to_run_long()
    stop = threading.Event()
    for number in (signal.SIGTERM, signal.SIGINT):
        signal.signal(number, lambda *_: stop.set())
    with connection.database() as db:
        Scheduler(db, Timings.from_environment()).serve(stop)


def worker(
    connection: Connection,
    concurrency: Annotated[
        int | None, option("N", "Jobs at once; by default, one for each usable core.")
    ] = None,
    idle_exit: Annotated[str | None, option("90s|10m", "Exit after this long without a job.")] = None,
    max_time: Annotated[
        str | None, option("10m|2h", "After this long, commit the jobs in hand and exit.")
    ] = None,
) -> int:
    """Take jobs from the broker and search."""
    from swapyard_solver.options import whole_number

    slots = None if concurrency is None else whole_number(concurrency, "--concurrency", 1, 4096)
    limits = _duration("--idle-exit", idle_exit), _duration("--max-time", max_time)
    from swapyard_worker.app import serve

    _prepare_to_run_long()
    return serve(slots, *limits)


def _duration(flag: str, text: str | None) -> float:
    """In seconds, and endless if the flag was not given."""
    from swapyard_solver.options import as_seconds

    try:
        return math.inf if text is None else as_seconds(text)
    except InputError as error:
        raise InputError(f"{flag}: {error}") from None


def serve(
    connection: Connection,
    port: Annotated[
        int, Option(metavar="N", min=0, max=65535, envvar="SWAPYARD_PORT", help="The port to listen on.")
    ] = 8000,
    host: Annotated[
        str, Option(metavar="ADDRESS", envvar="SWAPYARD_HOST", help="The address to listen on.")
    ] = "127.0.0.1",
    write: Annotated[
        bool, Option("--write", help="Let whoever has the token bring plants and solve them.")
    ] = False,
    prefix: Annotated[
        str,
        Option(metavar="PATH", envvar="SWAPYARD_PREFIX", help="A proxy's path prefix.", show_default=False),
    ] = "",
    open_browser: Annotated[bool, Option("--open", help="Open it in a browser.")] = False,
) -> None:
    """Serve the dashboard and HTTP API, read-only unless --write is given."""
    from ..web.server import run_server

    _prepare_to_run_long()
    with connection.database() as db:
        run_server(db, host, port, write=write, prefix=prefix, open_browser=open_browser)


def health(role: Annotated[str, Argument(metavar="scheduler|worker")], connection: Connection) -> None:
    """Exit with 1 unless this host's scheduler or worker is alive and the broker answers."""
    from swapyard_db.store.services import live_services
    from swapyard_worker.broker import Broker

    if role not in ("scheduler", "worker"):
        raise InputError(f"the role must be scheduler or worker, not {role!r}")
    with connection.database() as db, closing(Broker()) as broker:
        broker.messages_waiting()
        if not any(
            s.role == role and s.name.startswith(f"{socket.gethostname()}:") for s in live_services(db)
        ):
            raise SwapyardError(f"no {role} on this host is alive")
    print("healthy")


def compile_(
    everything: Annotated[
        bool, Option("--all", help="Every method, and not only the two that solve usually chooses.")
    ] = False,
    portable: Annotated[
        bool,
        Option(
            "--portable",
            help="Every method, for every family of processors: for an image or a shared folder.",
        ),
    ] = False,
) -> None:
    """Compile the search for this processor now, so that no run waits for it."""
    from swapyard_solver.portable import compile_portable
    from swapyard_solver.warm_up import compile_ahead

    began, processors = time.monotonic(), "every family of processors" if portable else "this processor"
    print(f"compiling for {processors}; what is already compiled is kept", file=sys.stderr, flush=True)
    compiled = compile_portable() if portable else compile_ahead(everything)
    print(f"ready after {time.monotonic() - began:.1f} s: {', '.join(compiled)}")


COMMANDS = (scheduler, worker, serve, health, compile_)
