"""A start is one run of the plain problem's trade-off, whose every point is priced with its own fleet."""

from contextlib import suppress
from dataclasses import replace
from typing import Any

from ...errors import InputError
from ...job import JobSpec, Outcome, Signals
from ...method import Method, Parameters, Request, Search
from ...moves.front import Front, MovesGoal
from ...plant.matrices import Array
from ...problem import CheckedLayout
from ...registry import choose_method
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

    def _inner(self, weights: Array) -> tuple[Method, Search]:
        plain = weighted_problem(self._problem, weights)
        method = choose_method(None, Request(plain, False, self._parameters))
        return method, method.new_search(plain, self._parameters)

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
        random, signals = job.random(start), Signals()
        signals.stop = job.signals.stop
        method, search = self._inner(weights_near(self._problem, self._today, random if start else None))
        count = max(1, int(_DESCENTS / method.descents_per_start))
        spec = JobSpec(method.name, "improvements", int(random.integers(2**62)), 0, count)
        if job.spec.time_alone:  # leave time to price the points
            spec = replace(spec, max_seconds=job.run_seconds_left / 2)
        state: Any = method.state
        returned = search.run(spec, signals).state
        return (
            [] if returned is None else [point.layout for point in state.front(state.merge(None, returned))]
        )
