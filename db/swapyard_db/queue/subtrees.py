"""The open subtrees of a proof: handing them to jobs, and taking back what the jobs leave open.

A subtree is held while the job that took it is running, and is free otherwise. So whatever happens to a
job, its subtrees are neither lost nor shared. Everything that changes them holds the run's lock.
"""

import math
from collections.abc import Sequence
from typing import Any

from sqlalchemy import Connection, bindparam, delete, exists, func, select, update

from swapyard_solver.job import Subtree
from swapyard_solver.plant.matrices import Number

from ..schema.tables import jobs, runs, subtrees

_MOST_FOR_A_JOB = 64
_LONGEST_ESTIMATE = 1e30  # seconds; keeps sums finite

_FREE = ~exists().where(jobs.c.id == subtrees.c.job_id, jobs.c.state == "running")
_OF_RUN = subtrees.c.run_id == bindparam("run")


def _jobs_in(state: str) -> Any:
    counted = select(func.count()).where(jobs.c.run_id == runs.c.id, jobs.c.state == state)
    return counted.correlate(runs).scalar_subquery()


_FREE_COUNT = select(func.count()).where(subtrees.c.run_id == runs.c.id, _FREE).correlate(runs)
# For a query on runs: how many more jobs would each find a subtree to take.
JOBS_WANTED = _FREE_COUNT.scalar_subquery() - _jobs_in("queued")


def add_subtrees(connection: Connection, run_id: int, opened: Sequence[Subtree]) -> None:
    rows = [
        subtree._asdict() | {"run_id": run_id, "seconds": min(_LONGEST_ESTIMATE, subtree.seconds)}
        for subtree in opened
    ]
    if rows:
        connection.execute(subtrees.insert(), rows)


def take_subtrees(connection: Connection, run_id: int, job_id: int) -> tuple[Subtree, ...]:
    """Give a running job its share of the free subtrees, in place of any that an earlier attempt had."""
    run = {"run": run_id}
    connection.execute(update(subtrees).where(_OF_RUN, subtrees.c.job_id == job_id).values(job_id=None), run)
    free = connection.execute(select(func.count()).where(_OF_RUN, _FREE), run).scalar_one()
    waiting = connection.execute(select(_jobs_in("queued")).where(runs.c.id == run_id)).scalar_one()
    # Half is left even if no other job waits, for a slot that is about to ask.
    share = min(_MOST_FOR_A_JOB, math.ceil(free / max(2, waiting + 1)))
    first = select(subtrees).where(_OF_RUN, _FREE).order_by(subtrees.c.rank, subtrees.c.id).limit(share)
    rows = connection.execute(first, run).all()
    connection.execute(
        update(subtrees).where(subtrees.c.id.in_([row.id for row in rows])).values(job_id=job_id)
    )
    return tuple(Subtree(row.content, row.bound, row.seconds, row.rank) for row in rows)


def replace_subtrees(connection: Connection, run_id: int, job_id: int, still_open: Sequence[Subtree]) -> None:
    connection.execute(delete(subtrees).where(_OF_RUN, subtrees.c.job_id == job_id), {"run": run_id})
    add_subtrees(connection, run_id, still_open)


def frontier_summary(connection: Connection, run_id: int, best_score: Number | None) -> dict[str, Any]:
    """The run's columns that describe its frontier. Any better layout lies in an open subtree."""
    totals = select(
        func.count(),
        func.count(subtrees.c.bound),
        func.min(subtrees.c.bound),
        func.coalesce(func.sum(subtrees.c.seconds), 0.0),
    )
    count, bounded, least, seconds = connection.execute(totals.where(_OF_RUN), {"run": run_id}).one()
    limits = [score for score in (least, best_score) if score is not None]
    proven = min(limits, default=None) if bounded == count else None
    return {"open_subtrees": count, "open_seconds": seconds, "proven_score": proven}
