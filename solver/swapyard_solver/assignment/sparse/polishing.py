"""Improving a frozen layout by many small upheavals, each of which is kept or undone."""

import math

import numpy as np

from ...plant.matrices import Array
from .annealer import COLD, Annealer
from .chains import Chains, eject_in_chains
from .swaps import Cooling, anneal_regions
from .tables import THRESHOLDS

_WIDTHS, _SWEEPS, _HEATS = (20, 64), (40, 200), (0.16, 0.36)  # each region's are drawn from these ranges
_QUENCH_SWEEPS = 6
_MOST_TOLERANCE = 0.35  # in units of `Tables.step_cost`
_AMPLE_SWEEPS = 20_000  # with fewer in all, there is not time to make good what is tolerated
_CHAIN_STEPS = 50
_CHAIN_NOISE = 0.03
_CHAIN_MEMORY = 3
_CHAIN_HEATS = (0.08, 0.26)  # at the least leeway and the most


def polished(annealer: Annealer, layout: Array, seconds: float, total_seconds: float, leeway: float) -> Array:
    """One step of a stage that lasts `total_seconds`. At a `leeway` of 0 nothing worse is kept, at 1 most."""
    if not len(annealer.tables.open_sites):
        return layout
    if leeway and not annealer.network.floor.is_flat:
        return _after_chains(annealer, layout, seconds, leeway)
    ampleness = annealer.sweeps_in(total_seconds) / _AMPLE_SWEEPS
    tolerance = _MOST_TOLERANCE * leeway * min(1.0, ampleness)
    # Once small regions are exhausted, only larger and slower ones can still gain.
    thoroughness = 1.0 if leeway else float(np.clip(ampleness, 1, 8)) ** annealer.rng.random()
    return _after_regions(annealer, layout, seconds, tolerance, thoroughness)


def _after_regions(
    annealer: Annealer, layout: Array, seconds: float, tolerance: float, thoroughness: float
) -> Array:
    """Anneal regions afresh, one after another."""
    tables, rng = annealer.tables, annealer.rng
    width, sweeps, heat = (low * (high / low) ** rng.random() for low, high in (_WIDTHS, _SWEEPS, _HEATS))
    width, sweeps = round(width * thoroughness ** (1 / 3)), round(sweeps * thoroughness)
    count = math.ceil(annealer.sweeps_in(seconds) * len(layout) / (sweeps * width))
    # Regions gather where the departments are, however much of the floor is empty.
    centres = layout[rng.choice(tables.owner if len(tables.owner) else len(layout), count)]
    regions = np.ascontiguousarray(tables.nearest[tables.number_of[centres], :width])
    ratio, least_gain = (COLD / heat) ** (1 / sweeps), 1e-4
    cooling = Cooling(
        sweeps, heat * tables.step_cost, ratio, _QUENCH_SWEEPS, (tolerance - least_gain) * tables.step_cost
    )
    return annealer.run(anneal_regions, layout, regions, cooling)


def _after_chains(annealer: Annealer, layout: Array, seconds: float, leeway: float) -> Array:
    tables, stride = annealer.tables, annealer.tables.model.stride
    strength = np.bincount(tables.owner, tables.weight, len(layout))
    noise = -annealer.rng.gumbel(0, _CHAIN_NOISE * tables.step_cost, THRESHOLDS + stride)
    chains = Chains(
        count=math.ceil(annealer.sweeps_in(seconds) * 64 / _CHAIN_STEPS),
        temperature=float(np.interp(leeway, (0, 1), _CHAIN_HEATS)) * tables.step_cost,
        open_sites=tables.open_sites,
        trail=np.zeros(_CHAIN_STEPS, np.int32),
        saving=np.zeros(stride, np.float32),
        allowance=(strength * tables.middling_length).astype(np.float32),
        noise=noise.astype(np.float32),
        memory=_CHAIN_MEMORY,
    )
    return annealer.run(eject_in_chains, layout, chains)
