"""Keeping two departments near each other."""

from typing import ClassVar

from .gaps import GapRule
from .rule import Arrangement


class Near(GapRule):
    """gap(first, second) <= distance.

    The gap is the plant's own distance between two sites, or the straight gap between two shapes' edges.
    """

    name: ClassVar[str] = "near"

    @property
    def limits(self) -> tuple[float, float]:
        return 0.0, self.distance

    def fault(self, layout: Arrangement) -> str | None:
        gap = max(layout.gap(self.first, self.second), layout.gap(self.second, self.first))
        if gap <= self.distance + layout.tolerance:
            return None
        return f"{self.first} and {self.second} are {gap:.7g} apart, but may be at most {self.distance:.7g}"
