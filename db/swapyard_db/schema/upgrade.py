"""Creating and upgrading the schema, safely when many processes or threads start at once."""

import threading
from pathlib import Path

from sqlalchemy import Connection, column, func, inspect, select, table

from swapyard_solver.errors import SwapyardError

from .tables import metadata

MIGRATIONS = Path(__file__).parents[1] / "migrations"
# Read from the files' names, so that an up-to-date database never imports Alembic.
_KNOWN_VERSIONS = sorted(script.name[:4] for script in MIGRATIONS.glob("versions/[0-9]*_*.py"))
SCHEMA_VERSION = _KNOWN_VERSIONS[-1]
VERSION = table("alembic_version", column("version_num"))
_MIGRATION_LOCK = 0x53574150
_IN_EVERY_VERSION = {"instances", "runs", "jobs", "layouts", "services"}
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


def upgrade(connection: Connection) -> None:
    """Run the migrations in one transaction, unless another process has just done so."""
    with _alembic:
        from alembic import command
        from alembic.config import Config

        config = Config(attributes={"connection": connection})
        config.set_main_option("script_location", str(MIGRATIONS).replace("%", "%%"))
        if connection.dialect.name == "sqlite":
            connection.exec_driver_sql("BEGIN IMMEDIATE")
        else:
            connection.execute(select(func.pg_advisory_xact_lock(_MIGRATION_LOCK)))
        if not is_current(connection):
            command.upgrade(config, "head")
        connection.commit()
