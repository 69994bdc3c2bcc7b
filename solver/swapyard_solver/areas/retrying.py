"""Trying harder for a valid layout, after a cooling has ended without one."""

import math
from collections.abc import Iterator

import numpy as np

from ..plant.matrices import Array
from ..problem import CheckedLayout
from ..vectors.compiler import entry_point
from .annealer import Annealer
from .cooling import TREES, Population
from .finishing import Finisher
from .instance import AreaInstance
from .kernels.packing import BOX, pack
from .sizing import Sizer
from .trees import Tree

SMALL_PLANT = 20  # movable departments; a larger one's time is better spent on its usual coolings
_MENDING_FROM = (0.8, 0.3)  # the progress to which a nearly valid tree is reheated, in turn
_MOST_EMPHASIS = 30.0  # times the usual penalties, so that limits outweigh flows
_PACKINGS, _MOVES_EACH = 6, 5_000  # in an attempt, and for each department in a packing


class Retrier:
    """Each attempt is one cooling by a count of moves. It gives a valid layout or None."""

    def __init__(self, instance: AreaInstance) -> None:
        self._instance, self._sizer = instance, Sizer(instance)
        # In a tight plant a cut must often lie exactly on a wall's line, which a free cut rarely hits.
        kinds = [False] if instance.floor.cells is None or instance.is_plain else [False, True]
        self._finishers = [Finisher(Annealer(instance, on_cells=on_cells)) for on_cells in kinds]

    def from_tree(
        self, tree: Tree, random: np.random.Generator, stop: Array
    ) -> Iterator[CheckedLayout | None]:
        """Attempts that begin from a nearly valid tree, first close to it and then further off."""
        finisher = self._finishers[0]
        finisher.annealer.stop = stop
        for progress in _MENDING_FROM:
            population = Population.reheated(finisher.annealer, tree, progress)
            population.cool(finisher.annealer, random)
            yield finisher.turned(finisher.sized(finisher.as_annealed(population.most_promising)))

    def afresh(self, random: np.random.Generator, stop: Array) -> CheckedLayout | None:
        """An attempt from random trees, which cares more for the limits than for the flows."""
        finisher = self._finishers[random.integers(len(self._finishers))]
        annealer = finisher.annealer
        annealer.stop = stop
        population = Population.at_random(annealer, TREES, random)
        population.penalties *= math.exp(random.uniform(0, math.log(_MOST_EMPHASIS)))
        population.cool(annealer, random)
        layout = finisher.as_annealed(population.most_promising)
        if layout is None and self._instance.is_plain:
            layout = self._packed(finisher, random)
        return finisher.turned(finisher.sized(layout))

    def _packed(self, finisher: Finisher, random: np.random.Generator) -> CheckedLayout | None:
        """A layout that may be one that no slicing tree expresses, such as a pinwheel."""
        instance, stop = self._instance, finisher.annealer.stop
        boxes = np.zeros(instance.size, BOX)
        boxes["department"], boxes["rank"] = np.arange(instance.size), random.permutation(instance.size)
        boxes["area"], boxes["width"], boxes["height"] = instance.areas, *[np.sqrt(instance.areas)] * 2
        boxes["least"] = np.maximum(instance.least_sides, 1e-3 * boxes["width"])
        floor, seed = instance.floor, random.bit_generator.random_raw(1)
        for _ in range(_PACKINGS):
            if stop[0]:
                break
            entry_point(pack, "areas")(
                boxes, boxes.copy(), floor.width, floor.depth, _MOVES_EACH * len(boxes), seed
            )
            placed = boxes[np.argsort(boxes["department"])]
            rectangles = np.column_stack([placed[name] for name in ("x", "y", "width", "height")])
            regions = list(rectangles[:, None])
            if layout := finisher.tidied(regions) or finisher.tidied(self._sizer.sized(regions, stop)):
                return layout
        return None
