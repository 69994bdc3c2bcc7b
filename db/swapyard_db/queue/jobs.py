"""A worker's side of the job protocol: claim, renew, or give up. Committing is in `commits`.

Each call is safe to repeat after an error, even if the first attempt did reach the database.
"""

import json
from dataclasses import dataclass, replace
from typing import Any

from sqlalchemy import Connection, Double, and_, bindparam, exists, func, or_, select, update

from swapyard_solver.job import JobSpec
from swapyard_solver.options import START_VERSION
from swapyard_solver.plant.matrices import Number
from swapyard_solver.registry import all_methods

from ..connection.database import Database
from ..schema.dialects import NOW
from ..schema.tables import jobs, runs
from ..schema.upgrade import SCHEMA_VERSION, VERSION, Incompatible, other_schema
from ..store.states import state_of
from .lifecycle import (
    ACTIVE,
    ACTIVE_STATES,
    ELAPSED,
    IS_WANTED,
    UPDATE_RUN,
    WANTED,
    end_run,
    finish_if_over,
    set_aside,
    try_lock_run,
)
from .runs import other_starts
from .subtrees import take_subtrees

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
    .returning(jobs.c.attempt)
)
# A claim need not wait for the disk. If a crash undoes it, the job is just queued again.
_CLAIM_WITHOUT_FLUSH = _CLAIM.returning(func.set_config("synchronous_commit", "off", True))
_QUIET = NOW - runs.c.active_at
_SKIP_QUIET = UPDATE_RUN.values(started_at=runs.c.started_at + _QUIET, active_at=NOW)
# Every job runs this, and each column has its price, so it names only what it needs.
_JOB = (
    select(
        *jobs.c["run_id", "first_start", "starts", "seconds"],
        *runs.c["instance_id", "method", "keep", "seed", "given", "target_score", "start_version"],
        *runs.c["started_at", "seconds_limit", "starts_limit", "starts_done", "work_seconds"],
        runs.c.parameters.is_not(None).label("has_parameters"),
        ELAPSED.label("elapsed"),
        _QUIET.label("quiet"),
        IS_WANTED.label("wanted"),
        select(VERSION).scalar_subquery().label("schema"),
    )
    .select_from(jobs.join(runs))
    .where(jobs.c.id == bindparam("job"))
)
OURS = (jobs.c.id == bindparam("job"), jobs.c.attempt == bindparam("our_attempt"), jobs.c.state == "running")
_RENEW = update(jobs).where(*OURS).values(lease_until=_LEASE)


@dataclass(frozen=True)
class Claim:
    """One attempt at a job, by the slot that holds its lease."""

    job_id: int
    attempt: int
    worker: str
    run_id: int
    instance_id: int
    spec: JobSpec
    seconds_limit: float | None
    clock_running: bool
    wanted: bool  # False if the run has ended or reached a limit
    has_parameters: bool = False
    best_score: Number | None = None  # the run's, for a proof to prune against

    @property
    def key(self) -> dict[str, int]:
        return {"job": self.job_id, "our_attempt": self.attempt}


def claim_job(db: Database, job_id: int, worker: str, lease: float) -> Claim | None:
    """Take a queued job. None if it is gone or another worker has it, as after a duplicate message."""
    with db.statements() as connection:
        job = connection.execute(_JOB, {"job": job_id}).first()
        if job is None:
            return None
        if job.schema != SCHEMA_VERSION:
            raise other_schema(job.schema)
        if job.start_version != START_VERSION:
            raise other_starts(job.run_id, job.start_version)
        method = all_methods().get(job.method)
        if method is None:
            raise Incompatible(f"run {job.run_id} uses method {job.method}, which this Swapyard lacks")
        if not method.repeats and job.seconds_limit is None and job.quiet > 2 * lease + 4 * job.seconds:
            # Such a method paces itself by the run's clock. Counting a day's outage, it would plan for days.
            connection.execute(_SKIP_QUIET, {"run": job.run_id})
            job = connection.execute(_JOB, {"job": job_id}).first() or job
        taking = _CLAIM if db.is_sqlite else _CLAIM_WITHOUT_FLUSH
        attempt = connection.scalar(taking, {"job": job_id, "claimant": worker, "lease": lease})
        if attempt is None:
            return None
        state = None if method.state is None else state_of(connection, job.run_id)
    spec = JobSpec(
        method=job.method,
        keep=job.keep,
        seed=job.seed,
        first=job.first_start,
        count=job.starts,
        max_seconds=2 * job.seconds + 0.05,  # a job that overruns hands back the rest
        target=job.target_score,
        given=tuple(map(tuple, json.loads(job.given))),
        elapsed=job.elapsed,
        horizon=_horizon(job),
        time_alone=job.starts_limit is None,
        starts_limit=job.starts_limit,
        slots=max(1.0, job.work_seconds / max(job.elapsed, 1e-3)),
        state=state,
    )
    claim = Claim(
        job_id=job_id,
        attempt=attempt,
        worker=worker,
        run_id=job.run_id,
        instance_id=job.instance_id,
        spec=spec,
        seconds_limit=job.seconds_limit,
        clock_running=job.started_at is not None,
        wanted=bool(job.wanted),
        has_parameters=bool(job.has_parameters),
    )
    return claim if method.proof is None else _with_subtrees(db, claim)


def _with_subtrees(db: Database, claim: Claim) -> Claim | None:
    with db.write() as connection:
        run = try_lock_run(connection, claim.run_id)
        if run is None or connection.scalar(select(jobs.c.id).where(*OURS), claim.key) is None:
            return None
        taken = take_subtrees(connection, claim.run_id, claim.job_id)
    spec = replace(claim.spec, subtrees=taken, open_subtrees=run.open_subtrees)
    return replace(claim, spec=spec, wanted=claim.wanted and bool(taken), best_score=run.best_score)


def _horizon(run: Any) -> float | None:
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
        job = connection.execute(_JOB, {"job": claim.job_id}).first()
    if job is None or not job.wanted:
        return replace(claim, wanted=False)
    return replace(claim, clock_running=True, spec=replace(claim.spec, elapsed=job.elapsed))


def renew_lease(db: Database, claim: Claim, lease: float) -> bool:
    """Whether the job is still ours and its run still wants it."""
    with db.write() as connection:
        ours = connection.execute(_RENEW, {**claim.key, "lease": lease}).rowcount > 0
        return ours and bool(connection.scalar(WANTED, {"run": claim.run_id}))


def best_score_of(db: Database, run_id: int) -> Number | None:
    with db.read() as connection:
        return connection.scalar(select(runs.c.best_score).where(runs.c.id == run_id))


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
