"""Each start cools a few trees by a count of moves, so that no clock affects its layout."""

import math

import numpy as np

from ...job import JobSpec, Outcome, Signals
from ..annealer import Annealer
from ..cooling import WARM, Population, steps_to_anneal
from ..finishing import Finisher, lower
from ..instance import AreaInstance
from ..report import JobReport
from ..trees import tree_like

_TREES = 4
_ROUNDS = 50


class AnnealSearch:
    def __init__(self, instance: AreaInstance) -> None:
        self.instance = instance
        self._annealer = Annealer(instance)
        self._finisher = Finisher(self._annealer)
        self._steps = math.ceil(steps_to_anneal(self._annealer) / _ROUNDS / _TREES)

    def run(self, spec: JobSpec, signals: Signals | None = None) -> Outcome:
        report = JobReport(spec, signals)
        self._annealer.stop = report.signals.stop
        while True:
            population = self._run_start(spec, spec.first + report.outcome.starts_done, report)
            if report.is_over:
                return report.closed(None if report.answered else self._finisher.shortfall(population.trees))

    def _run_start(self, spec: JobSpec, start: int, report: JobReport) -> Population:
        annealer, finisher, random = self._annealer, self._finisher, report.random(start)
        given = None
        if start < len(spec.given):
            regions = self.instance.regions(spec.given[start])
            given = finisher.given(regions)
            population = Population.reheated(annealer, tree_like(annealer.prepared, regions), WARM)
        else:
            population = Population.at_random(annealer, _TREES, random)
        for progress in np.linspace(population.progress, 1, _ROUNDS).tolist():
            population.advance(annealer, progress, _TREES, self._steps, random)
            if report.stopped:
                break
        annealed = finisher.sized(finisher.as_annealed(population.most_promising))
        layout = finisher.turned(lower(given, annealed))
        finished = not report.stopped
        report.offer(layout, start, int(finished), finished)  # a start that was cut short may be run again
        report.outcome.starts_done += finished
        return population
