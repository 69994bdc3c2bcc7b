"""How big jobs are, and which runs get them."""

import math
from collections.abc import Sequence
from itertools import groupby

from swapyard_db.queue.dispatch import Backlog, PlannedJob, SchedulableRun

_FIRST_JOB_SHARE = 0.1  # of a full job, while a run's speed is only a guess
_SHORTEST_SHARE = 0.05
_BREEDING_SHARE = 0.15  # memetic jobs are short, so that slots exchange members often
_BREEDING_JOBS = 3  # to a turn, which is then as long as another method's
_BREEDING_STARTS = 2**24  # more than fit: the job ends on time and hands back the rest
_WAITING_SECONDS = 0.25  # of work per slot, which outlasts a scheduler's pause
_MOST_WAITING = 32  # jobs per slot


def _guess_seconds_per_start(run: SchedulableRun) -> float:
    descent = 2e-6 + 5e-9 * run.size**2 + 3e-10 * run.size**3
    return descent * (100 if run.method == "tabu" else 1)


def next_job(run: SchedulableRun, slots: int, job_seconds: float) -> PlannedJob:
    """About `job_seconds` of work, and less near the end so that the slots finish together."""
    each = run.seconds_per_start or _guess_seconds_per_start(run)
    starts = job_seconds / each * (1 if run.seconds_per_start else _FIRST_JOB_SHARE)
    if run.method == "memetic":
        starts = _BREEDING_STARTS
    if run.undealt is not None:
        share = max(run.undealt / (2 * slots - 1), _SHORTEST_SHARE * job_seconds / each)
        starts = min(starts, share)
    whole = max(1, math.ceil(starts))
    whole = whole if run.undealt is None else min(whole, run.undealt)
    return PlannedJob(run, whole, job_seconds * _BREEDING_SHARE if run.method == "memetic" else whole * each)


def room_for(backlog: Backlog) -> int:
    """How many more jobs may wait: at least one for each slot, and more while they are short."""
    if backlog.jobs >= backlog.slots and backlog.seconds >= _WAITING_SECONDS * backlog.slots:
        return 0
    return max(0, _MOST_WAITING * backlog.slots - backlog.jobs)


def share_out(due: Sequence[SchedulableRun], backlog: Backlog, job_seconds: float) -> list[PlannedJob]:
    """Jobs for the runs of the highest priority in turn, and for lower ones only once those are all dealt."""
    cuts: list[PlannedJob] = []
    # Whether a timed run may begin depends on those that have, so one begins at a time.
    beginning = [run.id for run in due if run.starts_a_timer]
    for _, equals in groupby((run for run in due if run.id not in beginning[1:]), lambda run: run.priority):
        turn = list(equals)
        for run in turn:
            if not room_for(backlog):
                return cuts
            for _ in range(_BREEDING_JOBS if run.method == "memetic" else 1):
                if run.undealt != 0:
                    cuts.append(cut := next_job(run, backlog.slots, job_seconds))
                    backlog = Backlog(backlog.jobs + 1, backlog.seconds + cut.seconds, backlog.slots)
                    run.undealt = None if run.undealt is None else run.undealt - cut.starts
            if run.undealt != 0:
                turn.append(run)
        if len(beginning) > 1:
            break
    return cuts
