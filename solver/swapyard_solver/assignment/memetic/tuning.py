"""How hard to search, chosen from an instance's measured structure and the time at hand."""

import math
from statistics import mean

import numpy as np

from ..kernels.state import SwapTable
from ..model import PreparedInstance
from ..structure import is_even, is_rugged, near_distance
from .annealing import Annealing
from .groups import Groups, matching_groups
from .plans import clustered_plans, rugged_plans, smooth_plans
from .pool import MAX_POPULATION

_PAIR_SECONDS = 1.2e-9  # to examine one while annealing
_ANNEALING_SWAPS = 200  # for each department, below which fewer seeds and longer do better
_LEAST_SEEDING, _MOST_SEEDING = 0.2, 0.85  # of an epoch
_AMPLE_MEMBERS = 30  # from which breeding alone does better, unless seeds need care
_GROUPED_SIZES = range(100, 1500)  # smaller instances need no groups, and in larger ones looking is slow
_COARSE_OFFSPRING = 1500  # that a seed's search of the coarse problem needs


class Tuning:
    """The memetic settings for one instance. Its times are rough, as they only size populations."""

    def __init__(self, prepared: PreparedInstance, table: SwapTable) -> None:
        model, matrices = prepared.model, (prepared.numbers.flow, prepared.numbers.distance)
        self._size = model.size
        self._rugged, even = is_rugged(*matrices), is_even(*matrices)
        self.groups: Groups | None = None  # of departments and of sites, if they match
        self.near_distance: int | None = None  # within which sites are one cluster, if there are clusters
        if not even and self._size in _GROUPED_SIZES:
            self.groups = matching_groups(*matrices)
        self._seeds_need_care = even or self.groups is not None
        if not self._rugged and not self._seeds_need_care:
            self.near_distance = near_distance(model.pair_distance[:, : self._size])
        if self._rugged:
            self.plans = rugged_plans(prepared)
        elif self.near_distance is not None:
            self.plans = clustered_plans(prepared)
        else:
            self.plans = smooth_plans(prepared)

        terms, links, number_bytes = len(model.flow_columns), len(model.link_flow), table.change.itemsize
        iteration_seconds = 1e-7 + terms * table.change.nbytes / 2e10
        pricing_seconds = links * self._size * number_bytes / 6e10 + 1e-9 * self._size**2
        self._offspring_rate = mean(
            1 / (pricing_seconds + iteration_seconds * plan.iterations) for plan in self.plans
        )
        self.shortest_epoch = max(0.05, 20 * self._size * iteration_seconds)

        entries_per_swap = min(2 * links, terms * self._size**2)
        self._swap_effort = 40 + entries_per_swap * number_bytes / 4e10 / _PAIR_SECONDS
        self._pace: float | None = None  # seconds for a unit of annealing's effort, once measured
        self._seed_seconds = _ANNEALING_SWAPS * self._size * self._swap_effort * _PAIR_SECONDS
        if self.groups is not None:
            shrinkage = (self.groups.of_site.max() + 1) / self._size
            self._seed_seconds = _COARSE_OFFSPRING * shrinkage**3 / self._offspring_rate

    def capacity(self, seconds: float) -> int:
        """How many members suit an epoch of so many seconds, summed over all slots."""
        members = 0.6 * math.sqrt(seconds * self._offspring_rate)
        if self._seeds_need_care:
            members = min(members, _MOST_SEEDING * seconds / self._seed_seconds)
        return int(np.clip(members, 1, MAX_POPULATION // 2))

    def seeding_share(self, capacity: int, seconds: float) -> float:
        """How much of such an epoch goes to annealing its seeds, or to drafting them from groups."""
        if self._seeds_need_care:
            return min(_MOST_SEEDING, max(_LEAST_SEEDING, capacity * self._seed_seconds / seconds))
        return 0.0 if self._rugged or capacity >= _AMPLE_MEMBERS else _LEAST_SEEDING

    @property
    def needs_trial(self) -> bool:
        """Whether seeds are annealed at a pace that has not been measured yet."""
        return self.groups is None and self._pace is None

    def annealing(self, seconds: float) -> Annealing:
        """How to anneal a seed that may take so long."""
        effort = seconds / (self._pace or _PAIR_SECONDS)
        return Annealing(effort, self._swap_effort, hottest=0.1, coldest=0.1 / self._size)

    def note_annealing(self, annealing: Annealing, seconds: float) -> None:
        """Learn this processor's pace from how long an annealing took."""
        self._pace = min(seconds / annealing.effort, 20 * _PAIR_SECONDS)
