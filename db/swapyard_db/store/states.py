"""What a run's jobs share, such as a population or a front. Only the run's method can read the bytes."""

import json
from collections.abc import Callable
from typing import Any

from sqlalchemy import Connection, bindparam, select

from ..connection.database import Database
from ..schema.dialects import upsert
from ..schema.tables import runs, shared_states

Merge = Callable[[bytes | None, bytes], bytes]

_STATE = select(shared_states.c.members).where(shared_states.c.run_id == bindparam("run"))


def state_of(connection: Connection, run_id: int) -> bytes | None:
    return connection.scalar(_STATE, {"run": run_id})


def read_state(db: Database, run_id: int) -> bytes | None:
    with db.statements() as connection:
        return state_of(connection, run_id)


def store_state(connection: Connection, run_id: int, state: bytes) -> None:
    """Expects the run's row to be locked."""
    insert = upsert(connection, shared_states).values(run_id=run_id, members=state)
    connection.execute(
        insert.on_conflict_do_update(index_elements=["run_id"], set_={"members": insert.excluded.members})
    )


def parameters_of(db: Database, run_id: int) -> dict[str, Any]:
    """A run's own settings. They can be large, so a claim leaves them to be read once by each slot."""
    return json.loads(db.value(select(runs.c.parameters).where(runs.c.id == run_id)) or "{}")
