"""Runs a job of a proof: takes subtrees, works on the most urgent, and returns all that is still open."""

import math

from ...job import JobSpec, Outcome, Signals, Subtree
from ...method import Parameters
from ...plant.matrices import Number
from ..instance import Instance
from .certificates import EIGENVALUES, GILMORE_LAWLER, check_certificate
from .gaps import Gaps
from .job import ProofJob
from .layouts import LayoutFinder
from .limits import MOST_BEST_FIRST, MOST_EIGENVALUE_SITES, MOST_SITES
from .model import Model
from .notes import NO_LAYOUT_YET, is_out_of_reach, out_of_reach, too_large
from .parts import Part
from .prover import SMALL_WORK, Prover, expected_seconds
from .symmetry import symmetries
from .tree import compile_kernel

_UNBRANCHED = b"whole"  # the one subtree of an instance that is too large to branch on
_SEARCHING, _MORE_SEARCHING = 0.03, 0.1  # the time for layouts, if a proof is in reach and if it is not


class ExactSearch:
    """Proves one instance, on one thread at a time. All progress is in the subtrees, and none in here."""

    def __init__(self, instance: Instance, parameters: Parameters) -> None:
        import scipy.optimize  # noqa: F401  (now, while the run's clock stands still)

        self.instance, self._model, self._finder = instance, Model(instance), LayoutFinder(instance)
        self._can_branch = 0 < self._model.size <= MOST_SITES
        if self._can_branch:
            self._costs, self._symmetries = self._model.costs(), symmetries(self._model)
            self._gaps = Gaps(self._model)
            compile_kernel()

    def run(self, spec: JobSpec, signals: Signals | None = None) -> Outcome:
        job = ProofJob(self._model, spec, signals)
        is_first = any(not subtree.content for subtree in spec.subtrees)
        if is_first:
            self._begin(job)
        if not spec.subtrees or self._model.size == 0:  # with no site free, the one layout has been found
            job.outcome.subtrees = []
        elif self._can_branch:
            job.outcome.subtrees = self._branch(job, is_first)
        else:
            job.outcome.subtrees = self._only_search(job, is_first)
        return job.finish(shortfall=None if job.has_layout else NO_LAYOUT_YET)

    def _begin(self, job: ProofJob) -> None:
        """Find a first layout, and the bounds that need no duals."""
        self._finder.begin(job)
        self._finder.search(job, min(3e-7 * self._model.size**4, 0.25, job.spec.max_seconds), _SEARCHING)
        job.certify(check_certificate(self.instance, GILMORE_LAWLER), GILMORE_LAWLER)
        if self.instance.size <= MOST_EIGENVALUE_SITES and not job.must_stop():
            job.certify(check_certificate(self.instance, EIGENVALUES), EIGENVALUES)

    def _is_closed_by(self, job: ProofJob, bound: Number) -> bool:
        return job.has_layout and bound >= job.best_score - self._model.tolerance(job.best_score)

    def _only_search(self, job: ProofJob, is_first: bool) -> list[Subtree]:
        certificate = job.outcome.certificate
        bound = job.spec.subtrees[0].bound if certificate is None else certificate.bound
        if not is_first:
            self._finder.search(job, job.spec.max_seconds, 1.0)
        if bound is not None and self._is_closed_by(job, bound):
            return []
        if is_first:
            job.outcome.note = too_large(self._model.size)
        return [Subtree(_UNBRANCHED, bound, math.inf)]

    def _branch(self, job: ProofJob, is_first: bool) -> list[Subtree]:
        prover = Prover(self._model, self._costs, self._gaps, self._symmetries, job)
        if is_first:
            parts = self._first_parts(job, prover)
        else:
            parts = [Part.decoded(subtree.content, self._model.size) for subtree in job.spec.subtrees]
        # The first job of a long proof ends at once, so that the user hears what to expect.
        if not is_first or all(part.work <= SMALL_WORK for part in parts):
            self._work_on(parts, job, prover)
        is_crowded = _is_crowded(job, parts)
        return [
            Subtree(
                part.encoded(),
                self._model.score_bound(part.bound),
                expected_seconds(part),
                _rank(part, is_crowded),
            )
            for part in parts
            if part.bound <= job.cutoff()
        ]

    def _first_parts(self, job: ProofJob, prover: Prover) -> list[Part]:
        assert job.outcome.certificate is not None
        first_bound = job.outcome.certificate.bound
        if self._is_closed_by(job, first_bound):
            return []
        whole = prover.estimated(prover.whole(self._model.cost_bound(first_bound)))
        # The better the layout, the smaller the tree, so a long proof is worth a longer search first.
        before, worth = job.best_score, _SEARCHING * expected_seconds(whole)
        seconds = min(worth, _MORE_SEARCHING * job.run_seconds_left, job.spec.max_seconds)
        self._finder.search(job, seconds, _SEARCHING)
        if job.best_score < before:
            whole = prover.estimated(whole)
        if is_out_of_reach(expected_seconds(whole), job.run_seconds_left):
            job.outcome.note = out_of_reach(expected_seconds(whole))
        return [whole]

    def _work_on(self, parts: list[Part], job: ProofJob, prover: Prover) -> None:
        """Replace the most urgent part by what is left of it, again and again. Then look for layouts."""
        while parts and not job.must_stop():
            is_crowded = _is_crowded(job, parts)
            parts.sort(key=lambda part: _rank(part, is_crowded), reverse=True)
            part = parts.pop()
            left = prover.advance(part)
            parts += left
            if left and left[0] is part:
                self._finder.search(job, job.spec.max_seconds - job.seconds, 1.0)
                return
            # The root's children go back at once, for other slots to take.
            if job.is_over or (part.depth == 0 and len(left) > 1) or any(rest.relaxation for rest in left):
                break
        if parts:
            is_in_reach = sum(map(expected_seconds, parts)) < job.run_seconds_left
            share = _SEARCHING if is_in_reach else _MORE_SEARCHING
            self._finder.search(job, min(share * job.seconds, job.run_seconds_left / 2), share)


def _is_crowded(job: ProofJob, parts: list[Part]) -> bool:
    return job.spec.open_subtrees - len(job.spec.subtrees) + len(parts) > MOST_BEST_FIRST


def _rank(part: Part, is_crowded: bool) -> float:
    """Least bound first, which raises the run's bound. Deepest first keeps the frontier from growing."""
    if part.relaxation:
        return -2.0 * MOST_SITES  # these are large, so there should never be more of them than slots
    if is_crowded or part.work <= SMALL_WORK:
        return -2.0 - part.depth
    return math.atan(part.bound)
