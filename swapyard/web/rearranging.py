"""What if: a stored layout, and the steps that a planner has taken from it.

The steps are all the state there is. They go in the page's address, so undoing one is leaving it off.
"""

import re
from dataclasses import replace
from typing import Any

import numpy as np

from swapyard_solver.assignment.instance import Instance
from swapyard_solver.errors import InputError

from .layout_views import LayoutView

_STEP = re.compile(r"pin(\d{1,4})|(\d{1,4})to(\d{1,4})", re.ASCII)
_MOST_STEPS = 600  # which keeps the address within what proxies pass


class WhatIf:
    def __init__(self, start: LayoutView, steps: str) -> None:
        self.start, self.steps = start, list[str]()
        self._instance, self._layout = start.version.instance, list(start.layout)
        self.has_sites = isinstance(self._instance, Instance)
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
        return (self.start.floor.fixed - self._released) | self._pins

    def take(self, step: str) -> None:
        """`pin3` pins or frees department 3, and `3to7` moves it to site 7. Raises if it cannot be done."""
        parts = _STEP.fullmatch(step)
        if parts is None or int(parts[1] or parts[2]) >= len(self._layout):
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
        elif self.has_sites:
            self._released.add(department)
        else:
            raise InputError(f"{name} is fixed in this version of the plant; free it in an earlier one")
        self.last_step = f"{'Pinned' if department in self.pinned else 'Unpinned'} {name}"

    def _move(self, department: int, site: int) -> None:
        layout, names = self._layout, self._instance.departments
        if not self.has_sites or site >= len(self._instance.sites):
            raise InputError(f"there is no site {site} to move {names[department]} to")
        if layout[department] == site:
            raise InputError(f"{names[department]} is there already")
        displaced = layout.index(site) if site in layout else None
        held = self.pinned & {department, displaced}
        if held:
            raise InputError(f"{names[min(held)]} is pinned; unpin it first")
        if displaced is None:
            self.last_step = f"Moved {names[department]} to {self._instance.sites.names[site]}"
        else:
            layout[displaced] = layout[department]
            self.last_step = f"Swapped {names[department]} and {names[displaced]}"
        layout[department] = site

    def with_pins(self) -> Any:
        """The plant with each pinned department fixed where it stands. If any differ, it is a new version."""
        if not self._pins and not self._released:
            return self._instance
        if not self.has_sites:
            return self._instance.pinned(self._layout, self._pins)
        form, shape = self._instance.stored_form(), (len(self._layout), len(self._instance.sites))
        allowed = np.array(form.arrays.get("allowed", np.ones(shape)), bool)
        allowed[list(self._released)] = True
        for department in self._pins:
            allowed[department] &= np.arange(shape[1]) == self._layout[department]
        return Instance.from_stored(form._replace(arrays={**form.arrays, "allowed": allowed}))

    def home(self) -> Any:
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
