"""Queueing for callers that may ask twice, or too often."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

from sqlalchemy import Connection, func, select

from swapyard_solver.errors import InputError, SwapyardError

from ..connection.database import Database
from ..schema.tables import requests, runs
from .runs import NewRun, insert_runs, reopen_run

_REQUEST_LOCK = 0x53574152


class RequestKey(NamedTuple):
    """A caller's name for a request, and a hash of all that the request said."""

    key: str
    digest: str


class KeyReused(InputError):
    """The key was first sent with a different request."""


class QueueFull(SwapyardError):
    """Too many runs are waiting. Trying again later is safe."""


def _earlier_run(connection: Connection, request: RequestKey) -> int | None:
    earlier = connection.execute(select(requests).where(requests.c.key == request.key)).first()
    if earlier is not None and earlier.digest != request.digest:
        raise KeyReused(f"that key was used for run {earlier.run_id}, with other files or options")
    return None if earlier is None else earlier.run_id


def _require_room(connection: Connection, most_waiting: int) -> None:
    waiting = connection.execute(
        select(func.count()).select_from(runs).where(runs.c.state == "queued")
    ).scalar_one()
    if waiting >= most_waiting:
        raise QueueFull(f"{waiting:,} runs are waiting, which is the limit; try again later")


def earlier_run(db: Database, request: RequestKey) -> int | None:
    """The run that this request has already queued, if it has."""
    with db.read() as connection:
        return _earlier_run(connection, request)


def require_room(db: Database, most_waiting: int) -> None:
    """Raises QueueFull if so many runs are waiting to begin."""
    with db.read() as connection:
        _require_room(connection, most_waiting)


def _once(db: Database, request: RequestKey | None, act: Callable[[Connection], int]) -> tuple[int, bool]:
    """The id of the run that `act` gives, and True; or that which the request had before, and False."""
    with db.write() as connection:
        if not db.is_sqlite:  # SQLite has one writer anyway
            connection.execute(select(func.pg_advisory_xact_lock(_REQUEST_LOCK)))
        if request is not None and (earlier := _earlier_run(connection, request)) is not None:
            return earlier, False
        run_id = act(connection)
        if request is not None:
            connection.execute(requests.insert(), {**request._asdict(), "run_id": run_id})
        return run_id, True


def queue_batch_once(
    db: Database,
    batch: Sequence[NewRun],
    request: RequestKey | None,
    most_waiting: int,
    priority: int,
    local: bool,
) -> tuple[int, list[int]]:
    """Queue the runs if there is room, unless this request already has.

    Returns the id of the first, and the ids of those that are new.
    """
    created: list[int] = []

    def queue(connection: Connection) -> int:
        _require_room(connection, most_waiting)
        created[:] = insert_runs(connection, batch, priority, local)
        return created[0]

    first, _ = _once(db, request, queue)
    return first, created


def resume_once(
    db: Database,
    run_id: int,
    request: RequestKey | None,
    starts: int | None,
    time: float | str | None,
    local: bool | None,
) -> bool:
    """As `resume_run`, unless this request has been carried out before. Returns whether it was new."""

    def resume(connection: Connection) -> int:
        reopen_run(connection, run_id, starts, time, local)
        return run_id

    return _once(db, request, resume)[1]
