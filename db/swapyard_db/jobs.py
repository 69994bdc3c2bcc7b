"""A worker's side of the job protocol: claim, renew, then commit or give up.

Each call is safe to repeat after an error, even if the first attempt did reach the database.
"""

import json
from dataclasses import dataclass, replace
from typing import Any

from sqlalchemy import Connection, Double, Row, and_, bindparam, delete, exists, func, or_, select, update

from swapyard_solver.options import START_VERSION, Assignment, Outcome
from swapyard_solver.population import merge_populations

from .database import Database
from .dialects import NOW, upsert
from .layouts import LayoutRow, insert_found
from .lifecycle import (
    ACTIVE,
    ACTIVE_STATES,
    OVER,
    RUN,
    UPDATE_RUN,
    WANTED,
    end_run,
    finish_if_over,
    set_aside,
    try_lock_run,
)
from .runs import other_starts
from .schema import SCHEMA_VERSION, VERSION, other_schema
from .tables import jobs, populations, runs

MAX_FAILURES = 4

_LEASE = NOW + bindparam("lease", type_=Double)
_CLAIM = (
    update(jobs)
    .where(
        jobs.c.id == bindparam("job"),
        # The second case is a claim that went through but whose answer was lost.
        or_(
            jobs.c.state == "queued", and_(jobs.c.state == "running", jobs.c.worker == bindparam("claimant"))
        ),
    )
    .values(state="running", worker=bindparam("claimant"), attempt=jobs.c.attempt + 1, lease_until=_LEASE)
    .returning(jobs)
)
_RUN = RUN.add_columns(select(VERSION).scalar_subquery().label("schema")).where(runs.c.id == bindparam("run"))
# A claim need not wait for the disk. If a crash undoes it, the job is just queued again.
_RUN_WITHOUT_FLUSH = _RUN.add_columns(func.set_config("synchronous_commit", "off", True))
_OURS = (jobs.c.id == bindparam("job"), jobs.c.attempt == bindparam("our_attempt"), jobs.c.state == "running")
_RENEW = update(jobs).where(*_OURS).values(lease_until=_LEASE)
_FINISH = delete(jobs).where(*_OURS).returning(jobs.c.id)
_COUNT = UPDATE_RUN.returning(OVER)
_POPULATION = select(populations.c.members).where(populations.c.run_id == bindparam("run"))


@dataclass(frozen=True)
class Claim:
    job_id: int
    attempt: int
    worker: str
    run_id: int
    instance_id: int
    assignment: Assignment
    seconds_limit: float | None
    clock_running: bool
    wanted: bool  # False if the run has ended or reached a limit

    @property
    def key(self) -> dict[str, int]:
        return {"job": self.job_id, "our_attempt": self.attempt}


def claim_job(db: Database, job_id: int, worker: str, lease: float) -> Claim | None:
    """Take a queued job. None if it is gone or another worker has it, as after a duplicate message."""
    with db.write() as connection:
        job = connection.execute(_CLAIM, {"job": job_id, "claimant": worker, "lease": lease}).first()
        if job is None:
            return None
        run = connection.execute(_RUN if db.is_sqlite else _RUN_WITHOUT_FLUSH, {"run": job.run_id}).one()
        if run.schema != SCHEMA_VERSION:
            raise other_schema(run.schema)
        if run.start_version != START_VERSION:
            raise other_starts(run.id, run.start_version)
        population = connection.scalar(_POPULATION, {"run": run.id}) if run.method == "memetic" else None
    assignment = Assignment(
        method=run.method,
        keep=run.keep,
        seed=run.seed,
        first=job.first_start,
        count=job.starts,
        max_seconds=2 * job.seconds + 0.05,  # a job that overruns hands back the rest
        target=run.target_score,
        given=tuple(map(tuple, json.loads(run.given))),
        elapsed=run.elapsed,
        horizon=_horizon(run),
        slots=max(1.0, run.work_seconds / max(run.elapsed, 1e-3)),
        population=population,
    )
    wanted = run.state in ACTIVE_STATES and not run.over
    running = run.started_at is not None
    return Claim(
        job.id, job.attempt, worker, run.id, run.instance_id, assignment, run.seconds_limit, running, wanted
    )


def _horizon(run: Row[Any]) -> float | None:
    ends = [] if run.seconds_limit is None else [run.seconds_limit]
    if run.starts_limit is not None and run.starts_done:
        ends.append(run.elapsed * run.starts_limit / run.starts_done)
    return min(ends, default=None)


def start_clock(db: Database, claim: Claim) -> Claim:
    """Start the run's clock if no other job has. Called once the kernel is ready, so compiling is free."""
    with db.write() as connection:
        starting = UPDATE_RUN.where(ACTIVE, runs.c.started_at.is_(None))
        connection.execute(
            starting.values(state="running", started_at=NOW, active_at=NOW), {"run": claim.run_id}
        )
        run = connection.execute(_RUN, {"run": claim.run_id}).first()
    if run is None or run.state not in ACTIVE_STATES or run.over:
        return replace(claim, wanted=False)
    return replace(claim, clock_running=True, assignment=replace(claim.assignment, elapsed=run.elapsed))


def renew_lease(db: Database, claim: Claim, lease: float) -> bool:
    """Whether the job is still ours and its run still wants it."""
    with db.write() as connection:
        ours = connection.execute(_RENEW, {**claim.key, "lease": lease}).rowcount > 0
        return ours and bool(connection.scalar(WANTED, {"run": claim.run_id}))


def commit_job(db: Database, claim: Claim, outcome: Outcome, rows: list[LayoutRow]) -> bool:
    """Store all of a job's results, or nothing if the attempt is no longer ours.

    `rows` holds the `checked_row` of each layout found. Starts that were not finished become spare.
    """
    with db.write() as connection:
        run = try_lock_run(connection, claim.run_id)
        if run is None or connection.scalar(_FINISH, claim.key) is None:
            return False
        changes = {
            "starts_done": run.starts_done + outcome.starts_done,
            "jobs_done": run.jobs_done + 1,
            "work_seconds": run.work_seconds + outcome.seconds,
            "active_at": run.now,
            **_store_layouts(connection, run, claim, outcome, rows),
        }
        if left := claim.assignment.count - outcome.starts_done:
            rest = {
                "first_start": claim.assignment.first + outcome.starts_done,
                "starts": left,
                "state": "spare",
            }
            connection.execute(
                jobs.insert(), {**rest, "run_id": run.id, "seconds": 0, "attempt": 0, "failures": 0}
            )
        if outcome.population is not None:
            _merge_population(connection, run.id, outcome.population)
        over = connection.scalar(_COUNT, {"run": run.id, **changes})
        if left:
            set_aside(connection, run.id, jobs.c.state == "spare")
        if over:
            finish_if_over(connection, run.id)
    return True


def _store_layouts(
    connection: Connection, run: Row[Any], claim: Claim, outcome: Outcome, checked: list[LayoutRow]
) -> dict[str, Any]:
    """Returns the changes to the run. Equal scores go to the lowest start."""
    shared = {"instance_id": run.instance_id, "run_id": run.id, "job_id": claim.job_id}
    shared.update(method=run.method, worker=claim.worker)
    rows, best = [], None
    standing = None if run.best_score is None else (run.best_score, run.best_start)
    for found, row in zip(outcome.found, checked, strict=True):
        better = standing is None or (found.score, found.start) < standing
        if found.finished or better:
            seconds, found_at = (
                claim.assignment.elapsed + found.seconds,
                run.now - outcome.seconds + found.seconds,
            )
            rows.append({**row, **shared, "start": found.start, "step": found.step})
            rows[-1].update(seconds=seconds, found_at=found_at)
        if better:
            best, standing = rows[-1], (found.score, found.start)
    stored, best_id = insert_found(connection, rows, best, run.best_layout_id) if rows else (0, None)
    score = run.best_score if best is None else best["score"]
    hits = (run.hits if score == run.best_score else 0) + (outcome.hits if score == outcome.best_score else 0)
    counts = {"hits": hits, "layouts_stored": run.layouts_stored + stored}
    if best is None:
        return counts
    return {**counts, "best_layout_id": best_id, "best_score": score, "best_start": best["start"]}


def _merge_population(connection: Connection, run_id: int, returned: bytes) -> None:
    members = merge_populations(connection.scalar(_POPULATION, {"run": run_id}), returned)
    insert = upsert(connection, populations).values(run_id=run_id, members=members)
    connection.execute(
        insert.on_conflict_do_update(index_elements=["run_id"], set_={"members": insert.excluded.members})
    )


def hand_back(db: Database, job_id: int) -> None:
    """Have a refused job offered to other workers at once, if any has shown that it can do the run."""
    with db.write() as connection:
        doable = exists().where(runs.c.id == jobs.c.run_id, runs.c.started_at.is_not(None))
        connection.execute(update(jobs).where(jobs.c.id == job_id, doable).values(published_at=None))


def fail_job(db: Database, claim: Claim, cause: str) -> None:
    with db.write() as connection:
        ours = (jobs.c.id == claim.job_id, jobs.c.attempt == claim.attempt)
        requeue_failed(connection, claim.run_id, and_(*ours), cause)


def requeue_failed(connection: Connection, run_id: int, which: Any, cause: str) -> int:
    """Count a failure against running jobs and queue them again; too many fail the run. Returns how many."""
    run = try_lock_run(connection, run_id)
    if run is None:
        return 0
    failed = connection.execute(
        update(jobs)
        .where(jobs.c.run_id == run_id, jobs.c.state == "running", which)
        .values(state="queued", failures=jobs.c.failures + 1, published_at=None, lease_until=None)
        .returning(jobs.c.id, jobs.c.failures, jobs.c.worker)
    ).all()
    connection.execute(UPDATE_RUN, {"run": run_id, "retries": run.retries + len(failed)})
    if run.state not in ACTIVE_STATES:
        set_aside(connection, run_id, jobs.c.state == "queued")
    elif run.over:
        finish_if_over(connection, run_id)
    elif worst := next((job for job in failed if job.failures >= MAX_FAILURES), None):
        reason = f"job {worst.id} failed {worst.failures} times, last on {worst.worker}: {cause}"
        end_run(connection, run_id, "failed", reason)
    return len(failed)
