"""A flow that means "must be neighbours" is obeyed, and costs the other flows no more than it must."""

import numpy as np
import pytest

from benchmarks.sparse_plants import plant, with_heavy_links
from swapyard import Instance
from tests.support.sparse import annealer_for


def annealed_lengths(flow, distance):
    annealer = annealer_for(Instance(flow, distance))
    layouts = [annealer.try_out(annealer.from_random(0.005), 0.02) for _ in range(6)]
    best = min(layouts, key=annealer.network.cost)
    return distance[np.ix_(best, best)]


@pytest.mark.parametrize(("count", "weight"), [(1, 10**6), (1, 10**12), (12, 10**6)])
def test_other_flows_cost_about_what_they_do_beside_a_moderate_link(count, weight):
    flow, distance = plant("families100", seed=7)
    joined, others = with_heavy_links(flow, count, weight)
    lengths = annealed_lengths(joined, distance)
    reference = annealed_lengths(with_heavy_links(flow, count, 1_000)[0], distance)
    assert (lengths[joined == weight] == 1).all()
    assert (others * lengths).sum() < 1.05 * (others * reference).sum()


@pytest.mark.parametrize("name", ["families300", "mesh225", "assembly800", "jobshop800"])
def test_ordinary_plants_have_no_heavy_links(name):
    assert not annealer_for(Instance(*plant(name))).tables.is_heavy.any()
