"""Simulated annealing that prices a swap from the links of its two departments alone.

A swap's change is the sum of two halves, one for each department. If it is below a threshold, one half is
below half the threshold. So a department prices its own half on a whole tile of sites in one vector, and
the other half is priced only where its own is low enough. Each site also has a surcharge, which moves cost
from one half to the other and never changes their sum. Surcharges rise on the sites that everybody wants,
until few hopeless swaps get through.
"""

from typing import NamedTuple

import numpy as np

from ...plant.matrices import Array
from ...vectors.compiler import inlined
from ...vectors.floats import lane, lanes_within
from ...vectors.intrinsics import at, is_set, lowest_bit, put, value_at
from ...vectors.random import below
from .lanes import TILE, add_weighted, filled, tile_at
from .tables import BUNDLE, NEAR, THRESHOLDS, Model
from .workspace import Workspace, place, point_links_at, site_of

_ZERO, _HALF, _ONE = np.float32(0), np.float32(0.5), np.float32(1)
_SURCHARGE_RATE = np.float32(0.03)
_QUENCH_COOLING = 0.6


class Cooling(NamedTuple):
    """Sweeps of a region, whose temperature is multiplied by `ratio` after each, and then a quench."""

    sweeps: int
    temperature: float
    ratio: float
    quench_sweeps: int
    tolerance: float  # the region is put back unless its change is less


@inlined
def _change_of_moving(model: Model, work: Workspace, department: int, here: int, there: int) -> np.float32:
    own = at(model.site_cost_row, department)
    change = value_at(model.site_costs, own + there) - value_at(model.site_costs, own + here)
    for bundle in range(at(model.first_bundle, department), at(model.first_bundle, department + 1)):
        part = _ZERO
        for offset in range(BUNDLE):
            link = bundle * BUNDLE + offset
            row = at(work.row, at(model.partner, link))
            longer = value_at(model.lengths, row + there) - value_at(model.lengths, row + here)
            part += value_at(work.weight, link) * longer
        change += part
    return change


@inlined
def _tile_to_try(model: Model, work: Workspace, department: int, here: int, sweep: int) -> int:
    """A tile for the department: mostly one beside it, at times beside a partner, seldom anywhere."""
    if sweep & 15 == 15:
        return below(work.random, model.size) & -TILE
    if sweep & 3 == 0:
        link = at(model.first_bundle, department) * BUNDLE + below(work.random, at(model.degree, department))
        here = site_of(model, work, at(model.partner, link))
    return at(model.near_tile, here * NEAR + below(work.random, NEAR))


@inlined
def _visit(model: Model, work: Workspace, here: int, sweep: int, temperature: np.float32) -> np.float32:
    """Swap the department on `here` with the first in some tile that passes. Returns the change in cost."""
    department = at(work.occupant, here)
    bundles = range(at(model.first_bundle, department), at(model.first_bundle, department + 1))
    if at(model.first_bundle, department) == at(model.first_bundle, department + 1):
        put(work.surcharge, here, _ZERO)  # one with no links never looks for swaps, so others must
        return _ZERO
    tile, own = _tile_to_try(model, work, department, here, sweep), at(model.site_cost_row, department)
    costs = add_weighted(model.site_costs, own + tile, _ONE, tile_at(work.surcharge, tile))
    current = value_at(model.site_costs, own + here) + value_at(work.surcharge, here)
    for bundle in bundles:
        for offset in range(BUNDLE):
            link = bundle * BUNDLE + offset
            row, weight = at(work.row, at(model.partner, link)), value_at(work.weight, link)
            costs = add_weighted(model.lengths, row + tile, weight, costs)
            current += weight * value_at(model.lengths, row + here)

    draw = below(work.random, THRESHOLDS * TILE)
    threshold, first_lane = temperature * value_at(model.thresholds, draw // TILE), draw & (TILE - 1)
    promising = lanes_within(costs, filled(current + _HALF * threshold))
    promising &= ~(np.int64(here & -TILE == tile) << (here & (TILE - 1)))  # not its own site
    # Rotated to begin at a random lane, so that no direction is favoured.
    promising = ((promising | promising << TILE) >> first_lane) & ((1 << TILE) - 1)
    while promising:
        index = (lowest_bit(promising) + first_lane) & (TILE - 1)
        promising &= promising - 1
        there, half = tile + index, lane(costs, index) - current
        other = at(work.occupant, there)
        surcharge_here, surcharge_there = value_at(work.surcharge, here), value_at(work.surcharge, there)
        point_links_at(model, work, department, there)  # a link between the two is then priced correctly
        change = half + surcharge_here - surcharge_there + _change_of_moving(model, work, other, there, here)
        if change < threshold:
            place(model, work, department, there)
            place(model, work, other, here)
            return change
        point_links_at(model, work, department, here)
        if change < np.inf:
            shift = _SURCHARGE_RATE * (_HALF * change - half)
            relief = shift if shift < surcharge_here else surcharge_here
            put(work.surcharge, there, surcharge_there + shift)
            put(work.surcharge, here, surcharge_here - relief)
            current -= relief
    return _ZERO


def anneal_regions(model: Model, work: Workspace, regions: Array, cooling: Cooling) -> None:
    """Anneal the sites in each row of `regions` in turn, while all others stand still."""
    count, width = regions.shape
    for region in range(count):
        for index in range(width):
            site = at(regions, (region, index))
            put(work.earlier_occupant, site, at(work.occupant, site))
            put(work.surcharge, site, value_at(work.learnt_surcharge, site))
        change, temperature = 0.0, cooling.temperature
        for sweep in range(cooling.sweeps + cooling.quench_sweeps):
            if is_set(work.stop):
                break
            for index in range(width):
                change += _visit(
                    model,
                    work,
                    at(regions, (region, index)),
                    sweep + index // TILE,
                    np.float32(temperature),
                )
            temperature *= cooling.ratio if sweep < cooling.sweeps else _QUENCH_COOLING
        for index in range(width):
            site = at(regions, (region, index))
            put(work.learnt_surcharge, site, value_at(work.surcharge, site))
            put(work.surcharge, site, np.inf)
            if not change < cooling.tolerance:
                place(model, work, at(work.earlier_occupant, site), site)
