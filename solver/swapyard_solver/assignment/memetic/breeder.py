"""Loads and saves the population, and sets its epoch and the least distance between its members."""

import math
from dataclasses import replace

import numpy as np

from ...job import JobSpec
from ...plant.matrices import Array
from .pool import CAPACITY, IDLE, MEMBERS, RADIUS, SEEDS_DUE, Pool
from .population import Epoch, Population
from .tuning import Tuning

_GROWTH = 5  # of the run's clock, from one epoch's end to the next
_FIRST_RADIUS = 0.8  # of the distance between two random layouts
_CONVERGED_AT = 0.9  # of an epoch
_TRIAL_SHARE = 0.05  # of an epoch, at most, for a slot's first annealing, which measures its pace
_STALL = 100  # offspring in a row, for each member, that were all turned away


class Breeder:
    """One slot's copy of a run's population.

    Within an epoch the radius falls with the clock, so the population explores first and converges
    just in time. Each epoch is longer and larger than the last, and the final one ends with the run.
    """

    def __init__(self, pool: Pool, tuning: Tuning, free: Array) -> None:
        self.pool, self.tuning = pool, tuning
        counts = np.bincount(pool.kind[free])
        # On how many sites two random layouts differ, on average.
        self._spread = len(free) - (counts**2).sum() / max(1, len(free))
        self._epoch = Epoch()

    def load(self, stored: bytes | None) -> None:
        """Take over the run's stored population, or begin with none."""
        self._epoch, self.pool.counts[:] = Epoch(), 0
        if stored is not None:
            population = Population.from_bytes(stored)
            self._epoch, count = population.epoch, len(population.costs)
            self.pool.members[:count], self.pool.costs[:count] = population.members, population.costs
            self.pool.counts[[MEMBERS, SEEDS_DUE, IDLE]] = count, population.seeds_due, population.idle

    def save(self) -> bytes:
        """The population, for storing."""
        pool = self.pool
        count, radius, seeds_due, idle = pool.counts[[MEMBERS, RADIUS, SEEDS_DUE, IDLE]].tolist()
        members, costs = pool.members[:count], pool.costs[:count]
        return Population(self._epoch, radius, seeds_due, idle, members, costs, pool.images).to_bytes()

    def follow_clock(self, spec: JobSpec, now: float) -> None:
        """Bring the epoch and the radius up to `now` on the run's clock."""
        counts, horizon = self.pool.counts, spec.horizon or math.inf
        stalled = counts[IDLE] > _STALL * max(10, self._epoch.capacity)
        time_left = horizon - now > 0.05 * now
        if not self._epoch.number or ((now >= self._epoch.ends or stalled) and time_left):
            self._begin_epoch(now, horizon, spec.slots)
        epoch = self._epoch
        progress = epoch.share_done(now) / _CONVERGED_AT
        counts[RADIUS] = max(min(1, self._spread // 8), _FIRST_RADIUS * self._spread * (1 - progress))
        counts[CAPACITY] = epoch.capacity

    @property
    def seeds_due(self) -> int:
        """How many more starts of this epoch are seeds and not offspring."""
        return max(0, int(self.pool.counts[SEEDS_DUE]))

    def seconds_for_seed(self, now: float, slots: float) -> float:
        """How long the next seed may take, so that all of the epoch's seeds fit in their share of it."""
        epoch, length = self._epoch, self._epoch.length
        seeding = length * self.tuning.seeding_share(epoch.capacity, length * slots)
        if not seeding:
            return 0.0
        each, left = seeding * min(1, slots / epoch.capacity), max(0.0, epoch.begins + seeding - now)
        if self.tuning.needs_trial and each > _TRIAL_SHARE * length:
            self.pool.counts[SEEDS_DUE] += 1  # the trial is an extra
            return _TRIAL_SHARE * length
        if left < 1.5 * each:  # other slots are seeding too, so the clock decides when there are enough
            self.pool.counts[SEEDS_DUE] = 1
            return left
        return each

    def _begin_epoch(self, now: float, horizon: float, slots: float) -> None:
        epoch = self._epoch.following(now, horizon, self.tuning.shortest_epoch, _GROWTH)
        self._epoch = replace(epoch, capacity=self.tuning.capacity(epoch.length * slots))
        pool = self.pool
        if pool.counts[MEMBERS]:  # only the best lives on, as more would crowd the newcomers out
            best = pool.costs[: pool.counts[MEMBERS]].argmin()
            pool.members[0], pool.costs[0], pool.counts[MEMBERS] = pool.members[best], pool.costs[best], 1
        pool.counts[SEEDS_DUE], pool.counts[IDLE] = self._epoch.capacity, 0
