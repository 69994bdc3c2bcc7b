"""A start lays the plant out for distance, and then chooses the fleet and the layout in turn."""

import numpy as np

from ...areas.instance import MOVE_COST
from ...assignment.instance import Instance
from ...inner_search import InnerSearch
from ...job import JobSpec, Outcome, Signals
from ...method import Parameters
from ...problem import CheckedLayout, Layout, lowest
from ...search.loop import RunningJob
from ..keeping import NO_LAYOUT, priced
from ..problem import EquippedProblem
from ..weights import weighted_problem, weights_near
from .swaps import MOST_DEPARTMENTS, SwapDescent

_TURNS = 3
_DESCENTS = 30  # in each search of the plain problem, or one start of a slower method


class FleetSearch:
    """The `fleet` method."""

    def __init__(self, problem: EquippedProblem, parameters: Parameters) -> None:
        self._problem, plain = problem, problem.plain
        self._for_distance = InnerSearch(plain)
        self._turns = 1 if MOVE_COST in plain.rule_names else _TURNS  # as a search of moves is slow
        self._starts = max(1, int(_DESCENTS / self._for_distance.method.descents_per_start))
        InnerSearch(weighted_problem(problem, problem.handling.amounts))  # compiles before the clock starts
        has_few_sites = isinstance(plain, Instance) and len(plain.flow) <= MOST_DEPARTMENTS
        self._descent = SwapDescent(problem) if has_few_sites else None

    def run(self, spec: JobSpec, signals: Signals | None = None) -> Outcome:
        job = RunningJob(spec, signals)
        job.run_starts(lambda start: self.run_start(job, start))
        return job.finish(shortfall=None if job.has_layout else NO_LAYOUT)

    def run_start(self, job: RunningJob, start: int) -> CheckedLayout | None:
        problem, random = self._problem, job.random(start)
        given = job.given(start) or problem.annotations.moves_from  # where moving has a price, most will stay
        best = None if given is None else priced(problem, given)
        layout = self._searched(self._for_distance, job, random, given) if best is None else best.stored
        for turn in range(self._turns + 1):
            if layout is None:
                break
            best = lowest(best, priced(problem, layout))
            is_late = job.spec.time_alone and job.run_seconds_left <= 0
            if turn == self._turns or job.stopped or is_late:
                break
            nearby = layout if best is None else best.stored
            weights = weights_near(problem, nearby, random if turn != 1 and (start or turn) else None)
            layout = self._searched(
                InnerSearch(weighted_problem(problem, weights)), job, random, nearby if turn else None
            )
        return best if self._descent is None else self._descent.improved(best, random)

    def _searched(
        self, inner: InnerSearch, job: RunningJob, random: np.random.Generator, given: Layout | None
    ) -> Layout | None:
        begin_from = [] if given is None else [self._problem.plain_layout(given)]
        found = inner.best(int(random.integers(2**62)), job.signals.stop, self._starts, begin_from)
        return None if found is None else list(found.layout)
