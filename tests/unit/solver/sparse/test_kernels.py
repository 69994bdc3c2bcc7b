"""The two kernels price moves rightly, whatever the numbers and rules."""

import numpy as np
import pytest

from swapyard_solver.assignment.sparse import polishing
from swapyard_solver.assignment.sparse.swaps import Cooling, anneal_regions
from tests.support.sparse import KINDS, annealer_for, awkward, keeps_rules


def shuffled(annealer):
    return annealer.network.repaired(annealer.rng.permutation(annealer.network.size))


def costs_after_each_swap(network, layout):
    """Leaves out pairs that repel each other, whose own exchange the kernel may pass over."""
    repels = network.sign * network.weight < 0
    repelling = set(map(frozenset, zip(network.source[repels], network.target[repels], strict=True)))
    for one, other in zip(*np.triu_indices(network.size, 1), strict=True):
        swapped = layout.copy()
        swapped[[one, other]] = layout[[other, one]]
        if keeps_rules(network, swapped) and {one, other} not in repelling:
            yield network.cost(swapped)


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("ruled", [False, True])
def test_a_long_quench_leaves_no_swap_that_saves(kind, ruled):
    annealer = annealer_for(awkward(kind, 30, 5, 7, seed=1, ruled=ruled))
    network, tables = annealer.network, annealer.tables
    quench = Cooling(3000, 1e-9 * tables.step_cost, 1.0, 0, np.inf)
    layout = annealer.run(anneal_regions, shuffled(annealer), tables.open_sites[None], quench)
    assert keeps_rules(network, layout)
    cost = network.cost(layout)
    assert min(costs_after_each_swap(network, layout)) >= cost - 1e-6 * abs(cost)


@pytest.mark.parametrize("kind", KINDS)
def test_polishing_keeps_only_regions_that_gain(kind):
    annealer = annealer_for(awkward(kind, 80, 9, 10, seed=2))
    layout, costs = shuffled(annealer), []
    for _ in range(40):
        costs.append(annealer.network.cost(layout))
        layout = polishing.polished(annealer, layout, 1e-5, 1.0)
        assert keeps_rules(annealer.network, layout)
    assert costs == sorted(costs, reverse=True) and costs[-1] < costs[0]


@pytest.mark.parametrize("kind", KINDS)
def test_cold_chains_keep_only_what_gains(kind, monkeypatch):
    monkeypatch.setattr(polishing, "_CHAIN_HEATS", (1e-9, 1e-9))
    annealer = annealer_for(awkward(kind, 40, 6, 8, seed=3))
    annealer.network.floor.is_flat = False
    layout, costs = shuffled(annealer), []
    for _ in range(200):
        costs.append(annealer.network.cost(layout))
        layout = polishing.roamed(annealer, layout, 0.0, 1.0, 1.0)
        assert keeps_rules(annealer.network, layout)
    assert np.diff(costs).max() <= 1e-5 * np.abs(costs).max() and costs[-1] < costs[0]


def test_a_stop_leaves_the_layout_as_it_was():
    annealer = annealer_for(awkward("plain", 30, 5, 7, seed=4))
    layout = shuffled(annealer)
    annealer.stop[0] = 1
    assert (annealer.anneal(layout, 1000.0, 1.0) == layout).all()
