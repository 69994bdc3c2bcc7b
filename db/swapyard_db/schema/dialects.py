"""The few things that SQLite and PostgreSQL spell differently."""

from decimal import Decimal
from typing import Any

from sqlalchemy import BigInteger, Connection, Dialect, Double, Integer, Table
from sqlalchemy.ext.compiler import compiles
from sqlalchemy.sql.functions import FunctionElement
from sqlalchemy.types import UserDefinedType

from swapyard_solver.plant.matrices import INT64_MAX, Number

Id = BigInteger().with_variant(Integer, "sqlite")


def as_decimal(value: Number | None) -> Decimal | None:
    return None if value is None else Decimal(int(value) if value == int(value) else repr(value))


class ExactNumber(UserDefinedType[Number]):
    """A NUMERIC column that gives back the very int64 or float64 that went in; whole values as int."""

    cache_ok = True

    def get_col_spec(self, **_: Any) -> str:
        return "NUMERIC"

    def bind_processor(self, dialect: Dialect) -> Any:
        def for_sqlite(value: Number | None) -> Number | None:
            return float(value) if value is not None and abs(value) > INT64_MAX else value

        return for_sqlite if dialect.name == "sqlite" else as_decimal

    def result_processor(self, dialect: Dialect, coltype: object) -> Any:
        def from_decimal(value: Decimal | None) -> Number | None:
            if value is None:
                return None
            return int(value) if value == int(value) and abs(value) <= INT64_MAX else float(value)

        return None if dialect.name == "sqlite" else from_decimal


class _Now(FunctionElement[float]):
    type = Double()
    inherit_cache = True


@compiles(_Now, "sqlite")
def _sqlite_now(*_: Any, **__: Any) -> str:
    return "((julianday('now') - 2440587.5) * 86400.0)"


@compiles(_Now, "postgresql")
def _postgres_now(*_: Any, **__: Any) -> str:
    return "date_part('epoch', statement_timestamp())"


# The database's clock, in seconds since 1970. No host's own clock is ever trusted.
NOW = _Now()


def upsert(connection: Connection, table: Table) -> Any:
    """An INSERT that can say what to do on a conflict."""
    if connection.dialect.name == "sqlite":
        from sqlalchemy.dialects import sqlite

        return sqlite.insert(table)
    from sqlalchemy.dialects import postgresql

    return postgresql.insert(table)
