"""Queries about runs."""

import json
from collections import namedtuple
from collections.abc import Sequence
from typing import Any

from sqlalchemy import case, func, or_, select

from swapyard_solver.errors import SwapyardError
from swapyard_solver.method import FrontPoint
from swapyard_solver.registry import all_methods

from ..connection.database import Database
from ..queue.lifecycle import ACTIVE, ACTIVE_STATES, ELAPSED, no_such_run
from ..schema.dialects import NOW
from ..schema.tables import instances, jobs, layouts, runs, shared_states
from ..store.services import SILENCE_SECONDS
from .records import RunState, RunStatus, bound_fields, difference, placement_fields

_RUNNING = (
    select(jobs.c.run_id, func.count().label("jobs"))
    .where(jobs.c.state == "running", jobs.c.lease_until > NOW)
    .group_by(jobs.c.run_id)
    .subquery()
)
# Only a run with parameters can have a front, so no other run's state is read.
_STATE = select(shared_states.c.members).where(shared_states.c.run_id == runs.c.id).scalar_subquery()
_RUNS = (
    select(
        *instances.c["kind", "departments", "sites", "distance_first", "objective", "bound"],
        *layouts.c["cost", "closeness"],
        layouts.c.sites.label("stored"),
        *runs.c[
            "id", "name", "instance_id", "state", "reason", "note", "method", "seed", "priority", "local"
        ],
        *runs.c["starts_done", "starts_limit", "seconds_limit", "work_seconds", "baseline_cost"],
        *runs.c["best_score", "proven_score", "open_subtrees", "open_seconds"],
        ELAPSED.label("seconds"),
        (NOW - runs.c.active_at).label("quiet_seconds"),
        _RUNNING.c.jobs,
        case((runs.c.parameters.is_not(None), _STATE)).label("shared_state"),
    )
    .select_from(runs.join(instances))
    .outerjoin(layouts, layouts.c.id == runs.c.best_layout_id)
    .outerjoin(_RUNNING, _RUNNING.c.run_id == runs.c.id)
)
# Its fields are several times quicker to read than a row's, which shows over a thousand runs.
_Run = namedtuple("_Run", _RUNS.selected_columns.keys())  # type: ignore[misc]


def run_statuses(db: Database, run_ids: Sequence[int]) -> list[RunStatus]:
    """The runs asked for, in that order."""
    found: dict[int, RunStatus] = {}
    for first in range(0, len(run_ids), 5000):  # drivers limit the number of parameters
        chunk = [run_id for run_id in run_ids[first : first + 5000] if 0 < run_id < 2**31]
        found |= {row.id: _status(row) for row in db.rows(_RUNS.where(runs.c.id.in_(chunk)))}
    for run_id in run_ids:
        if run_id not in found:
            raise no_such_run(run_id)
    return [found[run_id] for run_id in run_ids]


def all_runs(db: Database) -> list[RunStatus]:
    return [_status(row) for row in db.rows(_RUNS.order_by(runs.c.id))]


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
    return set(db.column(select(runs.c.id).where(or_(ACTIVE, runs.c.id.in_(select(_RUNNING.c.run_id))))))


def latest_baseline(db: Database, instance_id: int, run_id: int | None = None) -> list | None:
    """Today's layout as given to a run, or to the instance's latest run that had one."""
    query = select(runs.c.baseline).where(runs.c.instance_id == instance_id, runs.c.baseline.is_not(None))
    query = query.order_by(runs.c.id.desc()).limit(1) if run_id is None else query.where(runs.c.id == run_id)
    return json.loads(db.value(query) or "null")


def runs_of(db: Database, instance_id: int, with_parameters: bool = False) -> list[int]:
    """An instance's runs, the most recently begun or resumed first."""
    query = select(runs.c.id).where(runs.c.instance_id == instance_id)
    if with_parameters:
        query = query.where(runs.c.parameters.is_not(None))
    order = func.coalesce(runs.c.resumed_at, runs.c.created_at).desc(), runs.c.id.desc()
    return db.column(query.order_by(*order))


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
    run: Any = _Run(*row)
    active, seconds, reason = run.state in ACTIVE_STATES, run.seconds, run.reason
    if active and run.local and not run.jobs and run.quiet_seconds > SILENCE_SECONDS:
        reason = f"nothing is solving it; `swapyard resume {run.id}` carries it on"
        seconds, active = max(0.0, seconds - run.quiet_seconds), False
    rate = run.starts_done / seconds if run.starts_done and seconds > 0 else None
    share, seconds_left = _nearest_limit(run, seconds, rate)
    front = _front(run)
    if front:  # its cheapest point, and not another layout of the same cost, is the run's own
        cost, closeness, layout = front[0].cost, front[0].closeness, front[0].layout
    else:
        cost, closeness, layout = run.cost, run.closeness, run.stored and json.loads(run.stored)
    proven = () if run.open_subtrees is None else (run.proven_score, run.bound)
    return RunStatus(
        instance=run.name,
        instance_id=run.instance_id,
        cost=cost,
        closeness=closeness,
        **_placement(run, layout),
        run=run.id,
        state=RunState(run.state),
        starts_done=run.starts_done,
        seconds=round(seconds, 3),
        method=run.method,
        seed=run.seed,
        priority=run.priority,
        local=run.local,
        starts_limit=run.starts_limit,
        seconds_limit=run.seconds_limit,
        progress=1.0 if run.state == "done" else share,
        starts_per_second=rate and round(rate, 3),
        seconds_left=seconds_left if active else None,
        jobs_running=run.jobs or 0,
        baseline_cost=run.baseline_cost,
        saving=None if run.baseline_cost is None or cost is None else difference(run.baseline_cost, cost),
        reason=reason,
        note=run.note,
        **bound_fields(run.objective, run.best_score, *proven),
        work_left=_work_left(run),
        front=None if front is None else [_front_entry(run, point) for point in front],
    )


def _work_left(run: Any) -> float | None:
    """None until a proof has an estimate."""
    return round(run.open_seconds, 3) if run.open_seconds or run.open_subtrees == 0 else None


def _nearest_limit(run: Any, seconds: float, rate: float | None) -> tuple[float | None, float | None]:
    """The share of the run that is done, and the seconds left, as far as its limits tell."""
    shares, left = [], []
    if run.starts_limit:
        shares.append(run.starts_done / run.starts_limit)
        left += [(run.starts_limit - run.starts_done) / rate] if rate else []
    if run.seconds_limit:
        shares.append(seconds / run.seconds_limit)
        left.append(run.seconds_limit - seconds)
    if run.open_seconds:
        shares.append(run.work_seconds / (run.work_seconds + run.open_seconds))
        left.append(run.open_seconds / max(1, run.jobs or 0))
    share = round(min(1.0, max(shares)), 4) if shares else None
    return share, round(max(0.0, min(left)), 1) if left else None


def _placement(run: Any, layout: list | None) -> dict[str, Any]:
    return placement_fields(run.kind, run.departments, run.sites, run.distance_first, layout)


def _front(run: Any) -> list[FrontPoint] | None:
    method = None if run.shared_state is None else all_methods().get(run.method)
    if method is None or method.state is None or method.state.front is None:
        return None
    try:
        return method.state.front(run.shared_state)
    except SwapyardError:  # damaged, which `verify` reports; the list of runs must still open
        return None


def _front_entry(run: Any, point: FrontPoint) -> dict[str, Any]:
    placed = _placement(run, point.layout)
    return {
        "cost": point.cost,
        point.goal: point.value,
        "layout": placed["layout"],
        "permutation": placed["permutation"],
    } | {key: value for key, value in placed.items() if value is not None}
