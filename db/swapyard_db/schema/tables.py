"""The schema as the code sees it. A test holds it equal to what the migrations build."""

from sqlalchemy import (
    BigInteger,
    Boolean,
    Column,
    Double,
    ForeignKey,
    Index,
    Integer,
    LargeBinary,
    MetaData,
    Table,
    Text,
)

from .dialects import ExactNumber, Id

metadata = MetaData()

instances = Table(
    "instances",
    metadata,
    Column("id", Id, primary_key=True),
    Column("fingerprint", Text, nullable=False, unique=True),
    Column("name", Text, nullable=False),  # the first that it was given, unless it was renamed
    Column("objective", Text, nullable=False),
    Column("distance_first", Boolean, nullable=False),
    Column("size", Integer, nullable=False),  # sites
    Column("departments", Text, nullable=False),  # JSON lists of names
    Column("sites", Text, nullable=False),
    Column("matrices_digest", Text),  # finds published results; null under rules
    Column("bound", ExactNumber),  # no layout costs less
    Column("best_layout_id", BigInteger),
    Column("best_score", ExactNumber),
    Column("created_at", Double, nullable=False),
    Column("kind", Text, nullable=False, server_default="sites"),
    Column("proven_score", ExactNumber),  # no layout scores less, as some run has proven
    Column("annotations", Text),  # JSON: the labels and details that it was last given with
    sqlite_autoincrement=True,
)

# Apart from `instances`, so that listing those never reads a matrix.
matrices = Table(
    "matrices",
    metadata,
    Column("instance_id", Id, ForeignKey("instances.id"), primary_key=True, autoincrement=False),
    Column("npz", LargeBinary, nullable=False),
)

# Every name that an instance has been given.
aliases = Table(
    "aliases",
    metadata,
    Column("name_key", Text, primary_key=True),
    Column("instance_id", BigInteger, ForeignKey("instances.id"), primary_key=True),
    Column("name", Text, nullable=False),
)

runs = Table(
    "runs",
    metadata,
    Column("id", Id, primary_key=True),
    Column("instance_id", BigInteger, ForeignKey("instances.id"), nullable=False, index=True),
    Column("name", Text, nullable=False),
    Column("state", Text, nullable=False, index=True),
    Column("reason", Text),
    Column("local", Boolean, nullable=False),  # driven by `solve`, and left alone by schedulers
    Column("priority", Integer, nullable=False),
    Column("method", Text, nullable=False),
    Column("keep", Text, nullable=False),
    Column("seed", BigInteger, nullable=False),
    Column("start_version", Integer, nullable=False),
    Column("given", Text, nullable=False),  # JSON: layouts that the first starts begin from
    Column("baseline", Text),  # JSON: today's layout
    Column("baseline_cost", ExactNumber),
    Column("starts_limit", BigInteger),
    Column("seconds_limit", Double),
    Column("target_score", ExactNumber),
    Column("next_start", BigInteger, nullable=False),  # starts below this are done or in `jobs`
    Column("starts_spare", BigInteger, nullable=False),
    Column("starts_done", BigInteger, nullable=False),
    Column("jobs_done", BigInteger, nullable=False),
    Column("retries", BigInteger, nullable=False),
    Column("layouts_stored", BigInteger, nullable=False),
    Column("work_seconds", Double, nullable=False),  # of searching, summed over slots
    Column("earlier_seconds", Double, nullable=False),  # on the clock before `started_at`
    Column("started_at", Double),  # null while the clock is stopped
    Column("active_at", Double, nullable=False),
    Column("dealt_at", Double, nullable=False),
    Column("created_at", Double, nullable=False),
    Column("best_layout_id", BigInteger),
    Column("best_score", ExactNumber),
    Column("best_start", BigInteger),
    Column("hits", BigInteger, nullable=False),  # starts that ended at `best_score`
    Column("parameters", Text),  # JSON: the method's own settings, if it has any
    Column("resumed_at", Double),
    Column("note", Text),  # the latest thing that the search had to say
    Column("shortfall", Text),  # why a job found no valid layout
    Column("open_subtrees", BigInteger),  # null unless the run is a proof, which is complete at 0
    Column("open_seconds", Double),  # of work that they are estimated to hold
    Column("proven_score", ExactNumber),  # no layout scores less
    sqlite_autoincrement=True,
)

# Unfinished work only: a job is finished by deleting it. Ids are never used twice.
jobs = Table(
    "jobs",
    metadata,
    Column("id", Id, primary_key=True),
    Column("run_id", BigInteger, ForeignKey("runs.id"), nullable=False, index=True),
    Column("first_start", BigInteger, nullable=False),
    Column("starts", BigInteger, nullable=False),
    Column("seconds", Double, nullable=False),  # that it is expected to take
    Column("state", Text, nullable=False, index=True),  # queued, running, or spare: to be dealt again
    Column("attempt", Integer, nullable=False),
    Column("failures", Integer, nullable=False),
    Column("worker", Text),
    Column("lease_until", Double),
    Column("published_at", Double),
    Column("round_seconds", Double),  # between exchanges of shared state; null if the job is one round
    sqlite_autoincrement=True,
)

layouts = Table(
    "layouts",
    metadata,
    Column("id", Id, primary_key=True),
    Column("instance_id", BigInteger, ForeignKey("instances.id"), nullable=False),
    Column("run_id", BigInteger, ForeignKey("runs.id")),  # null if imported, or kept from a deleted run
    Column("job_id", BigInteger),
    Column("start", BigInteger),
    Column("step", BigInteger),
    Column("method", Text, nullable=False),
    Column("worker", Text),
    Column("score", ExactNumber, nullable=False),  # the cost, or minus the closeness
    Column("cost", ExactNumber, nullable=False),
    Column("closeness", ExactNumber),
    Column("record", Boolean, nullable=False),  # better than all stored before it for the instance
    Column("seconds", Double),  # on the run's clock
    Column("found_at", Double, nullable=False),
    Column("sites", Text, nullable=False),  # JSON: each department's zero-based site, or its rectangles
    Column("baseline", Text),  # JSON: today's layout as it stood when a user kept this one
    Column("title", Text),  # the name that a user kept it under
    Index("ix_layouts_origin", "run_id", "start", "step", unique=True),
    Index("ix_layouts_score", "instance_id", "score", "id"),
    Index("ix_layouts_record", "instance_id", "record", "id"),
    sqlite_autoincrement=True,
)

# What a run's jobs share, such as a population or a front.
shared_states = Table(
    "populations",
    metadata,
    Column("run_id", Id, ForeignKey("runs.id"), primary_key=True, autoincrement=False),
    Column("members", LargeBinary, nullable=False),
)

# The parts of a proof that are still open.
subtrees = Table(
    "subtrees",
    metadata,
    Column("id", Id, primary_key=True),
    Column("run_id", BigInteger, ForeignKey("runs.id"), nullable=False),
    Column("job_id", BigInteger),  # the running job that holds it; null if it is free
    Column("bound", ExactNumber),
    Column("seconds", Double, nullable=False),
    Column("rank", Double, nullable=False),
    Column("content", LargeBinary, nullable=False),
    Index("ix_subtrees_holder", "run_id", "job_id", "rank", "id"),
)

# The evidence for the best bound that an instance has without branching.
certificates = Table(
    "certificates",
    metadata,
    Column("instance_id", Id, ForeignKey("instances.id"), primary_key=True, autoincrement=False),
    Column("method", Text, nullable=False),
    Column("bound", ExactNumber, nullable=False),
    Column("content", LargeBinary, nullable=False),
)

# Idempotency keys, so that a request that is sent twice queues one run.
requests = Table(
    "requests",
    metadata,
    Column("key", Text, primary_key=True),
    Column("digest", Text, nullable=False),
    Column("run_id", BigInteger, ForeignKey("runs.id"), nullable=False, index=True),
)

# The files and settings on a browser's form. The oldest are dropped.
drafts = Table(
    "drafts",
    metadata,
    Column("key", Text, primary_key=True),
    Column("revision", Text, nullable=False),
    Column("saved_at", Double, nullable=False),
    Column("instance_id", BigInteger, ForeignKey("instances.id")),  # that it was solved as, or opened from
    Column("content", LargeBinary, nullable=False),
)

# The draft that an instance was last solved from.
sources = Table(
    "sources",
    metadata,
    Column("instance_id", BigInteger, ForeignKey("instances.id"), primary_key=True, autoincrement=False),
    Column("content", LargeBinary, nullable=False),
)

# Workers and schedulers, each keeping its own row fresh.
services = Table(
    "services",
    metadata,
    Column("name", Text, primary_key=True),
    Column("role", Text, nullable=False),
    Column("slots", Integer, nullable=False),
    Column("note", Text),
    Column("seen_at", Double, nullable=False),
    Column("version", Text),
    Column("database_wait", Double),  # these three are a worker's `Waits`
    Column("dispatch_wait", Double),
    Column("job_overhead", Double),
)

# One row, whose random token keeps this database's messages apart from others' in a shared broker.
deployment = Table("deployment", metadata, Column("token", Text, primary_key=True))
