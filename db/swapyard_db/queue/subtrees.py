"""The open subtrees of a proof: handing them to jobs, and taking back what the jobs leave open.

A subtree is held while the job that took it is running, and is free otherwise. So whatever happens to a
job, its subtrees are neither lost nor shared. Everything that changes them holds the run's lock.
"""

import math
from collections.abc import Mapping, Sequence
from typing import Any

from sqlalchemy import Connection, bindparam, delete, func, or_, select, update

from swapyard_solver.job import Subtree
from swapyard_solver.plant.matrices import Number

from ..schema.tables import jobs, runs, subtrees
from .lifecycle import count_jobs

_MOST_FOR_A_JOB = 64
_LONGEST_ESTIMATE = 1e30  # seconds; keeps sums finite

# Not a join: until PostgreSQL has statistics on a young proof, it would scan the jobs once for each subtree.
_RUNNING = select(jobs.c.id).where(jobs.c.state == "running").correlate(None)
_FREE = or_(subtrees.c.job_id.is_(None), subtrees.c.job_id.not_in(_RUNNING))
_OF_RUN = subtrees.c.run_id == bindparam("run")
_GIVE = update(subtrees).where(subtrees.c.id.in_(bindparam("taken", expanding=True)))
_FREE_COUNT = select(func.count()).where(subtrees.c.run_id == runs.c.id, _FREE).correlate(runs)
# For a query on runs: how many more jobs would each find a subtree to take.
JOBS_WANTED = _FREE_COUNT.scalar_subquery() - count_jobs("queued")


def add_subtrees(connection: Connection, run_id: int, opened: Sequence[Subtree]) -> None:
    rows = [
        subtree._asdict() | {"run_id": run_id, "seconds": min(_LONGEST_ESTIMATE, subtree.seconds)}
        for subtree in opened
    ]
    if rows:
        connection.execute(subtrees.insert(), rows)


def take_subtrees(
    connection: Connection, run_id: int, job_ids: Sequence[int]
) -> dict[int, tuple[Subtree, ...]]:
    """Give running jobs their shares of the free subtrees, in place of any that earlier attempts had."""
    run = {"run": run_id}
    connection.execute(
        update(subtrees).where(_OF_RUN, subtrees.c.job_id.in_(job_ids)).values(job_id=None), run
    )
    counts = select(_FREE_COUNT.scalar_subquery(), count_jobs("queued")).where(runs.c.id == run_id)
    free, waiting = connection.execute(counts).one()
    # Half is left even if no other job waits, for a slot that is about to ask.
    share = min(_MOST_FOR_A_JOB, math.ceil(free / max(2, waiting + len(job_ids))))
    first = select(subtrees).where(_OF_RUN, _FREE).order_by(subtrees.c.rank, subtrees.c.id)
    rows = connection.execute(first.limit(share * len(job_ids)), run).all()
    # Dealt like cards, so that every job has some of the most urgent.
    hands = {job_id: rows[place :: len(job_ids)] for place, job_id in enumerate(job_ids)}
    for job_id, hand in hands.items():
        connection.execute(_GIVE, {"taken": [row.id for row in hand], "job_id": job_id})
    return {
        job_id: tuple(Subtree(row.content, row.bound, row.seconds, row.rank) for row in hand)
        for job_id, hand in hands.items()
    }


def replace_subtrees(
    connection: Connection, run_id: int, still_open: Mapping[int, Sequence[Subtree]]
) -> None:
    """Put what each job has left open, by the job's id, in place of the subtrees that it took."""
    connection.execute(delete(subtrees).where(_OF_RUN, subtrees.c.job_id.in_(still_open)), {"run": run_id})
    add_subtrees(connection, run_id, [subtree for left in still_open.values() for subtree in left])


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
