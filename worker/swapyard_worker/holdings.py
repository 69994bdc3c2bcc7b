"""What a worker holds between commits: its jobs, their results, and its copy of each run's state."""

import math
import threading
import time
from concurrent.futures import Future
from dataclasses import dataclass, field
from typing import NamedTuple

from swapyard_db.queue.commits import Receipt, Result, StateOffer
from swapyard_db.queue.jobs import Claim, RunNews
from swapyard_solver.method import SharedState
from swapyard_solver.plant.matrices import Number

from .pacing import shortest_round

_MOST_MERGES_WAITING, _MOST_MERGES_AT_END = 3, 4


class Briefing(NamedTuple):
    """How the run stands as a round begins."""

    elapsed: float
    slots: float
    state: bytes | None
    best_score: Number | None
    shortest_round: float  # for the worker to keep up with merging what its slots return


class HeldRun:
    """A run that some of this worker's slots serve. They share its state here, without the database.

    The state is committed only together with the results that made it. Otherwise a crash could leave a
    population that knows of a best layout that was never stored.
    """

    def __init__(self, news: RunNews, state: bytes | None, shared: SharedState | None) -> None:
        self.results: list[Result] = []
        self.commit_at = math.inf  # when its results are due, unless something hurries them
        self.retry_at = 0.0  # after another worker had the turn to commit
        self.commit_seconds = self._merge_seconds = 0.0
        self._state = self._stored_state = state
        self._shared, self._lock = shared, threading.Lock()
        self._merging: set[int] = set()  # the jobs whose states are being merged, or wait to be
        self._merges_at_end = 0
        self._best_score: Number = math.inf
        self.hear(news)

    def hear(self, news: RunNews) -> None:
        if news.wanted and news.elapsed < (news.seconds_limit or math.inf):
            self._merges_at_end = 0  # it may have been resumed
        self.news, self._clock = news, (news.elapsed, time.monotonic() if news.clock_running else math.inf)

    @property
    def elapsed(self) -> float:
        elapsed, heard_at = self._clock
        return elapsed + max(0.0, time.monotonic() - heard_at)

    @property
    def seconds_left(self) -> float:
        return math.inf if self.news.seconds_limit is None else self.news.seconds_limit - self.elapsed

    @property
    def is_merging(self) -> bool:
        return bool(self._merging)

    def briefing(self, slots_here: int) -> Briefing:
        shortest = shortest_round(
            min(slots_here, self.news.slots), self._merge_seconds, self.news.seconds_limit
        )
        return Briefing(self.elapsed, self.news.slots, self._state, self.news.best_score, shortest)

    def add(self, result: Result, run_is_ending: bool) -> bytes | None:
        """Take a round's result. Returns its state if that was not merged, as the worker has no time to.

        The slot then carries on from its own state, which a later round merges. At a run's end it is dropped.
        """
        returned, result.outcome.state = result.outcome.state, None
        if returned is None or self._shared is None or not self._is_worth_merging(result, run_is_ending):
            self.results.append(result)
            return returned
        self._merging.add(result.claim.job_id)
        try:
            with self._lock:
                began = time.monotonic()
                self._state = self._shared.merge(self._state, returned)
                seconds = time.monotonic() - began
                self._merge_seconds = (3 * (self._merge_seconds or seconds) + seconds) / 4
                self.results.append(result)
        finally:
            self._merging.discard(result.claim.job_id)
        return None

    def drop_state_unless_needed(self, result: Result) -> None:
        """For a worker that has fallen behind with merging. The result's layouts are still stored."""
        if not self._needs_merging(result):
            result.outcome.state = None

    def _needs_merging(self, result: Result) -> bool:
        """Whether its state holds this worker's best layout, or a front, which users see."""
        score, has_front = result.outcome.best_score, self._shared and self._shared.front
        return bool(has_front) or (score is not None and score < self._best_score)

    def _is_worth_merging(self, result: Result, run_is_ending: bool) -> bool:
        if self._needs_merging(result):
            score = result.outcome.best_score
            self._best_score = min(self._best_score, math.inf if score is None else score)
            return True
        if run_is_ending:
            self._merges_at_end += 1
            return self._merges_at_end <= _MOST_MERGES_AT_END
        return result.ends_job or len(self._merging) < _MOST_MERGES_WAITING

    def to_commit(self) -> tuple[list[Result], StateOffer | None]:
        with self._lock:
            if self._state is None or self._shared is None or self._state is self._stored_state:
                return list(self.results), None
            return list(self.results), StateOffer(self._state, self._stored_state, self._shared.merge)

    def committed(self, results: list[Result], offer: StateOffer | None, receipt: Receipt) -> None:
        """Forget what `to_commit` gave, and take in what other workers had stored."""
        with self._lock:
            del self.results[: len(results)]
            if offer is None or receipt.state is None:
                return
            if self._state is offer.state:
                self._state = receipt.state
            elif self._state is not None and receipt.state is not offer.state:  # both sides have news
                self._state = offer.merge(receipt.state, self._state)
            self._stored_state = receipt.state


@dataclass(eq=False)
class HeldJob:
    """A job from its claim until its last result is committed, or it is lost."""

    claim: Claim
    run: HeldRun
    heard: bool = True  # its slot has shown a sign of life since the last renewal
    begun: bool = False
    must_stop: bool = False
    finished: bool = False  # its slot has reported its last round
    handed_in: bool = False  # and that round is among the run's results
    waited: float = 0.0  # seconds for which its slot waited for the claim
    changed: threading.Event = field(default_factory=threading.Event)  # wakes the slot's watch
    settled: Future[None] = field(default_factory=Future)

    @property
    def seconds_left(self) -> float:
        return self.run.seconds_left if self.begun else math.inf

    def stop(self) -> None:
        if not self.must_stop:
            self.must_stop = True
            self.changed.set()
