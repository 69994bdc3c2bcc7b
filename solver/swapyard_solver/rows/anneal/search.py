"""A start anneals a random layout, or reheats a given one. No clock affects its result."""

from functools import partial

from ...job import JobSpec, Outcome, Signals
from ...method import BRIEF, Parameters
from ...problem import CheckedLayout, lowest
from ...search.loop import RunningJob
from ..layouts import NO_LAYOUT_FOUND, RowLayouts
from ..problem import RowProblem

_MOVES, _BRIEF_MOVES = 4_000, 600  # for each machine
_FEWEST_MACHINES = 10  # that moves are counted for
_REHEATINGS = 3  # of a given layout


class AnnealSearch:
    def __init__(self, problem: RowProblem, parameters: Parameters) -> None:
        self._layouts = RowLayouts(problem)
        self._moves = max(problem.size, _FEWEST_MACHINES) * (
            _BRIEF_MOVES if parameters.get(BRIEF) else _MOVES
        )

    def run(self, spec: JobSpec, signals: Signals | None = None) -> Outcome:
        job = RunningJob(spec, signals)
        job.run_starts(partial(self._run_start, job))
        return job.finish(shortfall=None if job.has_layout else NO_LAYOUT_FOUND)

    def _run_start(self, job: RunningJob, start: int) -> CheckedLayout | None:
        layouts, annealer = self._layouts, self._layouts.annealer
        random, stop, candidates = job.random(start), job.signals.stop, []
        if given := job.given(start):
            candidates.append(layouts.problem.check_if_valid(given))
            first = layouts.rows_of(given)
            found = [annealer.reheated(first, random, self._moves, stop) for _ in range(_REHEATINGS)]
        else:
            found = [annealer.from_random(random, self._moves, stop)]
        if rows := min(filter(None, found), key=annealer.cost, default=None):
            candidates.append(layouts.problem.check_if_valid(layouts.layout_of(rows)))
        return lowest(*candidates)
