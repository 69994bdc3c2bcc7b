"""What releases 12a32dc and 4cf7d9c computed or stored, this code repeats or carries on."""

import base64
import json

import pytest

import swapyard
from swapyard_db.store.instances import PackedInstance
from swapyard_solver.assignment.memetic.population import Population
from swapyard_solver.job import JobSpec
from swapyard_solver.registry import method_named
from tests.support.data import ROOT
from tests.support.release_cases import SEED, STARTS, plant_cases, release_cases

RECORDED = json.loads((ROOT / "tests/data/release-searches.json").read_text())
PLANTS = json.loads((ROOT / "tests/data/release-plants.json").read_text())
CASES = release_cases()


@pytest.mark.parametrize("key", RECORDED["layouts"])
def test_a_seed_and_a_number_of_starts_give_the_releases_layouts(key):
    method, case = key.split(" ", 1)
    search = method_named(method).new_search(CASES[case], {})
    outcome = search.run(JobSpec(method, "starts", SEED, 0, STARTS))
    assert [found.layout.tolist() for found in outcome.found] == RECORDED["layouts"][key]


@pytest.mark.parametrize("case", RECORDED["populations"])
def test_a_population_that_the_release_stored_is_carried_on(case):
    stored = base64.b64decode(RECORDED["populations"][case]["state"])
    before, method = Population.from_bytes(stored), method_named("memetic")
    search = method.new_search(CASES[case], {})
    outcome = search.run(JobSpec("memetic", "starts", SEED, 40, 1, horizon=0.05, state=stored))
    after = Population.from_bytes(method.state.merge(stored, outcome.state))
    assert after.epoch == before.epoch and len(after.costs) > 1
    # Members' costs are still in the same units, and members still stand the same way round.
    engine, best = search.engine, before.costs.argmin()
    assert before.costs[best] * engine.prepared.unit == RECORDED["populations"][case]["best_score"]
    numbers, occupants = engine.prepared.numbers, before.members[best]
    first_of_kind = [engine.prepared.kinds.tolist().index(kind) for kind in occupants]
    cost = (numbers.flow[first_of_kind][:, first_of_kind] * numbers.distance).sum()
    assert cost == RECORDED["populations"][case]["best_score"]


@pytest.mark.parametrize("case", PLANTS["anneal"])
def test_anneal_gives_the_releases_layout_for_a_seed(case):
    plant = swapyard.read_instance(**plant_cases()[case])
    result = swapyard.solve(plant, method="anneal", seed=SEED, starts=STARTS, workers=1, db=":memory:")
    assert {key: getattr(result, key) for key in PLANTS["anneal"][case]} == PLANTS["anneal"][case]


@pytest.mark.parametrize("case", PLANTS["fingerprints"])
def test_an_instance_keeps_its_fingerprint(case):
    instance = CASES[case] if case in CASES else swapyard.read_instance(**plant_cases()[case])
    assert PackedInstance.of(instance, None).row["fingerprint"] == PLANTS["fingerprints"][case]
