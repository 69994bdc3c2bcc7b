"""Runs the annealing kernel on one instance, and reads layouts back from it."""

import math
from typing import NamedTuple

import numpy as np

from ..geometry.rectangles import from_corners
from ..plant.matrices import Array
from ..vectors.compiler import entry_point
from .instance import AreaInstance
from .kernels.annealing import anneal
from .model import PreparedInstance
from .trees import Tree, random_tree

_SETTLING_PASSES = 200


class Candidate(NamedTuple):
    """A tree that the kernel takes to be valid."""

    tree: Tree
    estimate: float  # of its score, in the kernel's units


class Walk(NamedTuple):
    """Where annealing ended, and the best valid tree on the way."""

    last: Tree
    energy: float  # of the last tree, without its faults
    faults: Array  # of each department, and then of each gap limit
    best: Candidate | None


class Annealer:
    """Anneals trees on one thread. Creating one may compile. `PreparedInstance` explains the options."""

    def __init__(self, instance: AreaInstance, whole_width: bool = True, on_cells: bool = False) -> None:
        self.instance, self.whole_width = instance, whole_width
        self.prepared = prepared = PreparedInstance(instance, whole_width, on_cells)
        self._work = prepared.new_workspace()
        self._kernel = entry_point(anneal, "areas")
        self._lay_out(random_tree(prepared, np.random.default_rng(0)), 0)

    @property
    def stop(self) -> Array:
        """The kernels give up once its one element is set."""
        return self._work.stop

    @stop.setter
    def stop(self, stop: Array) -> None:
        self._work = self._work._replace(stop=stop)

    def _load(self, tree: Tree) -> None:
        work, model = self._work, self.prepared.model
        work.links[:] = tree.links
        work.plots["area"][: model.leaves] = work.plots["wanted"][: model.leaves] = tree.areas
        work.plots["centre"] = 0
        work.totals["best"] = math.inf

    def _lay_out(self, tree: Tree, passes: int) -> None:
        self._load(tree)
        self._kernel(self.prepared.model, self._work, passes, 0, 0.0, 0.0)

    def walk(
        self, tree: Tree, steps: int, temperature: float, penalties: Array, rate: float, seed: int
    ) -> Walk:
        """Make `steps` of random moves at a temperature, which is a multiple of the instance's unit.

        It adapts `penalties` in place, by at most `rate` of themselves at each step.
        """
        work, model = self._work, self.prepared.model
        self._load(tree)
        totals = work.totals[0]
        work.random[0], work.penalties[:] = seed, penalties
        self._kernel(model, work, int(model.loose), steps, temperature * self.prepared.unit, rate)
        penalties[:] = work.penalties
        last = Tree(work.links.copy(), work.plots["area"][: model.leaves].copy())
        best = None
        if totals["best"] < math.inf:
            best = Candidate(Tree(work.best_links.copy(), work.best_areas.copy()), float(totals["best"]))
        energy = float(totals["cost"] + totals["walls"] + totals["shape_penalty"])
        faults = np.concatenate([work.plots["fault"][: model.movable], work.gap_faults["kept"]])
        return Walk(last, energy, faults, best)

    def regions(self, tree: Tree, settle: bool) -> list[Array]:
        """Each department's rectangles. One that has no usable floor in its plot is given the plot."""
        work, prepared = self._work, self.prepared
        self._lay_out(tree, _SETTLING_PASSES if settle and prepared.model.loose else 0)
        placed = dict(self.instance.fixed)
        for department, index in enumerate(prepared.order[: prepared.model.movable].tolist()):
            boxes, plot = work.pieces[department, : work.piece_count[department]], work.plots[department]
            placed[index] = from_corners(
                boxes if len(boxes) else np.hstack([plot["low"], plot["high"]])[None]
            )
        return [placed[index] for index in range(self.instance.size)]
