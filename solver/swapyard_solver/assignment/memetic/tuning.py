"""How hard to search, chosen from an instance's measured structure and the time at hand."""

import math

import numpy as np

from ..kernels.state import SwapTable
from ..model import PreparedInstance
from ..structure import is_even, is_rugged
from ..tabu.budget import Style, tabu_budget
from .annealing import Annealing
from .pool import MAX_POPULATION

_SMOOTH = (Style(0.5, 0.15), Style(3, 0.4), Style(10, 0.1))
_RUGGED = (Style(40, 0.1), Style(40, 0.04))  # where recombining helps little, and long searches do
_PAIR_SECONDS = 1.2e-9  # to examine one while annealing
_ANNEALING_SWAPS = 200  # for each department, below which fewer seeds and longer do better
_LEAST_SEEDING, _MOST_SEEDING = 0.2, 0.85  # of an epoch
_AMPLE_MEMBERS = 30  # from which breeding alone does better, except on even instances


class Tuning:
    """Times here are rough estimates. They size populations, which need only be right within a factor."""

    def __init__(self, prepared: PreparedInstance, table: SwapTable) -> None:
        model, matrices = prepared.model, (prepared.numbers.flow, prepared.numbers.distance)
        self._rugged, self._even = is_rugged(*matrices), is_even(*matrices)
        self.budgets = [tabu_budget(prepared, style) for style in (_RUGGED if self._rugged else _SMOOTH)]
        terms, item, self._size = len(model.flow_columns), table.change.itemsize, model.size
        iteration = 1e-7 + terms * table.change.nbytes / 2e10
        pricing = len(model.link_flow) * model.size * item / 6e10 + 1e-9 * model.size**2
        self._offspring_rate = float(
            np.mean([1 / (pricing + iteration * e.iterations) for e in self.budgets])
        )
        touched = min(2 * len(model.link_flow), terms * model.size**2)
        self._swap_work = 40 + touched * item / 4e10 / _PAIR_SECONDS
        self._seed_seconds = _ANNEALING_SWAPS * model.size * self._swap_work * _PAIR_SECONDS
        self.shortest_epoch = max(0.05, 20 * model.size * iteration)
        self.pace: float | None = None  # seconds for a unit of annealing's work, once measured

    def capacity(self, seconds: float) -> int:
        """Members for an epoch of so many seconds, summed over slots."""
        members = 0.6 * math.sqrt(seconds * self._offspring_rate)
        affordable = _MOST_SEEDING * seconds / self._seed_seconds if self._even else math.inf
        return int(np.clip(min(members, affordable), 1, MAX_POPULATION // 2))

    def seeding_share(self, capacity: int, seconds: float) -> float:
        """How much of such an epoch goes to annealing its seeds."""
        if self._even:
            return min(_MOST_SEEDING, max(_LEAST_SEEDING, capacity * self._seed_seconds / seconds))
        return 0.0 if self._rugged or capacity >= _AMPLE_MEMBERS else _LEAST_SEEDING

    def annealing(self, seconds: float) -> Annealing:
        """How to anneal a seed that may take so long."""
        effort = seconds / (self.pace or _PAIR_SECONDS)
        return Annealing(effort, self._swap_work, hottest=0.1, coldest=0.1 / self._size)

    def note_annealing(self, annealing: Annealing, seconds: float) -> None:
        """Learn this processor's pace from how long an annealing took."""
        self.pace = min(seconds / annealing.effort, 20 * _PAIR_SECONDS)
