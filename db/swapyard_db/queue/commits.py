"""Storing a job's results, all or nothing. Safe to repeat, even if the first try did reach the database."""

import json
from typing import Any

from sqlalchemy import Connection, delete, text

from swapyard_solver.job import Found, Outcome
from swapyard_solver.plant.matrices import Number

from ..connection.database import Database
from ..schema.dialects import as_decimal
from ..schema.tables import jobs
from ..store.bounds import keep_certificate, raise_proven_score
from ..store.layouts import LayoutRow, insert_found
from ..store.states import Merge, merge_state
from .jobs import OURS, Claim
from .lifecycle import OVER, UPDATE_RUN, finish_if_over, set_aside, try_lock_run
from .subtrees import frontier_summary, replace_subtrees

_FINISH = delete(jobs).where(*OURS).returning(jobs.c.id)
_COUNT = UPDATE_RUN.returning(OVER)
# Nearly every job of a long run finishes its starts and beats nothing. PostgreSQL commits those in one
# statement, so the run's lock is never held across the network. It changes nothing in any other case.
_ROUTINE = text("""
    WITH run AS (
        SELECT id, date_part('epoch', statement_timestamp()) - :seconds AS began FROM runs
        WHERE id = :run AND (best_score, best_start) <= (:least_score, :least_start)
          AND (starts_limit IS NULL OR starts_done + :starts < starts_limit)
        FOR NO KEY UPDATE
    ), finished AS (
        DELETE FROM jobs
        WHERE id = :job AND attempt = :our_attempt AND state = 'running' AND run_id = (SELECT id FROM run)
        RETURNING id
    ), stored AS (
        INSERT INTO layouts (instance_id, run_id, job_id, start, step, method, worker, score, cost, closeness,
                             sites, seconds, found_at, record)
        SELECT instance_id, run_id, job_id, start, step, method, worker, score, cost, closeness,
               sites, seconds, began + found_at, false
        FROM json_populate_recordset(NULL::layouts, CAST(:rows AS json)), run, finished
        ON CONFLICT DO NOTHING RETURNING 1
    )
    UPDATE runs SET
        starts_done = starts_done + :starts, jobs_done = jobs_done + 1,
        work_seconds = work_seconds + :seconds, active_at = began + :seconds,
        layouts_stored = layouts_stored + (SELECT count(*) FROM stored),
        hits = hits + CASE WHEN best_score = :least_score THEN :hits ELSE 0 END
    FROM run, finished WHERE runs.id = :run RETURNING true
""")


def commit_job(
    db: Database, claim: Claim, outcome: Outcome, rows: list[LayoutRow], merge: Merge | None = None
) -> bool:
    """Store all of a job's results, or nothing if the attempt is no longer ours.

    `rows` holds the `checked_row` of each layout found, and `merge` is the method's way of combining
    shared state. Starts that were not finished become spare.
    """
    if not db.is_sqlite and _is_plain(claim, outcome) and _commit_routine(db, claim, outcome, rows):
        return True
    with db.write() as connection:
        run = try_lock_run(connection, claim.run_id)
        if run is None or connection.scalar(_FINISH, claim.key) is None:
            return False
        changes = {
            "starts_done": run.starts_done + outcome.starts_done,
            "jobs_done": run.jobs_done + 1,
            "work_seconds": run.work_seconds + outcome.seconds,
            "active_at": run.now,
            "note": outcome.note or run.note,
            "shortfall": outcome.shortfall or run.shortfall,
            **_store_layouts(connection, run, claim, outcome, rows),
        }
        if outcome.subtrees is not None:
            replace_subtrees(connection, run.id, claim.job_id, outcome.subtrees)
        if run.open_subtrees is not None:
            changes |= _store_proof(
                connection, run, claim, outcome, changes.get("best_score", run.best_score)
            )
        if left := claim.spec.count - outcome.starts_done:
            rest = {"first_start": claim.spec.first + outcome.starts_done, "starts": left}
            unused = {"state": "spare", "seconds": 0, "attempt": 0, "failures": 0}
            connection.execute(jobs.insert(), {**rest, **unused, "run_id": run.id})
        if outcome.state is not None and merge is not None:
            merge_state(connection, run.id, outcome.state, merge)
        over = connection.scalar(_COUNT, {"run": run.id, **changes})
        if left:
            set_aside(connection, run.id, jobs.c.state == "spare")
        if over:
            finish_if_over(connection, run.id)
    return True


def _is_plain(claim: Claim, outcome: Outcome) -> bool:
    """Whether the job finished its starts, and has layouts to store and nothing else."""
    extras = (outcome.state, outcome.subtrees, outcome.certificate, outcome.note)
    whole = outcome.starts_done >= claim.spec.count
    return whole and bool(outcome.found) and all(extra is None for extra in extras)


def _commit_routine(db: Database, claim: Claim, outcome: Outcome, checked: list[LayoutRow]) -> bool:
    """False, with nothing done, if the job is not routine. A scheduler ends the run if time is up."""
    least_score, least_start = min((found.score, found.start) for found in outcome.found)
    rows = [
        _with_origin(row, found, claim, began=0.0)
        | {key: str(as_decimal(row[key])) for key in ("score", "cost", "closeness") if row[key] is not None}
        for found, row in zip(outcome.found, checked, strict=True)
    ]
    parameters = {
        **claim.key,
        "run": claim.run_id,
        "starts": outcome.starts_done,
        "seconds": outcome.seconds,
        "hits": outcome.hits if outcome.best_score == least_score else 0,
        "least_score": as_decimal(least_score),
        "least_start": least_start,
        "rows": json.dumps(rows),
    }
    with db.statements() as connection:
        return bool(connection.scalar(_ROUTINE, parameters))


def _with_origin(row: LayoutRow, found: Found, claim: Claim, began: float) -> LayoutRow:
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


def _store_layouts(
    connection: Connection, run: Any, claim: Claim, outcome: Outcome, checked: list[LayoutRow]
) -> dict[str, Any]:
    """Returns the changes to the run. Equal scores go to the lowest start."""
    rows, best = [], None
    standing = None if run.best_score is None else (run.best_score, run.best_start)
    for found, row in zip(outcome.found, checked, strict=True):
        better = standing is None or (found.score, found.start) < standing
        if found.finished or better:
            rows.append(_with_origin(row, found, claim, began=run.now - outcome.seconds))
        if better:
            best, standing = rows[-1], (found.score, found.start)
    stored, best_id = insert_found(connection, rows, best, run.best_layout_id) if rows else (0, None)
    score = run.best_score if best is None else best["score"]
    hits = (run.hits if score == run.best_score else 0) + (outcome.hits if score == outcome.best_score else 0)
    counts = {"hits": hits, "layouts_stored": run.layouts_stored + stored}
    if best is None:
        return counts
    return {**counts, "best_layout_id": best_id, "best_score": score, "best_start": best["start"]}


def _store_proof(
    connection: Connection, run: Any, claim: Claim, outcome: Outcome, best_score: Number | None
) -> dict[str, Any]:
    """Returns the changes to the run. Its bound never falls."""
    changes = frontier_summary(connection, run.id, best_score)
    bounds = [run.proven_score, changes["proven_score"]]
    if outcome.certificate is not None:
        keep_certificate(connection, run.instance_id, claim.spec.method, outcome.certificate)
        bounds.append(outcome.certificate.bound)
    proven = max((bound for bound in bounds if bound is not None), default=None)
    if proven is not None and proven != run.proven_score:
        raise_proven_score(connection, run.instance_id, proven)
    if changes["open_subtrees"] == 0:
        changes["note"] = None  # whatever it said of the work left is no longer true
    return changes | {"proven_score": proven}
