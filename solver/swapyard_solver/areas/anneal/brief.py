"""Short coolings, for a method that solves many small problems of its own."""

import math

import numpy as np

from ...job import JobSpec, Outcome, Signals
from ...problem import CheckedLayout
from ...search.loop import RunningJob
from ..annealer import Annealer
from ..cooling import WARM, Population
from ..finishing import Finisher
from ..instance import AreaInstance
from ..trees import tree_like

_TREES, _MOST_ROUNDS = 2, 30
_MOST_STEPS = 8  # in a round, so that a large problem is cooled roughly, and does not hold up the rest


class BriefSearch:
    """A start cools once, for a time that falls with the number of movable departments, and never retries."""

    def __init__(self, instance: AreaInstance) -> None:
        self._instance, self._annealer = instance, Annealer(instance)
        self._finisher = Finisher(self._annealer)

    def run(self, spec: JobSpec, signals: Signals | None = None) -> Outcome:
        job = RunningJob(spec, signals)
        self._annealer.stop = job.signals.stop
        job.run_starts(lambda start: self._run_start(job, start))
        return job.finish()

    def _run_start(self, job: RunningJob, start: int) -> CheckedLayout | None:
        annealer, random, movable = self._annealer, job.random(start), len(self._instance.movable)
        if start < len(job.spec.given):
            tree = tree_like(annealer.prepared, self._instance.regions(job.spec.given[start]))
            population = Population.reheated(annealer, tree, WARM)
        else:
            population = Population.at_random(annealer, _TREES, random)
        steps = min(math.ceil(movable**2 / 60), _MOST_STEPS)
        for progress in np.linspace(population.progress, 1, min(2 * movable, _MOST_ROUNDS)).tolist():
            population.advance(annealer, progress, _TREES, steps, random)
        return self._finisher.sized(self._finisher.as_annealed(population.most_promising))
