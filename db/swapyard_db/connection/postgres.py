"""Connecting to PostgreSQL, directly or through a pooler such as PgBouncer."""

from typing import Any

from sqlalchemy import URL, Connection, Engine, create_engine, event
from sqlalchemy.engine import ExceptionContext
from sqlalchemy.exc import ArgumentError
from sqlalchemy.pool import ConnectionPoolEntry

from swapyard_solver.errors import InputError

from .urls import shown

_DEFAULTS = {
    "connect_timeout": 5,
    "keepalives_idle": 10,
    "keepalives_interval": 5,
    "tcp_user_timeout": 20_000,
    "application_name": "swapyard",
}
_SETTINGS = {
    # Frees a frozen process's locks even where no scheduler is there to do it sooner.
    "idle_in_transaction_session_timeout": "60s",
    # Jobs come and go by the thousand between vacuums. Only a plain index scan marks the dead ones.
    "enable_bitmapscan": "off",
    # With many runs, the server would spend a second compiling a query that it answers in milliseconds.
    "jit": "off",
}
_SET_FOR_SESSION = "; ".join(f"SET {name} = '{value}'" for name, value in _SETTINGS.items())
_SET_FOR_TRANSACTION = "; ".join(f"SET LOCAL {name} = '{value}'" for name, value in _SETTINGS.items())
_CROWDED_SHARE = 0.6  # of the connections; the rest are for users, and for those who connect briefly
_READ_ONLY = "25006"  # the SQLSTATE of a write to a standby


def postgres_engine(url: URL, pool: dict[str, Any]) -> Engine:
    _check_options(url)
    arguments = {key: value for key, value in _DEFAULTS.items() if key not in url.query}
    try:
        engine = create_engine(url, connect_args={**arguments, "client_encoding": "utf8"}, **pool)
    except ArgumentError:
        raise InputError(f"the database URL {shown(url)} has a malformed host or port option") from None
    event.listen(engine, "connect", _configure_session)
    event.listen(engine, "handle_error", _leave_a_read_only_server)
    return engine


def configure_transaction(connection: Connection) -> None:
    """Behind a pooler the session is shared with strangers, so our settings last for one transaction."""
    if connection.info["pooled"]:
        connection.exec_driver_sql(_SET_FOR_TRANSACTION)


def is_crowded(connection: Connection) -> bool:
    share = "SELECT sum(numbackends) / current_setting('max_connections')::float FROM pg_stat_database"
    return connection.exec_driver_sql(share).scalar_one() > _CROWDED_SHARE


def _check_options(url: URL) -> None:
    """Only libpq's options pass. Others would reach psycopg, where `autocommit` would undo transactions."""
    from psycopg import pq

    known = {option.keyword.decode() for option in pq.Conninfo.parse(b"")}
    if unknown := sorted(url.query.keys() - known):
        raise InputError(f"the database URL {shown(url)} has an option that PostgreSQL lacks: {unknown[0]}")


def _configure_session(connection: Any, entry: ConnectionPoolEntry) -> None:
    # A pooler greets its clients with a made-up process id, as each transaction may get another process.
    (process,) = connection.execute("SELECT pg_backend_pid()").fetchone()
    entry.info["pooled"] = process != connection.info.backend_pid
    if entry.info["pooled"]:
        connection.prepare_threshold = None  # a prepared statement would stay behind in that process
    else:
        connection.execute(_SET_FOR_SESSION)
    connection.commit()


def _leave_a_read_only_server(context: ExceptionContext) -> None:
    """Count it as a lost connection: after a failover, only a new one reaches the new primary."""
    if getattr(context.original_exception, "sqlstate", None) == _READ_ONLY:
        context.is_disconnect = True
