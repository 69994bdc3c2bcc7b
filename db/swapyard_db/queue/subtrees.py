"""The open subtrees of a proof: handing them to jobs, and taking back what the jobs leave open.

A subtree belongs to the job that took it until that job's commit replaces it. Whatever ends a job in another
way calls `free_abandoned`. A claim locks only its own jobs and free subtrees, so it waits for no commit.
"""

import math
from collections.abc import Mapping, Sequence
from typing import Any

from sqlalchemy import Connection, bindparam, delete, func, select, update

from swapyard_solver.job import Subtree
from swapyard_solver.plant.matrices import Number

from ..schema.tables import jobs, runs, subtrees
from .lifecycle import count_jobs

_MOST_FOR_A_JOB = 64
_MOST_COUNTED = 2000  # free subtrees; counting a large frontier at every claim would hold up all the others
_LONGEST_ESTIMATE = 1e30  # seconds; keeps sums finite

_FREE = subtrees.c.job_id.is_(None)
_OF_RUN = subtrees.c.run_id == bindparam("run")
_GIVE = update(subtrees).where(subtrees.c.id.in_(bindparam("taken", expanding=True)))
_SOME_FREE = select(subtrees.c.id).where(subtrees.c.run_id == runs.c.id, _FREE).limit(_MOST_COUNTED)
_FREE_COUNT = select(func.count()).select_from(_SOME_FREE.correlate(runs).subquery()).scalar_subquery()
_DEMAND = select(_FREE_COUNT, runs.c.open_subtrees, count_jobs("running"), count_jobs("queued"))
_MOST_URGENT = (
    select(subtrees)
    .where(_OF_RUN, _FREE)
    .order_by(*subtrees.c["job_id", "rank", "id"])  # as the index is
    .limit(bindparam("most"))
    .with_for_update(skip_locked=True)
)
# For a query on runs: how many more jobs would each find a subtree to take.
JOBS_WANTED = _FREE_COUNT - count_jobs("queued")


def add_subtrees(connection: Connection, run_id: int, opened: Sequence[Subtree]) -> None:
    rows = [
        subtree._asdict() | {"run_id": run_id, "seconds": min(_LONGEST_ESTIMATE, subtree.seconds)}
        for subtree in opened
    ]
    if rows:
        connection.execute(subtrees.insert(), rows)


def free_abandoned(connection: Connection, run_id: int, claimed_again: Sequence[int] = ()) -> None:
    """Free the subtrees of jobs that no longer run or, if any are listed, of those jobs' earlier attempts."""
    running = select(jobs.c.id).where(jobs.c.state == "running")
    abandoned = subtrees.c.job_id.in_(claimed_again) if claimed_again else subtrees.c.job_id.not_in(running)
    connection.execute(
        update(subtrees).where(_OF_RUN, ~_FREE, abandoned).values(job_id=None), {"run": run_id}
    )


def take_subtrees(
    connection: Connection, run_id: int, job_ids: Sequence[int]
) -> tuple[dict[int, tuple[Subtree, ...]], int]:
    """Give running jobs their shares of the free subtrees. Also returns how many the run has open."""
    free, frontier, running, waiting = connection.execute(_DEMAND.where(runs.c.id == run_id)).one()
    # Half is left even if no other job waits, for a slot that is about to ask.
    takers = max(2, waiting + len(job_ids))
    even_share = free / takers if free < _MOST_COUNTED else frontier / (running + takers)
    share = min(_MOST_FOR_A_JOB, math.ceil(even_share))
    rows = connection.execute(_MOST_URGENT, {"run": run_id, "most": share * len(job_ids)}).all()
    # Dealt like cards, so that every job has some of the most urgent.
    hands = {job_id: rows[place :: len(job_ids)] for place, job_id in enumerate(job_ids)}
    for job_id, hand in hands.items():
        connection.execute(_GIVE, {"taken": [row.id for row in hand], "job_id": job_id})
    return {
        job_id: tuple(Subtree(row.content, row.bound, row.seconds, row.rank) for row in hand)
        for job_id, hand in hands.items()
    }, frontier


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
