"""Lines for the heaviest flows."""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from swapyard_solver.plant.matrices import Array
from swapyard_solver.problem import Problem

from .shapes import Point, Shape
from .styles import FLOW

_MOST_LINKS = 120


class Links(NamedTuple):
    """The heaviest pairs of departments, lightest first, with both directions summed."""

    first: Array
    second: Array
    volume: Array
    total: int  # of all pairs that are linked

    @property
    def note(self) -> str:
        which = "all" if len(self.volume) == self.total else f"the {len(self.volume)} heaviest of"
        return f"Lines: {which} {self.total:,} links, by weight"


def heaviest_links(problem: Problem) -> Links:
    """As many as a picture has room for: of the flows, or of the ratings if closeness is the objective."""
    flow = problem.flow if problem.objective == "cost" or problem.ratings is None else problem.ratings
    volume = np.triu(flow.astype(float) + flow.T, 1)
    linked = np.flatnonzero(volume > 0)
    heaviest = linked[np.argsort(volume.flat[linked], kind="stable")][-min(2 * len(flow) + 4, _MOST_LINKS) :]
    first, second = np.unravel_index(heaviest, volume.shape)
    return Links(first, second, volume[first, second], len(linked))


def flow_lines(links: Links, centres: Mapping[int, Point], widest: float) -> list[Shape]:
    """Bowed a little, so that lines along one row do not hide each other."""
    if not links.total:
        return []
    lines = []
    weights = links.volume / links.volume.max()
    widest *= min(1, 0.35 / weights.mean())  # many heavy lines are drawn finer, or they would hide the floor
    for first, second, weight in zip(links.first.tolist(), links.second.tolist(), weights, strict=True):
        (x, y), (end_x, end_y) = centres[first], centres[second]
        bend_x, bend_y = (x + end_x) / 2 + (end_y - y) * 0.2, (y + end_y) / 2 - (end_x - x) * 0.2
        path = f"M{x:.0f} {y:.0f}Q{bend_x:.0f} {bend_y:.0f} {end_x:.0f} {end_y:.0f}"
        style = FLOW._replace(width=0.8 + widest * weight, opacity=0.3 + 0.4 * weight)
        lines.append(Shape(path, style, (first, second)))
    return lines
