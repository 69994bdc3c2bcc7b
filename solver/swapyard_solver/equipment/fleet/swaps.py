"""Swaps of sites, judged by the whole cost. In a small plant, one unit less outweighs any distance."""

import itertools
import math
from collections.abc import Iterator
from functools import lru_cache

import numpy as np

from ...problem import CheckedLayout
from ..choosing import is_quick, least_possible
from ..keeping import priced
from ..problem import EquippedProblem

MOST_DEPARTMENTS = 12
_MOST_SITES_TRIED = 24
_SLOW_PRICINGS = 2  # of the most promising swaps, where each fleet takes a solver


class SwapDescent:
    def __init__(self, problem: EquippedProblem) -> None:
        self._problem, self._is_quick = problem, is_quick(problem.handling)
        self._priced = lru_cache(50_000)(lambda sites: priced(problem, list(sites)))
        self._bound = lru_cache(50_000)(self._least_possible)

    def _least_possible(self, sites: tuple[int, ...]) -> float:
        return least_possible(self._problem.handling, self._problem.lengths(list(sites)))

    def improved(self, layout: CheckedLayout | None, random: np.random.Generator) -> CheckedLayout | None:
        """The better of two descents: from this layout and, where pricing is quick, from a random one."""
        count = len(self._problem.departments)
        starts = [] if layout is None else [layout.stored[:count]]
        starts += [random.permutation(self._problem.size)[:count].tolist()] * self._is_quick
        ends = [self._descend(tuple(sites), random) for sites in starts]
        return min(filter(None, [layout, *ends]), key=lambda found: found.score, default=None)

    def _descend(self, sites: tuple[int, ...], random: np.random.Generator) -> CheckedLayout | None:
        best = self._priced(sites)
        while True:
            to_beat = math.inf if best is None else best.score
            hopeful = [
                other
                for other in sorted(self._neighbours(sites, random), key=self._bound)
                if self._bound(other) < to_beat
            ]
            better = (
                other
                for other in hopeful[: None if self._is_quick else _SLOW_PRICINGS]
                if (found := self._priced(other)) and found.score < to_beat
            )
            sites = next(better, ())
            if not sites:
                return best
            best = self._priced(sites)

    def _neighbours(self, sites: tuple[int, ...], random: np.random.Generator) -> Iterator[tuple[int, ...]]:
        """Each exchange of two departments, and each move to one of some empty sites."""
        empty = random.permutation(np.setdiff1d(range(self._problem.size), sites))
        places = [*sites, *empty[: _MOST_SITES_TRIED - len(sites)].tolist()]
        for first, second in itertools.combinations(range(len(places)), 2):
            if first < len(sites):
                swapped = list(places)
                swapped[first], swapped[second] = places[second], places[first]
                yield tuple(swapped[: len(sites)])
