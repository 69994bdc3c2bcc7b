"""Each job draws trees from those that the latest jobs left, cools them further, and leaves its own."""

import time
from dataclasses import replace
from functools import cached_property

import numpy as np

from ...job import JobSpec, Outcome, Signals
from ...method import Parameters, Search
from ...problem import CheckedLayout
from ...search.loop import RunningJob
from ..all_fixed import AllFixed
from ..annealer import Annealer, Candidate
from ..cooling import WARM, Population, steps_to_anneal
from ..finishing import Finisher
from ..instance import AreaInstance
from ..retrying import SMALL_PLANT, Retrier
from ..trees import Tree, tree_like
from .epochs import next_epoch
from .state import Batch, State

_ROUNDS = 60  # in an epoch, at least
_LONGEST_ROUND = 0.05  # seconds
_SIZING_SECONDS = 3e-5  # times departments squared, roughly; a shorter epoch's layout is not worth that
_WORTH_TURNING = 0.15  # of the instance's unit: how far behind the best a layout may be
_LAST_MOMENTS = 0.1  # of a run, at most, that is left for finishing its last layout


def new_search(instance: AreaInstance, parameters: Parameters) -> Search:
    return PopulationSearch(instance) if instance.movable else AllFixed(instance)


class PopulationSearch:
    """The `population` method. Between jobs it keeps only timings, so any slot can run any job."""

    def __init__(self, instance: AreaInstance) -> None:
        self.instance = instance
        self.annealer = Annealer(instance)
        self.finisher = Finisher(self.annealer)
        self.step_seconds = 1e-5 * (5 + instance.size)  # a guess, until it is measured
        self.finishing_seconds = 0.0

    @cached_property
    def retrier(self) -> Retrier:
        return Retrier(self.instance)

    def run(self, spec: JobSpec, signals: Signals | None = None) -> Outcome:
        return _PopulationJob(self, RunningJob(spec, signals)).run()


class _PopulationJob:
    """One job's copy of the run's state. A start is one round, in which each of its trees walks."""

    def __init__(self, search: PopulationSearch, job: RunningJob) -> None:
        spec = job.spec
        self._search, self._spec, self._job = search, spec, job
        self._annealer, self._finisher = search.annealer, search.finisher
        self._annealer.stop = job.signals.stop
        self._random = job.random(spec.first)
        self._state = State.from_bytes(spec.state) if spec.state else State()
        given = self._admit_given() if spec.first == 0 else None
        self._population = self._stored_population() if self._state.batches else self._begin_epoch(given)

    def run(self) -> Outcome:
        job = self._job
        for _ in job.steps():
            if job.now >= self._state.epoch.ends and self._population.progress == 1:
                self._finish_epoch()
                self._population = self._begin_epoch()
            self._advance()
        self._offer_if_leading()
        has_layout = job.has_layout or self._state.elite or self._state.lowest_estimate is not None
        shortfall = None if has_layout else self._finisher.shortfall(self._population.trees[:4])
        return job.finish(self._saved_state(), shortfall)

    def _offer(self, layout: CheckedLayout | None) -> None:
        self._job.offer_checked(layout, max(self._spec.first, self._job.start - 1))

    def _admit_given(self) -> Tree | None:
        """Offer the valid given layouts, and keep their trees for reheating. Returns the last one's tree."""
        tree = None
        for stored in self._spec.given:
            regions = self._search.instance.regions(stored)
            layout, tree = self._finisher.given(regions), tree_like(self._annealer.prepared, regions)
            self._offer(layout)
            if layout:
                self._state.admit([(layout.score, tree.as_text())])
        return tree

    def _begin_epoch(self, given: Tree | None = None) -> Population:
        search, state, horizon = self._search, self._state, self._spec.horizon
        ends = horizon and horizon - min(search.finishing_seconds, _LAST_MOMENTS * horizon)
        annealing_seconds = steps_to_anneal(self._annealer) * search.step_seconds
        state.epoch, elite = next_epoch(state, self._job.now, ends, annealing_seconds, self._random)
        if given:
            state.epoch = replace(state.epoch, first_progress=WARM)
            return Population.reheated(self._annealer, given, WARM)
        if elite:
            return Population.reheated(self._annealer, self._tree(elite), state.epoch.first_progress)
        return Population.at_random(self._annealer, state.epoch.trees, self._random)

    def _advance(self) -> None:
        search, epoch, began = self._search, self._state.epoch, time.perf_counter()
        progress = epoch.first_progress + (1 - epoch.first_progress) * epoch.share_done(self._job.now)
        progress = min(max(progress, self._population.progress), 1.0)
        steps = max(2, round(min(epoch.length / _ROUNDS, _LONGEST_ROUND) / epoch.trees / search.step_seconds))
        self._population.advance(self._annealer, progress, epoch.trees, steps, self._random)
        if not self._job.stopped:
            measured = (time.perf_counter() - began) / (steps * epoch.trees)
            search.step_seconds += 0.1 * (measured - search.step_seconds)

    def _finish_epoch(self) -> None:
        began, tree, elite = time.perf_counter(), self._population.most_promising, self._state.elite
        layout, epoch = self._finisher.as_annealed(tree), self._state.epoch
        worth_sizing = epoch.length > _SIZING_SECONDS * self._search.instance.size**2
        if worth_sizing:
            layout = self._finisher.sized(layout)
        if layout is None:
            if not elite and len(self._search.instance.movable) <= SMALL_PLANT:
                self._retry(epoch.length)
            return
        is_new = all(abs(layout.score - score) > 1e-7 * abs(score) for score, _ in elite)
        self._state.admit([(layout.score, tree.as_text())])
        is_near_best = layout.score <= self._state.elite[0][0] + _WORTH_TURNING * self._finisher.unit
        if worth_sizing and is_new and is_near_best:
            layout = self._finisher.turned(layout)
            self._search.finishing_seconds = 1.5 * (time.perf_counter() - began)
        self._offer(layout)

    def _retry(self, seconds: float) -> None:
        """While no epoch has found a valid layout, try harder for as long as the last one took."""
        until = self._job.now + seconds
        while True:
            self._offer(self._search.retrier.afresh(self._random, self._job.signals.stop))
            if self._job.now >= until or self._job.is_over:
                break

    def _offer_if_leading(self) -> None:
        """Show the user the epoch's best so far, without the time that sizing takes."""
        best, lowest = self._population.best, self._state.lowest_estimate
        if best and (lowest is None or best.estimate < lowest - 1e-6 * abs(lowest)):
            layout = self._finisher.as_annealed(best.tree)
            self._offer(layout)
            self._state.lowest_estimate = best.estimate if layout else lowest

    def _tree(self, text: str) -> Tree:
        return Tree.from_text(text, self._annealer.prepared.model.leaves)

    def _stored_population(self) -> Population:
        """Join the trees that the latest jobs left. Fewer are drawn from those that had cooled less."""
        batches, best = self._state.batches, self._state.best
        return Population(
            [self._tree(text) for batch in batches for text in batch.trees],
            [energy for batch in batches for energy in batch.energies],
            np.array(batches[-1].penalties),
            batches[0].progress,
            Candidate(self._tree(best[1]), best[0]) if best else None,
        )

    def _saved_state(self) -> bytes:
        state, population = self._state, self._population
        trees = [tree.as_text() for tree in population.trees]
        state.batches = [
            Batch(population.progress, population.penalties.tolist(), population.energies, trees)
        ]
        state.slots = max(1, round(self._spec.slots))
        state.best = (population.best.estimate, population.best.tree.as_text()) if population.best else None
        return state.to_bytes()
