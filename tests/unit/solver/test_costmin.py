import numpy as np
import pytest

import swapyard
from swapyard import Instance, Sites
from tests.support import reference
from tests.support.data import FLOWS, START, best_known, paper_vectors, public


def kernel_steps(flow, distance, start, fixed=()):
    instance = Instance(flow, distance, fixed={i: start[i] for i in fixed})
    first, *steps = swapyard.improving_steps(instance, start)
    assert first.swap is None and first.permutation == list(start)
    return [[int(step.swap[0]) - 1, int(step.swap[1]) - 1, step.cost] for step in steps]


@pytest.mark.parametrize("case", paper_vectors(), ids=lambda case: case["name"])
def test_vectors_are_reproduced_swap_for_swap(case):
    arguments = case["flow"], case["distance"], case["start"], case["fixed"]
    assert kernel_steps(*arguments) == case["steps"]
    assert reference.Descent(*arguments).cost_minimization() == case["steps"]
    assert swapyard.total_cost(*arguments[:3]) == case["initial_cost"]


@pytest.mark.parametrize("seed", range(60))
def test_agrees_with_the_plain_reference(seed):
    rng = np.random.default_rng(seed)
    size, scale = int(rng.choice([1, 2, 3, 5, 8, 9, 12, 17, 33])), [1, 1000, 10**12][seed % 3]
    flow = rng.integers(-3 * (seed % 2) * scale, 10 * scale, (size, size)) * (
        rng.random((size, size)) < rng.random()
    )
    distance = rng.integers(seed % 4 - 1, 12, (size, size))
    if seed % 5 < 2:
        distance = swapyard.distance_matrix(rng.integers(0, 9, (size, 2)))
    elif seed % 5 == 2:
        flow = flow + flow.T
    arguments = (
        flow,
        distance,
        rng.permutation(size).tolist(),
        np.flatnonzero(rng.random(size) < 0.15).tolist(),
    )
    assert kernel_steps(*arguments) == reference.Descent(*arguments).cost_minimization()


def test_idle_rounds_are_skipped_when_the_shortest_distance_is_tiny():
    rng = np.random.default_rng(0)
    points = np.vstack([[0, 0], [0, 1], rng.integers(0, 10**12, (10, 2))])
    steps = kernel_steps(rng.integers(0, 9, (12, 12)), swapyard.distance_matrix(points), list(range(12)))
    assert len(steps) > 3  # a round at a time, there would be 10^12


@pytest.mark.parametrize("seed", range(5))
def test_floats_only_ever_improve(seed):
    rng = np.random.default_rng(seed)
    flow = rng.choice([0, 0.1 + 0.2, 1 / 3, 1e-9, 1e6 / 7], (12, 12))
    instance = Instance(flow, swapyard.distance_matrix(Sites.grid(3, 4).coordinates, "euclidean"))
    steps = swapyard.improving_steps(instance, rng.permutation(12))
    exact = [reference.cost(flow, instance.distance, step.permutation) for step in steps]
    assert len(exact) > 1 and exact == sorted(set(exact), reverse=True)
    assert [step.cost for step in steps] == pytest.approx(list(map(float, exact)), rel=1e-15)


def test_the_papers_example():
    steps = swapyard.improving_steps(swapyard.read_instance(FLOWS), START)
    assert [step.cost for step in steps] == [226, 212, 204, 201, 199, 194, 179]
    assert swapyard.swap(steps[0].permutation, 4, 1) == steps[1].permutation


@pytest.mark.parametrize("size", [5, 6, 7, 8, 12, 15, 20, 30])
def test_reaches_the_optima_of_the_papers_table(size):
    target = best_known()[f"nug{size}"]
    assert (
        swapyard.solve(
            public(f"qaplib/nug{size}.dat"), target=target, starts=500_000, seed=1, db=":memory:"
        ).cost
        == target
    )
