"""One thread's annealing of one network: how hot, for how long, and where."""

import math
from functools import cached_property

import numpy as np

from ...plant.matrices import Array
from ...vectors.compiler import entry_point
from .auction import auction
from .kernel import Cooling, Workspace, anneal_regions
from .tables import Tables

# Temperatures, in units of `Tables.step_cost`.
WARM = 0.25  # departments change places, but groups of them stay where they are
COLD = 0.06
_FROZEN = 0.02
_HOT_BASE, _HOT_SLACK = 0.2, 0.4
_REGION_HEATS = (0.15, 0.45)
_NARROWEST_REGION, _FEWEST_REGION_SWEEPS = 16, 30
SHARE = 1

_FAMILY_SIZE = 40
_BETWEEN_FAMILIES, _MOST_EMPHASIS = 0.2, 3.0
_VISIT_SECONDS, _LINK_SECONDS = 30e-9, 2.5e-9  # rough, as they only size pieces of work


class Annealer:
    """Layouts go in and come out in the network's own numbering, and keep its rules if they did."""

    def __init__(self, tables: Tables, rng: np.random.Generator, stop: Array) -> None:
        self.tables, self.network, self.rng, self.stop = tables, tables.network, rng, stop
        size = self.network.size
        self.sweep_seconds = _VISIT_SECONDS * size + _LINK_SECONDS * len(tables.weight)
        self._work = Workspace(
            site=np.zeros(size, np.int32),
            occupant=np.zeros(size, np.int32),
            row=np.zeros(2 * size, np.int32),
            weight=tables.weight,
            toll=np.full(tables.model.stride, np.inf, np.float32),
            learnt_toll=np.zeros(size, np.float32),
            earlier_occupant=np.zeros(size, np.int32),
            random=np.zeros(1, np.uint64),
            stop=stop,
        )

    def compile(self) -> None:
        """Call each kernel once, so that none is compiled on a run's time."""
        self._cool(np.arange(self.network.size), 1, COLD, COLD, self._emphasis)
        self.network.graph.hops_from(0)
        auction(np.zeros((1, 1), np.int64), np.zeros((1, 1)), 1, 1.0)

    def hottest(self, layout: Array) -> float:
        """The heat that loosens a layout without undoing it. Long links need more than short ones."""
        return _HOT_BASE + _HOT_SLACK * self.tables.slack_cost(layout) / self.tables.step_cost

    def anneal(self, layout: Array, seconds: float, heat: float) -> Array:
        """Cool the whole floor from `heat` until nothing moves."""
        sweeps = self._sweeps_in(seconds)
        layout = self._cool(layout, sweeps, heat, COLD, self.tables.weight)
        return self._freeze(layout, sweeps)

    def continue_long(
        self, layout: Array, seconds: float, hottest: float, done: float, until: float
    ) -> Array:
        """The part from `done` to `until` of a long anneal, which runs from 0 to 1.

        Links between families count for more at first. Otherwise the heat that lets a family move would
        leave it indifferent to where it goes.
        """
        sweeps = self._sweeps_in(seconds)
        weight = self.tables.weight + np.float32(min(1, 1.5 * (1 - until))) * self._emphasis
        first, last = (hottest * (COLD / hottest) ** (share**1.3) for share in (done, until))
        layout = self._cool(layout, sweeps, first, last, weight)
        return self._freeze(layout, 10 * sweeps) if until >= 1 else layout

    def polish(self, layout: Array, seconds: float, total_seconds: float) -> Array:
        """Anneal regions afresh and keep those that improve, more thoroughly for more `total_seconds`."""
        tables = self.tables
        widest = tables.nearest.shape[1]
        width = round(self._between(min(_NARROWEST_REGION, widest), widest)) if widest else 0
        sweeps = round(
            self._between(_FEWEST_REGION_SWEEPS, max(100, min(3000, self._sweeps_in(total_seconds) / 30)))
        )
        count = math.ceil(self._sweeps_in(seconds) * self.network.size / (sweeps * max(1, width)))
        # Regions gather where the departments are, however much of the floor is empty.
        busy = np.flatnonzero(np.diff(tables.model.first_bundle))
        centres = tables.number_of[layout[self.rng.choice(busy, count)]] if len(busy) else busy
        heat = self._between(*_REGION_HEATS)
        ratio, tolerance = (COLD / heat) ** (1 / sweeps), -1e-4 * tables.step_cost
        cooling = Cooling(sweeps, heat * tables.step_cost, ratio, 6, tolerance, SHARE)
        return self._run(layout, tables.nearest[centres, :width], cooling, tables.weight)

    @cached_property
    def _emphasis(self) -> Array:
        """Extra weight for the links between families, if the departments do fall into families."""
        tables, size = self.tables, self.network.size
        family = self.network.graph.groups(_FAMILY_SIZE, np.random.default_rng(0))
        between = np.maximum(tables.weight, 0) * (family[tables.owner] != family[tables.model.partner % size])
        if not between.any():
            return between
        factor = _BETWEEN_FAMILIES * np.abs(tables.weight).sum() / between.sum()
        return between * np.float32(np.clip(factor, 1, _MOST_EMPHASIS) - 1)

    def _sweeps_in(self, seconds: float) -> int:
        return math.ceil(max(seconds, 1e-9) / self.sweep_seconds)

    def _between(self, low: float, high: float) -> float:
        return low * (high / low) ** self.rng.random()

    def _freeze(self, layout: Array, sweeps_so_far: int) -> Array:
        return self._cool(
            layout, 10 + sweeps_so_far // 20, COLD, _FROZEN, self.tables.weight, quench_sweeps=20
        )

    def _cool(
        self, layout: Array, sweeps: int, first: float, last: float, weight: Array, quench_sweeps: int = 0
    ) -> Array:
        ratio = (last / first) ** (1 / sweeps)
        cooling = Cooling(sweeps, first * self.tables.step_cost, ratio, quench_sweeps, math.inf, SHARE)
        return self._run(layout, self.tables.open_sites[None], cooling, weight)

    def _run(self, layout: Array, regions: Array, cooling: Cooling, weight: Array) -> Array:
        tables, work = self.tables, self._work._replace(weight=weight, stop=self.stop)
        work.occupant[tables.number_of[layout]] = np.arange(len(layout))
        work.random[0] = self.rng.integers(2**63)
        entry_point(anneal_regions, "float32")(tables.model, work, np.ascontiguousarray(regions), cooling)
        return tables.site_at[work.site]
