"""What has moved since today's layout, and what that costs."""

import json
from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from ..geometry.rectangles import TOLERANCE, area_of, common_area
from ..plant.matrices import Array
from ..problem import Layout


def has_changed(region: Array, before: Array) -> bool:
    """Whether a region covers other floor than it did. How it is cut into rectangles makes no difference."""
    if np.array_equal(region, before):
        return False
    return common_area(region, before) < max(area_of(region), area_of(before)) * (1 - 4 * TOLERANCE)


class MoveCosts(NamedTuple):
    """Today's layout, and what each department costs if it moves from there."""

    today: Layout
    each: Array

    def as_arrays(self) -> dict[str, Array]:
        """For a problem's stored form."""
        return {"today": np.frombuffer(json.dumps(self.today).encode(), np.uint8), "move_costs": self.each}

    @classmethod
    def from_arrays(cls, arrays: Mapping[str, Array]) -> "MoveCosts | None":
        if "move_costs" not in arrays:
            return None
        return cls(json.loads(arrays["today"].tobytes()), arrays["move_costs"])
