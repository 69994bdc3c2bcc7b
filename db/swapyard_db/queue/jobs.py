"""A worker's side of the job protocol: claim, renew, or give up. Committing is in `commits`.

One call serves all of a worker's slots. Each is safe to repeat after an error, even if the first attempt
did reach the database. Claims and renewals skip rows that are locked, so they never wait for anyone.
"""

import json
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple

from sqlalchemy import Connection, Double, and_, bindparam, case, exists, func, or_, select, update

from swapyard_solver.job import JobSpec
from swapyard_solver.options import START_VERSION
from swapyard_solver.plant.matrices import Number
from swapyard_solver.registry import all_methods

from ..connection.database import Database
from ..schema.dialects import NOW
from ..schema.tables import jobs, runs
from ..schema.upgrade import SCHEMA_VERSION, VERSION, Incompatible, other_schema
from .lifecycle import (
    ACTIVE,
    ACTIVE_STATES,
    ELAPSED,
    IS_WANTED,
    UPDATE_RUN,
    count_jobs,
    end_run,
    finish_if_over,
    set_aside,
    try_lock_run,
)
from .runs import other_starts
from .subtrees import free_abandoned, take_subtrees

MAX_FAILURES = 4

_LEASE = NOW + bindparam("lease", type_=Double)
_LISTED = jobs.c.id.in_(bindparam("jobs", expanding=True))
_QUIET = NOW - runs.c.active_at
_NEWS = select(
    *runs.c["id", "started_at", "seconds_limit", "work_seconds", "best_score"],
    ELAPSED.label("elapsed"),
    IS_WANTED.label("wanted"),
    count_jobs("running").label("jobs_running"),
)
_NEWS_OF_RUNS = _NEWS.where(runs.c.id.in_(bindparam("runs", expanding=True)))
_RUNS_OF_JOBS = _NEWS.add_columns(
    *runs.c["instance_id", "method", "keep", "seed", "given", "target_score", "start_version"],
    *runs.c["starts_limit", "starts_done"],
    runs.c.parameters.is_not(None).label("has_parameters"),
    _QUIET.label("quiet"),
    select(VERSION).scalar_subquery().label("schema"),
).where(runs.c.id.in_(select(jobs.c.run_id).where(_LISTED)))
_HOLDERS = select(*jobs.c["id", "attempt", "worker", "first_start"]).where(_LISTED, jobs.c.state == "running")
_TO_RENEW = select(jobs.c.id).where(_LISTED, jobs.c.state == "running").with_for_update(skip_locked=True)
_RENEW = update(jobs).where(jobs.c.id.in_(_TO_RENEW)).values(lease_until=_LEASE)


@dataclass(frozen=True)
class Claim:
    """One attempt at a job, by the slot that holds its lease."""

    job_id: int
    attempt: int
    worker: str
    run_id: int
    instance_id: int
    spec: JobSpec
    round_seconds: float | None = None  # between exchanges of shared state; None if the job is one round
    has_parameters: bool = False

    @property
    def key(self) -> tuple[int, int]:
        """A worker may claim a job again that it has lost, so the id alone does not name an attempt."""
        return self.job_id, self.attempt


class RunNews(NamedTuple):
    """What a run's jobs need to know of it while they search."""

    wanted: bool  # False if the run has ended or reached a limit
    clock_running: bool
    elapsed: float
    seconds_limit: float | None
    slots: float  # that serve it now, or on average if that is more
    best_score: Number | None  # for a proof to prune against


@dataclass
class Claimed:
    """The answer to a request for jobs. One that is in neither dict is gone, taken or no longer wanted."""

    claims: dict[int, Claim] = field(default_factory=dict)
    refusals: dict[int, Incompatible] = field(default_factory=dict)
    news: dict[int, RunNews] = field(default_factory=dict)  # by run


def claim_jobs(db: Database, slots: Mapping[int, str], lease: float) -> Claimed:
    """Take queued jobs. `slots` gives, for each job's id, the name of the slot that asks for it."""
    claimed, wanted = Claimed(), {}
    with db.statements() as connection:
        for run in connection.execute(_RUNS_OF_JOBS, {"jobs": list(slots)}).all():
            if refusal := _refusal(run):
                its_jobs = select(jobs.c.id).where(jobs.c.id.in_(slots), jobs.c.run_id == run.id)
                claimed.refusals |= dict.fromkeys(connection.scalars(its_jobs), refusal)
            elif run.wanted:
                wanted[run.id] = _without_its_outage(connection, run, slots, lease)
        taken = _take(connection, slots, wanted, lease) if wanted else []
    for job in taken:
        claimed.claims[job.id] = _claim(job, wanted[job.run_id])
    for run in wanted.values():
        claimed.news[run.id] = _news(run, joining=sum(job.run_id == run.id for job in taken))
        if all_methods()[run.method].proof is not None:
            _give_subtrees(db, run.id, claimed.claims)
    return claimed


def _refusal(run: Any) -> Incompatible | None:
    if run.schema != SCHEMA_VERSION:
        return other_schema(run.schema)
    if run.start_version != START_VERSION:
        return other_starts(run.id, run.start_version)
    if run.method not in all_methods():
        return Incompatible(f"run {run.id} uses method {run.method}, which this Swapyard lacks")
    return None


def _without_its_outage(connection: Connection, run: Any, job_ids: Collection[int], lease: float) -> Any:
    """Some methods pace themselves by the run's clock. Counting a day's outage, they would plan for days."""
    if all_methods()[run.method].repeats or run.seconds_limit is not None or run.quiet <= 2 * lease:
        return run
    longest_job = select(func.max(jobs.c.seconds)).where(jobs.c.run_id == run.id).scalar_subquery()
    skip = UPDATE_RUN.where(2 * lease + 4 * longest_job < _QUIET)
    connection.execute(skip.values(started_at=runs.c.started_at + _QUIET, active_at=NOW), {"run": run.id})
    return (
        connection.execute(_RUNS_OF_JOBS.where(runs.c.id == run.id), {"jobs": list(job_ids)}).first() or run
    )


def _take(connection: Connection, slots: Mapping[int, str], run_ids: Collection[int], lease: float) -> Any:
    claimant = case(dict(slots), value=jobs.c.id)
    # The second case is a claim that went through but whose answer was lost.
    free = or_(jobs.c.state == "queued", and_(jobs.c.state == "running", jobs.c.worker == claimant))
    chosen = select(jobs.c.id).where(jobs.c.id.in_(slots), jobs.c.run_id.in_(run_ids), free)
    taking = (
        update(jobs)
        .where(jobs.c.id.in_(chosen.with_for_update(skip_locked=True)))
        .values(state="running", worker=claimant, attempt=jobs.c.attempt + 1, lease_until=_LEASE)
        .returning(jobs)
    )
    if connection.dialect.name != "sqlite":
        # A claim need not wait for the disk. If a crash undoes it, the job is just queued again.
        taking = taking.returning(func.set_config("synchronous_commit", "off", True))
    return connection.execute(taking, {"lease": lease}).all()


def _claim(job: Any, run: Any) -> Claim:
    spec = JobSpec(
        method=run.method,
        keep=run.keep,
        seed=run.seed,
        first=job.first_start,
        count=job.starts,
        max_seconds=longest_seconds(job.seconds),
        target=run.target_score,
        given=tuple(map(tuple, json.loads(run.given))),
        elapsed=run.elapsed,
        horizon=_horizon(run),
        time_alone=run.starts_limit is None,
        starts_limit=run.starts_limit,
    )
    has_parameters = bool(run.has_parameters)
    return Claim(
        job.id, job.attempt, job.worker, run.id, run.instance_id, spec, job.round_seconds, has_parameters
    )


def longest_seconds(expected: float) -> float:
    """When a job hands back the starts that it has not reached. Jobs that end by the clock last this long."""
    return 2 * expected + 0.05


def _horizon(run: Any) -> float | None:
    ends = [] if run.seconds_limit is None else [run.seconds_limit]
    if run.starts_limit is not None and run.starts_done:
        ends.append(run.elapsed * run.starts_limit / run.starts_done)
    return min(ends, default=None)


def _give_subtrees(db: Database, run_id: int, claims: dict[int, Claim]) -> None:
    """Add their subtrees to those of the claims that are on this proof."""
    on_the_run = [claim for claim in claims.values() if claim.run_id == run_id]
    if not on_the_run:
        return
    with db.write() as connection:
        # Locked, so that no job is taken back and claimed by another while it is given subtrees here.
        held = list(still_held(connection, on_the_run, lock=True))
        if not held:
            return
        if claimed_again := [job_id for job_id in held if claims[job_id].attempt > 1]:
            free_abandoned(connection, run_id, claimed_again)
        hands, frontier = take_subtrees(connection, run_id, held)
    for job_id, hand in hands.items():
        spec = replace(claims[job_id].spec, subtrees=hand, open_subtrees=frontier)
        claims[job_id] = replace(claims[job_id], spec=spec)


def still_held(connection: Connection, claims: Sequence[Claim], lock: bool = False) -> dict[int, Any]:
    """By id, the rows of the jobs whose attempts are still the claims'."""
    ours = {(claim.job_id, claim.attempt, claim.worker) for claim in claims}
    query = _HOLDERS.with_for_update() if lock else _HOLDERS
    rows = connection.execute(query, {"jobs": sorted({claim.job_id for claim in claims})})
    return {row.id: row for row in rows if (row.id, row.attempt, row.worker) in ours}


def _news(run: Any, joining: int = 0) -> RunNews:
    slots = max(1.0, run.jobs_running + joining, run.work_seconds / max(run.elapsed, 1e-3))
    clock_running = run.started_at is not None
    return RunNews(bool(run.wanted), clock_running, run.elapsed, run.seconds_limit, slots, run.best_score)


def news_of(db: Database, run_ids: Collection[int]) -> dict[int, RunNews]:
    """A run that has been deleted has none."""
    with db.statements() as connection:
        return {run.id: _news(run) for run in connection.execute(_NEWS_OF_RUNS, {"runs": list(run_ids)})}


def start_clock(db: Database, run_id: int) -> None:
    """Start the run's clock if no other job has. Called once the kernel is ready, so compiling is free."""
    starting = UPDATE_RUN.where(ACTIVE, runs.c.started_at.is_(None))
    with db.statements() as connection:
        connection.execute(starting.values(state="running", started_at=NOW, active_at=NOW), {"run": run_id})


def renew_leases(db: Database, claims: Sequence[Claim], silent: Collection[int], lease: float) -> set[int]:
    """Returns the ids of the jobs that are still ours. Those in `silent` are left to expire."""
    with db.statements() as connection:
        ours = set(still_held(connection, claims))
        # If a job changes hands just now, its new holder merely gains a moment.
        if renewed := sorted(ours - set(silent)):
            connection.execute(_RENEW, {"jobs": renewed, "lease": lease})
    return ours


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
    free_abandoned(connection, run_id)
    connection.execute(UPDATE_RUN, {"run": run_id, "retries": run.retries + len(failed)})
    if run.state not in ACTIVE_STATES:
        set_aside(connection, run_id, jobs.c.state == "queued")
    elif run.over:
        finish_if_over(connection, run_id)
    elif worst := next((job for job in failed if job.failures >= MAX_FAILURES), None):
        reason = f"job {worst.id} failed {worst.failures} times, last on {worst.worker}: {cause}"
        end_run(connection, run_id, "failed", reason)
    return len(failed)
