"""Keeping two departments apart."""

import math
from typing import ClassVar

from .gaps import GapRule
from .rule import Arrangement


class Apart(GapRule):
    """gap(first, second) >= distance.

    The gap is the plant's own distance between two sites, or the straight gap between two shapes' edges.
    """

    name: ClassVar[str] = "apart"

    @property
    def limits(self) -> tuple[float, float]:
        return self.distance, math.inf

    def fault(self, layout: Arrangement) -> str | None:
        gap = min(layout.gap(self.first, self.second), layout.gap(self.second, self.first))
        if gap >= self.distance - layout.tolerance:
            return None
        return f"{self.first} and {self.second} are {gap:.7g} apart, but must be at least {self.distance:.7g}"
