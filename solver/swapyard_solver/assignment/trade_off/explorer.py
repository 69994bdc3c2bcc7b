"""The compiled kernel together with one thread's arrays for both goals."""

import math
from collections.abc import Sequence
from fractions import Fraction

import numpy as np

from ...plant.matrices import INT64_MAX, Array, Number
from ...vectors.arrays import aligned
from ...vectors.compiler import entry_point
from ..arithmetic import QuadraticSum
from ..fixed_point import FixedPoint
from ..gaps import GapLinks
from ..model import PreparedInstance
from .archive import BEYOND_LIMIT, NO_LIMIT, POINT_COST, POINT_SECOND, ROW, UNEXPLORED, Archive
from .front import SITE_TYPE, Point
from .goals import TwoGoals
from .kernel import trade_off
from .neighbours import GoalArrays, Tabu
from .staircase import BANDS, Staircase
from .thinning import cap_for, evenly_spaced


def _prepare_alike(goals: TwoGoals) -> list[PreparedInstance]:
    """The kernels' arrays for both goals, in one number type. Twins must be twins under both goals."""
    instance, real = goals.instance, len(goals.instance.flow)
    numbers = [FixedPoint.of(goal) for goal in (instance.minimised, goals.second)]

    def prepared(at_least: type) -> list[PreparedInstance]:
        gaps = (
            GapLinks.of(instance.gap_limits, instance.distance),
            None,
        )  # only the first goal's table says which swaps are legal
        return [
            PreparedInstance(each, real, instance.allowed, its_gaps, at_least)
            for each, its_gaps in zip(numbers, gaps, strict=True)
        ]

    both = prepared(np.int32)
    if both[0].dtype != both[1].dtype:
        both = prepared(np.int64)
    pairs = both[0].kinds * goals.instance.size + both[1].kinds
    both[0].kinds = both[1].kinds = np.unique(pairs, return_inverse=True)[1]
    return both


def _steps_per_start(size: int) -> int:
    """Enough to go over a small instance several times, and a few hundredths of a second on a large one."""
    return max(1, min(50 * size**2, 10_000_000 // (size**2 + 400)))


class _Units:
    """One goal's values in the whole numbers that the kernel computes in."""

    def __init__(self, prepared: PreparedInstance) -> None:
        numbers, real = prepared.numbers, prepared.model.real
        self._scale, self._unit = numbers.scale, prepared.unit
        self._sum = QuadraticSum(numbers.flow[:real, :real], numbers.distance, numbers.linear[:real])
        self.margin = int(prepared.model.slack.sum())

    def of(self, value: Number, sites: Array) -> int:
        """A layout's value in these units. Floats were rounded entry by entry, so they are summed again."""
        return int(value if isinstance(value, int) else self._sum(sites)) // self._unit

    def of_limit(self, limit: Number | None) -> int:
        if limit is None:
            return NO_LIMIT
        # By way of text, so that a limit of 0.3 admits a score of 0.3.
        units = math.floor(Fraction(str(limit)) * Fraction(self._scale) / self._unit) + self.margin
        return max(-INT64_MAX // 2, units) if units < INT64_MAX // 2 else NO_LIMIT


class Explorer:
    """Improves a front one start at a time. Creating one compiles the kernel if need be."""

    def __init__(self, goals: TwoGoals) -> None:
        both, stop = _prepare_alike(goals), np.ones(1, np.int32)
        self._size, self._cap = goals.instance.size, cap_for(len(goals.instance.flow))
        self._cost, self._second = map(_Units, both)
        self._goals = [GoalArrays(each.model, each.new_work(stop, 0), each.new_table()) for each in both]
        change = self._goals[0].table.change
        self._tabu = Tabu(aligned(change.shape, change.dtype), aligned(change.shape, change.dtype))
        room = 2 * self._cap  # for what a start adds before the front is thinned
        self._archive = Archive(
            points=np.zeros((room, 4), np.int64),
            filled=np.zeros(1, np.int64),
            layouts=np.zeros((room, len(goals.instance.flow)), SITE_TYPE),
            limit=self._second.of_limit(goals.limit),
            cost_margin=self._cost.margin,
            second_margin=self._second.margin,
        )
        self._staircase = Staircase(np.zeros(BANDS, np.int64), np.zeros(2, np.int64))
        self._kernel = entry_point(trade_off, change.dtype.name)
        self.begin((), stop)
        self.advance(0, 0, [])

    def begin(self, points: Sequence[Point], stop: Array) -> None:
        """Take up a stored front."""
        self._goals = [goal._replace(work=goal.work._replace(stop=stop)) for goal in self._goals]
        archive = self._archive
        archive.points[:, ROW], archive.filled[0] = np.arange(len(archive.points)), len(points)
        for row, point in enumerate(points):
            archive.layouts[row] = sites = point.sites
            second = self._second.of(point.second, sites)
            archive.points[row, POINT_SECOND] = second
            within = second <= archive.limit
            archive.points[row, POINT_COST] = self._cost.of(point.cost, sites) if within else BEYOND_LIMIT

    def advance(self, seed: int, start: int, offered: Sequence[Array]) -> None:
        """Run one start, after adding the `offered` layouts. They are mended if they break a rule."""
        whole = [np.concatenate([sites, np.setdiff1d(np.arange(self._size), sites)]) for sites in offered]
        given = np.array(whole, np.int32).reshape(-1, self._size)
        # A start depends on nothing but the front, so it comes out the same in whichever job it falls.
        self._archive.points[:, UNEXPLORED] = 0
        self._kernel(
            *self._goals,
            self._tabu,
            self._archive,
            self._staircase,
            given,
            seed,
            start,
            _steps_per_start(self._size),
        )
        self._thin()

    def _thin(self) -> None:
        points, count = self._archive.points, self._archive.filled[0]
        if count > self._cap:
            kept = evenly_spaced(points[:count, POINT_COST], points[:count, POINT_SECOND], self._cap)
            dropped = np.setdiff1d(np.arange(count), kept, assume_unique=True)
            points[:count], self._archive.filled[0] = points[np.concatenate([kept, dropped])], len(kept)

    def layouts(self, most: int | None = None) -> Array:
        """Those of the front, cheapest first."""
        rows = self._archive.points[: self._archive.filled[0], ROW]
        return self._archive.layouts[rows[:most]]
