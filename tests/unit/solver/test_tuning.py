"""How the memetic method suits its search to an instance's structure, and to the time at hand."""

from dataclasses import replace

import numpy as np
import pytest

from swapyard import Instance, Sites, distance_matrix
from swapyard_solver.assignment.engine import prepare
from swapyard_solver.assignment.kernels.state import BEST_COST
from swapyard_solver.assignment.memetic import METHOD
from swapyard_solver.assignment.memetic.coarse import coarse_instance, expanded
from swapyard_solver.assignment.memetic.groups import Groups, matching_groups
from swapyard_solver.assignment.memetic.pool import MAX_POPULATION
from swapyard_solver.assignment.memetic.tuning import Tuning
from swapyard_solver.job import JobSpec
from tests.support.data import plant

GROUP_SIZES = [3, 4] * 15


def tuning_for(instance):
    prepared = prepare(instance)
    return Tuning(prepared, prepared.new_table())


def noise(size=60):
    first, second = np.triu(np.random.default_rng(0).integers(1, 100, (2, size, size)), 1)
    return Instance(first + first.T, second + second.T)


def halls(**rules):
    """Five halls far apart, each of twelve sites."""
    corners = [(0, 0), (60, 0), (0, 50), (70, 90), (130, 20)]
    points = [(left + x, top + y) for left, top in corners for x in range(4) for y in range(3)]
    return Instance(plant(6, 10).flow, distance_matrix(points), **rules)


def grouped_matrix(seed):
    """A shuffled matrix whose rows are alike within each group, and each row's group."""
    rng = np.random.default_rng(seed)
    labels = rng.permutation(np.repeat(np.arange(len(GROUP_SIZES)), GROUP_SIZES))
    between = np.triu(rng.integers(5, 30, (len(GROUP_SIZES),) * 2), 1)
    jitter = np.triu(rng.integers(0, 2, (len(labels),) * 2), 1)
    return (between + between.T)[labels][:, labels] + jitter + jitter.T, labels


def same_partition(one, other):
    return ((one[:, None] == one) == (other[:, None] == other)).all()


@pytest.mark.parametrize("instance", [plant(8, 8), noise(), halls(), Instance([[1]], [[1]])])
def test_more_time_buys_more_members_within_limits(instance):
    tuning = tuning_for(instance)
    capacities = [tuning.capacity(seconds) for seconds in (0, 0.1, 10, 1e9)]
    assert capacities == sorted(capacities) and capacities[0] == 1 < capacities[2]
    assert capacities[-1] == MAX_POPULATION // 2
    assert all(0 <= tuning.seeding_share(tuning.capacity(t), t) < 1 for t in (0.01, 1, 1e6))


def test_seeds_are_annealed_on_an_even_floor_and_not_on_noise():
    shares = {
        name: [tuning.seeding_share(tuning.capacity(seconds), seconds) > 0 for seconds in (0.05, 100)]
        for name, tuning in (
            ("even", tuning_for(plant(8, 8))),
            ("halls", tuning_for(halls())),
            ("noise", tuning_for(noise())),
        )
    }
    assert shares == {"even": [True, True], "halls": [True, False], "noise": [False, False]}


def test_annealing_is_planned_at_the_measured_pace():
    tuning = tuning_for(plant(8, 8))
    trial = tuning.annealing(0.1)
    assert tuning.needs_trial and trial.hottest > trial.coldest > 0
    tuning.note_annealing(trial, 0.4)
    assert not tuning.needs_trial and tuning.annealing(0.4).effort == pytest.approx(trial.effort)
    tuning.note_annealing(trial, 3600)  # the machine slept, which must not starve later seeds
    assert tuning.annealing(0.1).effort == pytest.approx(trial.effort / 20)


@pytest.mark.parametrize("size", [30, 120])
def test_the_tenure_on_noise_does_not_grow_with_the_size(size):
    assert {plan.budget.shortest_tenure for plan in tuning_for(noise(size)).plans} == {3}


def test_only_clustered_sites_get_searches_between_clusters():
    def searches_far(instance):
        return any(plan.far_budget.iterations for plan in tuning_for(instance).plans)

    assert [searches_far(each) for each in (halls(), plant(8, 8), noise())] == [True, False, False]


@pytest.mark.parametrize("rules", [{}, {"fixed": {0: 5}, "allowed": {1: range(12), 2: range(30, 60)}}])
def test_the_search_between_clusters_keeps_rules_costs_and_its_legal_swaps_true(rules):
    instance = halls(**rules)
    search = METHOD.new_search(instance, {})
    outcome = search.run(JobSpec("memetic", "starts", 1, 0, 300, elapsed=0.3, horizon=0.4))
    assert all(instance.check(found.layout).score == found.score for found in outcome.found)
    engine = search.engine
    assert engine.work.counters[BEST_COST] * engine.prepared.unit == outcome.found[-1].score

    # With the far table in both roles, the last search is sure to have been one between clusters.
    _, table, pool = engine._arrays
    engine._arrays = table, table, pool
    search.run(JobSpec("memetic", "starts", 1, 0, 3, state=outcome.state, elapsed=0.3, horizon=0.4))
    site, may_stand = engine.work.site[:60], engine.prepared.model.allowed.astype(bool)
    lanes = len(table.change) // len(table.legal)
    for row, column in zip(*np.tril_indices(60, -1), strict=True):
        if 0 not in (row, column):
            is_legal = table.legal[table.base[column // lanes] + row] >> column % lanes & 1
            keeps_rules = may_stand[row, site[column]] and may_stand[column, site[row]]
            assert is_legal == (site[row] // 12 != site[column] // 12 and keeps_rules)


def test_groups_are_found_however_the_rows_are_ordered():
    (flow, families), (distance, bays) = grouped_matrix(1), grouped_matrix(2)
    groups = matching_groups(flow, distance)
    assert same_partition(groups.of_department, families) and same_partition(groups.of_site, bays)


def test_no_groups_are_seen_unless_both_matrices_have_them():
    grouped, size = grouped_matrix(1)[0], sum(GROUP_SIZES)
    others = [noise(size).flow, Sites.grid(7, 15).distance, np.zeros((size, size))]
    assert all(matching_groups(one, other) is None for one in [grouped, *others] for other in others)


def test_a_coarse_layout_expands_to_whole_groups_and_misfits_are_charged():
    (flow, families), (distance, bays) = grouped_matrix(1), grouped_matrix(2)
    groups, pinned_site = Groups(families, bays), int(np.flatnonzero(bays == 2)[0])
    instance = Instance(flow, distance, fixed={int(np.flatnonzero(families == 0)[0]): pinned_site})
    charged = coarse_instance(prepare(instance), groups).placement > 0
    assert np.flatnonzero(~charged[0]).tolist() == [2]
    assert np.flatnonzero(~charged[1]).tolist() == list(range(1, 30, 2))
    fitting, spilling = np.roll(np.arange(30), 2), np.roll(np.arange(30), 1)
    assert (bays[expanded(fitting, groups)] == fitting[families]).all()
    assert sorted(expanded(spilling, groups)) == list(range(len(flow)))


def test_seeds_drafted_from_groups_keep_the_rules_and_beat_random_ones():
    instance = Instance(grouped_matrix(1)[0], grouped_matrix(2)[0], fixed={0: 9})
    search = METHOD.new_search(instance, {})
    coarse = search.engine._coarse_search
    by_the_clock = coarse.run
    coarse.run = lambda spec, signals: by_the_clock(replace(spec, count=100, max_seconds=60), signals)
    seeds = search.run(JobSpec("memetic", "starts", 1, 0, 12, elapsed=100, horizon=200)).found
    assert all(instance.check(found.layout).score == found.score for found in seeds)
    drafted, random = (
        [each.score for each in seeds if bool(each.start % 3) == kind] for kind in (True, False)
    )
    assert np.mean(drafted) < np.mean(random)
