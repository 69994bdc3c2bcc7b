"""A database and its transactions, the same for SQLite and PostgreSQL."""

import os
import threading
from collections.abc import Iterator, Mapping, Sequence
from contextlib import AbstractContextManager, ExitStack, contextmanager, nullcontext
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from sqlalchemy import Connection, Executable
from sqlalchemy.exc import DBAPIError
from sqlalchemy.exc import TimeoutError as PoolTimeout
from sqlalchemy.pool import NullPool

from ..schema.upgrade import is_current, upgrade
from . import postgres, sqlite
from .errors import DatabaseError, DatabaseUnavailable, explained
from .urls import parse_url, shown

__all__ = ["Database", "DatabaseError", "DatabaseUnavailable"]


class Database:
    """A database that connects, and creates or upgrades its schema, on first use.

    A caller that `retries` on `DatabaseUnavailable` spares every transaction a test of its connection.
    """

    def __init__(
        self, address: str | os.PathLike[str] | None = None, connections: int = 4, retries: bool = False
    ) -> None:
        url = parse_url(address)
        self.name = shown(url)
        self.is_sqlite = url.get_backend_name() == "sqlite"
        self.is_in_memory = self.is_sqlite and not url.database
        # Opens the same database in another process. It holds the password, so show only `name`.
        self.address = self.name if self.is_sqlite else url.render_as_string(hide_password=False)
        self._read_only = self.is_sqlite and not self.is_in_memory and sqlite.is_read_only(Path(self.name))
        pool = {"pool_size": connections, "max_overflow": 16} if connections else {"poolclass": NullPool}
        if not self.is_sqlite:
            self._engine = postgres.postgres_engine(url, {**pool, "pool_pre_ping": not retries})
        elif self._read_only:
            self._engine = sqlite.read_only_engine(Path(self.name))
        else:
            self._engine = sqlite.writable_engine(url, pool)
        self._ready, self._temporary = False, ExitStack()
        # Threads queue here, which is quicker than SQLite's sleeping. In memory they share one connection.
        self._writing: AbstractContextManager[Any] = threading.RLock() if self.is_sqlite else nullcontext()
        self._reading = self._writing if self.is_in_memory else nullcontext()

    @property
    def is_missing(self) -> bool:
        """Whether first use would create a file."""
        return self.is_sqlite and not Path(self.name).exists()

    def is_crowded(self) -> bool:
        """Whether the server is so short of connections that services should keep none between uses."""
        if self.is_sqlite:
            return False
        with self.statements() as connection:
            return postgres.is_crowded(connection)

    def disconnect(self) -> None:
        """Close the connections that are not in use. The next use opens another."""
        self._engine.dispose()

    def close(self) -> None:
        self._engine.dispose()
        self._temporary.close()

    @contextmanager
    def read(self) -> Iterator[Connection]:
        with self._reading, self._connection() as connection:
            if not self.is_sqlite:
                postgres.configure_transaction(connection)
            yield connection

    def rows(self, query: Executable, parameters: Mapping[str, Any] | None = None) -> Sequence[Any]:
        """All that one query reads."""
        with self.read() as connection:
            return connection.execute(query, parameters).all()

    def column(self, query: Executable) -> list[Any]:
        return [row[0] for row in self.rows(query)]

    def value(self, query: Executable, parameters: Mapping[str, Any] | None = None) -> Any:
        """The first column of the first row, or None."""
        return next((row[0] for row in self.rows(query, parameters)), None)

    @contextmanager
    def write(self) -> Iterator[Connection]:
        """One transaction. Lock rows in the order run, job, instance, so that writers cannot deadlock."""
        if self._read_only:
            raise DatabaseError(f"cannot write to the database {self.name}: it or its folder is read-only")
        with self._writing, self._connection() as connection:
            if self.is_sqlite:
                connection.exec_driver_sql("BEGIN IMMEDIATE")
            else:
                postgres.configure_transaction(connection)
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
            if not self._ready:
                self._prepare()
            with self._engine.connect() as connection:
                yield connection
        except (DBAPIError, PoolTimeout) as error:
            raise explained(error, self.name) from None

    def _prepare(self) -> None:
        """Bring the schema up to date. Nothing is changed until the database is known to be ours."""
        if self.is_sqlite:
            sqlite.check_version()
        with self._writing, self._engine.connect() as connection:
            current = is_current(connection)
            connection.commit()
            if self.is_sqlite and not self._read_only:
                sqlite.use_write_ahead_log(connection)
            if self._read_only and not current:
                self._read_from_an_upgraded_copy(connection)
            elif not current:
                upgrade(connection)
        self._ready = True

    def _read_from_an_upgraded_copy(self, original: Connection) -> None:
        folder = self._temporary.enter_context(TemporaryDirectory(prefix="swapyard-"))
        engine = sqlite.engine_on_a_copy(original, Path(folder, "copy.db"))
        with engine.connect() as connection:
            upgrade(connection, private_copy=True)
        self._engine = engine
