"""Chooses the sparse method's next step, from the run's clock and what its jobs have shared."""

import math
from functools import partial, reduce

from ...job import JobSpec
from ...plant.matrices import Array
from .annealer import COLD, Annealer
from .polishing import polished, roamed
from .progress import Progress, RankedLayout, lowest
from .recombine import recombined
from .schedule import StageEnds, current_epoch
from .seeds import next_recipe, seed

_STEP_SWEEPS, _SHORTEST_STEP, _LONGEST_STEP = 100, 0.002, 0.04
_FEWEST_STEPS, _MOST_STEPS = 25, 300  # to an epoch
_SEED_SHARE, _LONGEST_SEED = 0.02, 0.4  # of an epoch; and in seconds, as a seed must fit in a job
_ABSENCE = 0.2  # seconds away from a run, after which a slot's own anneal has fallen behind


class Stages:
    """One slot's part in a run, step by step.

    In each epoch the slots compare seeds, anneal the best one for a long time, roam from the best result
    by reheating small regions at a tolerated loss, and at last polish the run's best, keeping only gains.
    """

    def __init__(self, annealer: Annealer) -> None:
        self.progress = Progress()
        self._annealer, self._network = annealer, annealer.network
        self._step_seconds = max(_SHORTEST_STEP, _STEP_SWEEPS * annealer.sweep_seconds)
        self._own: list[RankedLayout] = []  # this slot's long anneal, if it has one under way
        self._last_step = 0, self.progress.epoch.number, 0.0  # the run's seed, its epoch and its clock
        self._newest_loaded = 0.0  # when the latest roaming layout that this job was given was made

    def load(self, spec: JobSpec) -> float:
        """Take up what other jobs have stored. Returns the lowest cost that they found."""
        self.progress = progress = Progress() if spec.state is None else Progress.from_bytes(spec.state)
        run_seed, number, clock = self._last_step
        if (run_seed, number) != (spec.seed, progress.epoch.number) or abs(spec.elapsed - clock) > _ABSENCE:
            self._own = []
        stored_cost = progress.best[0].rank if progress.best else math.inf
        if progress.best:
            self._offer(self._combined(progress.best + progress.roaming))
        self._newest_loaded = -progress.roaming[0].rank if progress.roaming else 0.0
        if progress.roaming:
            self._roam_from(self._combined(progress.roaming), self._newest_loaded)
        return stored_cost

    def improve_given(self, layout: Array) -> Array:
        """A layout from the user, repaired if need be and made no worse."""
        repaired = self._network.repaired(layout)
        cooled = self._annealer.anneal(repaired, self._step_seconds, COLD)
        return self._offer(recombined(self._network, repaired, cooled)).layout

    def step(self, spec: JobSpec, now: float) -> Array:
        """Do one piece of work, and return the layout that it ends with."""
        annealer, horizon = self._annealer, spec.horizon or math.inf
        epoch = current_epoch(self.progress.epoch, now, horizon, _FEWEST_STEPS * self._step_seconds)
        if epoch != self.progress.epoch:
            self.progress, self._own = self.progress.begin(epoch), []
        progress, self._last_step = self.progress, (spec.seed, epoch.number, now)
        length = max(min(epoch.ends, horizon) - epoch.begins, 1e-3)
        ends = StageEnds.suiting(self._network.floor, annealer.has_families, annealer.sweeps_in(length))
        share, seconds, seed_seconds = (
            (now - epoch.begins) / length,
            self._step_seconds,
            3 * self._step_seconds,
        )
        if spec.time_alone:  # otherwise steps are starts, which must stay the same amount of work
            seconds = max(seconds, min(length / _MOST_STEPS, _LONGEST_STEP))
            seed_seconds = max(seed_seconds, min(_SEED_SHARE * length, _LONGEST_SEED))

        if not progress.seeds or (share < ends.seeding and not progress.annealing):
            return self._seed(seed_seconds)
        if self._own or not progress.roaming:
            return self._anneal(seconds, (share - ends.seeding) / (ends.annealing - ends.seeding), now)
        if share < ends.roaming:
            roaming_share = ends.roaming - ends.annealing
            leeway = min(1.0, (ends.roaming - share) / roaming_share)
            layout = roamed(annealer, progress.roaming[0].layout, seconds, roaming_share * length, leeway)
            self._roam_from(layout, now)
        else:
            layout = polished(annealer, progress.best[0].layout, seconds, now * spec.slots)
        return self._offer(layout).layout

    def _seed(self, seconds: float) -> Array:
        progress, annealer = self.progress, self._annealer
        best = progress.best[0].layout if progress.best else None
        recipe = next_recipe(
            annealer, progress.recipe_costs, first_of_epoch=not progress.seeds, has_best=best is not None
        )
        rough = self._offer(seed(annealer, recipe, seconds / 4, best))
        entry = self._offer(annealer.try_out(rough.layout, 3 * seconds / 4))
        progress.recipe_costs[recipe] = min(entry.rank, progress.recipe_costs.get(recipe, math.inf))
        progress.seeds = lowest([*progress.seeds, entry])
        return min(rough, entry, key=lambda offered: offered.rank).layout

    def _anneal(self, seconds: float, due: float, now: float) -> Array:
        """Bring a long anneal to the share that is `due`: this slot's own, or else the one with most work."""
        progress, origin = self.progress, self.progress.seeds[0].layout
        rank, layout, done = (self._own or progress.annealing or [RankedLayout(0.0, origin)])[0]
        until = min(1.0, max(done, due))
        layout = self._annealer.continue_long(layout, seconds, self._annealer.hottest(origin), done, until)
        self._own = [RankedLayout(rank - seconds, layout, until)]
        progress.annealing = lowest(progress.annealing + self._own)
        if until == 1:
            self._own = []
            self._roam_from(self._combined([self._offer(layout), *progress.roaming]), now)
        return layout

    def _roam_from(self, layout: Array, now: float) -> None:
        """This layout takes the place of all those that the job was given."""
        self.progress.roaming = [RankedLayout(-now, layout, self._newest_loaded)]

    def _offer(self, layout: Array) -> RankedLayout:
        entry = RankedLayout(self._network.cost(layout), layout)
        self.progress.best = lowest([*self.progress.best, entry])
        return entry

    def _combined(self, entries: list[RankedLayout]) -> Array:
        layouts = sorted((entry.layout for entry in entries), key=self._network.cost)
        return reduce(partial(recombined, self._network), layouts)
