"""Ejection chains, for sites whose distances form no floor.

There, two departments seldom suit each other's sites, so swaps freeze early. In a chain, a department
takes a site that suits it, the one that it ejects does likewise, and so on. Only the last has to suit the
site that the first one left.
"""

from typing import NamedTuple

import numpy as np

from ...plant.matrices import Array
from ...vectors.compiler import inlined
from ...vectors.floats import lane, lanes_within, least_lane, where_less
from ...vectors.intrinsics import at, is_set, lowest_bit, put, value_at
from ...vectors.random import below
from ...vectors.references import by_reference
from .lanes import TILE, add_weighted, filled, tile_at
from .tables import BUNDLE, THRESHOLDS, Model
from .workspace import Workspace, place, site_of

_ZERO, _ONE, _CLOSED = np.float32(0), np.float32(1), np.float32(np.inf)


@by_reference
class Chains(NamedTuple):
    how_many: int
    temperature: float  # at which a whole chain is accepted
    open_sites: Array
    trail: Array  # the sites taken so far, with room for the longest chain
    saving: Array  # for each site, what ejecting its department saves
    allowance: Array  # for each department, what it may be expected to cost once ejected
    noise: Array  # added to each choice; THRESHOLDS longer than a row of sites
    memory: int  # a site cannot be taken again for so many steps


@inlined
def _cost_on(model: Model, work: Workspace, department: int, site: int) -> np.float32:
    cost = value_at(model.site_costs, at(model.site_cost_row, department) + site)
    for bundle in range(at(model.first_bundle, department), at(model.first_bundle, department + 1)):
        for offset in range(BUNDLE):
            link = bundle * BUNDLE + offset
            row = at(work.row, at(model.partner, link))
            cost += value_at(work.weight, link) * value_at(model.lengths, row + site)
    return cost


@inlined
def _tell_partners(
    model: Model, work: Workspace, chains: Chains, department: int, site: int, sign: np.float32
) -> np.float32:
    """Add or remove a department's links in its partners' savings. Returns its cost on `site`."""
    cost = value_at(model.site_costs, at(model.site_cost_row, department) + site)
    for bundle in range(at(model.first_bundle, department), at(model.first_bundle, department + 1)):
        for offset in range(BUNDLE):
            link = bundle * BUNDLE + offset
            partner, weight = at(model.partner, link), value_at(work.weight, link)
            row, there = at(work.row, partner), site_of(model, work, partner)
            length = value_at(model.lengths, row + site)
            share = sign * weight * (length - value_at(model.lengths, row + there))
            put(chains.saving, there, value_at(chains.saving, there) + share)
            cost += weight * length
    return cost


@inlined
def _best_site(model: Model, work: Workspace, chains: Chains, department: int) -> int:
    """Where the department costs least, less what ejecting saves, give or take the noise. -1 if nowhere."""
    own, noise = at(model.site_cost_row, department), below(work.random, THRESHOLDS)
    lowest, lowest_tile = filled(_CLOSED), filled(_ZERO)
    for tile in range(0, model.size, TILE):
        costs = add_weighted(chains.saving, tile, -_ONE, tile_at(work.surcharge, tile))
        costs = add_weighted(chains.noise, noise + tile, _ONE, costs)
        costs = add_weighted(model.site_costs, own + tile, _ONE, costs)
        for bundle in range(at(model.first_bundle, department), at(model.first_bundle, department + 1)):
            for offset in range(BUNDLE):
                link = bundle * BUNDLE + offset
                row = at(work.row, at(model.partner, link))
                costs = add_weighted(model.lengths, row + tile, value_at(work.weight, link), costs)
        lowest_tile = where_less(costs, lowest, filled(np.float32(tile)), lowest_tile)
        lowest = where_less(costs, lowest, costs, lowest)
    least = least_lane(lowest)
    index = lowest_bit(lanes_within(lowest, least))
    return np.int64(lane(lowest_tile, index)) + index if lane(least, 0) < _CLOSED else -1


@inlined
def _exchange(model: Model, work: Workspace, one: int, other: int) -> None:
    department = at(work.occupant, one)
    place(model, work, at(work.occupant, other), one)
    place(model, work, department, other)


@inlined
def _follow_chain(model: Model, work: Workspace, chains: Chains, vacancy: int) -> None:
    """Make the steps up to the best point at which to end, if that passes. The ejected wait on `vacancy`."""
    limit = chains.temperature * value_at(model.thresholds, below(work.random, THRESHOLDS))
    mover, steps, kept_steps = at(work.occupant, vacancy), 0, 0
    change = -_tell_partners(model, work, chains, mover, vacancy, -_ONE)
    put(work.surcharge, vacancy, _CLOSED)
    while steps < len(chains.trail):
        site = _best_site(model, work, chains, mover)
        if site < 0:
            break
        ejected, cost = at(work.occupant, site), _tell_partners(model, work, chains, mover, site, _ONE)
        place(model, work, mover, site)  # a link between the two then cancels out
        change += cost - _tell_partners(model, work, chains, ejected, site, -_ONE)
        place(model, work, ejected, vacancy)
        put(chains.saving, site, cost - value_at(chains.allowance, mover))
        put(work.surcharge, site, _CLOSED)
        put(chains.trail, steps, site)
        if steps >= chains.memory:
            put(work.surcharge, at(chains.trail, steps - chains.memory), _ZERO)
        mover, steps = ejected, steps + 1
        total = change + _cost_on(model, work, mover, vacancy)
        if total < limit and abs(total) > 1e-3 * chains.temperature:  # or it has only come back
            limit, kept_steps = total, steps
    for step in range(steps - 1, kept_steps - 1, -1):
        _exchange(model, work, vacancy, at(chains.trail, step))


def eject_in_chains(model: Model, work: Workspace, chains: Chains) -> None:
    for _ in range(chains.how_many):
        if is_set(work.stop):
            break
        for index in range(len(chains.open_sites)):
            site = at(chains.open_sites, index)
            department = at(work.occupant, site)
            put(
                chains.saving,
                site,
                _cost_on(model, work, department, site) - value_at(chains.allowance, department),
            )
            put(work.surcharge, site, _ZERO)
        _follow_chain(model, work, chains, at(chains.open_sites, below(work.random, len(chains.open_sites))))
