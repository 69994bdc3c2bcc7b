"""Creating and upgrading the schema, safely when many processes start at once."""

from pathlib import Path

from sqlalchemy import Connection, column, func, inspect, select, table

from swapyard_solver.errors import SwapyardError

# Kept here so that an up-to-date database never imports Alembic. A test holds it equal to the head.
SCHEMA_VERSION = "0001"
MIGRATIONS = Path(__file__).parents[1] / "migrations"
VERSION = table("alembic_version", column("version_num"))
_MIGRATION_LOCK = 0x53574150


class Incompatible(SwapyardError):
    """The database or a run was written by a version of Swapyard that this one must not work with."""


def other_schema(found: str) -> Incompatible:
    return Incompatible(
        f"the database has schema {found} but this Swapyard has {SCHEMA_VERSION}; upgrade Swapyard here"
    )


def ensure_schema(connection: Connection) -> None:
    if _version(connection) != SCHEMA_VERSION:
        connection.rollback()
        _upgrade(connection)
    connection.commit()


def _version(connection: Connection) -> str | None:
    return connection.scalar(select(VERSION)) if inspect(connection).has_table(VERSION.name) else None


def _upgrade(connection: Connection) -> None:
    from alembic import command
    from alembic.config import Config
    from alembic.script import ScriptDirectory

    config = Config(attributes={"connection": connection})
    config.set_main_option("script_location", str(MIGRATIONS).replace("%", "%%"))
    known = {script.revision for script in ScriptDirectory.from_config(config).walk_revisions()}
    if connection.dialect.name == "sqlite":
        connection.exec_driver_sql("BEGIN IMMEDIATE")
    else:
        connection.execute(select(func.pg_advisory_xact_lock(_MIGRATION_LOCK)))
    found = _version(connection)
    if found is not None and found not in known:
        raise other_schema(found)
    if found is None and inspect(connection).has_table("instances"):
        raise Incompatible("the database has another program's table called instances; use a new database")
    command.upgrade(config, "head")
