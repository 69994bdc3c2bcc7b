"""Improving a frozen layout by reheating many small regions, and keeping or undoing each result."""

import math
from typing import NamedTuple

import numpy as np

from ...plant.matrices import Array
from .annealer import COLD, Annealer
from .chains import Chains, eject_in_chains
from .swaps import Cooling, anneal_regions
from .tables import THRESHOLDS


class _Reheating(NamedTuple):
    """How a region is annealed afresh. Its width, sweeps and first heat are drawn from these ranges."""

    widths: tuple[float, float]
    sweeps: tuple[float, float]
    heats: tuple[float, float]
    last_heat: float
    tolerance: float  # the most that it may cost at full leeway, in units of `Tables.step_cost`


_OF_DEPARTMENTS = _Reheating((20, 64), (40, 200), (0.16, 0.36), COLD, 0.35)
_OF_FAMILIES = _Reheating((40, 80), (100, 400), (0.3, 0.6), 0.1, 0.85)
_FAMILIES_SETTLE = 0.3  # the leeway below which only departments are moved
_FAMILY_EMPHASIS = 0.7  # as a power of the whole emphasis
_AMPLE_SWEEPS = 20_000  # with fewer in a stage, there is not time to make good what is tolerated
_MOST_THOROUGH = 8
_QUENCH_SWEEPS = 7
_LEAST_GAIN = 1e-4  # anything less may be rounding

_CHAIN_STEPS, _CHAIN_MEMORY, _CHAIN_NOISE = 50, 3, 0.03
_CHAIN_ALLOWANCE = 0.7
_CHAIN_HEATS = (0.08, 0.26)  # at the least leeway and the most
_STEPS_TO_A_SWEEP = 30  # of a chain, which take as long


def roamed(annealer: Annealer, layout: Array, seconds: float, stage_seconds: float, leeway: float) -> Array:
    """One step of a stage in which each change may cost a little, as `leeway` falls from 1 to 0."""
    if not annealer.network.floor.is_flat:
        return _after_chains(annealer, layout, seconds, leeway)
    tolerated_share = min(1.0, annealer.sweeps_in(stage_seconds) / _AMPLE_SWEEPS)
    if annealer.has_families and tolerated_share == 1:
        if leeway > _FAMILIES_SETTLE:
            leeway = (leeway - _FAMILIES_SETTLE) / (1 - _FAMILIES_SETTLE)
            weight = annealer.emphasised(_FAMILY_EMPHASIS * min(1.0, 2 * leeway))
            return _after_regions(annealer, layout, seconds, _OF_FAMILIES, leeway, weight)
        leeway /= _FAMILIES_SETTLE
    return _after_regions(annealer, layout, seconds, _OF_DEPARTMENTS, leeway * tolerated_share)


def polished(annealer: Annealer, layout: Array, seconds: float, seconds_so_far: float) -> Array:
    """One step that keeps only gains. The longer the run has gone, the more thorough it may be."""
    most = np.clip(annealer.sweeps_in(seconds_so_far) / (5 * _AMPLE_SWEEPS), 1, _MOST_THOROUGH)
    thoroughness, usual = float(most) ** annealer.rng.random(), _OF_DEPARTMENTS
    reheating = usual._replace(
        widths=(usual.widths[0], usual.widths[1] * thoroughness ** (1 / 3)),
        sweeps=(usual.sweeps[0] * thoroughness, usual.sweeps[1] * thoroughness),
    )
    return _after_regions(annealer, layout, seconds, reheating, 0.0)


def _after_regions(
    annealer: Annealer,
    layout: Array,
    seconds: float,
    reheating: _Reheating,
    leeway: float,
    weight: Array | None = None,
) -> Array:
    tables, rng = annealer.tables, annealer.rng
    ranges = reheating.widths, reheating.sweeps, reheating.heats
    width, sweeps, heat = (low * (high / low) ** rng.random() for low, high in ranges)
    count = math.ceil(annealer.sweeps_in(seconds) * len(layout) / (sweeps * width))
    # Regions gather where the departments are, however much of the floor is empty.
    centres = layout[rng.choice(tables.owner if len(tables.owner) else len(layout), count)]
    regions = np.ascontiguousarray(tables.nearest[tables.number_of[centres], : round(width)])
    cooling = Cooling(
        sweeps=round(sweeps),
        temperature=heat * tables.step_cost,
        ratio=(reheating.last_heat / heat) ** (1 / sweeps),
        quench_sweeps=_QUENCH_SWEEPS,
        tolerance=(reheating.tolerance * leeway - _LEAST_GAIN) * tables.step_cost,
    )
    return annealer.run(anneal_regions, layout, regions, cooling, weight=weight)


def _after_chains(annealer: Annealer, layout: Array, seconds: float, leeway: float) -> Array:
    tables, stride = annealer.tables, annealer.tables.model.stride
    strength = np.bincount(tables.owner, tables.light_weight, len(layout))
    least_cost = np.bincount(tables.owner, tables.weight, len(layout)) * tables.shortest_length
    # An ejected department may expect links a little longer than those of the rest.
    typical_strength = np.abs(strength).sum() / max(1, np.count_nonzero(strength)) or 1.0
    excess = (tables.slack_cost(layout) + _CHAIN_ALLOWANCE * tables.step_cost) / typical_strength
    noise = -annealer.rng.gumbel(0, _CHAIN_NOISE * tables.step_cost, THRESHOLDS + stride)
    count = math.ceil(annealer.sweeps_in(seconds) * _STEPS_TO_A_SWEEP / _CHAIN_STEPS)
    chains = Chains(
        how_many=count if len(tables.open_sites) else 0,
        temperature=float(np.interp(leeway, (0, 1), _CHAIN_HEATS)) * tables.step_cost,
        open_sites=tables.open_sites,
        trail=np.zeros(_CHAIN_STEPS, np.int32),
        saving=np.zeros(stride, np.float32),
        allowance=(least_cost + strength * excess).astype(np.float32),
        noise=noise.astype(np.float32),
        memory=_CHAIN_MEMORY,
    )
    return annealer.run(eject_in_chains, layout, chains)
