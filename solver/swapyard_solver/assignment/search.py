"""Runs a job on any method's `Engine`, and scores what it finds apart from the kernel."""

from collections.abc import Iterator
from itertools import islice
from typing import TYPE_CHECKING

from ..job import Found, JobSpec, Outcome, Signals
from ..plant.matrices import INT64_MAX, Array, Number
from ..search.loop import RunningJob
from .gaps import NO_LAYOUT_FOUND
from .instance import Instance

if TYPE_CHECKING:
    from .engine import Engine, Reported


class SwapSearch:
    """Searches one instance by one method, on one thread at a time."""

    def __init__(self, instance: Instance, engine: "Engine") -> None:
        self.instance, self.engine = instance, engine
        # Where floats were rounded, the kernel cannot rank layouts this close; their true scores decide.
        self._margin = int(engine.prepared.model.slack.sum())

    def run(self, spec: JobSpec, signals: Signals | None = None) -> Outcome:
        """Run the starts in order, until they are done, time is up, or `signals.stop[0]` is set."""
        job, report_below = RunningJob(spec, signals), INT64_MAX
        self.engine.begin(spec, job.signals.stop)
        while True:
            start, ties, reported = self.engine.advance(spec, job.start, report_below, job.seconds)
            if not self._margin:  # with a margin, ties are reported and counted one by one
                job.outcome.hits += ties
            if reported is not None:
                self._record(job, start, reported)
                start += reported.finished
                if spec.keep == "improvements":
                    report_below = min(report_below, reported.kernel_cost + self._margin)
            job.outcome.starts_done = start - spec.first
            if job.is_over:
                found_none = self.instance.gap_limits and not job.has_layout
                return job.finish(self.engine.shared_state(), NO_LAYOUT_FOUND if found_none else None)

    def steps(self) -> Iterator[tuple[tuple[int, int], Array, Number]]:
        """The swap, layout and score at each step of the last start's descent, if steps were kept."""
        for swap, sites in self.engine.logged_swaps():
            yield swap, sites, self.instance.minimised(sites)

    def _record(self, job: RunningJob, start: int, reported: "Reported") -> None:
        if job.spec.keep == "steps" and reported.finished:
            for step, (_, sites, score) in enumerate(islice(self.steps(), reported.step)):
                job.outcome.found.append(Found(start, step, sites, score, job.seconds))
        score = self.instance.minimised(reported.sites)
        job.offer(reported.sites, score, start, reported.step, reported.finished)
