"""What users do to runs: create, cancel, resume and delete them."""

import json
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from sqlalchemy import Connection, Row, delete, func, select, update

from swapyard_solver.errors import InputError
from swapyard_solver.job import Subtree
from swapyard_solver.options import MAX_STARTS, START_VERSION, SearchOptions, as_seconds, whole_number
from swapyard_solver.plant.matrices import Number
from swapyard_solver.registry import method_named

from ..connection.database import Database
from ..schema.dialects import NOW
from ..schema.tables import instances, jobs, layouts, requests, runs, shared_states, subtrees
from ..schema.upgrade import Incompatible
from ..store.instances import PackedInstance, register
from ..store.layouts import improving
from .lifecycle import ACTIVE, ACTIVE_STATES, MANY_RUNS_LOCK, UPDATE_RUN, end_run, lock_run, set_aside
from .subtrees import add_subtrees, free_abandoned

_COUNTERS = ("next_start", "starts_spare", "starts_done", "jobs_done", "retries", "layouts_stored", "hits")
_CREATE = runs.insert().values(created_at=NOW, active_at=NOW, dealt_at=NOW).returning(runs.c.id)


@dataclass(frozen=True)
class NewRun:
    """A run that is ready to store. Its options have been settled for its instance."""

    instance: PackedInstance
    options: SearchOptions
    target_score: Number | None = None
    baseline: list | None = None  # today's layout
    baseline_cost: Number | None = None
    begin_from: Sequence[list] = ()  # layouts for the first starts, ahead of today's


def create_runs(db: Database, batch: Sequence[NewRun], priority: int = 0, local: bool = False) -> list[int]:
    """Queue all of the batch or none of it."""
    with db.write() as connection:
        return insert_runs(connection, batch, priority, local)


def insert_runs(connection: Connection, batch: Sequence[NewRun], priority: int, local: bool) -> list[int]:
    priority = whole_number(priority, "priority", -(10**9), 10**9)
    # In one order, so that two batches of the same new instances cannot deadlock.
    ordered = sorted(batch, key=lambda new: new.instance.row["fingerprint"])
    stored = {new.instance.row["fingerprint"]: register(connection, new.instance) for new in ordered}
    return [
        _create(connection, new, stored[new.instance.row["fingerprint"]], priority, local) for new in batch
    ]


def _create(connection: Connection, new: NewRun, instance_id: int, priority: int, local: bool) -> int:
    given = [*new.begin_from, *([] if new.baseline is None else [new.baseline])]
    is_proof = method_named(new.options.method).proof is not None
    if new.options.warm:
        best = select(layouts.c.sites).join(instances, instances.c.best_layout_id == layouts.c.id)
        given[:0] = map(json.loads, connection.scalars(best.where(instances.c.id == instance_id)))
    row = {
        **dict.fromkeys((*_COUNTERS, "work_seconds", "earlier_seconds"), 0),
        "instance_id": instance_id,
        "name": new.instance.row["name"],
        "state": "queued",
        "local": local,
        "priority": priority,
        "method": new.options.method,
        "keep": new.options.keep,
        "seed": new.options.seed,
        "start_version": START_VERSION,
        "given": json.dumps(given),
        "baseline": None if new.baseline is None else json.dumps(new.baseline),
        "baseline_cost": new.baseline_cost,
        "starts_limit": new.options.starts,
        "seconds_limit": new.options.seconds,
        "target_score": new.target_score,
        "parameters": json.dumps(new.options.parameters) if new.options.parameters else None,
        "open_subtrees": 1 if is_proof else None,
    }
    run_id = connection.execute(_CREATE, row).scalar_one()
    if is_proof:
        add_subtrees(connection, run_id, [Subtree(b"")])
    return run_id


def cancel_runs(db: Database, run_ids: Sequence[int], reason: str | None = None) -> None:
    """Jobs under way learn of it when they next renew their leases, and commit what they have."""
    with db.write() as connection:
        if len(run_ids) > 1 and not db.is_sqlite:
            connection.execute(select(func.pg_advisory_xact_lock(MANY_RUNS_LOCK)))
        for run_id in sorted(set(run_ids)):
            if lock_run(connection, run_id).state in ACTIVE_STATES:
                end_run(connection, run_id, "cancelled", reason)


def fail_run(db: Database, run_id: int, reason: str) -> None:
    with db.write() as connection:
        if lock_run(connection, run_id).state in ACTIVE_STATES:
            end_run(connection, run_id, "failed", reason)


def other_starts(run_id: int, version: int) -> Incompatible:
    return Incompatible(
        f"run {run_id} uses random starts of version {version} but this Swapyard has version {START_VERSION}"
    )


def resume_run(
    db: Database, run_id: int, starts: int | None, time: Number | str | None, local: bool | None
) -> None:
    """Make a run active again, with `starts` and `time` more. With `local` None, it stays where it ran."""
    with db.write() as connection:
        reopen_run(connection, run_id, starts, time, local)


def reopen_run(
    connection: Connection, run_id: int, starts: int | None, time: Number | str | None, local: bool | None
) -> None:
    starts = None if starts is None else whole_number(starts, "starts", 1, MAX_STARTS)
    seconds = None if time is None else as_seconds(time)
    run = lock_run(connection, run_id)
    if run.start_version != START_VERSION:
        raise other_starts(run_id, run.start_version)
    if run.state == "done" and run.open_subtrees == 0:  # proven, so there is nothing left to search
        return
    local = run.local if local is None else local
    changes: dict[str, Any] = {"local": local}
    elapsed = run.elapsed
    if run.local or local:  # whoever held its jobs is presumed gone, and is fenced off if not
        set_aside(connection, run_id, jobs.c.state != "spare")
        free_abandoned(connection, run_id)
        if run.started_at is not None:
            elapsed = run.earlier_seconds + max(0.0, run.active_at - run.started_at)
            changes.update(earlier_seconds=elapsed, started_at=None)
    if starts or seconds:
        changes.update(_extended_limits(run, elapsed, starts, seconds))
    if starts or seconds or run.state != "done":
        state = "running" if run.starts_done else "queued"
        changes.update(state=state, reason=None, active_at=run.now, resumed_at=run.now)
    connection.execute(UPDATE_RUN, {"run": run_id, **changes})


def keep_waiting(db: Database, run_ids: Sequence[int]) -> None:
    """Show that local runs are in line for a process that is alive, and not abandoned."""
    waiting = runs.c.id.in_(run_ids), runs.c.local, ACTIVE, runs.c.started_at.is_(None)
    with db.write() as connection:
        connection.execute(update(runs).where(*waiting).values(active_at=NOW))


def _extended_limits(
    run: Row[Any], elapsed: float, starts: int | None, seconds: float | None
) -> dict[str, Any]:
    """Add to the limits named, and drop any other that has been reached."""
    starts_limit, seconds_limit, target = run.starts_limit, run.seconds_limit, run.target_score
    if starts:
        starts_limit = min(MAX_STARTS, max(starts_limit or 0, run.starts_done) + starts)
    elif starts_limit is not None and run.starts_done >= starts_limit:
        starts_limit = None
    if seconds:
        seconds_limit = max(seconds_limit or 0, elapsed) + seconds
    elif seconds_limit is not None and elapsed >= seconds_limit:
        seconds_limit = None
    if None not in (target, run.best_score) and run.best_score <= target:
        target = None
    return {"starts_limit": starts_limit, "seconds_limit": seconds_limit, "target_score": target}


def delete_runs(db: Database, run_ids: Sequence[int], discard_best: bool) -> list[int]:
    """Delete ended runs. Returns those whose best layout was kept, as it is their instance's best."""
    with db.write() as connection:
        doomed = [lock_run(connection, run_id) for run_id in sorted(set(run_ids))]
        for run in doomed:
            if run.state in ACTIVE_STATES:
                raise InputError(f"run {run.id} is {run.state}; cancel it first")
        doomed.sort(key=lambda run: run.instance_id)
        return [run.id for run in doomed if _delete(connection, run, discard_best)]


def _delete(connection: Connection, run: Row[Any], discard_best: bool) -> bool:
    instance = instances.c.id == run.instance_id
    best_id = connection.scalar(
        select(instances.c.best_layout_id).where(instance).with_for_update(key_share=True)
    )
    its_layouts = layouts.c.run_id == run.id
    detach = update(layouts).where(its_layouts, layouts.c.id == best_id).values(run_id=None)
    kept = not discard_best and connection.execute(detach).rowcount > 0
    for table in (layouts, jobs, shared_states, subtrees, requests):
        connection.execute(delete(table).where(table.c.run_id == run.id))
    connection.execute(delete(runs).where(runs.c.id == run.id))
    mine = layouts.c.instance_id == run.instance_id
    records = improving(mine, layouts.c.id)
    connection.execute(
        update(layouts).where(layouts.c.id.in_(records), ~layouts.c.record).values(record=True)
    )
    if connection.scalar(select(layouts.c.id).where(layouts.c.id == best_id)) is None:
        query = select(layouts.c.id, layouts.c.score).where(mine).order_by(layouts.c.score, layouts.c.id)
        layout_id, score = connection.execute(query.limit(1)).first() or (None, None)
        connection.execute(
            update(instances).where(instance).values(best_layout_id=layout_id, best_score=score)
        )
    return kept
