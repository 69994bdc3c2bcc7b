"""The memetic method between kernel calls: epochs, the shrinking radius, and the stored population."""

import math

import numpy as np

from ...job import JobSpec
from ...plant.matrices import Array
from ..kernels.state import (
    CAPACITY,
    IDLE,
    MEMBERS,
    POOL_SLOTS,
    RADIUS,
    SEEDS_DUE,
    Pool,
    SearchBudget,
    SwapTable,
)
from ..model import MAX_POPULATION, PreparedInstance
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

    def __init__(
        self, problem: PreparedInstance, table: SwapTable, distance: Array, images: list[Array]
    ) -> None:
        kinds, size = problem.kinds, problem.size
        self.tuning = Tuning(problem, table)
        free_kinds = np.bincount(kinds[problem.model.free])
        self._spread = free_kinds.sum() - (free_kinds**2).sum() / max(1, free_kinds.sum())
        self.pool = Pool(
            members=np.zeros((MAX_POPULATION, size), np.int16),
            costs=np.zeros(MAX_POPULATION, np.int64),
            counts=np.zeros(POOL_SLOTS, np.int64),
            kind=kinds.astype(np.int32),
            kind_start=np.concatenate([[0], np.bincount(kinds).cumsum()]).astype(np.int32),
            kind_departments=np.argsort(kinds, kind="stable").astype(np.int32),
            images=np.array(images, np.int32),
            nearest=np.argsort(_apart(distance), axis=1, kind="stable").astype(np.uint16),
            views=np.zeros((len(images), size), np.int16),
            child=np.zeros(size, np.int16),
        )
        self._epoch = Epoch(0, 0.0, 0.0, 0)

    def load(self, stored: bytes | None) -> None:
        self._epoch, self.pool.counts[:] = Epoch(0, 0.0, 0.0, 0), 0
        if stored is not None:
            population = Population.from_bytes(stored)
            self._epoch, count = population.epoch, len(population.costs)
            self.pool.members[:count], self.pool.costs[:count] = population.members, population.costs
            self.pool.counts[[MEMBERS, SEEDS_DUE, IDLE]] = count, population.seeds_due, population.idle

    def save(self) -> bytes:
        pool = self.pool
        count, radius, seeds_due, idle = pool.counts[[MEMBERS, RADIUS, SEEDS_DUE, IDLE]].tolist()
        members, costs = pool.members[:count], pool.costs[:count]
        return Population(self._epoch, radius, seeds_due, idle, members, costs, pool.images).to_bytes()

    def prepare(self, spec: JobSpec, now: float, budget: SearchBudget) -> tuple[SearchBudget, int | None]:
        """Bring the epoch and radius up to `now`. Returns the budget, and a limit on starts while seeding."""
        counts, horizon = self.pool.counts, spec.horizon or math.inf
        stalled = counts[IDLE] > _STALL * max(10, self._epoch.capacity)
        time_left = horizon - now > 0.05 * now
        if not self._epoch.number or ((now >= self._epoch.ends or stalled) and time_left):
            self._begin_epoch(now, horizon, spec.slots)
        epoch = self._epoch
        progress = (now - epoch.begins) / (epoch.ends - epoch.begins) / _CONVERGED_AT
        counts[RADIUS] = max(min(1, self._spread // 8), _FIRST_RADIUS * self._spread * (1 - progress))
        counts[CAPACITY] = epoch.capacity
        if counts[SEEDS_DUE] <= 0:
            return budget, None
        return self._seed_budget(budget, now, spec.slots), int(counts[SEEDS_DUE])

    def _seed_budget(self, budget: SearchBudget, now: float, slots: float) -> SearchBudget:
        epoch, length = self._epoch, self._epoch.ends - self._epoch.begins
        seeding = length * self.tuning.seeding_share(epoch.capacity, length * slots)
        if not seeding:
            return budget
        each, left = seeding * min(1, slots / epoch.capacity), max(0.0, epoch.begins + seeding - now)
        if self.tuning.pace is None and each > _TRIAL_SHARE * length:
            each = _TRIAL_SHARE * length
            self.pool.counts[SEEDS_DUE] += 1
        elif left < 1.5 * each:  # other slots are seeding too, so the clock decides when there are enough
            each, self.pool.counts[SEEDS_DUE] = left, 1
        return self.tuning.annealed(budget, each)

    def _begin_epoch(self, now: float, horizon: float, slots: float) -> None:
        ends = max(now + self.tuning.shortest_epoch, (_GROWTH - 2) * now)
        if now < horizon < math.inf:  # the nearest end from which whole epochs reach the horizon
            ends = horizon / _GROWTH ** max(0, math.floor(math.log(horizon / ends, _GROWTH)))
        self._epoch = Epoch(self._epoch.number + 1, now, ends, self.tuning.capacity((ends - now) * slots))
        pool = self.pool
        kept = np.argsort(pool.costs[: pool.counts[MEMBERS]])[:1]  # more would crowd the newcomers out
        pool.members[: len(kept)], pool.costs[: len(kept)] = pool.members[kept], pool.costs[kept]
        pool.counts[[MEMBERS, SEEDS_DUE, IDLE]] = len(kept), self._epoch.capacity, 0


def _apart(distance: Array) -> Array:
    apart = distance + distance.T
    np.fill_diagonal(apart, apart.min() - 1)
    return apart
