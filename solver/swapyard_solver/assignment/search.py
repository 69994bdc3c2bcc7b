"""The one interface to every method: give it a slice of a run, and get back what was found."""

import time
from collections.abc import Iterator

from ..job import Found, JobSpec, Outcome, Signals
from ..plant.matrices import INT64_MAX, Array, Number
from .instance import Instance
from .kernels.state import BEST_COST, BEST_STEP, FINISHED, LOGGED, NOTHING, PENDING, TIES

# A slice that has found this much ends early, which bounds its memory and its transaction.
_MOST_LAYOUTS, _MOST_ENTRIES = 5_000, 1_000_000


class SwapSearch:
    """Searches one instance by one method, on one thread at a time."""

    def __init__(self, instance: Instance, method: str) -> None:
        from .engine import Engine  # imports Numba

        self.instance = instance
        self._engine = Engine(instance, method)
        problem = self._engine.problem
        # Where floats were rounded, the kernel cannot rank layouts this close; their true scores decide.
        self._margin = int(problem.model.slack.sum())
        self._logged_steps = 64 * problem.size

    def run(self, spec: JobSpec, signals: Signals | None = None) -> Outcome:
        """Run the starts in order, until they are done, time is up, or `stop[0]` is set."""
        engine, outcome, began = self._engine, Outcome(), time.perf_counter()
        stop = (signals or Signals()).stop
        engine.begin(spec, stop, self._logged_steps if spec.keep == "steps" else 0)
        start, report_below, counters = spec.first, INT64_MAX, engine.work.counters
        while True:
            start = engine.advance(spec, start, report_below, time.perf_counter() - began)
            outcome.seconds = time.perf_counter() - began
            outcome.hits += 0 if self._margin else int(counters[TIES])
            if counters[PENDING] != NOTHING:
                if 0 < len(engine.work.log) <= counters[LOGGED]:  # run this start again, with room for it all
                    self._logged_steps = 2 * int(counters[LOGGED])
                    engine.begin(spec, stop, self._logged_steps)
                    continue
                self._report(spec, start, outcome)
                start += int(counters[PENDING] == FINISHED or engine.breeder is not None)
                if spec.keep == "improvements":
                    report_below = min(report_below, int(counters[BEST_COST]) + self._margin)
            outcome.starts_done = start - spec.first
            if stop[0] or self._is_over(spec, outcome):
                break
        outcome.state = engine.breeder.save() if engine.breeder else None
        return outcome

    def _is_over(self, spec: JobSpec, outcome: Outcome) -> bool:
        best, target = outcome.best_score, spec.target
        return (
            outcome.starts_done >= spec.count
            or outcome.seconds >= spec.max_seconds
            or (best is not None and target is not None and best <= target)
            or len(outcome.found) >= min(_MOST_LAYOUTS, _MOST_ENTRIES // len(self.instance.flow))
        )

    def _report(self, spec: JobSpec, start: int, outcome: Outcome) -> None:
        work = self._engine.work
        sites, last = self._engine.sites_of(work.best), int(work.counters[BEST_STEP])
        # An offspring is never repeated, so one that is cut short counts as it stands.
        finished = bool(work.counters[PENDING] == FINISHED) or self._engine.breeder is not None
        score = self.instance.minimised(sites)
        better = outcome.best_score is None or score < outcome.best_score
        if finished and spec.keep == "steps":
            for step, (_, passed, its_score) in zip(range(last), self.steps(), strict=False):
                outcome.found.append(Found(start, step, passed, its_score, outcome.seconds))
        if better or spec.keep != "improvements":
            outcome.found.append(Found(start, last, sites, score, outcome.seconds, finished))
        if finished and better:
            outcome.best_score, outcome.hits = score, 0
        outcome.hits += finished and score == outcome.best_score

    def steps(self) -> Iterator[tuple[tuple[int, int], Array, Number]]:
        """The swap, layout and score at each step of the last start's descent, if steps were kept."""
        work = self._engine.work
        layout = work.origin.copy()
        for i, j, _ in work.log[: work.counters[LOGGED] + 1].tolist():
            layout[i], layout[j] = layout[j], layout[i]
            sites = self._engine.sites_of(layout)
            yield (i, j), sites, self.instance.minimised(sites)
