"""How a run's state and clock change. A function that changes a run expects its row to be locked."""

from typing import Any

from sqlalchemy import (
    Connection,
    Integer,
    Row,
    and_,
    bindparam,
    delete,
    exists,
    false,
    func,
    or_,
    select,
    update,
)

from ..schema.dialects import NOW
from ..schema.tables import jobs, runs
from ..store.instances import NotFound

ACTIVE_STATES = ("queued", "running")
_NO_LAYOUT_EXISTS = "the rules cannot all be kept: the proof has ruled out every layout"
MANY_RUNS_LOCK = 0x53574151  # held by whoever locks several active runs, so that no two of them deadlock
COMMIT_LOCK = 0x53574153  # with a run's id, it names that run's turn to commit

ACTIVE = or_(*(runs.c.state == state for state in ACTIVE_STATES))
ELAPSED = runs.c.earlier_seconds + func.coalesce(NOW - runs.c.started_at, 0.0)
# Time alone never ends a run until it has a layout, or a reason why it has none.
_HAS_ANSWER = or_(runs.c.best_score.is_not(None), runs.c.shortfall.is_not(None))
OVER = func.coalesce(
    or_(
        runs.c.starts_done >= runs.c.starts_limit,
        runs.c.best_score <= runs.c.target_score,
        and_(runs.c.seconds_limit <= ELAPSED, _HAS_ANSWER),
        runs.c.open_subtrees == 0,
    ),
    false(),
    type_=runs.c.local.type,
)
IS_WANTED = and_(ACTIVE, ~OVER)
WANTED = select(IS_WANTED).where(runs.c.id == bindparam("run"))
UPDATE_RUN = update(runs).where(runs.c.id == bindparam("run"))
_LOCK = (
    select(runs, ELAPSED.label("elapsed"), OVER.label("over"), NOW.label("now"))
    .where(runs.c.id == bindparam("run"))
    .with_for_update(key_share=True)
)
_BUSY = select(exists().where(jobs.c.run_id == bindparam("run"), jobs.c.state == "running"))
_TURN = select(func.pg_try_advisory_xact_lock(COMMIT_LOCK, bindparam("run", type_=Integer)))


def count_jobs(state: str) -> Any:
    """For a query on runs: how many of each one's jobs are in that state."""
    counted = select(func.count()).where(jobs.c.run_id == runs.c.id, jobs.c.state == state)
    return counted.correlate(runs).scalar_subquery()


def try_turn_to_commit(connection: Connection, run_id: int) -> bool:
    """Workers commit to a run one at a time. The turn lasts until the transaction ends."""
    return connection.dialect.name == "sqlite" or bool(connection.scalar(_TURN, {"run": run_id}))


def no_such_run(run_id: int) -> NotFound:
    return NotFound(f"there is no run {run_id}")


def try_lock_run(connection: Connection, run_id: int) -> Row[Any] | None:
    return connection.execute(_LOCK, {"run": run_id}).first() if 0 < run_id < 2**31 else None


def lock_run(connection: Connection, run_id: int) -> Row[Any]:
    run = try_lock_run(connection, run_id)
    if run is None:
        raise no_such_run(run_id)
    return run


def has_running_jobs(connection: Connection, run_id: int) -> bool:
    return bool(connection.scalar(_BUSY, {"run": run_id}))


def finish_if_over(connection: Connection, run_id: int) -> None:
    """End a run that has reached a limit, once the jobs under way have landed."""
    run = try_lock_run(connection, run_id)
    if run and run.state in ACTIVE_STATES and run.over and not has_running_jobs(connection, run_id):
        if run.best_score is None and run.open_subtrees == 0:
            end_run(connection, run_id, "failed", _NO_LAYOUT_EXISTS)
        elif run.best_score is None:
            end_run(connection, run_id, "failed", run.shortfall or "no valid layout was found")
        else:
            end_run(connection, run_id, "done")


def end_run(connection: Connection, run_id: int, state: str, reason: str | None = None) -> None:
    stopped = UPDATE_RUN.values(state=state, reason=reason, earlier_seconds=ELAPSED, started_at=None)
    connection.execute(stopped, {"run": run_id})
    set_aside(connection, run_id, jobs.c.state == "queued")


def set_aside(connection: Connection, run_id: int, which: Any) -> None:
    """Make jobs spare, so that their starts are dealt again if the run goes on."""
    mine = jobs.c.run_id == run_id
    connection.execute(update(jobs).where(mine, which).values(state="spare", worker=None, lease_until=None))
    spare = connection.execute(
        select(jobs).where(mine, jobs.c.state == "spare").order_by(jobs.c.first_start)
    ).all()
    next_start = connection.execute(select(runs.c.next_start).where(runs.c.id == run_id)).scalar_one()
    kept = list(spare)
    while kept and kept[-1].first_start + kept[-1].starts == next_start:  # the tail needs no rows
        next_start = kept.pop().first_start
    if len(kept) < len(spare):
        connection.execute(delete(jobs).where(mine, jobs.c.first_start >= next_start))
    counters = {"next_start": next_start, "starts_spare": sum(job.starts for job in kept)}
    connection.execute(UPDATE_RUN, {"run": run_id, **counters})
