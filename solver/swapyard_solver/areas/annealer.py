"""One thread's kernels and arrays for one instance: annealing a tree, and turning it into a valid layout."""

import math
from typing import NamedTuple

import numpy as np

from ..errors import InputError
from ..plant.matrices import Array
from ..problem import CheckedLayout
from ..vectors.compiler import entry_point
from . import geometry
from .instance import AreaInstance
from .kernels.annealing import anneal
from .model import PreparedInstance
from .sizing import Sizer
from .trees import Tree, random_tree

_SETTLING_PASSES = 200
_SIZING_ROUNDS = 8
_DIGITS = 8  # after the first of the shortest side


def lower(first: CheckedLayout | None, second: CheckedLayout | None) -> CheckedLayout | None:
    if first is None or second is None:
        return first or second
    return second if second.score < first.score else first


class Candidate(NamedTuple):
    """A tree that the kernel takes to be valid."""

    tree: Tree
    estimate: float  # of its score, in the kernel's units


class Walk(NamedTuple):
    """Where annealing ended, and the best valid tree on the way."""

    last: Tree
    energy: float  # of the last tree, without its faults
    fault: float
    penalty: float  # on faults, as the walk has adapted it
    best: Candidate | None


class Annealer:
    """Creating one compiles the kernels if need be."""

    def __init__(self, instance: AreaInstance) -> None:
        self.instance = instance
        self.prepared = prepared = PreparedInstance(instance)
        self._work = prepared.new_workspace()
        self._kernel = entry_point(anneal, "areas")
        worth_sizing = instance.objective == "cost" and prepared.spare > 1e-6
        self._sizer = Sizer(instance) if worth_sizing else None
        self._lay_out(random_tree(prepared, np.random.default_rng(0)), 0)

    def listen_to(self, stop: Array) -> None:
        self._work = self._work._replace(stop=stop)

    def _load(self, tree: Tree) -> None:
        work, model = self._work, self.prepared.model
        work.links[:] = tree.links
        work.plots["area"][: model.leaves] = work.plots["wanted"][: model.leaves] = tree.areas
        work.plots["centre"] = 0
        work.totals["best"] = math.inf

    def _lay_out(self, tree: Tree, passes: int) -> None:
        self._load(tree)
        self._kernel(self.prepared.model, self._work, passes, 0, 0.0)

    def walk(self, tree: Tree, steps: int, temperature: float, penalty: float, seed: int) -> Walk:
        """Make `steps` of random moves at a temperature, which is a multiple of the instance's unit."""
        work, model = self._work, self.prepared.model
        self._load(tree)
        totals = work.totals[0]
        work.random[0], totals["penalty"] = seed, penalty
        self._kernel(model, work, int(model.loose), steps, temperature * self.prepared.unit)
        last = Tree(work.links.copy(), work.plots["area"][: model.leaves].copy())
        best = None
        if totals["best"] < math.inf:
            best = Candidate(Tree(work.best_links.copy(), work.best_areas.copy()), float(totals["best"]))
        energy = float(totals["cost"] + totals["walls"] + totals["blemish"])
        return Walk(last, energy, float(totals["fault"]), float(totals["penalty"]), best)

    def regions(self, tree: Tree, settle: bool) -> list[Array]:
        """Each department's rectangles. One that has no usable floor in its plot is given the plot."""
        work, prepared = self._work, self.prepared
        self._lay_out(tree, _SETTLING_PASSES if settle and prepared.model.loose else 0)
        placed = dict(self.instance.fixed)
        for department, index in enumerate(prepared.order[: prepared.model.movable].tolist()):
            boxes, plot = work.pieces[department, : work.piece_count[department]], work.plots[department]
            placed[index] = geometry.from_corners(
                boxes if len(boxes) else np.hstack([plot["low"], plot["high"]])[None]
            )
        return [placed[index] for index in range(self.instance.size)]

    def checked(self, regions: list[Array]) -> CheckedLayout | None:
        try:
            return self.instance.check(regions)
        except InputError:
            return None

    def _tidied(self, regions: list[Array]) -> CheckedLayout | None:
        """The layout in as few rectangles and digits as will do, if it is valid."""
        shortest = min(geometry.bounding_box(region)[2:].min() for region in regions)
        if not shortest > 0:
            return None
        places = _DIGITS - math.floor(math.log10(shortest))
        merged = [geometry.without(region, []) if len(region) > 1 else region for region in regions]
        rounded = [
            geometry.from_corners(geometry.corners(region).round(places)).round(places) for region in merged
        ]
        return self.checked([self.instance.fixed.get(index, region) for index, region in enumerate(rounded)])

    def finish(self, tree: Tree, thorough: bool) -> CheckedLayout | None:
        """A tree's layout, if it is valid or sizing makes it so. If `thorough`, it is sized in any case."""
        regions = self.regions(tree, settle=True)
        valid = self._tidied(regions)
        if valid is None and self.prepared.model.loose:
            as_annealed = self.regions(tree, settle=False)
            valid = self._tidied(as_annealed)
            regions = as_annealed if valid else regions
        if thorough or valid is None:
            valid = self.sized(regions, valid, _SIZING_ROUNDS if thorough else 1)
        return valid

    def sized(
        self, regions: list[Array], valid: CheckedLayout | None, rounds: int = _SIZING_ROUNDS
    ) -> CheckedLayout | None:
        """The better of `valid` and what sizing makes of the regions. Each round may free other pairs."""
        if self._sizer is None:
            return valid
        for _ in range(rounds):
            stop = self._work.stop if valid else np.zeros(1, np.int32)  # something must be left to show
            if stop[0]:
                break
            regions = self._sizer.sized(regions, stop)
            sized = self._tidied(regions)
            if sized is None or (valid and sized.score >= valid.score - 1e-7 * abs(valid.score)):
                break
            valid = sized
        return valid

    def polished(self, regions: list[Array]) -> CheckedLayout | None:
        """A given layout at its best, which is never worse than it was if it was valid."""
        valid = self.checked(regions)
        return self.sized(regions, valid) if valid else None

    def shortfall(self, trees: list[Tree]) -> str:
        """Which limits were hardest to meet, judging by trees that came near."""
        nearest = min((self.instance.faults(self.regions(tree, settle=False)) for tree in trees), key=len)
        overlaps_aside = [fault for fault in nearest if " overlaps " not in fault] or nearest
        return (
            "no valid layout was found; the limits hardest to meet were these, in the nearest layout: "
            f"{'; '.join(overlaps_aside[:4])}. Allow more time, more floor or looser shapes"
        )
