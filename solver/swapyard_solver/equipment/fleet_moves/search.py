"""A start is one run of the plain problem's trade-off, whose every point is priced with its own fleet."""

import math
from contextlib import suppress
from typing import Any

from ...errors import InputError
from ...inner_search import InnerSearch
from ...job import JobSpec, Outcome, Signals
from ...method import Parameters
from ...moves.front import Front, MovesGoal
from ...plant.matrices import Array
from ...problem import CheckedLayout
from ...search.loop import RunningJob
from ..keeping import NO_LAYOUT
from ..problem import EquippedProblem
from ..weights import weighted_problem, weights_near

_DESCENTS = 25_000  # in each run of the plain trade-off, or one start of a slower method


class FleetMovesSearch:
    """The `fleet-moves` method."""

    def __init__(self, problem: EquippedProblem, parameters: Parameters) -> None:
        self._goal = MovesGoal(problem, parameters)
        # Only a sample has no layout for today, and it is one of sites.
        self._parameters = parameters = {"today": list(range(len(problem.departments))), **parameters}
        self._problem, self._today = problem, problem.with_fleet(parameters["today"])
        self._inner(weights_near(problem, self._today, None))  # compiles, while the clock stands still

    def _inner(self, weights: Array) -> InnerSearch:
        return InnerSearch(weighted_problem(self._problem, weights), parameters=self._parameters)

    def run(self, spec: JobSpec, signals: Signals | None = None) -> Outcome:
        job, all_found = RunningJob(spec, signals), Front()

        def run_start(start: int) -> CheckedLayout | None:
            front = Front()
            for layout in (self._today, *spec.given[start : start + 1], *self._plain_front(job, start)):
                if front.points and job.stopped:
                    break
                with suppress(InputError):  # a flow is beyond every reach, or today's layout breaks a rule
                    point = self._goal.point(self._problem.plain_layout(list(layout)))
                    front.admit(point)
                    all_found.admit(point)
            cheapest = next(iter(front.unbeaten), None)
            return cheapest and self._problem.scored(cheapest.layout, cheapest.cost, cheapest.closeness)

        job.run_starts(run_start)
        return job.finish(all_found.to_bytes(), None if job.has_layout else NO_LAYOUT)

    def _plain_front(self, job: RunningJob, start: int) -> list[list]:
        random = job.random(start)
        inner = self._inner(weights_near(self._problem, self._today, random if start else None))
        count = max(1, int(_DESCENTS / inner.method.descents_per_start))
        seconds = job.run_seconds_left / 2 if job.spec.time_alone else math.inf  # leaves time to price them
        spec = JobSpec("", "", int(random.integers(2**62)), 0, count, seconds)
        shared: Any = inner.method.state
        returned = inner.run(spec, job.signals.stop).state
        return [point.layout for point in shared.front(shared.merge(None, returned))] if returned else []
