"""Runs a job on any method's `Engine`, and scores what it finds apart from the kernel."""

import time
from collections.abc import Iterator
from itertools import islice
from typing import TYPE_CHECKING

from ..job import Found, JobSpec, Outcome, Signals
from ..plant.matrices import INT64_MAX, Array, Number
from .instance import Instance

if TYPE_CHECKING:
    from .engine import Engine, Reported

# A job that has found this much ends early, which bounds its memory and its transaction.
_MOST_LAYOUTS, _MOST_ENTRIES = 5_000, 1_000_000


class SwapSearch:
    """Searches one instance by one method, on one thread at a time."""

    def __init__(self, instance: Instance, engine: "Engine") -> None:
        self.instance, self.engine = instance, engine
        # Where floats were rounded, the kernel cannot rank layouts this close; their true scores decide.
        self._margin = int(engine.prepared.model.slack.sum())

    def run(self, spec: JobSpec, signals: Signals | None = None) -> Outcome:
        """Run the starts in order, until they are done, time is up, or `signals.stop[0]` is set."""
        outcome, began = Outcome(), time.perf_counter()
        stop = (signals or Signals()).stop
        self.engine.begin(spec, stop)
        start, report_below = spec.first, INT64_MAX
        while True:
            start, ties, reported = self.engine.advance(spec, start, report_below, outcome.seconds)
            outcome.seconds = time.perf_counter() - began
            if not self._margin:  # with a margin, ties are reported and counted one by one
                outcome.hits += ties
            if reported is not None:
                self._record(spec, start, reported, outcome)
                if reported.finished:
                    start += 1
                if spec.keep == "improvements":
                    report_below = min(report_below, reported.kernel_cost + self._margin)
            outcome.starts_done = start - spec.first
            if stop[0] or self._is_over(spec, outcome):
                break
        outcome.state = self.engine.shared_state()
        return outcome

    def steps(self) -> Iterator[tuple[tuple[int, int], Array, Number]]:
        """The swap, layout and score at each step of the last start's descent, if steps were kept."""
        for swap, sites in self.engine.logged_swaps():
            yield swap, sites, self.instance.minimised(sites)

    def _is_over(self, spec: JobSpec, outcome: Outcome) -> bool:
        best, target = outcome.best_score, spec.target
        return (
            outcome.starts_done >= spec.count
            or outcome.seconds >= spec.max_seconds
            or (best is not None and target is not None and best <= target)
            or len(outcome.found) >= min(_MOST_LAYOUTS, _MOST_ENTRIES // len(self.instance.flow))
        )

    def _record(self, spec: JobSpec, start: int, reported: "Reported", outcome: Outcome) -> None:
        """Add to `outcome` what the job's `keep` asks for, and count the start if it ties with the best."""
        score = self.instance.minimised(reported.sites)
        is_best = outcome.best_score is None or score < outcome.best_score
        if spec.keep == "steps" and reported.finished:
            for step, (_, sites, step_score) in enumerate(islice(self.steps(), reported.step)):
                outcome.found.append(Found(start, step, sites, step_score, outcome.seconds))
        if is_best or spec.keep != "improvements":
            outcome.found.append(
                Found(start, reported.step, reported.sites, score, outcome.seconds, reported.finished)
            )
        if not reported.finished:
            return
        if is_best:
            outcome.best_score, outcome.hits = score, 1
        elif score == outcome.best_score:
            outcome.hits += 1
