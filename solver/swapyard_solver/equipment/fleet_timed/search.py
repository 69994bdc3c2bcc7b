"""Each epoch is one timed run of the plain problem's method, whose layouts are given their best fleets."""

import math
from dataclasses import replace

import numpy as np

from ...inner_search import InnerSearch
from ...job import JobSpec, Outcome, Signals
from ...method import Parameters
from ...problem import Layout
from ...search.loop import RunningJob
from ..choosing import least_possible
from ..keeping import NO_LAYOUT, priced
from ..problem import EquippedProblem
from ..weights import weighted_problem, weights_near
from .state import State

_SHORTEST_EPOCH, _GROWTH = 0.2, 2.5
_LONGEST_STEP = 1.0  # seconds, after which a job looks at its limits
_STARTS_IN_A_STEP = 10**6


class TimedFleetSearch:
    """The `fleet-timed` method."""

    def __init__(self, problem: EquippedProblem, parameters: Parameters) -> None:
        self._problem = problem
        self._weights: list[float] | None = problem.handling.amounts.tolist()
        self._inner = self._built(self._weights)  # compiles, while the clock stands still
        self._prepare(None)

    def _built(self, weights: list[float] | None) -> InnerSearch:
        problem = self._problem
        weighted = problem.plain if weights is None else weighted_problem(problem, np.array(weights))
        return InnerSearch(weighted, time_alone=True)

    def _prepare(self, weights: list[float] | None) -> None:
        if weights != self._weights:
            self._weights, self._inner = weights, self._built(weights)

    def run(self, spec: JobSpec, signals: Signals | None = None) -> Outcome:
        job, state = RunningJob(spec, signals), State.from_bytes(spec.state)
        for step, given in enumerate(spec.given if spec.first == 0 else ()):
            self._offer(job, state, list(given), 0, step + 1)
        for start in job.steps():
            if job.now >= state.epoch.ends and (job.run_seconds_left > 0 or not state.epoch.number):
                self._begin_epoch(job, state, start)
            self._prepare(state.weights)
            if layout := self._step(job, state, start):
                self._offer(job, state, layout, start, 0)
        return job.finish(state.to_bytes(), None if job.has_layout else NO_LAYOUT)

    def _begin_epoch(self, job: RunningJob, state: State, start: int) -> None:
        """The first is for distance alone. Later ones take their weights from the best layout."""
        state.epoch = state.epoch.following(job.now, job.spec.horizon, _SHORTEST_EPOCH, _GROWTH)
        if state.best is not None:
            is_last = job.spec.horizon is not None and state.epoch.ends >= job.spec.horizon
            random = None if is_last or state.epoch.number % 2 == 0 else job.random(start)
            state.weights = weights_near(self._problem, state.best, random).tolist()
        self._prepare(state.weights)
        state.method, state.inner = self._inner.method.name, None

    def _step(self, job: RunningJob, state: State, start: int) -> Layout | None:
        """The inner method sees the epoch as a whole run, which begins from the best layout."""
        epoch, is_opening = state.epoch, state.inner is None
        given = [self._problem.plain_layout(state.best)] if is_opening and state.best else []
        spec = replace(
            job.spec,
            seed=int(job.random(start).integers(2**62)),
            first=0 if is_opening else _STARTS_IN_A_STEP,
            count=_STARTS_IN_A_STEP,
            max_seconds=max(
                0.0, min(job.spec.max_seconds - job.seconds, epoch.ends - job.now, _LONGEST_STEP)
            ),
            given=tuple(map(tuple, given)),
            elapsed=job.now - epoch.begins,
            horizon=epoch.length,
            time_alone=True,
            state=state.inner,
        )
        outcome = self._inner.run(spec, job.signals.stop)
        state.absorb(outcome.state)
        return None if outcome.best is None else list(outcome.best.layout)

    def _offer(self, job: RunningJob, state: State, layout: Layout, start: int, step: int) -> None:
        """Choosing a fleet is slow, so that is done only for a layout that shows promise."""
        problem = self._problem
        if state.score < math.inf and not step and not self._shows_promise(layout, state):
            return
        if (found := priced(problem, layout)) is None:
            if state.score == math.inf and not step:  # its stranded flows will weigh most in the next epoch
                state.best = layout
        elif found.score < state.score or not job.has_layout:
            job.offer(found.stored, found.score, start, step)
            if found.score < state.score:
                state.score, state.best = found.score, found.stored

    def _shows_promise(self, layout: Layout, state: State) -> bool:
        handling = self._problem.handling
        new, old = (least_possible(handling, self._problem.lengths(each)) for each in (layout, state.best))
        return (new < old * 1.002 and new != old) or self._problem.has_other_costs
