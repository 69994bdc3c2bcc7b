"""Creating and upgrading the schema, safely while other processes start, work or back up."""

import threading
import time
from pathlib import Path

from sqlalchemy import Connection, column, func, inspect, select, table
from sqlalchemy.exc import OperationalError

from swapyard_solver.errors import SwapyardError

from . import other_users
from .tables import metadata

MIGRATIONS = Path(__file__).parents[1] / "migrations"
# Read from the files' names, so that an up-to-date database never imports Alembic.
_KNOWN_VERSIONS = sorted(script.name[:4] for script in MIGRATIONS.glob("versions/[0-9]*_*.py"))
SCHEMA_VERSION = _KNOWN_VERSIONS[-1]
VERSION = table("alembic_version", column("version_num"))
_MIGRATION_LOCK = 0x53574150
_IN_EVERY_VERSION = {"instances", "runs", "jobs", "layouts", "services"}
VIEWS = {"best_layouts", "layout_history", "layout_rectangles", "layout_sites"}
_PATIENCE_SECONDS = 10.0
_RETRY_SECONDS = 0.05
_LOCK_NOT_AVAILABLE = "55P03"  # PostgreSQL's SQLSTATE
# Alembic keeps the migration under way in module globals, so even different databases must take turns.
_alembic = threading.Lock()


class Incompatible(SwapyardError):
    """The database or a run was written by a version of Swapyard that this one must not work with."""


def other_schema(found: str) -> Incompatible:
    return Incompatible(
        f"the database has schema {found} but this Swapyard has {SCHEMA_VERSION}; upgrade Swapyard here"
    )


def is_current(connection: Connection) -> bool:
    """False for an empty or older database. One that is newer, or another program's, is refused."""
    tables = set(inspect(connection).get_table_names())
    if VERSION.name not in tables or not tables >= _IN_EVERY_VERSION:
        if taken := sorted(tables & {VERSION.name, *metadata.tables}):
            raise Incompatible(
                f"the database has another program's table called {taken[0]}; give Swapyard its own database"
            )
        return False
    found = str(connection.scalar(select(VERSION)))
    if found not in _KNOWN_VERSIONS:
        raise other_schema(found)
    return found == SCHEMA_VERSION


def upgrade(connection: Connection, private_copy: bool = False) -> None:
    """Run the migrations in one transaction, unless another process has just done so.

    It refuses while an older release is at work, unless this is a `private_copy` that no one else can see.
    """
    if not private_copy and _is_older(connection):
        _refuse(connection, other_users.live_services(connection) or other_users.live_searches(connection))
    connection.rollback()
    with _alembic:
        # Importing takes a while, so it is done before any lock is held.
        from alembic import command
        from alembic.config import Config

        config = Config(attributes={"connection": connection})
        config.set_main_option("script_location", str(MIGRATIONS).replace("%", "%%"))
        if connection.dialect.name == "sqlite":
            connection.exec_driver_sql("BEGIN IMMEDIATE")
        else:
            _lock_postgres(connection)
        if not private_copy and _is_older(connection):
            _refuse(connection, other_users.live_services(connection))  # one may have started meanwhile
        if not is_current(connection):
            command.upgrade(config, "head")
        connection.commit()


def _is_older(connection: Connection) -> bool:
    # In this order, as another process may create the tables between the two questions.
    return inspect(connection).has_table(VERSION.name) and not is_current(connection)


def _refuse(connection: Connection, users: list[str]) -> None:
    # If another process has upgraded the database since we looked, its users are of this release.
    if users and _is_older(connection):
        raise Incompatible(
            f"the database must be upgraded to schema {SCHEMA_VERSION}, but an older Swapyard is still "
            f"using it: {other_users.listed(users)}; stop that first, or go on with the older release"
        )


def _lock_postgres(connection: Connection) -> None:
    """Begin a transaction that holds every table and view of ours, taking all of them or none.

    It never waits for one. Waiting would put every later reader in line behind it, for as long as a backup
    lasts, and waiting for one table while holding another could deadlock with a writer.
    """
    deadline = time.monotonic() + _PATIENCE_SECONDS
    while True:
        connection.execute(select(func.pg_advisory_xact_lock(_MIGRATION_LOCK)))
        if not _is_older(connection):
            return
        found = inspect(connection)
        present = {*found.get_table_names(), *found.get_view_names()}
        ours = sorted(present & {*metadata.tables, *_IN_EVERY_VERSION, *VIEWS})
        try:
            connection.exec_driver_sql("SET LOCAL lock_timeout = '500ms'")  # for what the list leaves out
            connection.exec_driver_sql(f"LOCK TABLE {', '.join(ours)} NOWAIT")
            return
        except OperationalError as error:
            if getattr(error.orig, "sqlstate", None) != _LOCK_NOT_AVAILABLE:
                raise
        connection.rollback()
        if time.monotonic() > deadline:
            holders = other_users.listed(other_users.lock_holders(connection, ours)) or "other clients"
            cause = f"it must be upgraded to schema {SCHEMA_VERSION}, but is locked by {holders}"
            # Callers take this type to mean that trying again later is safe.
            raise OperationalError(
                None, None, TimeoutError(f"{cause}; nothing was changed, so try again later")
            )
        time.sleep(_RETRY_SECONDS)
