"""A scheduler's side of the job protocol: cutting jobs, taking back lost ones, and ending runs."""

from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

from sqlalchemy import Connection, and_, bindparam, case, delete, exists, func, or_, select, text, update

from swapyard_solver.options import START_VERSION

from ..connection.database import Database
from ..schema.dialects import NOW
from ..schema.tables import instances, jobs, runs, services
from ..schema.upgrade import SCHEMA_VERSION, VERSION, other_schema
from ..store.services import ALIVE, Waits, write_heartbeat
from .jobs import requeue_failed
from .lifecycle import ACTIVE, COMMIT_LOCK, ELAPSED, MANY_RUNS_LOCK, OVER, UPDATE_RUN, WANTED, finish_if_over
from .subtrees import JOBS_WANTED

# The time limit returns a scheduler to `evict_frozen_clients` if it is held up itself.
_TURN = select(func.set_config("lock_timeout", "2s", True), func.pg_advisory_xact_lock(MANY_RUNS_LOCK))
# Nobody waits for a turn to commit, so whoever holds one counts as being in the way.
_EVICT = text(f"""
    SELECT pg_terminate_backend(pid) FROM pg_stat_activity
    WHERE datname = current_database() AND usename = current_user AND application_name = 'swapyard'
      AND wait_event_type = 'Client' AND state_change < now() - make_interval(secs => :silence)
      AND pid IN (
        SELECT unnest(pg_blocking_pids(pid)) FROM pg_stat_activity WHERE wait_event_type = 'Lock'
        UNION ALL SELECT pid FROM pg_locks WHERE locktype = 'advisory' AND classid = {COMMIT_LOCK})
""")
_DIED = "its process died or stopped answering"

_UNDEALT = runs.c.starts_limit - runs.c.next_start + runs.c.starts_spare
_SIZE = select(instances.c.size).where(instances.c.id == runs.c.instance_id).scalar_subquery()
_MOST_JOBS = case((runs.c.open_subtrees.is_not(None), JOBS_WANTED))
_SCHEDULABLE = (
    select(
        runs, _UNDEALT.label("undealt"), _SIZE.label("size"), _MOST_JOBS.label("most_jobs"), NOW.label("now")
    )
    .where(ACTIVE, ~OVER, or_(runs.c.starts_limit.is_(None), _UNDEALT > 0))
    .where(func.coalesce(_MOST_JOBS, 1) > 0)
    .with_for_update(key_share=True, of=runs)
)
_LOWEST_SPARE = (
    select(jobs.c.id)
    .where(jobs.c.run_id == bindparam("run"), jobs.c.state == "spare")
    .order_by(jobs.c.first_start)
    .limit(bindparam("most"))
)
_TAKE_SPARE = delete(jobs).where(jobs.c.id.in_(_LOWEST_SPARE)).returning(jobs.c.first_start, jobs.c.starts)
_NEW_JOB = jobs.insert().values(attempt=0, failures=0)
_SLOTS = select(func.coalesce(func.sum(services.c.slots), 0)).where(ALIVE).scalar_subquery()
_OVERHEAD = select(func.coalesce(func.avg(services.c.job_overhead), 0.0)).where(ALIVE, services.c.slots > 0)
# A run from another version may be refused by every worker, so it gets one job and holds nobody up.
_SAME_VERSION = runs.c.start_version == START_VERSION
_NO_JOB_WAITS = ~exists().where(jobs.c.run_id == runs.c.id, jobs.c.state == "queued")
_WAITING = (
    select(func.count(), func.coalesce(func.sum(jobs.c.seconds), 0.0), _SLOTS, _OVERHEAD.scalar_subquery())
    .select_from(jobs.join(runs))
    .where(jobs.c.state == "queued", ~runs.c.local, _SAME_VERSION)
)


@dataclass
class SchedulableRun:
    """A run that has starts to deal."""

    id: int
    priority: int
    method: str
    size: int
    undealt: int | None  # None without a limit on starts
    seconds_per_start: float | None
    starts_a_timer: bool  # it has a time limit, and its clock is not running yet
    most_jobs: int | None = None  # for a proof, whose jobs each need a free subtree
    open_subtrees: int | None = None


class PlannedJob(NamedTuple):
    """A job for the scheduler to create: so many starts, expected to take so long."""

    run: SchedulableRun
    starts: int
    seconds: float
    round_seconds: float | None = None  # between exchanges of shared state, if it has several rounds


class Backlog(NamedTuple):
    """The jobs that wait for a slot, the work that they hold, and the cluster's live slots."""

    jobs: int
    seconds: float
    slots: int
    job_overhead: float = 0.0  # seconds for which a job keeps its slot waiting, as workers measure it


Planner = Callable[[Sequence[SchedulableRun]], Sequence[PlannedJob]]


def backlog(db: Database) -> Backlog:
    return Backlog(*db.rows(_WAITING)[0])


def deal_shared(db: Database, most_runs: int, slots: int, plan: Planner) -> list[int]:
    """Offer `plan` the cluster's runs in the order that they are due, and create the jobs that it plans."""
    with db.write() as connection:
        _take_turn(connection)
        return _deal(connection, _DUE, {"most_runs": most_runs, "slots": slots}, plan)


def deal_local(db: Database, run_id: int, plan: Planner) -> list[int]:
    """The jobs of one run that are ready to claim, cutting new ones if there are none."""
    with db.write() as connection:
        waiting = list(connection.scalars(_QUEUED, {"run": run_id}))
        return waiting or _deal(connection, _ONE_RUN, {"run": run_id}, plan)


def _take_turn(connection: Connection) -> None:
    """Schedulers lock many runs at once, so they go one at a time."""
    if connection.dialect.name != "sqlite":
        connection.execute(_TURN)
    _require_our_schema(connection)


def _require_our_schema(connection: Connection) -> None:
    if (schema := connection.scalar(select(VERSION))) != SCHEMA_VERSION:
        raise other_schema(str(schema))


def evict_frozen_clients(db: Database, silence: float) -> int:
    """End the sessions of processes that have gone silent while holding locks that others wait for.

    PostgreSQL's own timeouts miss a client that freezes part of the way through a statement.
    """
    if db.is_sqlite:
        return 0
    return len(db.rows(_EVICT, {"silence": silence}))


def _may_begin() -> Any:
    """A timed run waits while all slots serve timed runs that will end within its own time.

    Otherwise a folder of 10-second runs would all start their clocks, and share one 10 seconds.
    """
    left = runs.c.seconds_limit - ELAPSED
    has_jobs = runs.c.id.in_(select(jobs.c.run_id).where(jobs.c.state != "spare"))
    # Found once, or a folder of a thousand runs would be compared with itself.
    under_way = (
        select(runs.c.id, runs.c.priority, left.label("seconds_left"))
        .where(ACTIVE, ~runs.c.local, or_(runs.c.started_at.is_not(None), has_jobs))
        .cte("under_way")
        .prefix_with("MATERIALIZED")
    )
    rivals = select(func.count()).where(
        under_way.c.id != runs.c.id,
        under_way.c.priority >= runs.c.priority,
        under_way.c.seconds_left <= runs.c.seconds_limit - runs.c.earlier_seconds,
    )
    begun = runs.c.started_at.is_not(None)
    return or_(runs.c.seconds_limit.is_(None), begun, rivals.scalar_subquery() < bindparam("slots"))


_DUE = (
    _SCHEDULABLE.where(~runs.c.local, _may_begin(), or_(_SAME_VERSION, _NO_JOB_WAITS))
    .order_by(runs.c.priority.desc(), runs.c.dealt_at, runs.c.id)
    .limit(bindparam("most_runs"))
)
_ONE_RUN = _SCHEDULABLE.where(runs.c.id == bindparam("run"), runs.c.local)
_QUEUED = select(jobs.c.id).where(jobs.c.run_id == bindparam("run"), jobs.c.state == "queued")


def _deal(connection: Connection, query: Any, parameters: dict[str, int], plan: Planner) -> list[int]:
    rows = {row.id: row for row in connection.execute(query, parameters)}
    schedulable = [
        SchedulableRun(
            row.id,
            row.priority,
            row.method,
            row.size,
            row.undealt,
            row.work_seconds / row.starts_done if row.starts_done else None,
            row.seconds_limit is not None and row.started_at is None,
            row.most_jobs,
            row.open_subtrees,
        )
        for row in rows.values()
    ]
    planned = plan(schedulable)
    if not planned:
        return []
    spare = _take_spare(connection, [job.run.id for job in planned if rows[job.run.id].starts_spare])
    counters: dict[int, dict[str, Any]] = {}
    new_jobs = []
    for turn, (run, starts, seconds, round_seconds) in enumerate(planned):
        row = rows[run.id]
        counts = counters.setdefault(
            run.id, {"run": run.id, "next_start": row.next_start, "starts_spare": row.starts_spare}
        )
        counts["dealt_at"] = row.now + turn * 1e-6
        if spare.get(run.id):
            first, available = spare[run.id].pop()
            starts = min(starts, available)
            spare[run.id] += [(first + starts, available - starts)] if starts < available else []
            counts["starts_spare"] -= starts
        else:
            first = counts["next_start"]
            counts["next_start"] += starts
        size = {"first_start": first, "starts": starts, "seconds": seconds, "round_seconds": round_seconds}
        new_jobs.append({"run_id": run.id, **size})
    unused = [
        {"run_id": run_id, "first_start": first, "starts": starts}
        for run_id, ranges in spare.items()
        for first, starts in ranges
    ]
    if unused:
        connection.execute(_NEW_JOB.values(state="spare", seconds=0), unused)
    connection.execute(UPDATE_RUN, list(counters.values()))
    insert = _NEW_JOB.values(state="queued", published_at=NOW).returning(jobs.c.id)
    return sorted(connection.scalars(insert, new_jobs))


def _take_spare(connection: Connection, run_ids: Sequence[int]) -> dict[int, list[tuple[int, int]]]:
    """Remove a run's lowest spare range for each time that it is listed.

    Returns each run's ranges as their first start and their length, with the lowest last.
    """
    return {
        run_id: sorted(map(tuple, connection.execute(_TAKE_SPARE, {"run": run_id, "most": most})))[::-1]
        for run_id, most in Counter(run_ids).items()
    }


def look_after_cluster(db: Database, scheduler: str, lease: float) -> int:
    """Take back expired leases and end runs that are over. Returns how many jobs were taken back."""
    with db.write() as connection:
        _take_turn(connection)
        watched = select(NOW - func.max(services.c.seen_at)).where(services.c.role == "scheduler")
        unwatched = connection.scalar(watched)
        write_heartbeat(connection, scheduler, "scheduler", 0, Waits())
        if unwatched is None or unwatched > lease / 3:
            # The database may have been away, and nobody could renew. That must cost no job an attempt.
            held = select(jobs.c.id).where(jobs.c.state == "running").with_for_update(skip_locked=True)
            connection.execute(update(jobs).where(jobs.c.id.in_(held)).values(lease_until=NOW + lease))
            return 0
        connection.execute(delete(services).where(services.c.seen_at < NOW - 3600))
        return _look_after(connection, ~runs.c.local)


def look_after_run(db: Database, run_id: int) -> None:
    with db.write() as connection:
        _look_after(connection, runs.c.id == run_id)


def is_wanted(db: Database, run_id: int) -> bool:
    """Whether a run that `solve` is driving still needs it."""
    return bool(db.value(WANTED.where(runs.c.local), {"run": run_id}))


def _look_after(connection: Connection, scope: Any) -> int:
    expired = and_(jobs.c.state == "running", jobs.c.lease_until < NOW)
    troubled = connection.scalars(select(jobs.c.run_id).join(runs).where(expired, scope).distinct()).all()
    taken = sum(requeue_failed(connection, run_id, expired, _DIED) for run_id in troubled)
    for run_id in connection.scalars(select(runs.c.id).where(ACTIVE, OVER, scope)).all():
        finish_if_over(connection, run_id)
    return taken


def jobs_to_republish(db: Database, messages: int, patience: float) -> list[int]:
    """Jobs that were taken back, and long-unclaimed ones if the broker holds too few `messages`.

    Counting messages keeps the broker from filling while workers are busy or away.
    """
    queued = and_(jobs.c.state == "queued", jobs.c.run_id.in_(select(runs.c.id).where(ACTIVE, ~runs.c.local)))
    with db.write() as connection:
        _require_our_schema(connection)
        due: Any = jobs.c.published_at.is_(None)
        if messages < connection.execute(select(func.count()).where(queued)).scalar_one():
            due = or_(due, jobs.c.published_at < NOW - patience)
        chosen = select(jobs.c.id).where(queued, due).with_for_update(skip_locked=True)
        return sorted(
            connection.scalars(
                update(jobs).where(jobs.c.id.in_(chosen)).values(published_at=NOW).returning(jobs.c.id)
            )
        )
