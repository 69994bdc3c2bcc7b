"""The shapes of the pages' own SVG. Templates write them out, so every name is escaped like any text."""

from typing import Any

from .areas import AreaFloor
from .shapes import Floor
from .sites import SiteFloor

_FLOORS = {"sites": SiteFloor, "areas": AreaFloor}


def floor_of(problem: Any) -> Floor:
    return _FLOORS[problem.kind](problem)
