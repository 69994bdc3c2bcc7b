"""Choosing a few departments that could gain by being laid out again together."""

import numpy as np

from ..areas.gaps import gaps_between
from ..areas.instance import AreaInstance
from ..geometry.rectangles import bounding_box, centroid
from ..plant.matrices import Array
from ..problem import Layout

_KEENNESS = 3  # the power to which a swap's gain is raised, to give its chance
_UNLIKE_NEIGHBOURS, _UNLIKE_STRANGERS = 0.6, 0.03  # the chance left to a swap of unequal areas


class Chooser:
    """Draws groups of departments from one layout, by what swapping their centres would save."""

    def __init__(self, problem: AreaInstance, layout: Layout) -> None:
        regions = problem.regions(layout)
        boxes = np.array([bounding_box(region) for region in regions])
        self.gaps = gaps_between(boxes, boxes) / np.sqrt(problem.areas.mean())
        self._touching = self.gaps < 0.3
        centres = np.array([centroid(region) for region in regions])
        distance = np.abs(centres[:, None] - centres).sum(axis=2)
        flow = problem.flow.astype(float)
        flow = flow + flow.T
        np.fill_diagonal(flow, 0)
        # What each department's links would cost at each one's centre. Unlike BLAS, einsum repeats exactly.
        cost_at = np.einsum("ik,kj->ij", flow, distance)
        saving = cost_at.diagonal()[:, None] - cost_at
        gain = (saving + saving.T - 2 * flow * distance).clip(0)
        areas = problem.areas
        likeness = np.minimum(areas[:, None], areas) / np.maximum(areas[:, None], areas)
        fit = np.maximum(likeness**8, np.where(self._touching, _UNLIKE_NEIGHBOURS, _UNLIKE_STRANGERS))
        self._swaps = ((gain / (gain.max() or 1)) ** _KEENNESS + 0.02) * fit
        np.fill_diagonal(self._swaps, 0)
        self._loners = (saving.max(axis=1) / (saving.max() or 1)) ** _KEENNESS + 0.02

    def group(
        self,
        size: int,
        moved: Array,
        allowance: int,
        may_move: Array,
        random: np.random.Generator,
        first: tuple[int, ...] = (),
    ) -> Array:
        """Whether each department is in a group of up to `size` that begins with `first`.

        At most `allowance` of its members have not `moved` already.
        """
        chosen = np.zeros(len(moved), bool)
        chosen[list(first)] = True
        while chosen.sum() < size:
            is_spent = (chosen & ~moved).sum() >= allowance
            eligible = may_move & ~chosen & (moved | ~is_spent)
            if not eligible.any():
                break
            chosen[draw(self._chances(chosen, size, random) * eligible, random)] = True
        return chosen

    def _chances(self, chosen: Array, size: int, random: np.random.Generator) -> Array:
        """The next member is one to swap with, or a neighbour whose floor lets the others change size."""
        if not chosen.any():
            return self._loners if size == 1 else self._swaps.sum(axis=1) + 1e-9
        if random.random() < (0.85 if chosen.sum() == 1 else 0.4):
            return self._swaps[chosen].sum(axis=0) + 1e-9
        return self._touching[chosen].sum(axis=0) ** 2 + 1e-3


def draw(chances: Array, random: np.random.Generator) -> int:
    """A position, drawn in proportion to the chances."""
    return int(random.choice(len(chances), p=chances / chances.sum()))
