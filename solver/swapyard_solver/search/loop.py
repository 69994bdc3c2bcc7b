"""The job loop: a job's clock, when it ends, and what it reports."""

import math
import time
from collections.abc import Callable, Iterator

import numpy as np

from ..job import Found, JobSpec, Outcome, Signals
from ..plant.matrices import Array, Number
from ..problem import CheckedLayout, Layout

# A job that has found this much ends early, which bounds its memory and its transaction.
_MOST_LAYOUTS, _MOST_ENTRIES = 5_000, 1_000_000


class RunningJob:
    """A search makes one in `run`, loops with `run_starts` or `steps`, and returns `finish()`."""

    def __init__(self, spec: JobSpec, signals: Signals | None = None) -> None:
        self.spec, self.signals, self.outcome = spec, signals or Signals(), Outcome()
        self._began = time.perf_counter()

    @property
    def seconds(self) -> float:
        """Since the job began."""
        return time.perf_counter() - self._began

    @property
    def now(self) -> float:
        """On the run's clock."""
        return self.spec.elapsed + self.seconds

    @property
    def run_seconds_left(self) -> float:
        return math.inf if self.spec.horizon is None else self.spec.horizon - self.now

    @property
    def start(self) -> int:
        """The number of the start that is under way."""
        return self.spec.first + self.outcome.starts_done

    @property
    def stopped(self) -> bool:
        """Whether another thread has told it to stop. Kernels poll `signals.stop` themselves."""
        return bool(self.signals.stop[0])

    @property
    def is_over(self) -> bool:
        spec, best, found = self.spec, self.outcome.best_score, self.outcome.found
        return (
            self.stopped
            or self.outcome.starts_done >= spec.count
            or self.seconds >= spec.max_seconds
            or (best is not None and spec.target is not None and best <= spec.target)
            or (bool(found) and len(found) >= min(_MOST_LAYOUTS, _MOST_ENTRIES // len(found[0].layout)))
        )

    @property
    def has_layout(self) -> bool:
        """Whether this job or another of its run has found a valid layout."""
        return bool(self.outcome.found) or self.signals.best_score is not None

    def random(self, start: int) -> np.random.Generator:
        """Random numbers that depend only on the run's seed and `start`."""
        return np.random.default_rng([self.spec.seed, start])

    def given(self, start: int) -> Layout | None:
        """The user's layout that a start begins from, if there is one."""
        return list(self.spec.given[start]) if start < len(self.spec.given) else None

    def run_starts(self, run_start: Callable[[int], CheckedLayout | None]) -> None:
        """The loop of a method that repeats. `run_start(k)` gives start k's layout, if it found one.

        A start that is told to stop offers what it has, but does not count, so it will be run again.
        """
        while True:
            layout = run_start(self.start)
            finished = not self.stopped
            if layout is not None:
                self.offer(layout.stored, layout.score, self.start, int(finished), finished)
            self.outcome.starts_done += finished
            if self.is_over:
                return

    def steps(self) -> Iterator[int]:
        """The loop of a method that follows the clock. It yields start numbers, and each counts as done."""
        while True:
            yield self.start
            self.outcome.starts_done += 1
            if self.is_over:
                return

    def offer(
        self, layout: Array | list, score: Number, start: int, step: int = 0, finished: bool = True
    ) -> None:
        """Report a valid layout, unless it is no better and only improvements are kept.

        No two layouts of a run may have the same `start` and `step`.
        """
        found = self.outcome.found
        if self.spec.keep != "improvements" or not found or score < found[-1].score:
            found.append(Found(start, step, layout, score, self.seconds, finished))
        if finished:
            self.count_hit(score)

    def offer_checked(self, layout: CheckedLayout | None, start: int) -> None:
        """As `offer`, for a start that may have any number of layouts to report."""
        if layout is not None:
            self.offer(layout.stored, layout.score, start, len(self.outcome.found))

    def count_hit(self, score: Number) -> None:
        """Note the score of a finished start."""
        outcome = self.outcome
        if outcome.best_score is None or score < outcome.best_score:
            outcome.best_score, outcome.hits = score, 0
        outcome.hits += score == outcome.best_score

    def finish(self, state: bytes | None = None, shortfall: str | None = None) -> Outcome:
        """The outcome, with the state to merge into the run's, and why no layout was found if none was."""
        self.outcome.seconds, self.outcome.state, self.outcome.shortfall = self.seconds, state, shortfall
        return self.outcome
