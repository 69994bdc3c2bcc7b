"""Opening SQLite files, including those that can only be read."""

import os
import sqlite3
import time
from contextlib import closing
from pathlib import Path
from typing import Any

from sqlalchemy import URL, Connection, Engine, create_engine, event
from sqlalchemy.exc import OperationalError
from sqlalchemy.pool import NullPool, StaticPool

from .errors import DatabaseError

_OLDEST_VERSION = (3, 35)  # the first with RETURNING
_BUSY_SECONDS = 60
_ARGUMENTS: dict[str, Any] = {"timeout": _BUSY_SECONDS, "isolation_level": None, "check_same_thread": False}


def check_version() -> None:
    if sqlite3.sqlite_version_info < _OLDEST_VERSION:
        found, needed = (
            ".".join(map(str, parts)) for parts in (sqlite3.sqlite_version_info, _OLDEST_VERSION)
        )
        raise DatabaseError(
            f"this Python has SQLite {found}, but Swapyard needs {needed} or later; "
            "use a newer Python, or PostgreSQL"
        )


def is_read_only(file: Path) -> bool:
    """Writing needs the folder as well, as SQLite keeps its log beside the file."""
    if not os.access(file, os.R_OK):
        return False
    return not (os.access(file, os.W_OK) and os.access(file.resolve().parent, os.W_OK))


def writable_engine(url: URL, pool: dict[str, Any]) -> Engine:
    engine = create_engine(
        url, connect_args=_ARGUMENTS, **(pool if url.database else {"poolclass": StaticPool})
    )

    @event.listens_for(engine, "connect")
    def configure(connection: sqlite3.Connection, _: object) -> None:
        connection.execute("PRAGMA synchronous=FULL")
        connection.execute("PRAGMA foreign_keys=ON")

    return engine


def use_write_ahead_log(connection: Connection) -> None:
    """Let readers and a writer work at once. The file keeps this setting."""
    deadline = time.monotonic() + _BUSY_SECONDS
    while True:  # the switch ignores the busy timeout
        try:
            connection.exec_driver_sql("PRAGMA journal_mode=WAL").close()
            return
        except OperationalError as error:
            if "locked" not in str(error) or time.monotonic() > deadline:
                raise
            time.sleep(0.01)


def read_only_engine(file: Path) -> Engine:
    """Opens the file anew for each use, as someone who may write to it can come and go."""
    return create_engine("sqlite://", creator=lambda: _open_to_read(file.resolve()), poolclass=NullPool)


def _open_to_read(file: Path) -> sqlite3.Connection:
    """SQLite would create a log (-wal) and its index (-shm) even to read, so use only what is there."""
    log, index, journal = (Path(f"{file}-{suffix}").exists() for suffix in ("wal", "shm", "journal"))
    address = f"{file.as_uri()}?mode=ro"
    if not log and not journal:  # nobody is writing, and the file is complete
        return sqlite3.connect(f"{address}&immutable=1", uri=True, **_ARGUMENTS)
    if log and not index and os.name == "posix":  # a copy: an exclusive reader builds the index in memory
        connection = sqlite3.connect(f"{address}&vfs=unix-none", uri=True, **_ARGUMENTS)
        connection.execute("PRAGMA locking_mode=EXCLUSIVE")
        return connection
    return sqlite3.connect(address, uri=True, **_ARGUMENTS)


def engine_on_a_copy(original: Connection, copy: Path) -> Engine:
    source: Any = original.connection.driver_connection
    try:
        with closing(sqlite3.connect(copy)) as target:
            source.backup(target)
    except sqlite3.Error as error:
        raise DatabaseError(f"cannot copy the read-only database to {copy} to upgrade it: {error}") from None
    return writable_engine(URL.create("sqlite", database=str(copy)), {"poolclass": NullPool})
