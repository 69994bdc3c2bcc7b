"""Which workers and schedulers are alive, and how much of their time the servers cost them."""

import hashlib
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

from sqlalchemy import Connection, delete, func, select, update

from swapyard_solver import __version__

from ..connection.database import Database
from ..schema.dialects import NOW, upsert
from ..schema.tables import deployment, jobs, services

SILENCE_SECONDS = 8.0
ALIVE = services.c.seen_at > NOW - SILENCE_SECONDS


@dataclass(frozen=True)
class Service:
    """A live worker or scheduler. `note` says why it last refused work.

    The waits are the shares of their time that a worker's slots have lately spent waiting for the
    database, and for the scheduler and the broker to bring their next jobs.
    """

    name: str
    role: str
    slots: int
    busy: int
    seconds_since_seen: float
    note: str | None
    version: str | None = None
    database_wait: float = 0.0
    dispatch_wait: float = 0.0


class Waits(NamedTuple):
    """What a worker has lately measured. `Service` describes the two shares."""

    database_wait: float = 0.0
    dispatch_wait: float = 0.0
    job_overhead: float = 0.0  # seconds for which a typical job keeps its slot waiting for the database


def write_heartbeat(connection: Connection, name: str, role: str, slots: int, waits: Waits) -> None:
    fresh = {"seen_at": NOW, "slots": slots, **waits._asdict()}
    insert = upsert(connection, services).values(name=name, role=role, version=__version__, **fresh)
    connection.execute(insert.on_conflict_do_update(index_elements=["name"], set_=fresh))


def worker_heartbeat(db: Database, name: str, slots: int, waits: Waits | None = None) -> int:
    """Returns how many workers are alive."""
    with db.statements() as connection:
        write_heartbeat(connection, name, "worker", slots, waits or Waits())
        return connection.execute(select(func.count()).where(ALIVE, services.c.role == "worker")).scalar_one()


def leave_note(db: Database, name: str, note: str) -> None:
    with db.write() as connection:
        connection.execute(update(services).where(services.c.name == name).values(note=note))


def sign_off(db: Database, name: str) -> None:
    with db.write() as connection:
        connection.execute(delete(services).where(services.c.name == name))


def slot_name(service: str, slot: object) -> str:
    return f"{service}/{slot}"


def deployment_id(db: Database) -> str:
    """The same for everyone who uses this database. A copy under another name has its own."""
    with db.read() as connection:
        token = connection.scalar(select(deployment.c.token))
        name = Path(db.name).resolve().name if db.is_sqlite else connection.scalar(func.current_database())
    return hashlib.sha256(f"{token} {name}".encode()).hexdigest()[:16]


def live_services(db: Database) -> list[Service]:
    with db.read() as connection:
        query = select(services, (NOW - services.c.seen_at).label("silent")).where(ALIVE)
        rows = connection.execute(query.order_by(services.c.role, services.c.name)).all()
        busy: dict[str, int] = {}
        for slot in connection.scalars(select(jobs.c.worker).where(jobs.c.state == "running").distinct()):
            service = slot.rpartition("/")[0]
            busy[service] = busy.get(service, 0) + 1
    return [
        Service(
            name=row.name,
            role=row.role,
            slots=row.slots,
            busy=min(row.slots, busy.get(row.name, 0)),
            seconds_since_seen=round(max(0, row.silent), 1),
            note=row.note,
            version=row.version,
            database_wait=round(row.database_wait or 0.0, 3),
            dispatch_wait=round(row.dispatch_wait or 0.0, 3),
        )
        for row in rows
    ]
