"""What if: a stored layout, and the steps that a planner has taken from it.

The steps are all the state there is. They go in the page's address, so undoing one is leaving it off.
"""

import re
from collections.abc import Sequence
from dataclasses import replace

from swapyard_solver.errors import InputError
from swapyard_solver.problem import Problem
from swapyard_solver.registry import kind_of

from .layout_views import LayoutView

_STEP = re.compile(r"pin(\d{1,4})|(\d{1,4})(?:to(\d{1,4})|([a-z]+)(?:(-?\d{1,7})_(-?\d{1,7}))?)", re.ASCII)
_MOST_STEPS, _MOST_CHARACTERS = 600, 6000  # which keep the address within what proxies pass
_PARTS_OF_GRID = 10  # a drag is written in whole tenths of the grid
# Each has its axis and its sign.
_NUDGES = {"west": (0, -1), "east": (0, 1), "north": (1, -1), "south": (1, 1)}
_EDGE_NUDGES = {"narrower": (0, -1), "wider": (0, 1), "shallower": (1, -1), "deeper": (1, 1)}


class WhatIf:
    def __init__(self, start: LayoutView, steps: str) -> None:
        self.start, self.steps = start, list[str]()
        self._instance, self._layout = start.version.instance, list(start.layout)
        self._kind = kind_of(self._instance)
        self.site_names = self._kind.site_names(self._instance)
        plain, by_hand = self._instance.plain, kind_of(self._instance.plain).by_hand
        self.floor = by_hand(plain, self._instance.plain_layout(self._layout)) if by_hand else None
        self._shown: LayoutView | None = None
        self._by_hand = False  # whether anything on the floor has been moved
        self._pins: set[int] = set()
        self._released: set[int] = set()  # of the departments that the plant's own rules fix
        self.last_step = ""  # in words
        for step in filter(None, steps.split(".")):
            self.take(step)

    @property
    def shown(self) -> LayoutView:
        """It is worked out when first asked for, as finding doors and aisles after every step is slow."""
        if self._shown is None:
            today = self.start if self.start.reference == "today" else self.start.today
            layout = self.floor.layout() if self.floor and self._by_hand else list(self._layout)
            self._shown = replace(self.start, layout=layout, title="What if", today=today)
        return self._shown

    @property
    def resizable(self) -> list[int]:
        return [k for k in range(len(self._instance.departments)) if self.floor and self.floor.can_resize(k)]

    @property
    def pinned(self) -> frozenset[int]:
        return (self.start.drawer.fixed - self._released) | self._pins

    def take(self, step: str) -> None:
        """Raises if the step cannot be taken.

        `pin3` pins or frees department 3, and `3to7` moves it to site 7. On a floor there are `3turn`, nudges
        such as `3east` and `3wider`, and the drags `3by20_-5` and `3stretch20_0`.
        """
        parts = _STEP.fullmatch(step)
        if parts is None or int(parts[1] or parts[2]) >= len(self._instance.departments):
            raise InputError(f"{step[:20]!r} is not a step that can be taken")
        if len(self.steps) >= _MOST_STEPS or len(".".join(self.steps)) >= _MOST_CHARACTERS:
            raise InputError(f"{len(self.steps)} steps is the limit; keep this layout, and go on from it")
        if parts[1]:
            self._toggle_pin(int(parts[1]))
        elif parts[3]:
            self._move(int(parts[2]), int(parts[3]))
        else:
            self._change_on_floor(int(parts[2]), parts[4], [int(parts[5] or 0), int(parts[6] or 0)])
        self.steps.append(step)
        self._shown = None

    def written_drag(self, points: Sequence[float]) -> str:
        """How a step that is a drag ends, from the x and y in the scene at which it began and ended."""
        if not self.floor:
            return ""
        began, ended = self.start.drawer.on_floor(*points[:2]), self.start.drawer.on_floor(*points[2:])
        part = self.floor.grid / _PARTS_OF_GRID
        return "_".join(str(round((end - start) / part)) for start, end in zip(began, ended, strict=True))

    def _change_on_floor(self, department: int, verb: str, parts: list[int]) -> None:
        floor, name = self.floor, self._instance.departments[department]
        if not floor or verb not in ("by", "stretch", "turn", *_NUDGES, *_EDGE_NUDGES):
            raise InputError(f"{verb[:20]!r} is not a step that can be taken")
        if department in self.pinned:
            raise InputError(f"{name} is pinned; unpin it first")
        by, done = [count * floor.grid / _PARTS_OF_GRID for count in parts], "Moved"
        if verb == "by":
            floor.shift(department, by)
        elif verb in _NUDGES:
            floor.nudge(department, *_NUDGES[verb])
        elif verb == "turn":
            floor.turn(department)
            done = "Turned"
        elif verb == "stretch":
            axis = int(abs(by[1]) > abs(by[0]))
            floor.stretch(department, axis, by[axis])
            done = "Resized"
        else:
            floor.nudge_edge(department, *_EDGE_NUDGES[verb])
            done = "Resized"
        self.last_step, self._by_hand = f"{done} {name}", True

    def _toggle_pin(self, department: int) -> None:
        name = self._instance.departments[department]
        if department in self._pins:
            self._pins.remove(department)
        elif department not in self.pinned:
            self._pins.add(department)
        else:
            self._released.add(department)
        self.last_step = f"{'Pinned' if department in self.pinned else 'Unpinned'} {name}"

    def _move(self, department: int, site: int) -> None:
        names, before = self._instance.departments, self._layout
        after = self._kind.moved(self._instance, before, department, site)
        displaced = [k for k in range(len(names)) if k != department and after[k] != before[k]]
        if held := self.pinned & {department, *displaced}:
            raise InputError(f"{names[min(held)]} is pinned; unpin it first")
        if displaced:
            self.last_step = f"Swapped {names[department]} and {names[displaced[0]]}"
        else:
            self.last_step = f"Moved {names[department]} to {self.site_names[site]}"
        self._layout = after

    def with_pins(self) -> Problem:
        """The plant with each pinned department fixed where it stands. If any differ, it is a new version."""
        if not self._pins and not self._released:
            return self._instance
        return self._kind.with_pins(self._instance, self.shown.layout, self._pins, self._released)

    def home(self) -> Problem:
        """The version to keep the layout in: its own, if it keeps those rules. Raises if it has none."""
        try:
            self._instance.check(self.shown.layout)
        except InputError:
            if not self._released:
                raise
            freed = self.with_pins()
            freed.check(self.shown.layout)
            return freed
        return self._instance

    def faults(self) -> list[str]:
        """The rules that the layout breaks. On a floor that is all of them, unless a fixed one was freed."""
        try:
            self.home()
        except InputError as error:
            if not self.floor or self._released:
                return [str(error)]
            return self.floor.problem.faults(self._instance.plain_layout(self.shown.layout)) or [str(error)]
        return []
