"""From an annealed tree to a layout that has passed the instance's check, at its best sizes."""

import math

import numpy as np

from ..errors import InputError, NoLongerValid
from ..geometry.rectangles import TOLERANCE, corners, from_corners, without
from ..plant.matrices import Array
from ..problem import CheckedLayout, lowest
from .annealer import Annealer
from .sizing import Pair, Sizer
from .trees import Tree

_DIGITS = 8  # kept after the first digit of the shortest side
_SIZING_ROUNDS = 6
_MOST_TURNS = 40
_TURNING_EFFORT = 60_000  # turns tried times departments squared, as each takes longer in a larger plant
_PROMISING = 0.05  # of the instance's unit: a turn that costs less than this may gain in a second round
_FAULTS_NAMED = 4


def _gains(new: CheckedLayout, old: CheckedLayout) -> bool:
    return new.score < old.score - 1e-7 * abs(old.score)


class Finisher:
    """Every method returns a valid layout or None, and does less once `stop[0]` is set.

    If the annealer holds min widths only for bounding boxes, a layout counts as valid by that measure.
    """

    def __init__(self, annealer: Annealer) -> None:
        self.annealer, self._instance = annealer, annealer.instance
        self._sizer = Sizer(self._instance) if self._instance.objective == "cost" else None
        self.unit = annealer.prepared.unit * annealer.prepared.scale  # as a score

    def as_annealed(self, tree: Tree) -> CheckedLayout | None:
        """A tree's layout, with or without its padding settled. If neither is valid, sizing may mend it."""
        regions = self.annealer.regions(tree, settle=False)
        layout = self.tidied(regions)
        if self.annealer.prepared.model.loose:
            layout = lowest(self.tidied(self.annealer.regions(tree, settle=True)), layout)
        if layout is None and self._sizer:
            return self.tidied(self._sizer.sized(regions, self.annealer.stop))
        return layout

    def sized(self, layout: CheckedLayout | None) -> CheckedLayout | None:
        """Size a layout again and again while it gains, as each round may let pairs slip past each other."""
        if layout is None or self.annealer.prepared.spare < TOLERANCE:
            return layout
        for _ in range(_SIZING_ROUNDS):
            resized = self._resized(layout)
            if resized is None or not _gains(resized, layout):
                break
            layout = resized
        return layout

    def turned(self, layout: CheckedLayout | None) -> CheckedLayout | None:
        """Try the other way round at each corner where rectangles nearly meet, which no tree can express."""
        if layout is None or self._sizer is None:
            return layout
        tried: set[Pair] = set()
        for _ in range(min(_MOST_TURNS, _TURNING_EFFORT // self._instance.size**2)):
            pairs = self._sizer.near_corners(self._instance.regions(layout.stored))
            pair = next((pair for pair in pairs if pair not in tried), None)
            if pair is None or self.annealer.stop[0]:
                break
            tried.add(pair)
            trial = self._resized(layout, pair)
            if trial and trial.score < layout.score + _PROMISING * self.unit:
                trial = lowest(trial, self._resized(trial))
            if trial and _gains(trial, layout):
                layout = trial
        return self.sized(layout) if tried else layout

    def given(self, regions: list[Array]) -> CheckedLayout | None:
        """A user's layout, sized, if it is valid."""
        return self.sized(self._checked(regions))

    def shortfall(self, trees: list[Tree]) -> str:
        """Which limits were hardest to meet, judging by the tree that breaks fewest."""
        faults = min((self._faults(tree) for tree in trees), key=lambda named: len(named) or math.inf)
        hardest = "; ".join(faults[:_FAULTS_NAMED]) or "the departments' areas and shapes"
        return (
            f"no valid layout was found. These limits were hardest to meet, in the nearest one: {hardest}. "
            "Allow more time, more floor or looser limits"
        )

    def _faults(self, tree: Tree) -> list[str]:
        """A tree's faults. Overlaps are left out: they only mean that a department does not fit its plot."""
        try:
            faults = self._instance.faults(self.annealer.regions(tree, settle=True))
        except InputError:  # a plot has no area at all
            return []
        return [fault for fault in faults if " overlaps " not in fault]

    def _resized(self, layout: CheckedLayout, turned: Pair | None = None) -> CheckedLayout | None:
        stop = self.annealer.stop
        if self._sizer is None or stop[0]:
            return None
        return self.tidied(self._sizer.sized(self._instance.regions(layout.stored), stop, turned))

    def tidied(self, regions: list[Array]) -> CheckedLayout | None:
        """Merge each department's rectangles and round their corners. Returns None if that is not valid."""
        if not (np.vstack(regions)[:, 2:] > 0).all():
            return None
        merged = [without(region, []) if len(region) > 1 else region for region in regions]
        places = _DIGITS - math.floor(math.log10(min(region[:, 2:].min(axis=1).max() for region in merged)))
        rounded = from_corners(corners(np.vstack(merged)).round(places)).round(places)
        tidy = np.split(rounded, np.cumsum([len(region) for region in merged[:-1]], dtype=int))
        return self._checked([self._instance.fixed.get(index, region) for index, region in enumerate(tidy)])

    def _checked(self, regions: list[Array]) -> CheckedLayout | None:
        try:
            return self._instance.check(regions)
        except NoLongerValid:
            stored, measures = [region.tolist() for region in regions], self._instance.measure(regions)
            return None if self.annealer.whole_width else self._instance.scored(stored, *measures)
        except InputError:
            return None
