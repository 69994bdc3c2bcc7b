"""What if: a stored layout, and the steps that a planner has taken from it.

The steps are all the state there is. They go in the page's address, so undoing one is leaving it off.
"""

import re
from dataclasses import replace

from swapyard_solver.errors import InputError
from swapyard_solver.problem import Problem
from swapyard_solver.registry import kind_of

from .layout_views import LayoutView

_STEP = re.compile(r"pin(\d{1,4})|(\d{1,4})to(\d{1,4})", re.ASCII)
_MOST_STEPS = 600  # which keeps the address within what proxies pass


class WhatIf:
    def __init__(self, start: LayoutView, steps: str) -> None:
        self.start, self.steps = start, list[str]()
        self._instance, self._layout = start.version.instance, list(start.layout)
        self._kind = kind_of(self._instance)
        self.site_names = self._kind.site_names(self._instance)
        self._pins: set[int] = set()
        self._released: set[int] = set()  # of the departments that the plant's own rules fix
        self.last_step = ""  # in words
        for step in filter(None, steps.split(".")):
            self.take(step)

    @property
    def shown(self) -> LayoutView:
        today = self.start if self.start.reference == "today" else self.start.today
        return replace(self.start, layout=list(self._layout), title="What if", today=today)

    @property
    def pinned(self) -> frozenset[int]:
        return (self.start.drawer.fixed - self._released) | self._pins

    def take(self, step: str) -> None:
        """`pin3` pins or frees department 3, and `3to7` moves it to site 7. Raises if it cannot be done."""
        parts = _STEP.fullmatch(step)
        if parts is None or int(parts[1] or parts[2]) >= len(self._instance.departments):
            raise InputError(f"{step[:20]!r} is not a step that can be taken")
        if len(self.steps) >= _MOST_STEPS:
            raise InputError(f"{_MOST_STEPS} steps is the limit; keep this layout, and go on from it")
        if parts[1]:
            self._toggle_pin(int(parts[1]))
        else:
            self._move(int(parts[2]), int(parts[3]))
        self.steps.append(step)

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
        return self._kind.with_pins(self._instance, self._layout, self._pins, self._released)

    def home(self) -> Problem:
        """The version to keep the layout in: its own, if it keeps those rules. Raises if it has none."""
        try:
            self._instance.check(self._layout)
        except InputError:
            if not self._released:
                raise
            freed = self.with_pins()
            freed.check(self._layout)
            return freed
        return self._instance
