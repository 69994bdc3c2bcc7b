"""What a job has to say about the layouts that it found."""

import time

import numpy as np

from ..job import Found, JobSpec, Outcome, Signals
from ..problem import CheckedLayout


class JobReport:
    """One job's clock, limits and outcome. Only layouts that passed the instance's check can be offered."""

    def __init__(self, spec: JobSpec, signals: Signals | None) -> None:
        self.outcome = Outcome()
        self.signals = signals or Signals()
        self._spec, self._began = spec, time.perf_counter()

    @property
    def seconds(self) -> float:
        return time.perf_counter() - self._began

    @property
    def stopped(self) -> bool:
        return bool(self.signals.stop[0])

    @property
    def is_over(self) -> bool:
        spec, best = self._spec, self.outcome.best_score
        return (
            self.stopped
            or self.outcome.starts_done >= spec.count
            or self.seconds >= spec.max_seconds
            or (best is not None and spec.target is not None and best <= spec.target)
        )

    @property
    def answered(self) -> bool:
        """Whether this job or another of its run has found a valid layout."""
        return bool(self.outcome.found) or self.signals.best_score is not None

    def random(self, start: int) -> np.random.Generator:
        return np.random.Generator(np.random.PCG64([self._spec.seed, start]))

    def offer(self, layout: CheckedLayout | None, start: int, step: int, finished: bool = True) -> None:
        """Add a start's result to the outcome, unless it is no better and only improvements are kept."""
        if layout is None:
            return
        outcome = self.outcome
        improves = all(layout.score < found.score for found in outcome.found)
        if improves or self._spec.keep != "improvements":
            outcome.found.append(Found(start, step, layout.stored, layout.score, self.seconds, finished))
        if finished and (outcome.best_score is None or layout.score < outcome.best_score):
            outcome.best_score, outcome.hits = layout.score, 0
        outcome.hits += finished and layout.score == outcome.best_score

    def closed(self, shortfall: str | None) -> Outcome:
        self.outcome.seconds, self.outcome.shortfall = self.seconds, shortfall
        return self.outcome
