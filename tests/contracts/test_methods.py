"""What every registered method must do, and what it must do because its declaration says so."""

import subprocess
import sys
import threading
import time
from dataclasses import replace

import numpy as np
import pytest

from swapyard import Fix, Floor, Forbid, Instance, Plant, Sites
from swapyard_solver.areas.instance import AreaInstance
from swapyard_solver.job import JobSpec, Signals, Subtree
from swapyard_solver.method import Request
from swapyard_solver.registry import all_methods, choose_method, plant_of, problem_of

BACKSTOP_SECONDS = 30  # ends a search that ignores its stop signal, so that the test fails and does not hang


def sites_problem(size, ruled):
    rng = np.random.default_rng(size)
    flow, ratings = np.triu(rng.integers(0, 9, (2, size, size)) * (rng.random((size, size)) < 0.5), 1)
    if not ruled:
        return Instance(flow, Sites.grid(2, size // 2), ratings=ratings // 2)
    rules = {"fixed": {1: 4}, "allowed": {0: [0, 1, 2]}, "forbidden": {2: [2, 3, 5]}}
    placement = rng.integers(0, 20, (size, size + 2))
    return Instance(flow, Sites.grid(2, size // 2 + 1), ratings=ratings // 2, placement=placement, **rules)


def areas_problem(size, ruled):
    rng = np.random.default_rng(size)
    flow, ratings = np.triu(rng.integers(0, 9, (2, size, size)), 1)
    areas = [4, *rng.integers(3, 7, size - 1)]
    if not ruled:
        return AreaInstance(flow, areas, ratings=ratings // 2)
    rules = {"fixed": {0: [(0, 0, 2, 2)]}, "forbidden": {1: [(0, 0, 3, 3)]}}
    return AreaInstance(flow, areas, (8, size), ratings=ratings // 2, **rules)


def machines_plant(size, ruled, floor=None, **settings):
    rng = np.random.default_rng(size)
    flow, ratings = np.triu(rng.integers(0, 9, (2, size, size)), 1)
    plant = Plant(floor or Floor(12, 2 * size), clearance=0.5, **settings)
    plant.add_department("Store", area=4)
    for number in range(1, size):
        plant.add_machine(f"M{number}", width=2, depth=1 + number % 3, front=number % 2)
    plant.flow, plant.ratings = flow, ratings // 2
    if ruled:
        plant.add_rules([Fix("Store", (0, 0, 2, 2)), Forbid("M1", (0, 0, 4, 4))])
    return plant


def equipment_problem(size, ruled):
    plant = plant_of(sites_problem(size, ruled))
    plant.add_equipment(
        "truck", speed=2, handling_time=3, capacity=4, cost_per_hour=30, fixed_cost=9, hours=1
    )
    plant.add_equipment("cart", speed=1, cost_per_hour=20)
    return problem_of(plant)


PROBLEMS = {
    "equipment": equipment_problem,
    "sites": sites_problem,
    "areas": areas_problem,
    "aisles": lambda size, ruled: problem_of(machines_plant(size, ruled, aisle_width=1.5)),
    "rows": lambda size, ruled: problem_of(
        machines_plant(size, ruled, Floor(3 * size, 12), rows=2, aisle_width=1)
    ),
    "machines": lambda size, ruled: problem_of(machines_plant(size, ruled)),
}


def methods_that(claim=lambda method: True):
    chosen = [method for method in all_methods().values() if claim(method)]
    return pytest.mark.parametrize("method", chosen, ids=lambda method: method.name)


def prepared(method, size=6, ruled=True):
    problem = PROBLEMS[method.kind](size, ruled)
    return problem, method.new_search(problem, method.sample_parameters)


def job(method, first=0, count=4, seed=3, keep="improvements", **changes):
    """A run's first job. One that follows the clock is told that the run is short."""
    spec = JobSpec(method.name, keep, seed, first, count, max_seconds=BACKSTOP_SECONDS)
    if not method.repeats:
        spec = replace(spec, horizon=0.2)
    if method.proof:
        spec = replace(spec, subtrees=(Subtree(b""),), open_subtrees=1)
    return replace(spec, **changes)


def require_true(problem, outcome):
    """`check` raises unless a layout is whole and keeps every rule."""
    for found in outcome.found:
        assert problem.check(found.layout).score == found.score
    identities = [(found.start, found.step) for found in outcome.found]
    assert len(set(identities)) == len(identities)


def layouts(problem, outcome):
    return [(found.start, problem.check(found.layout).stored) for found in outcome.found]


def test_declaring_the_methods_imports_no_numba():
    program = (
        "import sys; from swapyard_solver.registry import all_methods\n"
        "assert all_methods() and 'numba' not in sys.modules"
    )
    subprocess.run([sys.executable, "-c", program], check=True)


@methods_that()
def test_it_can_be_asked_for_with_the_parameters_that_it_declares(method):
    request = Request(PROBLEMS[method.kind](6, ruled=False), False, method.sample_parameters)
    assert choose_method(method.name, request) is method
    assert method.preference(request) >= 0 and method.summary and method.job_length > 0


@methods_that()
@pytest.mark.parametrize("ruled", [False, True])
def test_layouts_are_valid_and_truly_scored(method, ruled):
    problem, search = prepared(method, ruled=ruled)
    outcome = search.run(job(method))
    require_true(problem, outcome)
    assert outcome.best_score == min(found.score for found in outcome.found)
    assert outcome.state is None or method.state
    assert method.proof or 0 < outcome.starts_done <= 4


@methods_that()
def test_a_given_layout_is_never_made_worse(method):
    problem, search = prepared(method, size=10)
    best = min(search.run(job(method)).found, key=lambda found: found.score)
    given = tuple(problem.check(best.layout).stored)
    outcome = search.run(job(method, count=1, seed=4, given=(given,)))
    assert min(found.score for found in outcome.found) <= best.score


@methods_that()
@pytest.mark.parametrize("delay", [None, 0.05])
def test_a_stop_ends_an_endless_job(method, delay):
    problem, search = prepared(method, size=40, ruled=False)
    signals = Signals()
    if delay is None:
        signals.stop[0] = 1
    else:
        threading.Timer(delay, signals.stop.fill, [1]).start()
    began = time.perf_counter()
    outcome = search.run(job(method, count=10**12, horizon=3600), signals)
    assert time.perf_counter() - began < BACKSTOP_SECONDS
    require_true(problem, outcome)


@methods_that()
def test_max_seconds_end_an_endless_job(method):
    problem, search = prepared(method, size=20, ruled=False)
    signals = Signals()
    backstop = threading.Timer(BACKSTOP_SECONDS, signals.stop.fill, [1])
    backstop.start()
    outcome = search.run(job(method, count=10**12, max_seconds=0.05), signals)
    backstop.cancel()
    assert not signals.stop[0]
    require_true(problem, outcome)


@methods_that(lambda method: method.repeats and not method.proof)
def test_a_start_depends_only_on_the_seed_and_its_number(method):
    problem, search = prepared(method, size=12)
    whole = layouts(problem, search.run(job(method, keep="starts")))
    _, another = prepared(method, size=12)
    assert layouts(problem, another.run(job(method, first=2, count=2, keep="starts"))) == whole[2:] != []
    assert layouts(problem, search.run(job(method, keep="starts"))) == whole


@methods_that(lambda method: method.state)
def test_merged_state_serves_another_search(method):
    problem, search = prepared(method, size=10)
    merge = method.state.merge
    one, other = (search.run(job(method, first=first)).state for first in (0, 4))
    stored = merge(None, one)
    for state in (stored, merge(stored, one), merge(stored, other), merge(merge(None, other), one)):
        outcome = prepared(method, size=10)[1].run(job(method, first=8, state=state))
        require_true(problem, outcome)
        merged = state if outcome.state is None else merge(state, outcome.state)
        assert isinstance(merged, bytes)
        if method.state.check:
            method.state.check(problem, method.sample_parameters, merged)


@methods_that(lambda method: method.state and method.state.front)
def test_a_front_is_true_and_is_the_same_in_any_order_of_merging(method):
    problem, search = prepared(method, size=10)
    merge, front = method.state.merge, method.state.front
    one, other = (merge(None, search.run(job(method, first=first)).state) for first in (0, 4))
    points, reversed_points = front(merge(one, other)), front(merge(other, one))
    assert [(p.cost, p.value) for p in points] == [(p.cost, p.value) for p in reversed_points] != []
    assert all(problem.check(point.layout).cost == point.cost for point in points)


@methods_that(lambda method: method.proof)
def test_a_finished_proof_leaves_a_layout_that_nothing_beats(method):
    problem, search = prepared(method)
    signals, subtrees, scores = Signals(), (Subtree(b""),), []
    while subtrees:
        spec = job(method, first=len(scores), subtrees=subtrees, open_subtrees=len(subtrees))
        outcome = search.run(spec, signals)
        scores += [found.score for found in outcome.found]
        signals.best_score, subtrees = min(scores), tuple(outcome.subtrees)
        if outcome.certificate:
            assert method.proof.check_certificate(problem, outcome.certificate.content) <= min(scores)
    usual = choose_method(None, Request(problem, False, {}))
    assert min(scores) <= usual.new_search(problem, {}).run(job(usual, count=500)).best_score
