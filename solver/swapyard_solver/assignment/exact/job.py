"""One job of a proof: its clock, the best layout that it knows of, and what it has to report."""

import math
import time

from ...job import Certificate, Found, JobSpec, Outcome, Signals
from ...plant.matrices import Array, Number
from .model import Model


class Job:
    def __init__(self, model: Model, spec: JobSpec, signals: Signals) -> None:
        self.spec, self.signals, self.outcome = spec, signals, Outcome(starts_done=1)
        self._model, self._began = model, time.perf_counter()
        self._cutoff: tuple[Number, float] = math.nan, math.nan

    @property
    def seconds(self) -> float:
        return time.perf_counter() - self._began

    @property
    def run_seconds_left(self) -> float:
        return math.inf if self.spec.horizon is None else self.spec.horizon - self.spec.elapsed - self.seconds

    @property
    def best_score(self) -> Number:
        """Of the layouts that are stored, or that will be in the same transaction as this job's subtrees."""
        known = (self.signals.best_score, self.outcome.best_score)
        return min((score for score in known if score is not None), default=math.inf)

    def must_stop(self) -> bool:
        target = self.spec.target
        return bool(self.signals.stop[0]) or (target is not None and self.best_score <= target)

    def is_over(self) -> bool:
        return self.must_stop() or self.seconds >= self.spec.max_seconds

    def cutoff(self) -> float:
        best = self.best_score
        if best != self._cutoff[0]:
            self._cutoff = best, self._model.cutoff(best)
        return self._cutoff[1]

    def offer(self, site_of: Array) -> None:
        self.keep_if_better(self._model.layout(site_of))

    def keep_if_better(self, layout: Array) -> None:
        score, outcome = self._model.instance.minimised(layout), self.outcome
        if score < self.best_score:
            outcome.found.append(Found(self.spec.first, len(outcome.found), layout, score, self.seconds))
            outcome.best_score, outcome.hits = score, 1

    def certify(self, bound: Number, content: bytes) -> None:
        """Keep the strongest evidence for a bound on the whole instance's score."""
        certificate = Certificate(self._model.safe_claim(bound), content)
        if self.outcome.certificate is None or certificate.bound > self.outcome.certificate.bound:
            self.outcome.certificate = certificate
