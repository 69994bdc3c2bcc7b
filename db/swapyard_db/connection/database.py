"""Connections and transactions, and turning the drivers' errors into one-line causes."""

import os
import sqlite3
import threading
import time
from collections.abc import Iterator
from contextlib import AbstractContextManager, contextmanager, nullcontext
from pathlib import Path
from typing import Any

from sqlalchemy import URL, Connection, Engine, create_engine, event
from sqlalchemy.exc import DBAPIError, InterfaceError, OperationalError
from sqlalchemy.exc import TimeoutError as PoolTimeout
from sqlalchemy.pool import NullPool, StaticPool

from swapyard_solver.errors import SwapyardError

from ..schema.upgrade import ensure_schema
from .urls import parse_url, shown

_BUSY_SECONDS = 60
_POSTGRES_DEFAULTS = {
    "connect_timeout": 5,
    "keepalives_idle": 10,
    "keepalives_interval": 5,
    "tcp_user_timeout": 20_000,
    "application_name": "swapyard",
}


class DatabaseError(SwapyardError):
    """The database cannot be used, and waiting will not help."""


class DatabaseUnavailable(DatabaseError):
    """The database is down, busy or full. Trying again later is safe."""


class Database:
    """A database that connects, and creates or upgrades its schema, on first use.

    A caller that `retries` on `DatabaseUnavailable` spares every transaction a test of its connection.
    """

    def __init__(
        self, address: str | os.PathLike[str] | None = None, connections: int = 4, retries: bool = False
    ) -> None:
        self._url = parse_url(address)
        self.name = shown(self._url)
        self.is_sqlite = self._url.get_backend_name() == "sqlite"
        pool = {"pool_size": connections, "max_overflow": 16} if connections else {"poolclass": NullPool}
        self._engine = (
            _sqlite_engine(self._url, pool)
            if self.is_sqlite
            else _postgres_engine(self._url, {**pool, "pool_pre_ping": not retries})
        )
        self._ready = False
        # Threads queue here, which is quicker than SQLite's sleeping. In memory they share one connection.
        self._writing: AbstractContextManager[Any] = threading.RLock() if self.is_sqlite else nullcontext()
        self._reading = self._writing if self.is_sqlite and not self._url.database else nullcontext()

    @property
    def is_missing(self) -> bool:
        """Whether first use would create a file."""
        return self.is_sqlite and not Path(self.name).exists()

    def close(self) -> None:
        self._engine.dispose()

    @contextmanager
    def read(self) -> Iterator[Connection]:
        with self._reading, self._connection() as connection:
            yield connection

    @contextmanager
    def write(self) -> Iterator[Connection]:
        """One transaction. Lock rows in the order run, job, instance, so that writers cannot deadlock."""
        with self._writing, self._connection() as connection:
            if self.is_sqlite:
                connection.exec_driver_sql("BEGIN IMMEDIATE")
            yield connection
            connection.commit()

    @contextmanager
    def statements(self) -> Iterator[Connection]:
        """For writes that need no transaction around them, which spares PostgreSQL two round trips."""
        if self.is_sqlite:
            with self.write() as connection:
                yield connection
        else:
            with self._connection() as connection:
                yield connection.execution_options(isolation_level="AUTOCOMMIT")

    @contextmanager
    def _connection(self) -> Iterator[Connection]:
        try:
            with self._engine.connect() as connection:
                if not self._ready:
                    ensure_schema(connection)
                    self._ready = True
                yield connection
        except (DBAPIError, PoolTimeout) as error:
            lost = isinstance(error, OperationalError | InterfaceError | PoolTimeout)
            kind = DatabaseUnavailable if lost or error.connection_invalidated else DatabaseError  # type: ignore
            raise kind(f"cannot use the database {self.name}: {self._cause(error)}") from None

    def _cause(self, error: Exception) -> str:
        cause = (str(getattr(error, "orig", error)).strip() or type(error).__name__).splitlines()[0]
        if cause == "disk I/O error":
            cause += " (is the disk full?)"
        return " ".join(cause.split())


def _sqlite_engine(url: URL, pool: dict[str, Any]) -> Engine:
    pool = pool if url.database else {"poolclass": StaticPool}
    arguments = {"timeout": _BUSY_SECONDS, "isolation_level": None, "check_same_thread": False}
    engine = create_engine(url, connect_args=arguments, **pool)

    @event.listens_for(engine, "connect")
    def configure(connection: sqlite3.Connection, _: object) -> None:
        deadline = time.monotonic() + _BUSY_SECONDS
        while True:  # switching to WAL ignores the busy timeout
            try:
                connection.execute("PRAGMA journal_mode=WAL")
                break
            except sqlite3.OperationalError as error:
                if "locked" not in str(error) or time.monotonic() > deadline:
                    raise
                time.sleep(0.01)
        connection.execute("PRAGMA synchronous=FULL")
        connection.execute("PRAGMA foreign_keys=ON")

    return engine


def _postgres_engine(url: URL, pool: dict[str, Any]) -> Engine:
    arguments = {key: value for key, value in _POSTGRES_DEFAULTS.items() if key not in url.query}
    arguments["client_encoding"] = "utf8"
    engine = create_engine(url, connect_args=arguments, **pool)

    @event.listens_for(engine, "connect")
    def configure(connection: Any, _: object) -> None:
        # Frees a frozen process's locks even where no scheduler is there to do it sooner.
        connection.execute("SET idle_in_transaction_session_timeout = '60s'")
        # Jobs come and go by the thousand between vacuums. Only a plain index scan marks the dead ones.
        connection.execute("SET enable_bitmapscan = off")
        connection.commit()

    return engine
