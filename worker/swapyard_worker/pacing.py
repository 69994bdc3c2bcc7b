"""How often a worker and its slots exchange things, so that the cost stays the same on any cluster."""

import random
import threading
import time
from collections import deque
from statistics import median

from swapyard_db.store.services import Waits

from .settings import Timings

_COMMITS_A_SECOND = 40  # that a whole cluster aims not to pass, unless jobs end faster
_RENEWALS_A_SECOND = 60
_MOST_JOBS_A_SECOND = 1000  # more than one scheduler can deal
_OVERLOADED = 0.4  # of the slots' time spent waiting for the servers
_TRIES_A_SECOND = 200  # for a turn to commit, if every worker wants one
_TURN_SHARE = 0.3  # of the time for which some worker has a run's turn to commit
_LONGEST_BETWEEN_COMMITS = 30.0
_MERGING_SHARE = 0.2  # of the time, at most, for which a worker merges
_ROUNDS_TO_A_RUN = 200
_EXCHANGES_TO_A_ROUND = 40  # so that they cost a slot 2.5% of its time
_LONGEST_DISPATCH = 2.0  # a slot that waits longer for its next job is taken to have had no work


def seconds_between_commits(workers: int, runs_held: int, run_slots: float, commit_seconds: float) -> float:
    """For one run on one worker. `commit_seconds` is what its last commit took, the merge included."""
    for_the_database = workers * runs_held / _COMMITS_A_SECOND
    for_the_run = min(workers, run_slots) * commit_seconds / _TURN_SHARE
    return min(max(for_the_database, for_the_run), _LONGEST_BETWEEN_COMMITS)


def seconds_between_claims(cluster_slots: int, waits: Waits) -> float:
    """While the servers are the limit, claims are gathered, so that more workers do not mean more of them."""
    is_overloaded = waits.database_wait + waits.dispatch_wait > _OVERLOADED
    return min(cluster_slots / _MOST_JOBS_A_SECOND, _LONGEST_DISPATCH / 2) * is_overloaded


def seconds_to_next_try(workers: int) -> float:
    """After another worker had the turn to commit."""
    return random.uniform(0.005, max(0.03, 2 * workers / _TRIES_A_SECOND))


def seconds_between_renewals(workers: int, timings: Timings) -> float:
    return min(max(timings.renewal_seconds, workers / _RENEWALS_A_SECOND), timings.lease_seconds / 4)


def shortest_round(slots: float, merge_seconds: float, run_seconds: float | None = None) -> float:
    """A worker merges its slots' states one at a time, and a long run needs no quick exchanges."""
    return max(slots * merge_seconds / _MERGING_SHARE, (run_seconds or 0.0) / _ROUNDS_TO_A_RUN)


class RoundTimer:
    """Lengthens a slot's rounds if exchanging state after each one takes long."""

    def __init__(self) -> None:
        # The median ignores the queue that forms when all slots begin at the same moment.
        self._exchanges = deque([0.0, 0.0], maxlen=5)

    def note_exchange(self, seconds: float) -> None:
        self._exchanges.append(seconds)

    def next_round(self, usual: float | None, shortest: float, left: float) -> float:
        """Seconds for the next round of a job that has `left`. Its rounds are of equal length."""
        if usual is None:
            return left
        least = max(usual, shortest, _EXCHANGES_TO_A_ROUND * median(self._exchanges))
        return left / max(1, round(left / least))


class WaitMeter:
    """Measures how long a worker's slots wait for the servers between jobs."""

    def __init__(self, slots: int) -> None:
        self._slots, self._lock = slots, threading.Lock()
        self._free_since: dict[str, float] = {}
        self._seasoned: set[str] = set()
        self._overheads = deque([0.0] * 8, maxlen=32)
        self._for_database = self._for_dispatch = 0.0
        self._read_at, self._reading = time.monotonic(), Waits()

    def note_free(self, slot: str) -> None:
        self._free_since[slot] = time.monotonic()

    def note_job(self, slot: str, sent_at: float, run_seconds: float) -> None:
        """A slot that was free before the job's run began was waiting for work, and not for the servers."""
        waited = sent_at - self._free_since.pop(slot, -_LONGEST_DISPATCH)
        with self._lock:
            self._for_dispatch += min(waited, run_seconds) if waited < _LONGEST_DISPATCH else 0.0

    def note_database_wait(self, slot: str, seconds: float) -> None:
        with self._lock:
            self._for_database += seconds
            if slot in self._seasoned:  # first jobs all come at once, and are not typical
                self._overheads.append(seconds)
            self._seasoned.add(slot)

    def read(self) -> Waits:
        """The shares since the last reading, averaged with that one."""
        with self._lock:
            now, last = time.monotonic(), self._reading
            slot_seconds = self._slots * max(now - self._read_at, 1.0)
            self._reading = Waits(
                (last.database_wait + min(1.0, self._for_database / slot_seconds)) / 2,
                (last.dispatch_wait + min(1.0, self._for_dispatch / slot_seconds)) / 2,
                median(self._overheads),
            )
            self._read_at, self._for_database, self._for_dispatch = now, 0.0, 0.0
            return self._reading
