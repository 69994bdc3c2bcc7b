"""What can go wrong with a database, in one line that holds no password."""

from sqlalchemy.exc import DBAPIError, InterfaceError, OperationalError
from sqlalchemy.exc import TimeoutError as PoolTimeout

from swapyard_solver.errors import SwapyardError


class DatabaseError(SwapyardError):
    """The database cannot be used, and waiting will not help."""


class DatabaseUnavailable(DatabaseError):
    """The database is down, busy, full or failing over. Trying again later is safe."""


def explained(error: DBAPIError | PoolTimeout, database: str) -> DatabaseError:
    """A driver's error as one of ours, which tells the caller whether to try again."""
    cause = (str(getattr(error, "orig", error)).strip() or type(error).__name__).splitlines()[0]
    if cause == "disk I/O error":
        cause += " (is the disk full?)"
    message = f"cannot use the database {database}: {' '.join(cause.split())}"
    if isinstance(error, OperationalError | InterfaceError | PoolTimeout) or error.connection_invalidated:
        return DatabaseUnavailable(message)
    return DatabaseError(message)
