"""Each step frees a few departments of a known layout, pins the rest, and searches that smaller problem."""

from contextlib import suppress

import numpy as np

from ..areas.instance import AreaInstance
from ..errors import InputError
from ..geometry.rectangles import common_area
from ..inner_search import InnerSearch
from ..job import JobSpec, Outcome, Signals
from ..method import Parameters
from ..plant.matrices import Array
from ..problem import CheckedLayout, Layout
from ..search.loop import RunningJob
from .choosing import Chooser, draw
from .front import Front, MovesGoal, Point, level_of

_STEPS_FOR_EACH_LEVEL = 12  # in a start that must repeat
_LEAST_STEPS = 90  # in such a start, unless the plant is small
_STEPS_WHEN_TIMED = 6
_STEPS_WITH_NO_CHOICE = 2  # of who moves
_GROUP_SIZES = np.array([0, 1, 3, 4, 4, 3, 2, 1.5, 1.0])  # the chances of groups of 0, 1, 2... departments
_LEAPS, _RETURNS = 0.12, 0.2  # the shares of steps that free many departments, and that put one back


class MovesSearch:
    """The `moves` method.

    With a number of starts, each builds a whole front from today's layout, so a seed repeats. With time
    alone, a start is a few steps on the front that all slots share.
    """

    def __init__(self, problem: AreaInstance, parameters: Parameters) -> None:
        self.goal = goal = MovesGoal(problem, parameters)
        self.is_for_a_front = bool(parameters) and "max_moves" not in parameters
        self.free_to_move = problem.with_move_costs(None)
        InnerSearch(self.free_to_move, brief=True)  # compiles now, while the run's clock stands still
        self.may_move = np.isin(np.arange(problem.size), problem.movable)
        self.faults = [] if goal.today is None else problem.faults(goal.today)
        self.must_move = [] if goal.today is None else problem.cannot_stay(goal.today)

    def run(self, spec: JobSpec, signals: Signals | None = None) -> Outcome:
        job, new = RunningJob(spec, signals), Front()
        shared = Front.from_bytes(spec.state) if spec.time_alone else None
        steps = _STEPS_WHEN_TIMED if shared else self._steps_for_a_front()

        def run_start(start: int) -> CheckedLayout | None:
            explorer = _Explorer(self, shared or Front(), new, job, job.random(start))
            explorer.explore(steps)
            cheapest = next(iter(explorer.front.unbeaten), None)
            return cheapest and self.goal.problem.scored(cheapest.layout, cheapest.cost, cheapest.closeness)

        job.run_starts(run_start)
        return job.finish(new.to_bytes(), None if job.has_layout else self._shortfall())

    def _steps_for_a_front(self) -> int:
        goal = self.goal
        if goal.today is None or goal.limit == 0:
            return _STEPS_WITH_NO_CHOICE
        return max(_STEPS_FOR_EACH_LEVEL * level_of(goal.limit), min(6 * goal.problem.size, _LEAST_STEPS))

    def _shortfall(self) -> str:
        limit = f" with at most {self.goal.limit} moves" if self.goal.limit < self.goal.problem.size else ""
        today = f" Today's is not valid: {'; '.join(self.faults[:3])}." if self.faults else ""
        return f"no valid layout was found{limit}.{today} Allow more time, more moves or looser limits"


class _Explorer:
    """Improves one front. It notes in `new` the points that its job should report."""

    def __init__(
        self, search: MovesSearch, front: Front, new: Front, job: RunningJob, random: np.random.Generator
    ) -> None:
        self._search, self._goal, self._problem = search, search.goal, search.free_to_move
        self.front, self._new, self._job, self._random = front, new, job, random

    def explore(self, steps: int) -> None:
        job = self._job
        if not self.front.points or job.start == 0:
            for layout in filter(None, (self._goal.today, *job.spec.given)):
                self._offer(list(layout))
        for _ in range(steps):
            if job.stopped or (job.spec.time_alone and job.run_seconds_left <= 0 and self.front.points):
                break
            with suppress(InputError):  # those that were pinned leave no room for the others
                self._step()

    def _offer(self, layout: Layout) -> None:
        with suppress(InputError):
            if (today := self._goal.today) is not None:
                # A department that ends within rounding of today's place is put exactly there.
                for index in np.flatnonzero(~self._goal.moved(layout)).tolist():
                    layout[index] = today[index]
            point = self._goal.point(layout)
            if self.front.admit(point):
                self._new.admit(point)

    def _step(self) -> None:
        today, chance = self._goal.today, self._random.random()
        if not self.front.points or chance < _LEAPS or (self._has_just_begun and chance > 0.3):
            self._leap()
            return
        point = self._chosen_point()
        moved = self._goal.moved(point.layout)
        if today is not None and chance < _LEAPS + _RETURNS and (moved & self._search.may_move).any():
            self._put_one_back(point.layout, moved, today)
        else:
            size = draw(_GROUP_SIZES, self._random)
            allowance = int(self._random.integers(min(size, self._goal.limit - point.moves) + 1))
            allowance = max(allowance, min(size - point.moves, self._goal.limit - point.moves))
            group = Chooser(self._problem, point.layout).group(
                size, moved, allowance, self._search.may_move, self._random
            )
            self._lay_out(self._problem, point.layout, group)

    @property
    def _has_just_begun(self) -> bool:
        """Whether today's layout is the only point. The front's other end is then looked for first."""
        return [point.moves for point in self.front.points] == [0]

    def _chosen_point(self) -> Point:
        """Mostly an unbeaten point. Where only the cheapest layout is wanted, often that one."""
        chance, unbeaten = self._random.random(), self.front.unbeaten
        if chance < (0.15 if self._search.is_for_a_front else 0.4):
            return unbeaten[0]
        points = unbeaten if chance < 0.7 else self.front.points
        return points[self._random.integers(len(points))]

    def _leap(self) -> None:
        """Lay out many departments afresh: all that a point has moved, or a new group from today's layout."""
        search, today, limit, random = self._search, self._goal.today, self._goal.limit, self._random
        if today is None:
            self._search_of(self._problem, None)
        elif len(self.front.points) > 1 and random.random() < 0.5:
            layout = self._chosen_point().layout
            self._lay_out(self._problem, layout, self._goal.moved(layout))
        else:
            first = {*search.must_move, *self._to_blame()}
            size = (
                limit
                if random.random() < (0.7 if self._has_just_begun else 0.3)
                else int(random.integers(min(len(first), limit), limit + 1))
            )
            group = Chooser(self._problem, today).group(
                size, np.zeros_like(search.may_move), limit, search.may_move, random, tuple(first)
            )
            self._lay_out(self._problem, today, group)

    def _to_blame(self) -> list[int]:
        """For each fault of today's layout, one of the departments that its words name."""
        names, blamed = self._problem.departments, list(self._search.must_move)
        for fault in self._search.faults:
            named = [index for index in self._problem.movable if f" {names[index]} " in f" {fault} "]
            if named and not set(named) & set(blamed):
                blamed.append(named[self._random.integers(len(named))])
        return blamed

    def _put_one_back(self, layout: Layout, moved: Array, today: Layout) -> None:
        """Return one department to today's place, and free those that stand there, with a few more."""
        problem, others = self._problem, moved & self._search.may_move
        back = draw(others * 1.0, self._random)
        others[back] = False
        home = problem.regions(today)[back]
        in_the_way = others & [common_area(region, home) > 0 for region in problem.regions(layout)]
        size = in_the_way.sum() + self._random.integers(5)
        group = Chooser(problem, layout).group(
            size, moved, 0, others, self._random, tuple(np.flatnonzero(in_the_way))
        )
        self._lay_out(problem.keeping(today, [back]), layout, group)

    def _lay_out(self, problem: AreaInstance, layout: Layout, group: Array) -> None:
        smaller = problem.keeping(layout, np.flatnonzero(~group).tolist())
        is_large = len(smaller.movable) >= len(_GROUP_SIZES)
        self._search_of(smaller, layout if is_large and self._random.random() < 0.5 else None)

    def _search_of(self, smaller: AreaInstance, given: Layout | None) -> None:
        seed, stop = int(self._random.integers(2**62)), self._job.signals.stop
        found = InnerSearch(smaller, brief=True).best(seed, stop, given=[given] if given else [])
        if found is not None:
            self._offer(list(found.layout))
