"""One job of a proof: its clock, the best layout that it knows of, and what it has to report."""

import math

from ...errors import InputError
from ...job import Certificate, JobSpec, Signals
from ...plant.matrices import Array, Number
from ...search.loop import RunningJob
from .model import Model


class ProofJob(RunningJob):
    """It counts as one start, however many subtrees it works on."""

    def __init__(self, model: Model, spec: JobSpec, signals: Signals | None) -> None:
        super().__init__(spec, signals)
        self._model, self.outcome.starts_done = model, 1
        self._cutoff: tuple[Number, float] = math.nan, math.nan

    @property
    def best_score(self) -> Number:
        """Of the layouts that are stored, or that will be in the same transaction as this job's subtrees."""
        known = (self.signals.best_score, self.outcome.best_score)
        return min((score for score in known if score is not None), default=math.inf)

    def must_stop(self) -> bool:
        target = self.spec.target
        return self.stopped or (target is not None and self.best_score <= target)

    @property
    def is_over(self) -> bool:
        return self.must_stop() or self.seconds >= self.spec.max_seconds

    def cutoff(self) -> float:
        """Only layouts that cost no more than this, in the units of `Costs`, can beat the best."""
        best = self.best_score
        if best != self._cutoff[0]:
            self._cutoff = best, self._model.cutoff(best)
        return self._cutoff[1]

    def offer_sites(self, site_of: Array) -> None:
        """Take a layout in the numbering of `Costs`, which may be the best so far."""
        self.keep_if_better(self._model.layout(site_of))

    def keep_if_better(self, layout: Array) -> None:
        instance = self._model.instance
        score = instance.minimised(layout)
        if score < self.best_score:
            try:
                instance.require_rules_kept(layout)
            except InputError:  # as a first guess may, or a layout that the user gave
                return
            self.offer(layout, score, self.spec.first, len(self.outcome.found))

    def certify(self, bound: Number, content: bytes) -> None:
        """Keep the strongest evidence for a bound on the whole instance's score."""
        certificate = Certificate(self._model.safe_claim(bound), content)
        if self.outcome.certificate is None or certificate.bound > self.outcome.certificate.bound:
            self.outcome.certificate = certificate
