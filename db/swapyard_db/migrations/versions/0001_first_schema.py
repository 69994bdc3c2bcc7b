"""The first schema, and the views that users query."""

from alembic import op
from sqlalchemy import (
    BigInteger,
    Boolean,
    Column,
    Double,
    ForeignKey,
    Index,
    Integer,
    LargeBinary,
    Numeric,
    Text,
)

revision = "0001"
down_revision = None

Id = BigInteger().with_variant(Integer, "sqlite")


def upgrade() -> None:
    op.create_table(
        "instances",
        Column("id", Id, primary_key=True),
        Column("fingerprint", Text, nullable=False, unique=True),
        Column("name", Text, nullable=False),
        Column("objective", Text, nullable=False),
        Column("distance_first", Boolean, nullable=False),
        Column("size", Integer, nullable=False),
        Column("departments", Text, nullable=False),
        Column("sites", Text, nullable=False),
        Column("matrices_digest", Text),
        Column("bound", Numeric),
        Column("best_layout_id", BigInteger),
        Column("best_score", Numeric),
        Column("created_at", Double, nullable=False),
        sqlite_autoincrement=True,
    )
    op.create_table(
        "matrices",
        Column("instance_id", Id, ForeignKey("instances.id"), primary_key=True, autoincrement=False),
        Column("npz", LargeBinary, nullable=False),
    )
    op.create_table(
        "aliases",
        Column("name_key", Text, primary_key=True),
        Column("instance_id", BigInteger, ForeignKey("instances.id"), primary_key=True),
        Column("name", Text, nullable=False),
    )
    op.create_table(
        "runs",
        Column("id", Id, primary_key=True),
        Column("instance_id", BigInteger, ForeignKey("instances.id"), nullable=False, index=True),
        Column("name", Text, nullable=False),
        Column("state", Text, nullable=False, index=True),
        Column("reason", Text),
        Column("local", Boolean, nullable=False),
        Column("priority", Integer, nullable=False),
        Column("method", Text, nullable=False),
        Column("keep", Text, nullable=False),
        Column("seed", BigInteger, nullable=False),
        Column("start_version", Integer, nullable=False),
        Column("given", Text, nullable=False),
        Column("baseline", Text),
        Column("baseline_cost", Numeric),
        Column("starts_limit", BigInteger),
        Column("seconds_limit", Double),
        Column("target_score", Numeric),
        Column("next_start", BigInteger, nullable=False),
        Column("starts_spare", BigInteger, nullable=False),
        Column("starts_done", BigInteger, nullable=False),
        Column("jobs_done", BigInteger, nullable=False),
        Column("retries", BigInteger, nullable=False),
        Column("layouts_stored", BigInteger, nullable=False),
        Column("work_seconds", Double, nullable=False),
        Column("earlier_seconds", Double, nullable=False),
        Column("started_at", Double),
        Column("active_at", Double, nullable=False),
        Column("dealt_at", Double, nullable=False),
        Column("created_at", Double, nullable=False),
        Column("best_layout_id", BigInteger),
        Column("best_score", Numeric),
        Column("best_start", BigInteger),
        Column("hits", BigInteger, nullable=False),
        sqlite_autoincrement=True,
    )
    op.create_table(
        "jobs",
        Column("id", Id, primary_key=True),
        Column("run_id", BigInteger, ForeignKey("runs.id"), nullable=False, index=True),
        Column("first_start", BigInteger, nullable=False),
        Column("starts", BigInteger, nullable=False),
        Column("seconds", Double, nullable=False),
        Column("state", Text, nullable=False, index=True),
        Column("attempt", Integer, nullable=False),
        Column("failures", Integer, nullable=False),
        Column("worker", Text),
        Column("lease_until", Double),
        Column("published_at", Double),
        sqlite_autoincrement=True,
    )
    op.create_table(
        "layouts",
        Column("id", Id, primary_key=True),
        Column("instance_id", BigInteger, ForeignKey("instances.id"), nullable=False),
        Column("run_id", BigInteger, ForeignKey("runs.id")),
        Column("job_id", BigInteger),
        Column("start", BigInteger),
        Column("step", BigInteger),
        Column("method", Text, nullable=False),
        Column("worker", Text),
        Column("score", Numeric, nullable=False),
        Column("cost", Numeric, nullable=False),
        Column("closeness", Numeric),
        Column("record", Boolean, nullable=False),
        Column("seconds", Double),
        Column("found_at", Double, nullable=False),
        Column("sites", Text, nullable=False),
        Index("ix_layouts_origin", "run_id", "start", "step", unique=True),
        Index("ix_layouts_score", "instance_id", "score", "id"),
        Index("ix_layouts_record", "instance_id", "record", "id"),
        sqlite_autoincrement=True,
    )
    op.create_table(
        "populations",
        Column("run_id", Id, ForeignKey("runs.id"), primary_key=True, autoincrement=False),
        Column("members", LargeBinary, nullable=False),
    )
    op.create_table(
        "services",
        Column("name", Text, primary_key=True),
        Column("role", Text, nullable=False),
        Column("slots", Integer, nullable=False),
        Column("note", Text),
        Column("seen_at", Double, nullable=False),
    )
    _create_views(op.get_bind().dialect.name == "sqlite")


def _create_views(sqlite: bool) -> None:
    found_at = "datetime(l.found_at, 'unixepoch')" if sqlite else "to_timestamp(l.found_at)"
    columns = f"""i.id AS instance_id, i.name AS instance, l.id AS layout_id, l.cost, l.closeness, l.method,
        l.run_id, l.job_id, l.start, l.step, l.worker, l.seconds, {found_at} AS found_at, l.record"""
    op.execute(f"""CREATE VIEW best_layouts AS SELECT {columns}
        FROM instances i JOIN layouts l ON l.id = i.best_layout_id""")
    op.execute(f"""CREATE VIEW layout_history AS SELECT {columns}
        FROM instances i JOIN layouts l ON l.instance_id = i.id""")
    if sqlite:
        each = "json_each(l.sites) AS seat"
        department = "json_extract(i.departments, '$[' || seat.key || ']')"
        site = "json_extract(i.sites, '$[' || seat.value || ']')"
    else:
        each = "json_array_elements_text(CAST(l.sites AS json)) WITH ORDINALITY AS seat(value, number)"
        department = "CAST(i.departments AS json) ->> CAST(seat.number - 1 AS integer)"
        site = "CAST(i.sites AS json) ->> CAST(seat.value AS integer)"
    op.execute(f"""CREATE VIEW layout_sites AS
        SELECT i.id AS instance_id, l.id AS layout_id, {department} AS department, {site} AS site
        FROM layouts l JOIN instances i ON i.id = l.instance_id, {each}""")
