"""What to do with each open part. Small ones are searched; large ones are relaxed, and then split."""

import math
from dataclasses import replace

import numpy as np

from .certificates import linear_certificate, semidefinite_certificate
from .duality import linear_bound
from .gaps import Gaps
from .job import ProofJob
from .model import Costs, Model
from .notes import is_out_of_reach
from .parts import Part
from .semidefinite import Relaxation, saving_seconds, step_seconds
from .symmetry import Symmetry
from .tree import Tree

SMALL_WORK = 1.0  # seconds; a part that needs no more is searched depth first
_USUAL_STEPS = 30  # of a relaxation
_WORTH_RELAXING = 8.0  # a part's work, in usual relaxations
_LONGEST_RELAXING = 30.0  # seconds in one job


def expected_seconds(part: Part) -> float:
    """A part's work, less what relaxing its descendants should save. The power is only a rough guess."""
    worthwhile = _WORTH_RELAXING * _USUAL_STEPS * step_seconds(part.size)
    return part.work if part.work <= worthwhile else worthwhile * (part.work / worthwhile) ** 0.85


class Prover:
    """Works on parts for one job."""

    def __init__(
        self, model: Model, costs: Costs, gaps: Gaps, symmetries: tuple[Symmetry, Symmetry], job: ProofJob
    ) -> None:
        self._model, self._costs, self._symmetries, self._job = model, costs, symmetries, job
        self._gaps, self._tree = gaps, Tree(costs, gaps, symmetries, job)
        self._rng = np.random.default_rng([job.spec.seed % 2**64, job.spec.first])

    def whole(self, known_bound: float) -> Part:
        """The whole problem, with a first bound from duals, which the job keeps as a certificate."""
        whole = Part(np.full(self._costs.size, -1), self._costs.allowed, known_bound, 0.0)
        duals = self._tree.duals(whole)
        bound = linear_bound(self._costs, *duals)
        self._job.certify(self._model.score_bound(bound), linear_certificate(*duals))
        # Certificates know nothing of gaps, so limits close their choices only now.
        open_choices = whole.open_choices & self._gaps.open_choices
        return replace(whole, open_choices=open_choices, bound=max(bound, known_bound))

    def estimated(self, part: Part) -> Part:
        return self._tree.estimated(part, self._rng, 0.1 if part.depth else 0.25)

    def advance(self, part: Part) -> list[Part]:
        """Take the next step with a part, and return what is still open of it.

        That is the very same part if the run has too little time left for the step.
        """
        if part.bound > self._job.cutoff():
            return []
        if part.work > SMALL_WORK and not (part.relaxed or part.relaxation or self._is_whole(part)):
            part = self.estimated(part)  # so far it had only a share of its parent's estimate
        if part.work <= SMALL_WORK:
            return self._tree.search(part)
        if not part.relaxed and part.size > 2 and self._relaxations_in(part) > _WORTH_RELAXING:
            return [self._relaxed(part)]
        return self._tree.split(part)

    def _is_whole(self, part: Part) -> bool:
        return np.array_equal(part.open_choices, self._costs.allowed)

    def _relaxations_in(self, part: Part) -> float:
        return part.work / (_USUAL_STEPS * step_seconds(part.size))

    def _relaxed(self, part: Part) -> Part:
        """The part with a higher bound, and with the relaxation's progress if the job ends before it does."""
        job, is_whole = self._job, self._is_whole(part)
        saving = saving_seconds(part.size)
        if job.run_seconds_left < saving + step_seconds(part.size) * (1 if part.relaxation else 4):
            return part
        costs = replace(self._costs.given(part.site_of), allowed=part.open_choices)
        relaxation = Relaxation(costs, self._symmetries if is_whole else None, part.relaxation)
        # Saving costs as much as several steps, so the older a run is, the longer its jobs may be.
        longest = max(job.spec.max_seconds, min(3 * job.spec.elapsed + 5 * saving, _LONGEST_RELAXING))
        patience, is_done = self._patience(part), False
        while not is_done:
            began = job.seconds
            relaxation.step()
            gap = job.cutoff() - relaxation.estimate
            is_done = gap < 0 or gap > patience * relaxation.recent_gain or relaxation.steps > 100 * patience
            if (
                job.must_stop()
                or job.seconds >= longest
                or job.run_seconds_left < saving + job.seconds - began
            ):
                break

        part = replace(part, relaxed=is_done, relaxation=b"" if is_done else relaxation.saved())
        # A part's first bound is its parent's, which most relaxations that give up have not passed.
        proven = None if is_done and relaxation.estimate <= part.bound else relaxation.proven()
        if proven is None or proven[0] <= part.bound:
            return part
        if is_whole:
            job.certify(self._model.score_bound(proven[0]), semidefinite_certificate(proven[1]))
        return replace(part, bound=proven[0])

    def _patience(self, part: Part) -> float:
        """A relaxation goes on while its recent gain, this many times over, would close the gap."""
        # The few large parts hold the run's bound, and can afford more than they need to be closed.
        patience = min(max(2.5, math.sqrt(self._relaxations_in(part)) / 4), 200.0)
        seconds, seconds_left = expected_seconds(part), self._job.run_seconds_left
        if seconds < seconds_left:
            return patience
        # The run may well end with this bound. It surely will if there is no time to relax the children.
        all_children = part.size * _USUAL_STEPS * step_seconds(part.size)
        if self._is_whole(part) and is_out_of_reach(seconds, seconds_left) and seconds_left < all_children:
            return 2000.0
        return max(patience, 40.0)
