"""What a layout of areas must meet, as the checks and the refusals read it."""

import numpy as np

from ..geometry.floor import Floor
from ..geometry.rectangles import NOWHERE, connected_parts, without
from ..plant.matrices import Array
from ..plant.rules import PLACE_RULES
from ..plant.rules.gaps import GapLimit
from ..problem import Problem


class AreaRequirements(Problem):
    """The sizes, floor and rules of an `AreaInstance`, which fills them in."""

    floor: Floor
    metric: str
    least_wall: float
    fixed: dict[int, Array]  # the region of each fixed department, by its position
    barred: dict[int, Array]  # the open floor that a department may not use
    gap_limits: list[GapLimit]
    one_rectangle_each = False  # asked for, on a floor that would allow other shapes
    # Each of these has an entry for every department.
    areas: Array
    max_aspect: Array
    min_width: Array
    slack: Array  # the length that checking overlooks
    _parts: dict[bytes, list[Array]]

    @property
    def size(self) -> int:
        return len(self.departments)

    @property
    def rule_names(self) -> set[str]:
        return super().rule_names | set(PLACE_RULES if self.fixed or self.barred else ())

    @property
    def movable(self) -> list[int]:
        return [index for index in range(self.size) if index not in self.fixed]

    @property
    def is_plain(self) -> bool:
        """Whether every department may stand anywhere within the floor's outline."""
        return not (len(self.floor.closed) or self.fixed or self.barred)

    @property
    def only_rectangles(self) -> bool:
        """Whether a movable department must be a single rectangle."""
        return self.one_rectangle_each or (self.floor.cells is None and not self.fixed and not self.barred)

    @property
    def least_sides(self) -> Array:
        """The shortest side that each department's limits allow it as a rectangle."""
        return np.maximum(self.min_width, np.sqrt(self.areas / self.max_aspect))

    def parts_open_to(self, index: int | None) -> list[Array]:
        """The connected parts of the floor that are neither fixed nor barred to the department, if any."""
        barred = NOWHERE if index is None else self.barred.get(index, NOWHERE)
        key = barred.tobytes()
        if key not in self._parts:
            region = without(self.floor.open, [*self.fixed.values(), barred])
            solid = region[:, 2:].min(axis=1) > self.slack.min()
            self._parts[key] = connected_parts(region[solid], self.slack.min())
        return self._parts[key]
