"""Each job draws trees from those that the latest jobs left, cools them further, and leaves its own."""

import base64
import math
import time

import numpy as np

from ...job import JobSpec, Outcome, Signals
from ..annealer import Annealer, Candidate
from ..instance import AreaInstance
from ..kernels.state import LINK
from ..population import WARM_START, P, Population, steps_to_anneal
from ..report import JobReport
from ..trees import Tree
from .state import Batch, Epoch, State

_GROWTH = 10  # of the run's clock, from one epoch's end to the next
_SHORTEST_EPOCH = 0.06  # seconds
_LONGEST_ROUND = 0.05  # seconds
_LAST_MOMENTS = 0.02  # of a run, left for sizing its best layout


class CooperativeSearch:
    """It keeps nothing of a run between jobs, so any slot can run any of them."""

    def __init__(self, instance: AreaInstance) -> None:
        self.instance = instance
        self._annealer = Annealer(instance)
        self._step_seconds = 1e-5 * (10 + instance.size)  # a guess, until it is measured

    def run(self, spec: JobSpec, signals: Signals | None = None) -> Outcome:
        report = JobReport(self._annealer, spec, signals)
        random = report.random(spec.first)
        state = State.from_bytes(spec.state) if spec.state else State()
        population = self._stored_population(state) if state.batches else None
        if spec.first == 0:
            for layout in spec.given:
                given = self._annealer.polished(self.instance.regions(layout))
                report.offer(given, 0, len(report.outcome.found))
        while True:
            now = spec.elapsed + report.seconds
            if population and now >= state.epoch.ends and not state.finished:
                self._offer_best(population, state, report, spec, thorough=True)
            if population is None or (now >= state.epoch.ends and _time_is_left(now, spec.horizon)):
                population = self._begin_epoch(state, now, spec, random)
            self._advance(population, state, now, random)
            report.outcome.starts_done += 1
            if report.is_over:
                break
        self._offer_best(population, state, report, spec, thorough=False)
        report.outcome.state = _with_population(state, population, spec.slots).to_bytes()
        answered = (
            report.outcome.found or state.lowest_estimate is not None or report.signals.best_score is not None
        )
        return report.closed(None if answered else self._annealer.shortfall(population.trees[:4]))

    def _begin_epoch(
        self, state: State, now: float, spec: JobSpec, random: np.random.Generator
    ) -> Population:
        """Epochs grow, so that a good layout comes early, until they hold as many trees as are useful."""
        one_tree = steps_to_anneal(self._annealer) * self._step_seconds
        longest = P["most"] * one_tree
        length = min(max(_SHORTEST_EPOCH, one_tree / 50, 2 * now), longest)
        left = (spec.horizon or 0) * (1 - _LAST_MOMENTS) - now
        if left > 0:  # the nearest end from which whole epochs reach the horizon
            growths = max(0, math.floor(math.log((now + left) / (now + length), _GROWTH)))
            length = (now + left) / _GROWTH**growths - now
            length /= max(1, round(length / longest))
        trees = min(max(1, round(length / one_tree)), P["most"])
        from_given = bool(spec.given) and not state.epoch.number
        state.epoch = Epoch(state.epoch.number + 1, now, now + length, WARM_START if from_given else 0, trees)
        state.finished = False
        if from_given:
            return Population.like(self._annealer, self.instance.regions(spec.given[0]))
        return Population.at_random(self._annealer, trees, random)

    def _advance(self, population: Population, state: State, now: float, random: np.random.Generator) -> None:
        epoch, best, began = state.epoch, population.best, time.perf_counter()
        length = epoch.ends - epoch.begins
        progress = epoch.first_progress + (1 - epoch.first_progress) * (now - epoch.begins) / length
        seconds = min(length / P["rounds"], _LONGEST_ROUND)
        steps = max(2, round(seconds / epoch.trees / self._step_seconds))
        population.advance(
            self._annealer, min(max(progress, population.progress), 1), epoch.trees, steps, random
        )
        self._step_seconds += 0.2 * (
            (time.perf_counter() - began) / (steps * epoch.trees) - self._step_seconds
        )
        state.finished &= population.best is best

    def _offer_best(
        self, population: Population, state: State, report: JobReport, spec: JobSpec, thorough: bool
    ) -> None:
        """Offer the epoch's best layout: at its end, and before that whenever it leads the run."""
        best, lowest = population.best, state.lowest_estimate
        leads = lowest is None or (best is not None and best.estimate < lowest - 1e-6 * abs(lowest))
        if thorough or (leads and best):
            layout = self._annealer.finish(population.most_promising, thorough)
            start = spec.first + max(0, report.outcome.starts_done - 1)
            report.offer(layout, start, len(report.outcome.found))
            if layout and best and leads:
                state.lowest_estimate = best.estimate
            state.finished = thorough

    def _stored_population(self, state: State) -> Population:
        """The latest batches as one. Warmer ones have higher energies, so fewer of their trees are drawn."""
        latest = state.batches[-1]
        trees = [self._tree(text) for batch in state.batches for text in batch.trees]
        energies = [energy for batch in state.batches for energy in batch.energies]
        best = Candidate(self._tree(state.best[1]), state.best[0]) if state.best else None
        return Population(trees, energies, state.batches[0].progress, latest.penalty, best)

    def _tree(self, text: str) -> Tree:
        content, leaves = base64.b64decode(text), self._annealer.prepared.model.leaves
        links = np.frombuffer(content, LINK.newbyteorder("<"), offset=8 * leaves)
        return Tree(links, np.frombuffer(content, "<f8", leaves))


def _as_text(tree: Tree) -> str:
    content = tree.areas.astype("<f8").tobytes() + tree.links.astype(LINK.newbyteorder("<")).tobytes()
    return base64.b64encode(content).decode()


def _with_population(state: State, population: Population, slots: float) -> State:
    trees = [_as_text(tree) for tree in population.trees]
    state.batches = [Batch(population.progress, population.penalty, population.energies, trees)]
    state.slots = max(1, round(slots))
    state.best = (population.best.estimate, _as_text(population.best.tree)) if population.best else None
    return state


def _time_is_left(now: float, horizon: float | None) -> bool:
    return horizon is None or horizon - now > 2 * _LAST_MOMENTS * horizon
