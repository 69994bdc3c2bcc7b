"""The method between kernel calls: what to do next, given the run's clock and what its jobs have shared."""

import math
from functools import partial, reduce

from ...job import JobSpec
from ...plant.matrices import Array
from . import seeds
from .annealer import COLD, WARM, Annealer
from .embedding import embedded
from .progress import Entry, Epoch, Progress, lowest
from .recombine import recombined

_GROWTH = 10  # of the run's clock, from one epoch's end to the next
_SEEDED, _ANNEALED, _POLISHED = 0.15, 0.75, 0.9  # shares of an epoch
_FEWEST_SEEDS, _SEEDS = 2, 8  # to an epoch
_LONGEST_SEED = 0.4  # seconds, as a seed must fit in a job
_STEP_SWEEPS, _SHORTEST_STEP, _LONGEST_STEP = 100, 0.002, 0.04
_FEWEST_STEPS, _MOST_STEPS = 25, 300  # to an epoch
_ABSENCE = 0.2  # seconds away from a run, after which a slot's own anneal has fallen behind


class Stages:
    """One slot's part in a run, step by step.

    A run is a series of epochs, each longer than the last, of which the final one ends with the run. In
    each, the slots compare seeds, anneal the best one for a long time, and polish the best result.
    """

    def __init__(self, annealer: Annealer) -> None:
        self._annealer, self._network = annealer, annealer.network
        self._step_seconds = max(_SHORTEST_STEP, _STEP_SWEEPS * annealer.sweep_seconds)
        self.progress = Progress()
        self._own: list[Entry] = []  # this slot's long anneal, if it has one under way
        self._last_seen = (0, Epoch().number, 0.0)  # the run's seed, its epoch and its clock

    def load(self, spec: JobSpec) -> float:
        """Take up what other jobs have stored. Returns the lowest cost that they found."""
        self.progress = progress = Progress() if spec.state is None else Progress.from_bytes(spec.state)
        seed, number, clock = self._last_seen
        if (seed, number) != (spec.seed, progress.epoch.number) or abs(spec.elapsed - clock) > _ABSENCE:
            self._own = []
        stored_cost = progress.best[0].rank if progress.best else math.inf
        progress.best, progress.finished = self._combined(progress.best), self._combined(progress.finished)
        return stored_cost

    def improve_given(self, layout: Array) -> Array:
        """A layout from the user, repaired if need be and made no worse."""
        repaired = self._network.repaired(layout)
        cooled = self._annealer.anneal(repaired, self._step_seconds, COLD)
        return self._offer(recombined(self._network, repaired, cooled)).layout

    def step(self, spec: JobSpec, now: float) -> Array:
        """Do one piece of work, and return the layout that it ends with."""
        horizon = spec.horizon or math.inf
        self._keep_epoch_current(now, horizon)
        progress, epoch = self.progress, self.progress.epoch
        length = max(min(epoch.ends, horizon) - epoch.begins, 1e-3)
        share, seconds = (now - epoch.begins) / length, self._step_seconds
        if spec.time_alone:  # otherwise steps are starts, which must stay the same amount of work
            seconds = max(seconds, min(length / _MOST_STEPS, _LONGEST_STEP))
        self._last_seen = spec.seed, epoch.number, now
        seeding_ends = _SEEDED if progress.seeds_tried >= _FEWEST_SEEDS else 3 * _SEEDED
        if not progress.seeds or (share < seeding_ends and not progress.annealing):
            return self._seed(max(2 * self._step_seconds, min(_SEEDED * length / _SEEDS, _LONGEST_SEED)))
        if self._own or not progress.finished:
            return self._anneal(seconds, (share - _SEEDED) / (_ANNEALED - _SEEDED))
        return self._polish(seconds, share, length * spec.slots)

    def _keep_epoch_current(self, now: float, horizon: float) -> None:
        epoch = self.progress.epoch
        # An epoch much shorter than the last would not match it, so such time goes to polishing.
        worth_another = now >= epoch.ends and horizon - now > 0.8 * (epoch.ends - epoch.begins)
        if epoch.number and not worth_another:
            return
        ends = max(now + _FEWEST_STEPS * self._step_seconds, 3 * now)
        if now < horizon < math.inf:  # the nearest end from which whole epochs reach the horizon
            ends = horizon / _GROWTH ** max(0, math.floor(math.log(horizon / ends, _GROWTH)))
        self.progress, self._own = Progress(Epoch(epoch.number + 1, now, ends), best=self.progress.best), []

    def _seed(self, seconds: float) -> Array:
        """Try each recipe in turn, and after that the winning one every other time."""
        progress, annealer, network = self.progress, self._annealer, self._network
        recipes = [seeds.shuffled]
        if network.floor.is_flat and network.is_linked.any():
            grouped = [partial(seeds.grouped, group_size=size) for size in (16, 40, 7)]
            recipes = [grouped[0], embedded, self._best_so_far, *grouped[1:], *recipes]
        recipe = progress.seeds_tried % len(recipes)
        if progress.seeds_tried >= len(recipes) and annealer.rng.random() < 0.6:
            recipe = int(progress.seeds[0].note)
        rough = recipes[recipe](annealer, seconds / 2)
        layout = annealer.anneal(rough, seconds / 2, WARM)
        self._offer(rough)
        progress.seeds_tried += 1
        progress.seeds = lowest([*progress.seeds, self._offer(layout)._replace(note=recipe)])
        return layout

    def _best_so_far(self, annealer: Annealer, seconds: float) -> Array:
        return self.progress.best[0].layout

    def _anneal(self, seconds: float, due: float) -> Array:
        """Bring a long anneal to the share that is `due`: this slot's own, or else the most advanced."""
        progress, seed = self.progress, self.progress.seeds[0].layout
        rank, layout, done = (self._own or progress.annealing or [Entry(0.0, seed)])[0]
        until = min(1.0, max(done, due))
        layout = self._annealer.continue_long(layout, seconds, self._annealer.hottest(seed), done, until)
        self._own = [Entry(rank - seconds, layout, until)]
        progress.annealing = lowest(progress.annealing + self._own)
        if until >= 1:
            self._own, progress.finished = [], self._combined([*progress.finished, self._offer(layout)])
        return layout

    def _polish(self, seconds: float, share: float, epoch_work: float) -> Array:
        """The epoch's own result has a chance to overtake the best, which has the rest of the time."""
        progress = self.progress
        polished = progress.finished if share < _POLISHED else progress.best
        total_seconds = epoch_work * (max(1.0, share) - _ANNEALED)
        polished[:] = [self._offer(self._annealer.polish(polished[0].layout, seconds, total_seconds))]
        return polished[0].layout

    def _offer(self, layout: Array) -> Entry:
        entry = Entry(self._network.cost(layout), layout)
        self.progress.best = lowest([*self.progress.best, entry])
        return entry

    def _combined(self, entries: list[Entry]) -> list[Entry]:
        if len(entries) < 2:
            return entries
        layout = reduce(partial(recombined, self._network), (entry.layout for entry in entries))
        return [Entry(self._network.cost(layout), layout)]
