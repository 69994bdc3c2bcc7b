"""Database addresses, and showing them without their passwords."""

import os
from pathlib import Path

from sqlalchemy import URL, make_url
from sqlalchemy.exc import ArgumentError

from swapyard_solver.errors import InputError

DEFAULT_URL = "sqlite:///swapyard.db"
_EXAMPLE = "use a file path or postgresql://user:password@host:port/database, percent-encoding the password"


def parse_url(address: str | os.PathLike[str] | None) -> URL:
    """A URL from the argument, SWAPYARD_DB or the default. A plain path means SQLite."""
    text = os.fspath(address or os.environ.get("SWAPYARD_DB") or DEFAULT_URL)
    if "://" not in text and "password=" not in text and not text.startswith(("postgres:", "postgresql:")):
        url = URL.create("sqlite", database=text)
    else:
        try:
            url = make_url(text)
            (url.host or "").encode("idna")  # as looking it up will; "a..b" fails
        except (ArgumentError, ValueError):
            raise InputError(f"the database URL is malformed; {_EXAMPLE}") from None
    if url.get_backend_name() == "sqlite":
        if url.host or url.username:
            raise InputError("a SQLite URL has three slashes before its path: sqlite:///swapyard.db")
        if url.database in (None, "", ":memory:"):
            return URL.create("sqlite")
        return URL.create("sqlite", database=str(Path(str(url.database)).expanduser().absolute()))
    if url.get_backend_name() not in ("postgresql", "postgres") or "@" in f"{url.host}{url.database}":
        raise InputError(f"the database URL is malformed, or is not SQLite or PostgreSQL; {_EXAMPLE}")
    return url.set(drivername="postgresql+psycopg")


def shown(url: URL) -> str:
    if url.get_backend_name() == "sqlite":
        return url.database or ":memory:"
    return url.set(drivername="postgresql", query={}).render_as_string(hide_password=True)
