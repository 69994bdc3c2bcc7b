"""Storing what a worker's slots have found for a run, all or nothing.

It is safe to repeat, even if the first try did reach the database: a result counts only if it begins at its
job's first uncounted start, which the same transaction moves on.
"""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any, NamedTuple

from sqlalchemy import Connection, bindparam, delete, update

from swapyard_solver.job import Found, Outcome
from swapyard_solver.plant.matrices import Number

from ..connection.database import Database
from ..schema.tables import jobs
from ..store.bounds import keep_certificate, raise_proven_score
from ..store.layouts import LayoutRow, insert_found
from ..store.states import Merge, state_of, store_state
from .jobs import Claim, still_held
from .lifecycle import (
    ACTIVE_STATES,
    OVER,
    UPDATE_RUN,
    finish_if_over,
    has_running_jobs,
    set_aside,
    try_lock_run,
    try_turn_to_commit,
)
from .subtrees import free_abandoned, frontier_summary, replace_subtrees

_FINISH = delete(jobs).where(jobs.c.id.in_(bindparam("jobs", expanding=True)))
_MOVE_ON = update(jobs).where(jobs.c.id == bindparam("job"))
_COUNT = UPDATE_RUN.returning(OVER)


class Result(NamedTuple):
    """One round of a job. The claim's spec is the round's, and `rows` has each layout's `checked_row`."""

    claim: Claim
    outcome: Outcome
    rows: list[LayoutRow]
    ends_job: bool = True


class StateOffer(NamedTuple):
    """A worker's copy of the run's shared state, and the stored state that it grew from."""

    state: bytes
    grown_from: bytes | None
    merge: Merge


class Receipt(NamedTuple):
    refused: set[tuple[int, int]]  # the keys of the claims that are no longer this worker's
    state: bytes | None = None  # as it is now stored, if the offer was taken
    wanted: bool = True  # False if the run has ended or reached a limit


def commit_results(
    db: Database, results: Sequence[Result], offer: StateOffer | None = None
) -> Receipt | None:
    """Store one run's results, which are in the order of their rounds. Unfinished starts become spare.

    Returns None, with nothing done, if another worker is committing to the run. Nobody queues for that turn,
    so a crowded run costs only larger and later commits.
    """
    run_id = results[0].claim.run_id
    with db.write() as connection:
        if not try_turn_to_commit(connection, run_id):
            return None
        # Before the run's row is locked, so that schedulers and users never wait for a merge.
        state = None if offer is None else _merged(connection, run_id, offer)
        run = try_lock_run(connection, run_id)
        held = still_held(connection, [result.claim for result in results], lock=True)
        fresh, refused = _uncounted_results(results, held)
        if run is None:
            return Receipt(refused)
        rescued = [] if offer is None else _rescued(run, [r for r in results if r.claim.key in refused])
        if not fresh and not rescued:
            return Receipt(refused)
        changes = _counters(run, fresh) | _store_layouts(connection, run, fresh + rescued)
        changes["starts_spare"] = run.starts_spare + _move_jobs_on(connection, fresh)
        if run.open_subtrees is not None:
            changes |= _store_proof(connection, run, fresh, changes.get("best_score", run.best_score))
        if state is not None:
            store_state(connection, run_id, state)
        over, active = connection.scalar(_COUNT, {"run": run_id, **changes}), run.state in ACTIVE_STATES
        if active and over:
            finish_if_over(connection, run_id)
        elif not active and not has_running_jobs(connection, run_id):  # the last to land tidies up
            set_aside(connection, run_id, jobs.c.state == "queued")
    return Receipt(refused, state, wanted=active and not over)


def _merged(connection: Connection, run_id: int, offer: StateOffer) -> bytes:
    stored = state_of(connection, run_id)
    return offer.state if stored == offer.grown_from else offer.merge(stored, offer.state)


def _uncounted_results(
    results: Sequence[Result], held: dict[int, Any]
) -> tuple[list[Result], set[tuple[int, int]]]:
    """The results to count now, and the keys of the claims that are lost."""
    fresh, refused = [], set()
    uncounted = {(job.id, job.attempt): job.first_start for job in held.values()}
    for result in results:
        key, first = result.claim.key, result.claim.spec.first
        if key not in uncounted or first > uncounted[key]:  # the latter, if a failover lost a commit
            refused.add(key)
        elif first == uncounted[key]:
            fresh.append(result)
            uncounted[key] += result.outcome.starts_done
    return fresh, refused


def _rescued(run: Any, lost: Sequence[Result]) -> list[Result]:
    """The best layout of the lost rounds, if it beats the run's, as a result that counts no start.

    The worker's state has already taken it in, and no search reports what its population already holds.
    """
    finds = [
        (found, row, claim)
        for claim, outcome, rows, _ in lost
        for found, row in zip(outcome.found, rows, strict=True)
    ]
    if not finds:
        return []
    found, row, claim = min(finds, key=lambda find: find[0].score)
    if run.best_score is not None and run.best_score <= found.score:
        return []
    # Its start will be run again, perhaps to another layout, so it takes a step that no search uses.
    found = replace(found, step=-1 - run.layouts_stored, finished=False)
    return [Result(claim, Outcome(found=[found]), [row])]


def _counters(run: Any, results: Sequence[Result]) -> dict[str, Any]:
    newest_first = [result.outcome for result in reversed(results)]
    return {
        "starts_done": run.starts_done + sum(outcome.starts_done for outcome in newest_first),
        "jobs_done": run.jobs_done + sum(result.ends_job for result in results),
        "work_seconds": run.work_seconds + sum(outcome.seconds for outcome in newest_first),
        "active_at": run.now,
        "note": next(filter(None, (outcome.note for outcome in newest_first)), run.note),
        "shortfall": next(filter(None, (outcome.shortfall for outcome in newest_first)), run.shortfall),
    }


def _move_jobs_on(connection: Connection, results: Sequence[Result]) -> int:
    """Leave each job with the starts that it has not done. Returns how many of those became spare."""
    finished: list[int] = []
    unfinished: list[dict[str, Any]] = []
    for job_id, latest in {result.claim.job_id: result for result in results}.items():
        spec, done = latest.claim.spec, latest.outcome.starts_done
        rest = {"job": job_id, "first_start": spec.first + done, "starts": spec.count - done}
        if done >= spec.count:
            finished.append(job_id)
        else:
            unfinished.append(rest | {"state": "spare" if latest.ends_job else "running"})
    if finished:
        connection.execute(_FINISH, {"jobs": finished})
    if unfinished:
        connection.execute(_MOVE_ON, unfinished)
    return sum(job["starts"] for job in unfinished if job["state"] == "spare")


def _with_origin(row: LayoutRow, found: Found, result: Result, run: Any) -> LayoutRow:
    claim = result.claim
    began = run.now - max(result.outcome.seconds, run.elapsed - claim.spec.elapsed)
    return {
        **row,
        "instance_id": claim.instance_id,
        "run_id": claim.run_id,
        "job_id": claim.job_id,
        "method": claim.spec.method,
        "worker": claim.worker,
        "start": found.start,
        "step": found.step,
        "seconds": claim.spec.elapsed + found.seconds,
        "found_at": began + found.seconds,
    }


def _store_layouts(connection: Connection, run: Any, results: Sequence[Result]) -> dict[str, Any]:
    """Returns the changes to the run. Equal scores go to the lowest start."""
    rows, best = [], None
    standing = None if run.best_score is None else (run.best_score, run.best_start)
    for result in results:
        for found, row in zip(result.outcome.found, result.rows, strict=True):
            better = standing is None or (found.score, found.start) < standing
            if found.finished or better:
                rows.append(_with_origin(row, found, result, run))
            if better:
                best, standing = rows[-1], (found.score, found.start)
    stored, best_id = insert_found(connection, rows, best, run.best_layout_id) if rows else (0, None)
    score = run.best_score if best is None else best["score"]
    hits = run.hits if score == run.best_score else 0
    hits += sum(result.outcome.hits for result in results if result.outcome.best_score == score)
    counts = {"hits": hits, "layouts_stored": run.layouts_stored + stored}
    if best is None:
        return counts
    return {**counts, "best_layout_id": best_id, "best_score": score, "best_start": best["start"]}


def _store_proof(
    connection: Connection, run: Any, results: Sequence[Result], best_score: Number | None
) -> dict[str, Any]:
    """Returns the changes to the run. Its bound never falls."""
    left_open = {
        claim.job_id: outcome.subtrees for claim, outcome, *_ in results if outcome.subtrees is not None
    }
    replace_subtrees(connection, run.id, left_open)
    if len(left_open) < len(results):  # a job ended before it began
        free_abandoned(connection, run.id)
    changes = frontier_summary(connection, run.id, best_score)
    bounds = [run.proven_score, changes["proven_score"]]
    for certificate in filter(None, (result.outcome.certificate for result in results)):
        keep_certificate(connection, run.instance_id, run.method, certificate)
        bounds.append(certificate.bound)
    proven = max((bound for bound in bounds if bound is not None), default=None)
    if proven is not None and proven != run.proven_score:
        raise_proven_score(connection, run.instance_id, proven)
    if changes["open_subtrees"] == 0:
        changes["note"] = None  # whatever it said of the work left is no longer true
    return changes | {"proven_score": proven}
