"""Which workers and schedulers are alive."""

from dataclasses import dataclass

from sqlalchemy import Connection, delete, select, update

from ..connection.database import Database
from ..schema.dialects import NOW, upsert
from ..schema.tables import jobs, services

SILENCE_SECONDS = 8.0
ALIVE = services.c.seen_at > NOW - SILENCE_SECONDS


@dataclass(frozen=True)
class Service:
    """A live worker or scheduler. `note` says why a worker last refused work."""

    name: str
    role: str
    slots: int
    busy: int
    seconds_since_seen: float
    note: str | None


def write_heartbeat(connection: Connection, name: str, role: str, slots: int) -> None:
    insert = upsert(connection, services).values(name=name, role=role, slots=slots, seen_at=NOW)
    connection.execute(
        insert.on_conflict_do_update(index_elements=["name"], set_={"seen_at": NOW, "slots": slots})
    )


def worker_heartbeat(db: Database, name: str, slots: int) -> None:
    with db.write() as connection:
        write_heartbeat(connection, name, "worker", slots)


def leave_note(db: Database, name: str, note: str) -> None:
    with db.write() as connection:
        connection.execute(update(services).where(services.c.name == name).values(note=note))


def sign_off(db: Database, name: str) -> None:
    with db.write() as connection:
        connection.execute(delete(services).where(services.c.name == name))


def slot_name(service: str, slot: object) -> str:
    return f"{service}/{slot}"


def live_services(db: Database) -> list[Service]:
    with db.read() as connection:
        query = select(services, (NOW - services.c.seen_at).label("silent")).where(ALIVE)
        rows = connection.execute(query.order_by(services.c.role, services.c.name)).all()
        busy: dict[str, int] = {}
        for slot in connection.scalars(select(jobs.c.worker).where(jobs.c.state == "running")):
            service = slot.rpartition("/")[0]
            busy[service] = busy.get(service, 0) + 1
    return [
        Service(
            r.name, r.role, r.slots, min(r.slots, busy.get(r.name, 0)), round(max(0, r.silent), 1), r.note
        )
        for r in rows
    ]
