"""How big jobs are, and which runs get them."""

import math
import random
from collections.abc import Sequence
from itertools import groupby

from swapyard_db.queue.dispatch import Backlog, PlannedJob, SchedulableRun
from swapyard_db.queue.jobs import longest_seconds
from swapyard_solver.method import Method
from swapyard_solver.registry import all_methods
from swapyard_worker.settings import Timings

_FIRST_JOB_SHARE = 0.1  # of a full job, while a run's speed is only a guess
_SHORTEST_SHARE = 0.05
_TIMED_JOB_STARTS = 2**24  # more than fit: the job ends on time and hands back the rest
_WAITING_SECONDS = 0.25  # of work per slot, which outlasts a scheduler's pause
_MOST_WAITING = 32  # jobs per slot
_MOST_EXTRA = 256  # beyond one for each slot; more would wait until they were taken for lost, and sent again
_JOBS_A_SECOND = 50  # that a whole cluster aims not to pass
_OVERHEADS_TO_A_JOB = 25  # so that a slow or distant database costs a slot 4% of its time
_LONGEST_FOR_OVERHEAD, _LONGEST_FOR_SLOTS = 20.0, 60.0  # seconds


def least_job_seconds(timings: Timings, slots: int, job_overhead: float = 0.0) -> float:
    """How long jobs must last for the servers to keep up. It is 0 if the user has chosen their length."""
    if timings.job_seconds_chosen:
        return 0.0
    for_overhead = min(_OVERHEADS_TO_A_JOB * job_overhead, _LONGEST_FOR_OVERHEAD)
    return max(for_overhead, min(slots / _JOBS_A_SECOND, _LONGEST_FOR_SLOTS))


def _method_of(run: SchedulableRun) -> Method:
    """A method that only the workers have installed is sized like the first one here."""
    return all_methods().get(run.method) or next(iter(all_methods().values()))


def _guess_seconds_per_start(run: SchedulableRun) -> float:
    descent = 2e-6 + 5e-9 * run.size**2 + 3e-10 * run.size**3
    return descent * _method_of(run).descents_per_start


def next_job(run: SchedulableRun, slots: int, job_seconds: float, least_seconds: float = 0.0) -> PlannedJob:
    """About `job_seconds` of work or `least_seconds` if that is more, but less near the run's end.

    A method that shares state is given a longer job in rounds of its usual length.
    """
    method = _method_of(run)
    usual = job_seconds * method.job_length
    if run.open_subtrees is not None:  # a young proof must split its few subtrees before all slots have one
        least_seconds *= min(1.0, run.open_subtrees / slots)
    # A job that ends by the clock runs for twice its expected length.
    length = max(usual, least_seconds if method.repeats else least_seconds / 2)
    each = run.seconds_per_start or _guess_seconds_per_start(run)
    starts = length / each * (1 if run.seconds_per_start else _FIRST_JOB_SHARE)
    if not method.repeats:
        starts = _TIMED_JOB_STARTS
    if run.undealt is not None:  # so that the slots finish together
        shortest = _SHORTEST_SHARE * max(job_seconds, least_seconds)
        starts = min(starts, max(run.undealt / (2 * slots - 1), shortest / each))
    whole = max(1, math.ceil(starts))
    whole = whole if run.undealt is None else min(whole, run.undealt)
    if method.repeats:
        return PlannedJob(run, whole, whole * each)
    in_rounds = method.state is not None and length > usual
    return PlannedJob(run, whole, length, longest_seconds(usual) if in_rounds else None)


def _jobs_to_a_turn(run: SchedulableRun, job_seconds: float, least_seconds: float) -> int:
    """Short jobs come several at a time, so that every method's turn is about as long."""
    method = _method_of(run)
    usual = job_seconds * method.job_length * (1 if method.repeats else 2)
    return max(1, round(max(job_seconds, least_seconds) / max(usual, least_seconds)))


def _wants_a_job(run: SchedulableRun) -> bool:
    return run.undealt != 0 and run.most_jobs != 0


def room_for(backlog: Backlog) -> int:
    """How many more jobs may wait: at least one for each slot, and more while they are short."""
    if backlog.jobs >= backlog.slots and backlog.seconds >= _WAITING_SECONDS * backlog.slots:
        return 0
    return max(0, min(_MOST_WAITING * backlog.slots, backlog.slots + _MOST_EXTRA) - backlog.jobs)


def share_out(
    due: Sequence[SchedulableRun], backlog: Backlog, job_seconds: float, least_seconds: float = 0.0
) -> list[PlannedJob]:
    """Jobs for the runs of the highest priority in turn, and for lower ones only once those are all dealt."""
    planned: list[PlannedJob] = []
    # Whether a timed run may begin depends on those that have, so one begins at a time.
    beginning = [run.id for run in due if run.starts_a_timer]
    for _, equals in groupby((run for run in due if run.id not in beginning[1:]), lambda run: run.priority):
        turn = list(equals)
        for run in turn:
            if not room_for(backlog):
                return planned
            for _ in range(_jobs_to_a_turn(run, job_seconds, least_seconds)):
                if _wants_a_job(run):
                    # Jobs that begin together should not all end together.
                    least = least_seconds * random.uniform(0.6, 1.4)
                    planned.append(job := next_job(run, backlog.slots, job_seconds, least))
                    backlog = Backlog(backlog.jobs + 1, backlog.seconds + job.seconds, backlog.slots)
                    run.undealt = None if run.undealt is None else run.undealt - job.starts
                    run.most_jobs = None if run.most_jobs is None else run.most_jobs - 1
            if _wants_a_job(run):
                turn.append(run)
        if len(beginning) > 1:
            break
    return planned
