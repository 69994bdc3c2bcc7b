"""Anneals a whole network on one thread, and chooses the temperatures and the number of sweeps."""

import math
from functools import cached_property
from typing import Any

import numpy as np

from ...plant.matrices import Array
from ...vectors.compiler import Compiled, entry_point
from .swaps import Cooling, anneal_regions
from .tables import Tables
from .workspace import Workspace

# Heats are temperatures in units of `Tables.step_cost`.
WARM = 0.25  # departments change places, but groups of them stay where they are
COLD = 0.06
_COOL, _FROZEN = 0.09, 0.02
_HOT_BASE, _HOT_SLACK = 0.2, 0.4

_FROZEN_ENERGY = 0.3  # that a quench saves for each department, as a share of the temperature
_LOWERING, _MOST_LOWERINGS = 0.7, 6

_LARGEST_FAMILY = 40
_CROSSING_SHARES, _EMPHASES = (0.07, 0.18), (5.0, 1.0)  # the more flow leaves its family, the less emphasis
_FADING = (0.5, 0.85, 1.0), (1.0, 0.75, 0.0)  # shares of a long anneal, and the power of emphasis then
_FIRMING = (0.0, 0.7, 1.0), (0.0, 0.25, 1.0)  # and the firmness of heavy links then
_TRIAL_PARTS, _TRIAL_HEAT = 8, 0.28
_VISIT_SECONDS, _LINK_SECONDS = 30e-9, 2.5e-9  # rough, as they only size pieces of work


class Annealer:
    """Layouts go in and come out in the network's own numbering, and keep its rules if they did."""

    def __init__(self, tables: Tables, rng: np.random.Generator, stop: Array) -> None:
        self.tables, self.network, self.rng, self.stop = tables, tables.network, rng, stop
        self.sweep_seconds = _VISIT_SECONDS * self.network.size + _LINK_SECONDS * len(tables.weight)
        self._learnt_surcharge = np.zeros(self.network.size, np.float32)

    def sweeps_in(self, seconds: float) -> int:
        return max(1, math.ceil(seconds / self.sweep_seconds))

    def calibrate(self) -> None:
        """Lower the unit of heat until a layout is nearly frozen at COLD, as plants with many links need."""
        network, tables = self.network, self.tables
        layout = self._cool(network.repaired(self.rng.permutation(network.size)), 60, 1.0, COLD)
        active, samples = np.count_nonzero(tables.model.degree), math.ceil(1000 / network.size)
        for _ in range(_MOST_LOWERINGS):
            released = 0.0
            for _ in range(samples):
                layout = self._cool(layout, 30, COLD, COLD)
                released += network.cost(layout) - network.cost(self._cool(layout, 30, COLD, COLD / 20))
            if released / samples <= _FROZEN_ENERGY * active * COLD * tables.step_cost * tables.cost_unit:
                break
            tables.step_cost *= _LOWERING

    def hottest(self, layout: Array) -> float:
        """The heat that loosens a layout without undoing it. Long links need more than short ones."""
        return _HOT_BASE + _HOT_SLACK * self.tables.slack_cost(layout) / self.tables.step_cost

    def anneal(self, layout: Array, seconds: float, heat: float) -> Array:
        """Cool the whole floor from `heat` until nothing moves."""
        sweeps = self.sweeps_in(seconds)
        return self._freeze(self._cool(layout, sweeps, heat, COLD), sweeps)

    def from_random(self, seconds: float) -> Array:
        """A random layout, annealed from a heat at which it has no order."""
        layout = self.anneal(
            self.network.repaired(self.rng.permutation(self.network.size)), seconds / 20, WARM
        )
        return self.anneal(layout, seconds, 2 * self.hottest(layout))

    def try_out(self, layout: Array, seconds: float) -> Array:
        """A short version of the long anneal, whose result shows how good a seed is."""
        for part in range(_TRIAL_PARTS):
            done, until = part / _TRIAL_PARTS, (part + 1) / _TRIAL_PARTS
            layout = self.continue_long(layout, seconds / _TRIAL_PARTS, _TRIAL_HEAT, done, until)
        return layout

    def continue_long(
        self, layout: Array, seconds: float, hottest: float, done: float, until: float
    ) -> Array:
        """The part from `done` to `until` of a long anneal, which runs from 0 to 1.

        Links between families count for more until near the end. Otherwise the heat that lets a family
        move would leave it indifferent to where it goes.
        """
        sweeps = self.sweeps_in(seconds)
        first, last = (hottest * (_COOL / hottest) ** share for share in (done, until))
        weight = self.emphasised(float(np.interp(until, *_FADING)), float(np.interp(until, *_FIRMING)))
        layout = self._cool(layout, sweeps, first, last, weight)
        return self._freeze(layout, 10 * sweeps) if until == 1 else layout

    def emphasised(self, power: float, firmness: float = 1.0) -> Array:
        """The links' weights, with those between families raised: wholly at `power` 1, and not at 0.

        Heavy links have their light weight at `firmness` 0, so that their departments can still move.
        """
        tables, heavy = self.tables, self.tables.is_heavy
        weight = tables.light_weight + np.float32(self._emphasis**power - 1) * self._crossing_weight
        light = tables.light_weight[heavy]
        weight[heavy] = light * (tables.weight[heavy] / light) ** firmness
        return weight

    @property
    def has_families(self) -> bool:
        return self._emphasis > 2

    @cached_property
    def _emphasis(self) -> float:
        """The factor on links between families. It is 1 unless the departments do fall into families."""
        if self.network.lengths is not self.network.floor.distance:
            return 1.0  # closeness gains nothing from families that are merely near
        crossing_share = self._crossing_weight.sum() / (np.abs(self.tables.light_weight).sum() or 1.0)
        return float(np.interp(crossing_share, _CROSSING_SHARES, _EMPHASES))

    @cached_property
    def _crossing_weight(self) -> Array:
        """Each link's weight if it joins two families, and otherwise 0."""
        tables = self.tables
        family = self.network.graph.groups(_LARGEST_FAMILY, np.random.default_rng(0))
        crosses = family[tables.owner] != family[tables.model.partner % len(family)]
        return np.maximum(tables.light_weight, 0) * crosses

    def _freeze(self, layout: Array, sweeps_so_far: int) -> Array:
        return self._cool(layout, 10 + sweeps_so_far // 20, COLD, _FROZEN, quench_sweeps=20)

    def _cool(
        self,
        layout: Array,
        sweeps: int,
        first: float,
        last: float,
        weight: Array | None = None,
        quench_sweeps: int = 0,
    ) -> Array:
        ratio = (last / first) ** (1 / sweeps)
        cooling = Cooling(sweeps, first * self.tables.step_cost, ratio, quench_sweeps, math.inf)
        return self.run(anneal_regions, layout, self.tables.open_sites[None], cooling, weight=weight)

    def run(self, kernel: Compiled, layout: Array, *arguments: Any, weight: Array | None = None) -> Array:
        """The layout that a kernel makes of this one."""
        tables, seed = self.tables, int(self.rng.integers(2**63))
        weight = tables.weight if weight is None else weight
        work = Workspace.holding(layout, tables, self._learnt_surcharge, weight, seed, self.stop)
        entry_point(kernel, "float32")(tables.model, work, *arguments)
        return tables.site_at[work.site]
