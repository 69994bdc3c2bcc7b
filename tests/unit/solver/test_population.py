import itertools

import numpy as np

from swapyard import Instance
from swapyard_solver.assignment.memetic import METHOD
from swapyard_solver.assignment.memetic.population import Epoch, Population, merge_populations
from swapyard_solver.job import JobSpec
from tests.support.data import plant

MIRRORS = np.array([[0, 1, 2, 3, 4, 5], [5, 4, 3, 2, 1, 0]])


def population(members, epoch=1):
    costs, rows = np.array(list(members)), np.array(list(members.values()), np.int16)
    return Population(Epoch(epoch, 0.0, 1.0, 3), 2, 0, 0, rows, costs, MIRRORS).to_bytes()


def test_a_merge_keeps_the_best_that_differ_however_mirrored():
    stored = population({10: [0, 1, 2, 3, 4, 5], 30: [2, 0, 4, 1, 5, 3], 50: [3, 5, 0, 2, 1, 4]})
    returned = population({5: [4, 5, 3, 2, 1, 0], 30: [2, 0, 4, 1, 5, 3], 40: [1, 3, 5, 4, 0, 2]})
    assert Population.from_bytes(merge_populations(stored, returned)).costs.tolist() == [5, 30, 40]


def test_a_later_epoch_replaces_an_earlier():
    early, late = population({1: range(6)}), population({9: range(6)}, epoch=2)
    assert merge_populations(early, late) == merge_populations(late, early) == late


def breed(stored, first, count, elapsed):
    spec = JobSpec("memetic", "improvements", 1, first, count, elapsed=elapsed, horizon=1000, state=stored)
    return METHOD.new_search(Instance(*np.random.default_rng(0).integers(0, 99, (2, 40, 40))), {}).run(spec)


def test_another_slot_carries_a_population_on_and_it_stays_diverse():
    seeded = breed(None, 0, 20, 500)
    before, after = (Population.from_bytes(o.state) for o in (seeded, breed(seeded.state, 20, 20, 501)))
    assert after.epoch == before.epoch and after.seeds_due == before.seeds_due - 20
    assert len(after.costs) > len(before.costs) and after.costs.min() <= before.costs.min()
    for one, other in itertools.combinations(after.members, 2):
        assert (one[after.images] != other).sum(axis=1).min() > after.radius > 1


def test_a_stalled_population_restarts():
    search = METHOD.new_search(plant(2, 2), {})
    outcome = search.run(JobSpec("memetic", "improvements", 1, 0, 300_000, elapsed=0.5, horizon=2.4))
    assert Population.from_bytes(outcome.state).epoch.number > 1
