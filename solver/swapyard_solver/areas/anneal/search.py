"""Each start cools a few trees by a count of moves, so that no clock affects its layout.

A seed's layout must not change between releases. So a start's first try holds min widths only for bounding
boxes, as it always has, and a retry may never displace a valid first try as the best of its run.
"""

import itertools
from functools import cached_property

import numpy as np

from ...job import JobSpec, Outcome, Signals
from ...method import BRIEF, Parameters, Search
from ...problem import CheckedLayout, lowest
from ...search.loop import RunningJob
from ..all_fixed import AllFixed
from ..annealer import Annealer
from ..cooling import TREES, WARM, Population
from ..finishing import Finisher
from ..instance import AreaInstance
from ..retrying import SMALL_PLANT, Retrier
from ..trees import Tree, tree_like
from .brief import BriefSearch

_FRESH_ATTEMPTS = 4
_MOST_CONSULTED = 64  # starts, in asking whether any first try of a run is valid


def new_search(instance: AreaInstance, parameters: Parameters) -> Search:
    if not instance.movable:
        return AllFixed(instance)
    return BriefSearch(instance) if parameters.get(BRIEF) else AnnealSearch(instance)


class AnnealSearch:
    """The `anneal` method."""

    def __init__(self, instance: AreaInstance) -> None:
        self.instance = instance
        self._annealer = Annealer(instance, whole_width=False)
        self._finisher = Finisher(self._annealer)
        self._last_trees: list[Tree] = []  # for saying why nothing was found
        self._consulted: tuple[tuple, bool] = (), False  # the run that was last asked about, and the answer

    @cached_property
    def _retrier(self) -> Retrier:
        return Retrier(self.instance)

    def run(self, spec: JobSpec, signals: Signals | None = None) -> Outcome:
        job = RunningJob(spec, signals)
        self._annealer.stop = job.signals.stop
        job.run_starts(lambda start: self._run_start(job, start))
        return job.finish(shortfall=None if job.has_layout else self._finisher.shortfall(self._last_trees))

    def _run_start(self, job: RunningJob, start: int) -> CheckedLayout | None:
        random = job.random(start)
        layout, population = self._first_try(job.spec, start, random)
        self._last_trees = population.trees
        if self._is_valid(layout):
            return layout
        layout = self._retry(job, layout, population.most_promising, random)
        if start < len(job.spec.given):
            given = self._finisher.given(self.instance.regions(job.spec.given[start]))
            layout = lowest(given if self._is_valid(given) else None, layout)
        return layout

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
        return finisher.turned(lowest(given, annealed)), population

    def _is_valid(self, layout: CheckedLayout | None) -> bool:
        return layout is not None and not self.instance.faults(layout.stored)

    def _retry(
        self, job: RunningJob, narrow: CheckedLayout | None, tree: Tree, random: np.random.Generator
    ) -> CheckedLayout | None:
        """A valid layout for a start whose first try gave none, or one with a `narrow` part."""
        stop, is_small = job.signals.stop, len(self.instance.movable) <= SMALL_PLANT
        if not narrow and (not is_small or self._any_first_try_is_valid(job)):
            return None
        mended = list(filter(None, self._retrier.from_tree(tree, random, stop))) if narrow else []
        mended.sort(key=lambda layout: layout.score)
        fresh = (self._retrier.afresh(random, stop) for _ in range(_FRESH_ATTEMPTS * is_small))
        for layout in filter(None, itertools.chain(mended, fresh)):
            # If the run's best first try is valid, it is no worse than `narrow`, and so still wins.
            if not narrow or layout.score > narrow.score or not self._any_first_try_is_valid(job):
                return layout
        return None

    def _any_first_try_is_valid(self, job: RunningJob) -> bool:
        """Whether the run will have a layout without any retry.

        The answer must not depend on how slots share the starts, so it runs them here until one is valid.
        """
        spec = job.spec
        starts = min(spec.starts_limit or spec.first + spec.count, _MOST_CONSULTED)
        run = (spec.seed, starts, spec.given)
        if self._consulted[0] != run:
            tries = (self._first_try(spec, start, job.random(start))[0] for start in range(starts))
            answer = any(job.stopped or self._is_valid(layout) for layout in tries)
            self._consulted = (() if job.stopped else run), answer
        return self._consulted[1]
