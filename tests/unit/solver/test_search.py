"""The methods that share the swap kernels. tests/contracts holds what every method must do."""

import itertools

import numpy as np
import pytest

from swapyard import InputError, Instance, Sites, distance_matrix
from swapyard_solver.assignment.kernels.state import BEST_COST
from swapyard_solver.job import JobSpec, Signals
from swapyard_solver.registry import method_named
from tests.support import reference
from tests.support.data import plant

METHODS = ("costmin", "craft", "tabu", "memetic")


def new_search(instance, method):
    return method_named(method).new_search(instance, {})


def search(instance, method, count, keep="improvements", first=0, **options):
    return new_search(instance, method).run(JobSpec(method, keep, 7, first, count, **options))


def ruled_instance(seed):
    """Fixed departments, zones, placement costs and spare sites, in every combination."""
    rng = np.random.default_rng(seed)
    count = int(rng.integers(3, 7))
    home = rng.permutation(6)[:count]
    allowed = (rng.random((count, 6)) < 0.5) | (home[:, None] == np.arange(6)) if seed & 1 else None
    return Instance(
        rng.integers(-2, 9, (count, count)),
        rng.integers(0, 9, (6, 6)) if seed % 3 == 0 else Sites.grid(2, 3),
        allowed=allowed,
        fixed={1: int(home[1])} if seed & 2 else None,
        placement=rng.integers(0, 30, (count, 6)) if seed & 4 else None,
        ratings=np.triu(rng.integers(-1, 5, (count, count)), 1),
        objective="closeness" if seed % 7 == 6 else "cost",
    )


@pytest.mark.parametrize("method", METHODS)
def test_rules_are_kept_and_the_enumerated_optimum_is_found(method):
    for seed in range(48):
        instance = ruled_instance(seed)
        outcome = search(instance, method, 150, "steps" if seed % 5 == 0 else "starts")
        feasible = set(map(tuple, reference.feasible_layouts(instance).tolist()))
        assert {tuple(found.layout.tolist()) for found in outcome.found} <= feasible
        assert instance.score(outcome.best_score) == reference.optimum(instance), seed


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize(
    ("flow", "distance", "options"),
    [
        ([[3]], [[2]], {}),
        ([[0, 5], [1, 2]], [[1, 2], [7, 0]], {}),
        ([[4]], np.diag([3, 1, 2]), {}),
        (np.zeros((4, 4)), np.zeros((4, 4)), {}),
        (np.ones((4, 4)), Sites.grid(2, 3), {}),
        (-np.eye(4, k=1), Sites.grid(1, 5), {}),
        (np.eye(3, k=1), Sites.grid(1, 3), {"fixed": {0: 1, 1: 0, 2: 2}}),
        (np.eye(4, k=1) * 0.25, Sites.grid(2, 2).distance * 1.5, {}),
    ],
)
def test_odd_instances(method, flow, distance, options):
    instance = Instance(flow, distance, **options)
    outcome = search(instance, method, 50)
    assert (outcome.starts_done, outcome.best_score) == (50, reference.optimum(instance))


def test_random_starts_are_uniform_and_keep_their_version():
    found = search(Instance(np.zeros((3, 3)), Sites.grid(1, 3)), "costmin", 3000, "starts").found
    counts = np.unique([each.layout for each in found], axis=0, return_counts=True)[1]
    assert len(counts) == 6 and counts.min() > 430
    # If this changes, START_VERSION must.
    (first,) = search(Instance(np.zeros((8, 8)), Sites.grid(2, 4)), "costmin", 1).found
    assert first.layout.tolist() == [5, 6, 2, 4, 0, 7, 1, 3]


@pytest.mark.parametrize("seed", range(6))
def test_craft_always_takes_the_steepest_swap(seed):
    rng = np.random.default_rng(seed)
    size = [7, 20, 35][seed % 3]
    flow, distance = rng.integers(0, 5, (2, size, size))
    flow, distance = flow * [1, 300][seed // 3] + np.eye(size, dtype=int), distance + distance.T * (seed % 2)
    steps = search(Instance(flow, distance), "craft", 1, "steps").found
    for step, following in zip(steps, [*steps[1:], steps[-1]], strict=True):
        descent = reference.Descent(flow, distance, step.layout)
        steepest = max(0, *(descent.saving(i, j) for i, j in itertools.combinations(range(size), 2)))
        assert step.score - following.score == steepest


@pytest.mark.parametrize("scale", [1, 1000, 10**10])
def test_tabu_improves_on_the_same_starts_and_its_table_does_not_drift(scale):
    instance = Instance(plant(6, 7).flow * scale + np.eye(42, k=3, dtype=int), Sites.grid(6, 7))
    descents = search(instance, "costmin", 4, "starts").found
    searched = new_search(instance, "tabu")
    for descent in descents:
        (found,) = searched.run(JobSpec("tabu", "starts", 7, descent.start, 1)).found
        assert found.score < descent.score
        assert searched.engine.work.counters[BEST_COST] * searched.engine.prepared.unit == found.score


@pytest.mark.parametrize("floats", [False, True])
def test_keep_levels_nest_and_hits_are_counted(floats):
    grid = Sites.grid(3, 3)
    instance = Instance(plant(3, 3).flow, distance_matrix(grid.coordinates, "euclidean") if floats else grid)
    improvements, starts, steps = (
        search(instance, "costmin", 200, keep) for keep in ("improvements", "starts", "steps")
    )
    scores = [found.score for found in starts.found]
    assert [found.start for found in improvements.found] == [
        k for k in range(200) if all(scores[k] < s for s in scores[:k])
    ]
    assert improvements.hits == starts.hits == steps.hits == scores.count(min(scores)) > 1
    assert len(steps.found) == sum(found.step + 1 for found in starts.found)


@pytest.mark.parametrize("method", METHODS)
def test_a_stop_returns_a_valid_layout_from_within_a_start(method):
    instance, signals = plant(6, 7), Signals()
    signals.stop[0] = 1
    outcome = new_search(instance, method).run(JobSpec(method, "improvements", 1, 0, 100), signals)
    (found,) = outcome.found
    assert found.score == instance.cost(found.layout)
    assert outcome.starts_done == found.finished == (method == "memetic")


@pytest.mark.parametrize("method", METHODS)
def test_a_given_layout_is_never_made_worse(method):
    # With no geometry and the sparser matrix second, the memetic method works on the inverse.
    instance = Instance(Sites.grid(5, 6).distance + np.eye(30, k=2, dtype=int), plant(5, 6).flow)
    good = search(instance, "tabu", 5).found[-1]
    assert search(instance, method, 1, given=(tuple(good.layout),)).best_score <= good.score


def test_costs_are_exact_up_to_int64_and_refused_beyond():
    big = 2**60 + 1
    assert search(Instance([[0, big], [0, 0]], [[0, 7], [3, 0]]), "costmin", 5).best_score == 3 * big
    with pytest.raises(InputError, match="overflow int64"):
        Instance([[0, big], [0, 0]], [[0, 8], [3, 0]])
