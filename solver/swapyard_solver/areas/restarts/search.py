"""Each start cools a few trees by a count of moves, so that no clock affects its layout."""

import math

import numpy as np

from ...job import JobSpec, Outcome, Signals
from ..annealer import Annealer, lower
from ..instance import AreaInstance
from ..population import Population, steps_to_anneal
from ..report import JobReport

_TREES = 4
_ROUNDS = 50


class RestartSearch:
    def __init__(self, instance: AreaInstance) -> None:
        self.instance = instance
        self._annealer = Annealer(instance)
        self._steps = math.ceil(steps_to_anneal(self._annealer) / _ROUNDS / _TREES)

    def run(self, spec: JobSpec, signals: Signals | None = None) -> Outcome:
        annealer, report = self._annealer, JobReport(self._annealer, spec, signals)
        while True:
            start = spec.first + report.outcome.starts_done
            random, layout = report.random(start), None
            if start < len(spec.given):
                given = self.instance.regions(spec.given[start])
                population, layout = Population.like(annealer, given), annealer.polished(given)
            else:
                population = Population.at_random(annealer, _TREES, random)
            for progress in np.linspace(population.progress, 1, _ROUNDS).tolist():
                population.advance(annealer, progress, _TREES, self._steps, random)
                if report.stopped:
                    break
            layout = lower(layout, annealer.finish(population.most_promising, thorough=True))
            finished = not report.stopped
            report.offer(layout, start, int(finished), finished)
            report.outcome.starts_done += finished
            if report.is_over:
                return report.closed(None if report.outcome.found else annealer.shortfall(population.trees))
