"""--apart and --near on sites, against enumeration: searches, trade-offs and proofs."""

from itertools import combinations, permutations

import numpy as np
import pytest

from swapyard import InputError, Instance, Sites
from swapyard_solver.assignment.alternatives import different_layouts
from swapyard_solver.assignment.exact import prover, search
from swapyard_solver.assignment.exact.layouts import LayoutFinder
from swapyard_solver.job import JobSpec
from swapyard_solver.method import Request
from swapyard_solver.plant.rules import Apart, Near
from swapyard_solver.registry import choose_method, method_named
from tests.support.fronts import Case, is_same_front, undominated, values_of
from tests.support.proofs import jobs_of, small_case

SEARCHES = ["costmin", "craft", "tabu", "memetic"]


def with_rules(plain, rules):
    options = {key: getattr(plain, key) for key in ("allowed", "placement", "ratings", "objective")}
    return Instance(plain.flow, plain.sites, rules=rules, warn=False, **options)


def cases(seeds):
    """Instances full of symmetries and other rules, with a few limits, and all their valid layouts."""
    for seed in seeds:
        rng, plain = np.random.default_rng(seed), small_case(seed, most_sites=7)
        count, distance = len(plain.flow), plain.distance
        layouts = np.array(list(permutations(range(plain.size), count)))
        if plain.allowed is not None:
            layouts = layouts[plain.allowed[range(count), layouts].all(axis=1)]
        rules = []
        for i, k in rng.permutation(list(combinations(range(count), 2)))[: rng.integers(1, 5)].tolist():
            gaps = np.array([distance[layouts[:, i], layouts[:, k]], distance[layouts[:, k], layouts[:, i]]])
            limit, rule = abs(float(rng.choice(distance.ravel()))), (Apart, Near)[rng.integers(2)]
            kept = (gaps <= limit if rule is Near else gaps >= limit).all(axis=0)
            if kept.any():
                layouts, rules = layouts[kept], [*rules, rule(i, k, limit)]
        if rules:
            yield seed, with_rules(plain, rules), layouts


def least_score(instance, layouts):
    return min(map(instance.minimised, layouts))


def impossible():
    """A ring of 11 neighbours cannot close on a grid, but it takes long to see that by trying."""
    ring = [Near(k, (k + 1) % 11, 1) for k in range(11)]
    return Instance(np.triu(np.arange(121).reshape(11, 11) % 5), Sites.grid(4, 5), rules=ring)


@pytest.mark.parametrize("method", SEARCHES)
def test_searches_keep_the_limits_and_reach_the_optimum(method):
    for seed, instance, layouts in cases(range(40)):
        spec = JobSpec(method, "starts" if method != "costmin" else "steps", 1, 0, 60, horizon=0.01)
        outcome = method_named(method).new_search(instance, {}).run(spec)
        assert {tuple(found.layout) for found in outcome.found} <= set(map(tuple, layouts)), seed
        assert outcome.best_score == pytest.approx(least_score(instance, layouts), rel=1e-9, abs=0), seed


def test_a_start_with_limits_depends_only_on_its_number():
    rules = [*(Near(k, k + 1, 1) for k in range(6)), Apart(0, 6, 4), Apart(10, 11, 7)]
    instance = Instance(np.random.default_rng(0).integers(0, 9, (28, 28)), Sites.grid(5, 6), rules=rules)

    def layouts(first, count):
        spec = JobSpec("costmin", "starts", 3, first, count)
        found = method_named("costmin").new_search(instance, {}).run(spec).found
        return [instance.check(each.layout).stored for each in found]

    assert layouts(0, 8)[5:] == layouts(5, 3) and len(layouts(0, 8)) == 8


@pytest.mark.parametrize("splitting", [False, True])
def test_proofs_from_no_layout_end_at_the_optimum(splitting, monkeypatch):
    monkeypatch.setattr(LayoutFinder, "search", lambda *arguments: None)
    if splitting:
        for module in (prover, search):
            monkeypatch.setattr(module, "SMALL_WORK", -1.0)
        monkeypatch.setattr(prover, "_WORTH_RELAXING", 1e-9)
    exact, rng = method_named("exact"), np.random.default_rng(0)
    for seed, instance, layouts in cases(range(300, 330) if splitting else range(100, 300)):
        least = least_score(instance, layouts)
        tolerance = 0 if instance.minimised.exact else 2e-9 * abs(least)
        for outcome, subtrees, best in jobs_of(exact.new_search(instance, {}), rng, seconds=0.0):
            bounds = [subtree.bound for subtree in subtrees] + [best] * (best is not None)
            assert min(bounds) <= least + tolerance, seed
            if outcome.certificate:
                proven = exact.proof.check_certificate(instance, outcome.certificate.content)
                assert outcome.certificate.bound <= proven <= least, seed
        assert least <= best <= least + tolerance, seed


def test_a_proof_of_closeness_tells_apart_sites_that_only_distance_does(monkeypatch):
    """Two pairs of neighbours look alike to closeness, but only one pair is near enough."""
    monkeypatch.setattr(LayoutFinder, "search", lambda *arguments: None)
    for spots in permutations([0, 1, 10, 12]):
        sites = Sites.from_distances(np.abs(np.subtract.outer(spots, spots)))
        for pair in combinations(range(4), 2):
            options = {"ratings": np.eye(4, k=1, dtype=int), "objective": "closeness"}
            instance = Instance(np.zeros((4, 4)), sites, rules=[Apart(*pair, 12)], **options)
            valid = [p for p in permutations(range(4)) if abs(spots[p[pair[0]]] - spots[p[pair[1]]]) == 12]
            *_, (_, _, best) = jobs_of(method_named("exact").new_search(instance, {}))
            assert best == least_score(instance, np.array(valid))


def test_the_front_of_moves_from_a_layout_that_may_break_a_limit():
    method = method_named("trade-off")
    for seed, instance, layouts in cases(range(400, 440)):
        if instance.objective == "cost" and instance.minimised.integral:
            today = list(range(len(instance.flow)))
            spec = JobSpec(method.name, "improvements", 1, 0, 3, given=(tuple(today),))
            state = method.new_search(instance, {"trade_off": "moves", "today": today}).run(spec).state
            expected = undominated(*values_of(Case(instance, "moves", today, None), layouts))
            assert is_same_front([(p.cost, p.value) for p in method.state.front(state)], expected), seed


def test_exchanging_a_department_with_a_limit_is_a_difference():
    ranked = [(1, [0, 1, 2, 3, 4, 5]), (2, [2, 3, 0, 1, 4, 5])]
    plain = Instance(np.zeros((6, 6)), Sites.grid(1, 6))
    assert different_layouts(plain, ranked, 5) == [1]
    assert different_layouts(with_rules(plain, [Near(0, 1, 1)]), ranked, 5) == [1, 2]


@pytest.mark.parametrize("name", [*SEARCHES, "trade-off"])
def test_a_job_that_finds_no_layout_says_so(name):
    method, state = method_named(name), None
    parameters = {"trade_off": "moves", "today": list(range(11))} if name == "trade-off" else {}
    its_search = method.new_search(impossible(), parameters)
    for first in (0, 2):
        outcome = its_search.run(JobSpec(name, "improvements", 1, first, 2, horizon=1.0, state=state))
        assert (outcome.starts_done, outcome.found) == (2, []) and "--near" in outcome.shortfall
        state = method.state and method.state.merge(state, outcome.state)


def test_a_proof_of_impossible_rules_ends_with_no_layout():
    *_, (_, subtrees, best) = jobs_of(method_named("exact").new_search(impossible(), {}), seconds=0.02)
    assert (subtrees, best) == ([], None)


def test_the_sparse_method_declines():
    with pytest.raises(InputError, match="method sparse cannot keep the rule --near"):
        choose_method("sparse", Request(impossible(), True, {}))
