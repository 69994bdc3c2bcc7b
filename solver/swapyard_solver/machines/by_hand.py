"""Moving machines by hand. They keep their size, and also snap to their clearances and rooms."""

from typing import Any

import numpy as np

from ..areas.by_hand import AreasByHand
from ..errors import InputError
from ..geometry.rectangles import Array, corners
from ..problem import Layout


class MachinesByHand(AreasByHand):
    def __init__(self, problem: Any, layout: Layout) -> None:
        super().__init__(problem, layout)
        self.facings = problem.facings(layout)
        aisles = np.array(problem.extras(layout).get("aisles", ()), float).reshape(-1, 4)
        self._ground = np.vstack([self._ground, aisles])

    def layout(self) -> Layout:
        return self.problem.layout(self.regions, self.facings)

    def can_resize(self, department: int) -> bool:
        return not self.problem.footprints.is_machine[department]

    def turn(self, department: int) -> None:
        """A machine turns clockwise to the next way that it may face."""
        footprints, facing = self.problem.footprints, self.facings[department]
        if not footprints.is_machine[department]:
            super().turn(department)
            return
        turns = [count for count in (1, 2, 3) if footprints.may_face[department, (facing + count) % 4]]
        if not turns:
            raise InputError(f"{self.problem.departments[department]} may not be turned")
        if turns[0] % 2:
            super().turn(department)
        self.facings[department] = (facing + turns[0]) % 4

    def _stops(self, department: int, axis: int) -> Array:
        """Also where it leaves just the gap that it and each other department need."""
        footprints, length = self.problem.footprints, self._boxes[department, axis + 2]
        sides = (np.array([[1, 3], [2, 0]])[axis] - np.array(self.facings)[:, None]) % 4
        before, after = np.take_along_axis(footprints.rooms, sides, axis=1).T
        clearance = np.maximum(footprints.clearance, footprints.clearance[department])
        low, high = corners(self._boxes)[:, axis::2].T
        beside = np.array(
            [
                high + np.maximum(clearance, np.maximum(after, before[department])),
                low - np.maximum(clearance, np.maximum(before, after[department])) - length,
            ]
        )
        walls = before[department], self._floor_size[axis] - after[department] - length
        others = np.delete(beside, department, axis=1).ravel()
        return np.concatenate([super()._stops(department, axis), others, walls])
