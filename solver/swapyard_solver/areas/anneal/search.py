"""Each start cools a few trees by a count of moves, so that no clock affects its layout.

A seed's layout must not change between releases. So a start's first try holds min widths only for bounding
boxes, as it always has, and a retry may never displace a valid first try as the best of its run.
"""

import itertools
from functools import cached_property

import numpy as np

from ...job import JobSpec, Outcome, Signals
from ...problem import CheckedLayout
from ..annealer import Annealer
from ..cooling import TREES, WARM, Population
from ..finishing import Finisher, lower
from ..instance import AreaInstance
from ..report import JobReport
from ..retrying import SMALL_PLANT, Retrier
from ..trees import Tree, tree_like

_FRESH_ATTEMPTS = 4
_MOST_CONSULTED = 64  # starts, in asking whether any first try of a run is valid


class AnnealSearch:
    def __init__(self, instance: AreaInstance) -> None:
        self.instance = instance
        self._annealer = Annealer(instance, whole_width=False)
        self._finisher = Finisher(self._annealer)
        self._consulted: tuple[tuple, bool] = (
            (),
            False,
        )  # the latest run that was asked about, and the answer

    @cached_property
    def _retrier(self) -> Retrier:
        return Retrier(self.instance)

    def run(self, spec: JobSpec, signals: Signals | None = None) -> Outcome:
        report = JobReport(spec, signals)
        self._annealer.stop = report.signals.stop
        while True:
            population = self._run_start(spec, spec.first + report.outcome.starts_done, report)
            if report.is_over:
                return report.closed(None if report.answered else self._finisher.shortfall(population.trees))

    def _run_start(self, spec: JobSpec, start: int, report: JobReport) -> Population:
        random = report.random(start)
        layout, population = self._first_try(spec, start, random)
        if not self._is_valid(layout):
            layout = self._retry(spec, report, layout, population.most_promising, random)
            if start < len(spec.given):
                given = self._finisher.given(self.instance.regions(spec.given[start]))
                layout = lower(given if self._is_valid(given) else None, layout)
        finished = not report.stopped
        report.offer(layout, start, int(finished), finished)  # a start that was cut short may be run again
        report.outcome.starts_done += finished
        return population

    def _first_try(
        self, spec: JobSpec, start: int, random: np.random.Generator
    ) -> tuple[CheckedLayout | None, Population]:
        annealer, finisher, given = self._annealer, self._finisher, None
        if start < len(spec.given):
            regions = self.instance.regions(spec.given[start])
            given = finisher.given(regions)
            population = Population.reheated(annealer, tree_like(annealer.prepared, regions), WARM)
        else:
            population = Population.at_random(annealer, TREES, random)
        population.cool(annealer, random)
        annealed = finisher.sized(finisher.as_annealed(population.most_promising))
        return finisher.turned(lower(given, annealed)), population

    def _is_valid(self, layout: CheckedLayout | None) -> bool:
        return layout is not None and not self.instance.faults(layout.stored)

    def _retry(
        self,
        spec: JobSpec,
        report: JobReport,
        narrow: CheckedLayout | None,
        tree: Tree,
        random: np.random.Generator,
    ) -> CheckedLayout | None:
        """A valid layout for a start whose first try gave none, or one with a `narrow` part."""
        stop, is_small = report.signals.stop, len(self.instance.movable) <= SMALL_PLANT
        if not narrow and (not is_small or self._any_first_try_is_valid(spec, report)):
            return None
        mended = self._retrier.from_tree(tree, random, stop) if narrow else ()
        fresh = (self._retrier.afresh(random, stop) for _ in range(_FRESH_ATTEMPTS * is_small))
        for layout in filter(None, itertools.chain(mended, fresh)):
            if not narrow or layout.score > narrow.score or not self._any_first_try_is_valid(spec, report):
                return layout
        return None

    def _any_first_try_is_valid(self, spec: JobSpec, report: JobReport) -> bool:
        """Other slots may run those starts, so they are run again here, up to the first that is valid."""
        starts = min(spec.starts_limit or spec.first + spec.count, _MOST_CONSULTED)
        run = (spec.seed, starts, spec.given)
        if self._consulted[0] != run:
            tries = (self._first_try(spec, start, report.random(start))[0] for start in range(starts))
            answer = any(report.stopped or self._is_valid(layout) for layout in tries)
            self._consulted = (() if report.stopped else run), answer
        return self._consulted[1]
