"""Queries about runs."""

import json
from collections.abc import Sequence
from typing import Any

from sqlalchemy import case, func, or_, select

from ..connection.database import Database
from ..queue.lifecycle import ACTIVE, ACTIVE_STATES, ELAPSED, no_such_run
from ..schema.dialects import NOW
from ..schema.tables import instances, jobs, layouts, runs
from ..store.services import SILENCE_SECONDS
from .records import RunStatus, difference, solution_fields

_RUNNING = (
    select(jobs.c.run_id, func.count().label("jobs"))
    .where(jobs.c.state == "running", jobs.c.lease_until > NOW)
    .group_by(jobs.c.run_id)
    .subquery()
)
_RUNS = (
    select(
        *(
            instances.c.departments,
            instances.c.sites,
            instances.c.distance_first,
            layouts.c.sites.label("positions"),
        ),
        *(runs.c.name, runs.c.instance_id, layouts.c.cost, layouts.c.closeness, runs.c.id, runs.c.state),
        *(runs.c.starts_done, ELAPSED, runs.c.method, runs.c.seed, runs.c.priority, runs.c.local),
        *(runs.c.starts_limit, runs.c.seconds_limit, _RUNNING.c.jobs, runs.c.baseline_cost, runs.c.reason),
        NOW - runs.c.active_at,
    )
    .select_from(runs.join(instances))
    .outerjoin(layouts, layouts.c.id == runs.c.best_layout_id)
    .outerjoin(_RUNNING, _RUNNING.c.run_id == runs.c.id)
)


def run_statuses(db: Database, run_ids: Sequence[int]) -> list[RunStatus]:
    """The runs asked for, in that order."""
    found: dict[int, RunStatus] = {}
    with db.read() as connection:
        for first in range(0, len(run_ids), 5000):  # drivers limit the number of parameters
            chunk = [run_id for run_id in run_ids[first : first + 5000] if 0 < run_id < 2**31]
            found |= {row.id: _status(row) for row in connection.execute(_RUNS.where(runs.c.id.in_(chunk)))}
    for run_id in run_ids:
        if run_id not in found:
            raise no_such_run(run_id)
    return [found[run_id] for run_id in run_ids]


def all_runs(db: Database) -> list[RunStatus]:
    with db.read() as connection:
        return [_status(row) for row in connection.execute(_RUNS.order_by(runs.c.id)).all()]


def page_of_runs(
    db: Database, limit: int, offset: int = 0, state: str | None = None
) -> tuple[list[RunStatus], int]:
    """Running runs, then queued ones, then the rest, newest first; and how many there are in all."""
    chosen = [] if state is None else [runs.c.state == state]
    order = (case((runs.c.state == "running", 0), (ACTIVE, 1), else_=2), runs.c.id.desc())
    with db.read() as connection:
        ids = select(runs.c.id).where(*chosen).order_by(*order).limit(limit).offset(offset)
        rows = connection.execute(_RUNS.where(runs.c.id.in_(ids)).order_by(*order)).all()
        total = connection.execute(select(func.count()).select_from(runs).where(*chosen)).scalar_one()
    return [_status(row) for row in rows], total


def unsettled(db: Database) -> set[int]:
    """The runs whose figures may still change."""
    with db.read() as connection:
        return set(
            connection.scalars(select(runs.c.id).where(or_(ACTIVE, runs.c.id.in_(select(_RUNNING.c.run_id)))))
        )


def latest_baseline(db: Database, instance_id: int, run_id: int | None = None) -> list[int] | None:
    """Today's layout as given to a run, or to the instance's latest run that had one."""
    query = select(runs.c.baseline).where(runs.c.instance_id == instance_id, runs.c.baseline.is_not(None))
    query = query.order_by(runs.c.id.desc()).limit(1) if run_id is None else query.where(runs.c.id == run_id)
    with db.read() as connection:
        return json.loads(connection.scalar(query) or "null")


def totals(db: Database) -> dict[str, Any]:
    """Counts over the whole database, for monitoring."""
    sums = (func.coalesce(func.sum(runs.c[name]), 0) for name in ("starts_done", "jobs_done", "retries"))
    with db.read() as connection:
        starts, jobs_done, retries = map(int, connection.execute(select(*sums)).one())
        by_state = {}
        for table in (runs, jobs):
            counted = connection.execute(select(table.c.state, func.count()).group_by(table.c.state))
            by_state[table.name] = dict(counted.all())
    return {
        "starts": starts,
        "retries": retries,
        "runs": by_state["runs"],
        "jobs": {**by_state["jobs"], "done": jobs_done},
    }


def _status(row: Any) -> RunStatus:
    # Unpacked by position, which is several times quicker than by name over a thousand rows.
    *stored, name, instance_id, cost, closeness, run, state, done, seconds, method, seed = row[:14]
    priority, local, starts_limit, seconds_limit, running, baseline, reason, quiet = row[14:]
    active = state in ACTIVE_STATES
    if active and local and not running and quiet > SILENCE_SECONDS:
        reason = f"nothing is solving it; `swapyard resume {run}` carries it on"
        seconds, active = max(0.0, seconds - quiet), False
    rate = done / seconds if done and seconds > 0 else None
    shares, left = [], []
    if starts_limit:
        shares.append(done / starts_limit)
        left += [(starts_limit - done) / rate] if rate else []
    if seconds_limit:
        shares.append(seconds / seconds_limit)
        left.append(seconds_limit - seconds)
    return RunStatus(
        *(name, instance_id, cost, closeness, *solution_fields(*stored)),
        *(run, state, done, round(seconds, 3), method, seed, priority, local, starts_limit, seconds_limit),
        progress=1.0 if state == "done" else round(min(1.0, max(shares)), 4) if shares else None,
        starts_per_second=rate and round(rate, 3),
        seconds_left=round(max(0.0, min(left)), 1) if left and active else None,
        jobs_running=running or 0,
        baseline_cost=baseline,
        saving=None if baseline is None or cost is None else difference(baseline, cost),
        reason=reason,
    )
