"""One trial after another: new aisles at first, and then changes to the best layouts."""

import math
from functools import cached_property

import numpy as np

from ...errors import InputError
from ...geometry.rectangles import corners
from ...problem import CheckedLayout, Layout
from ..problem import AisleProblem
from ..skeletons.changes import changed
from ..skeletons.ground import NO_BOXES, overlaps
from ..skeletons.joining import joined_up
from ..skeletons.patterns import random_skeleton
from .annealer import Annealer, Trial
from .contenders import NOT_VALID, Contender, Contenders
from .frontages import Frontages
from .needs import Needs
from .schedule import HOT
from .sketch import Sketch

SETTING_UP = 4_000  # moves that take about as long as preparing a trial
# Shares of a run: until when trials begin afresh, and until when the best are annealed again at length.
_EXPLORING, _DEEPENING = 0.25, 0.55
_ATTEMPTS = 8  # at a skeleton that serves every department
_WARM, _MILD = 0.4, 0.06  # temperatures


class Trials:
    """Runs trials on one thread, and keeps nothing between them. Creating one may compile."""

    def __init__(self, problem: AisleProblem) -> None:
        self.problem, self.needs = problem, Needs(problem)
        self.annealer = Annealer(self.needs)
        self._size = max(1, len(self.needs.movable))
        self._no_sides = np.zeros(problem.size, np.int64)
        self.annealer.compile(self._as_drawn.model)

    @cached_property
    def _as_drawn(self) -> Frontages:
        return Frontages(self.needs, NO_BOXES, self._no_sides)

    def admit_given(
        self, contenders: Contenders, given: Layout, family: int, random: np.random.Generator
    ) -> list[CheckedLayout]:
        """Make a given layout a contender. Returns it if it is valid, and it as the kernel would stand it."""
        layouts = [self._checked(given, trim=False) or self._checked(given)]
        sketch = Sketch.of_layout(self.problem, given)
        trial = self._along(sketch.skeleton, sketch, _MILD / 4, 300 * self._size, random)
        return list(filter(None, [*layouts, self._admit(contenders, trial, family)]))

    def run_one(
        self, contenders: Contenders, done: float, moves: float, most: float, random: np.random.Generator
    ) -> tuple[CheckedLayout | None, int]:
        """One trial of at `most` so many moves, in a run of `moves` of which the share `done` is past.

        Returns its layout if that is the best so far, and the moves that it took.
        """
        size, members, designs = self._size, contenders.members, self.problem.designs_aisles
        thorough = min(moves / 12, 1_500 * size**1.6)
        quick = min(thorough, max(250 * size, min(moves / 150, thorough / 4))) if designs else thorough
        is_stuck = bool(members) and members[0][0] >= NOT_VALID
        if not members or random.random() < (1.0 if done < _EXPLORING else 0.3 if is_stuck else 0.03):
            spent = self._bounded(quick if members else min(quick, 500 * size), most)
            trial, family = self._afresh(spent, random), int(random.integers(1 << 48))
            return self._admit(contenders, trial, family), spent + SETTING_UP
        rivals = math.ceil(contenders.capacity * ((1 - min(done, 1.0)) / (1 - _EXPLORING)) ** 2)
        parent = contenders[int(random.integers(max(1, min(len(members), rivals)), size=2).min())]
        if random.random() < (0.25 if done < _DEEPENING else 0.04) or not designs:
            heat = math.exp(random.uniform(math.log(_WARM if designs else _MILD), math.log(HOT)))
            spent = self._bounded(thorough * (0.5 if designs else min(1.0, 2 * heat / HOT + 0.1)), most)
            trial = self._along(parent.sketch.skeleton, parent.sketch, heat, spent, random)
        else:
            heat = _MILD * math.exp(random.uniform(-1.0, 1.5))
            spent = self._bounded(quick * min(1.0, 0.3 * heat / _MILD), most)
            trial = self._with_other_aisles(parent, heat, spent, random)
        return self._admit(contenders, trial, parent.family), spent + SETTING_UP

    def _bounded(self, moves: float, most: float) -> int:
        return int(max(min(moves, most), 60 * self._size))

    def _afresh(self, moves: int, random: np.random.Generator) -> Trial | None:
        for _ in range(_ATTEMPTS):
            # Among many fixed departments, there may be room only for the aisles that reach their doors.
            has_pattern = self.problem.designs_aisles and random.random() * self.problem.size < self._size
            skeleton = random_skeleton(self.needs.ground, random) if has_pattern else NO_BOXES
            if trial := self._along(skeleton, None, HOT, moves, random):
                return trial
        return None

    def _with_other_aisles(
        self, parent: Contender, heat: float, moves: int, random: np.random.Generator
    ) -> Trial | None:
        sketch = parent.sketch
        if parent.is_valid and random.random() < 0.1:  # which frees the floor beyond the last doors
            trimmed = self.problem.designed_of(self.problem.finished(sketch.layout(self.problem)))
            return self._along(corners(trimmed), sketch, heat, moves, random)
        for _ in range(_ATTEMPTS):
            if not len(sketch.skeleton) + len(self.needs.ground.drawn):
                break
            skeleton, boxes = changed(self.needs.ground, sketch.skeleton, sketch.boxes, sketch.sides, random)
            carried = Sketch(skeleton, boxes, sketch.sides, sketch.doors + (boxes - sketch.boxes)[:, :2])
            is_worth_trying = not np.array_equal(skeleton, sketch.skeleton) and self._strands_few(carried)
            if is_worth_trying and (trial := self._along(skeleton, carried, heat, moves, random)):
                return trial
        return self._along(sketch.skeleton, sketch, heat, moves, random)

    def _strands_few(self, sketch: Sketch) -> bool:
        """Whether nearly every door is still on an aisle. A short trial cannot find new places for many."""
        aisles = np.vstack([self.needs.ground.drawn, sketch.skeleton])
        doors = np.tile(sketch.doors[self.problem.needs_door], 2)
        is_served = (overlaps(doors, aisles).min(axis=2) >= -self.needs.length / 4).any(axis=1)
        return bool((~is_served).sum() <= 2 + self._size / 20)

    def _along(
        self,
        skeleton: np.ndarray,
        sketch: Sketch | None,
        heat: float,
        moves: int,
        random: np.random.Generator,
    ) -> Trial | None:
        """Anneal along a skeleton, once it is joined up."""
        joined = joined_up(self.needs.ground, skeleton) if self.problem.designs_aisles else skeleton
        if joined is None:
            return None
        if len(joined) or self.problem.fixed:
            sides = sketch.sides if sketch else random.integers(4, size=self.problem.size)
            return self.annealer.anneal(Frontages(self.needs, joined, sides), sketch, heat, moves, random)
        return self.annealer.anneal(self._as_drawn, sketch, heat, moves, random)

    def _admit(self, contenders: Contenders, trial: Trial | None, family: int) -> CheckedLayout | None:
        """Rank a trial. Only one that would lead is checked, which takes as long as a short trial."""
        if trial is None:
            return None
        layout, rank, members = None, trial.energy, contenders.members
        if trial.fault:
            rank = NOT_VALID * (1 + trial.fault / self.needs.length)
        elif not members or rank < members[0][0] - 1e-9 * self.needs.unit:
            layout = self._checked(trial.sketch.layout(self.problem))
            rank = rank if layout else NOT_VALID
        contenders.admit(Contender(rank, family, trial.sketch, trial.misfits).as_member())
        return layout

    def _checked(self, layout: Layout, trim: bool = True) -> CheckedLayout | None:
        try:
            return self.problem.check(self.problem.finished(layout) if trim else layout)
        except InputError:
            return None
