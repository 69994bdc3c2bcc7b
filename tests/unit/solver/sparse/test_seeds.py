"""Seeds find a plant's shape, on any floor, and keep its rules."""

import itertools

import numpy as np
import pytest
from scipy.sparse.csgraph import shortest_path

from benchmarks.sparse_plants import families, grid_distance, mesh, plant
from swapyard import Instance, Sites
from swapyard_solver.assignment.sparse.auction import auction
from swapyard_solver.assignment.sparse.embedding import embedded
from swapyard_solver.assignment.sparse.grouping import grouped
from swapyard_solver.assignment.sparse.recombine import recombined
from swapyard_solver.assignment.sparse.smoothing import smoothed
from tests.support.sparse import KINDS, annealer_for, awkward, keeps_rules


def walking_distance(is_floor):
    cells = np.argwhere(is_floor)
    return shortest_path(np.abs(cells[:, None] - cells).sum(axis=2) == 1, unweighted=True).astype(int)


def floors():
    round_a_wall = np.ones((16, 18), bool)
    round_a_wall[:7, :8] = round_a_wall[10:12, 11:14] = False
    grid = grid_distance(9, 10)
    noise = np.triu(np.random.default_rng(0).integers(2, 11, grid.shape), 1)
    return {
        "grid": grid_distance(15, 19),
        "round a wall": walking_distance(round_a_wall),
        "storeys": grid_distance(5, 6, 7),
        "noise beyond neighbours": np.where(grid <= 1, grid, noise + noise.T),
    }


@pytest.mark.parametrize("floor", floors())
def test_a_drawing_finds_the_optimum_of_a_mesh(floor):
    rng, distance = np.random.default_rng(7), floors()[floor]
    order = rng.permutation(len(distance))
    flow = mesh(rng, distance)
    annealer = annealer_for(Instance(flow, Sites(distance[np.ix_(order, order)])))
    assert flow.sum() in (annealer.network.cost(embedded(annealer, 0.02)) for _ in range(12))


@pytest.mark.parametrize("seed", [2, 3, 4])
def test_smoothing_finds_the_optimum_of_a_mesh_with_drezners_distances(seed):
    flow, distance = plant("noisymesh117", seed)
    annealer = annealer_for(Instance(flow, distance))
    assert flow.sum() in (annealer.network.cost(smoothed(annealer, 0.005)) for _ in range(8))


def test_families_are_recognised_and_a_mesh_has_none():
    annealer = annealer_for(Instance(*plant("families300", seed=7)))
    label = annealer.network.graph.groups(40, annealer.rng)
    assert annealer.has_families and np.count_nonzero(np.bincount(label) == 12) >= 23
    assert not annealer_for(Instance(*plant("mesh225", seed=7))).has_families


@pytest.mark.parametrize("departments", [600, 1320])
def test_grouping_beats_annealing_alone(departments):
    distance = grid_distance(33, 40)
    flow = families(np.random.default_rng(7), distance[:departments, :departments])
    annealer = annealer_for(Instance(flow, Sites(distance)))
    seeded = annealer.try_out(grouped(annealer, 0.03, 16), 0.03)
    assert annealer.network.cost(seeded) < 0.92 * annealer.network.cost(annealer.from_random(0.06))


def test_groups_go_to_their_zones():
    flow, distance = plant("families300", seed=7)
    free = annealer_for(Instance(flow, distance))
    good = free.try_out(grouped(free, 0.02, 16), 0.05)
    zoned = (distance[good] <= 4) | (np.arange(300) % 4 > 0)[:, None]  # a quarter stay near that layout
    annealer = annealer_for(Instance(flow, distance, allowed=zoned))
    layout = annealer.try_out(grouped(annealer, 0.02, 16), 0.05)
    assert keeps_rules(annealer.network, layout)
    assert annealer.network.cost(layout) < 1.06 * free.network.cost(good)


@pytest.mark.parametrize("kind", KINDS)
def test_seeds_keep_the_rules(kind):
    annealer = annealer_for(awkward(kind, 60, 8, 9, seed=5))
    for layout in (embedded(annealer, 0.0), grouped(annealer, 0.0, 7), annealer.from_random(0.0)):
        assert keeps_rules(annealer.network, layout)


def test_an_auction_finds_the_cheapest_assignment():
    costs = np.random.default_rng(1).integers(0, 20, (5, 7)).astype(float)
    won = auction(np.tile(np.arange(7), (5, 1)), costs, 7, 0.15)
    bidders = np.arange(5)
    cheapest = min(costs[bidders, sites].sum() for sites in itertools.permutations(range(7), 5))
    assert len(set(won)) == 5 and costs[bidders, won].sum() == cheapest


def test_an_auction_with_too_few_sites_gives_up():
    assert auction(np.tile(np.arange(2), (3, 1)), np.zeros((3, 2)), 3, 1.0) is None


@pytest.mark.parametrize("kind", KINDS)
def test_recombining_is_no_worse_than_either_layout(kind):
    annealer = annealer_for(awkward(kind, 150, 12, 14, seed=6))
    network, layout = annealer.network, annealer.from_random(0.001)
    one, other = (annealer.anneal(layout, 0.0, 0.1) for _ in range(2))
    child = recombined(network, one, other)
    least = min(network.cost(one), network.cost(other))
    assert keeps_rules(network, child) and network.cost(child) <= least + 1e-9 * abs(least)


def test_recombining_takes_the_better_part_of_each():
    line = np.eye(12, k=1, dtype=int)
    network = annealer_for(Instance(line, Sites.grid(1, 12))).network
    one, other = np.arange(12), np.arange(12)
    one[[2, 3]], other[[8, 9]] = (3, 2), (9, 8)
    assert recombined(network, one, other).tolist() == list(range(12))
