"""A start is one trial. Jobs share the best layouts, and size their trials by the time that the run has."""

import math
import time

from ...job import JobSpec, Outcome, Signals
from ...method import Parameters
from ...search.epochs import Epoch
from ...search.loop import RunningJob
from ..placing.contenders import Contenders
from ..placing.shortfall import shortfall
from ..placing.trials import Trials
from ..problem import AisleProblem

_LONGEST_TRIAL = 20.0  # seconds, so that a lost job loses little
_SHORTEST_ROUND, _GROWTH = 10.0, 3.0  # of the rounds into which a run with no time limit is divided


class EvolveSearch:
    """The `evolve` method. Between jobs it keeps only its speed, so any slot can run any job."""

    def __init__(self, problem: AisleProblem, parameters: Parameters) -> None:
        self._problem, self._trials = problem, Trials(problem)
        self._move_seconds = 3e-8 * (30 + problem.size)  # a guess, until it is measured

    def run(self, spec: JobSpec, signals: Signals | None = None) -> Outcome:
        job, trials = RunningJob(spec, signals), self._trials
        trials.annealer.stop = job.signals.stop
        contenders, random = Contenders.from_bytes(spec.state), job.random(spec.first)
        for family, given in enumerate(spec.given if spec.first == 0 else ()):
            for checked in trials.admit_given(contenders, list(given), family, random):
                job.offer_checked(checked, job.start)
        for _ in job.steps():
            if job.now >= contenders.epoch.ends:
                contenders.epoch = self._next_round(job, contenders.epoch)
            epoch, began = contenders.epoch, time.perf_counter()
            longest = min(0.7 * (epoch.ends - job.now), _LONGEST_TRIAL)
            in_all, most = epoch.length / self._move_seconds, longest / self._move_seconds
            layout, moves = trials.run_one(contenders, epoch.share_done(job.now), in_all, most, random)
            if layout:
                job.offer_checked(layout, job.start)
            elif not job.stopped:  # a trial that was checked took longer than its moves did
                self._move_seconds += 0.3 * ((time.perf_counter() - began) / moves - self._move_seconds)
        has_layout = job.has_layout or (bool(contenders.members) and contenders[0].is_valid)
        return job.finish(contenders.to_bytes(), None if has_layout else shortfall(self._problem, contenders))

    def _next_round(self, job: RunningJob, last: Epoch) -> Epoch:
        """A run with a time limit is one round."""
        horizon, now = job.spec.horizon, job.now
        if horizon is not None and now < horizon < math.inf:
            return Epoch(last.number + 1, now, horizon)
        if horizon is not None and last.number and now < 1.1 * horizon:  # the run is about to be ended
            return last
        return last.following(now, None, _SHORTEST_ROUND, _GROWTH)
