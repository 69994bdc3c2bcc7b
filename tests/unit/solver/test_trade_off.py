"""The trade-off search and its stored front, driven as a slot drives them."""

import itertools
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from swapyard import Instance, Sites
from swapyard_solver.assignment.trade_off import METHOD, thinning
from swapyard_solver.assignment.trade_off.front import Front, Point, check_front, merge_fronts, public_points
from swapyard_solver.assignment.trade_off.goals import TwoGoals, chart_as_rows
from swapyard_solver.assignment.trade_off.thinning import cap_for, evenly_spaced
from swapyard_solver.errors import SwapyardError
from swapyard_solver.job import JobSpec, Signals
from tests.support.data import plant, public
from tests.support.fronts import GOALS, enumerated_front, is_same_front, seeded_case, undominated


def parameters_of(case, **limit):
    return {
        "trade_off": case.goal,
        "today": case.today,
        "second_flows": chart_as_rows(case.second_flow),
        **limit,
    }


def job(first=0, count=10, **changes):
    return JobSpec("trade-off", "improvements", 1, first, count, **changes)


def searched(instance, parameters, count=10):
    """The outcome of one job, whose front has passed its check."""
    outcome = METHOD.new_search(instance, parameters).run(job(count=count))
    check_front(instance, parameters, outcome.state)
    return outcome


def pairs(state):
    return [(point.cost, point.value) for point in public_points(state)]


def two_charts(rows, columns, sites=None):
    first, second = plant(rows, columns, seed=1), plant(rows, columns, seed=2)
    instance = Instance(first.flow, first.sites if sites is None else sites)
    return instance, {"trade_off": "second_cost", "second_flows": chart_as_rows(second.flow)}


@pytest.mark.parametrize("goal", GOALS)
@pytest.mark.parametrize("seed", range(12))
def test_the_front_is_what_enumeration_gives(goal, seed):
    case = seeded_case(goal, seed, departments=(5, 6, 7, 2, 6)[seed % 5])
    assert is_same_front(pairs(searched(case.instance, parameters_of(case)).state), enumerated_front(case))


def test_it_finds_a_published_front_with_the_points_that_no_weight_reaches():
    numbers = public("fronts/KC10-2fl-3uni.dat").read_text().split("\n", 1)[1].split()
    distance, flow, second_flow = np.array(numbers, int).reshape(3, 10, 10)
    exact = undominated(*np.loadtxt(public("fronts/KC10-2fl-3uni.PO"), int)[:, -2:].T)
    slopes = np.divide(*np.diff(exact, axis=0).T)
    assert (np.diff(slopes) > 0).any() and (np.diff(slopes) < 0).any()  # it bends both ways
    parameters = {"trade_off": "second_cost", "second_flows": chart_as_rows(second_flow)}
    assert pairs(searched(Instance(flow, distance), parameters).state) == exact


@pytest.mark.parametrize(("goal", "key"), [("moves", "max_moves"), ("closeness", "min_closeness")])
@pytest.mark.parametrize("seed", range(3))
def test_a_limit_leaves_the_part_of_the_front_that_is_within_it(goal, key, seed):
    case = seeded_case(goal, seed, departments=6)
    exact = enumerated_front(case)
    for position in (len(exact) // 2, len(exact) - 1):
        outcome = searched(case.instance, parameters_of(case, **{key: exact[position][1]}))
        assert is_same_front(pairs(outcome.state), exact[position:]) and outcome.shortfall is None
        assert outcome.best_score == pytest.approx(exact[position][0])


def test_a_limit_out_of_reach_gives_no_layout_and_names_the_nearest():
    case = seeded_case("closeness", 0, departments=6)
    highest = enumerated_front(case)[-1][1]
    outcome = searched(case.instance, parameters_of(case, min_closeness=highest + 0.5))
    assert (outcome.found, pairs(outcome.state)) == ([], [])
    assert outcome.shortfall.endswith(f"the nearest has {highest}")


def test_a_decimal_limit_admits_its_own_value():
    instance = Instance(
        [[0, 0, 9], [0, 0, 0], [0, 0, 0]], Sites.grid(1, 3), ratings=[[0, 0.1, 0], [0, 0, 0.2], [0, 0, 0]]
    )
    assert pairs(searched(instance, {"trade_off": "closeness", "min_closeness": 0.3}).state) == [(18, 0.3)]


@pytest.mark.parametrize("instance", [Instance([[3]], [[2]]), plant(1, 3, fixed={0: 0, 1: 1, 2: 2})])
def test_a_plant_in_which_nothing_can_move_has_one_point(instance):
    today = list(range(instance.size))
    outcome = searched(instance, {"trade_off": "moves", "today": today})
    assert pairs(outcome.state) == [(instance.cost(today), 0)]


def test_a_job_that_is_stopped_at_once_still_offers_today():
    instance, signals = plant(4, 5), Signals()
    signals.stop[0] = 1
    search = METHOD.new_search(instance, {"trade_off": "moves", "today": list(range(20))})
    assert pairs(search.run(job(), signals).state)[-1] == (instance.cost(range(20)), 0)


@pytest.mark.parametrize("euclidean", [False, True])
@pytest.mark.parametrize("cap", [12, 1000])
def test_a_seed_gives_the_same_front_wherever_the_jobs_end(euclidean, cap, monkeypatch):
    monkeypatch.setattr(thinning, "MOST_POINTS", cap)
    cells = Sites.grid(4, 5).coordinates
    instance, parameters = two_charts(
        4, 5, np.linalg.norm(cells[:, None] - cells, axis=2) if euclidean else None
    )

    def stored_after(*counts):
        stored, first = None, 0
        for count in counts:
            outcome = METHOD.new_search(instance, parameters).run(job(first, count, state=stored))
            stored, first = merge_fronts(stored, outcome.state), first + count
        return stored

    whole = stored_after(4)
    assert whole == stored_after(1, 2, 1) != stored_after(1)
    assert len(pairs(whole)) == 12 if cap == 12 else len(pairs(whole)) > 12


def test_a_timed_run_shares_the_state_of_the_search_for_its_cheap_end():
    instance, parameters = two_charts(6, 6)
    search = METHOD.new_search(instance, parameters)
    timed = {"max_seconds": 0.05, "horizon": 1.0, "time_alone": True}
    one, other = (search.run(job(first, 1, **timed)).state for first in (0, 1))
    merged = merge_fronts(merge_fronts(None, one), other)
    assert Front.from_bytes(merged).cheap_end_state
    later = search.run(job(2, 1, state=merged, **timed)).state
    check_front(instance, parameters, later)
    assert pairs(later)[0] <= min(pairs(one)[0], pairs(other)[0])
    assert not Front.from_bytes(search.run(job(count=1)).state).cheap_end_state


def made_up_front(values, limit=None):
    points = [Point(cost, second, None, bytes([number, 0])) for number, (cost, second) in values]
    return Front("moves", limit).with_points(points).to_bytes()


@settings(max_examples=40, derandomize=True, deadline=None)
@given(st.lists(st.tuples(st.integers(-5, 9), st.integers(0, 9)), min_size=3), st.none() | st.integers(0, 9))
def test_merging_in_any_order_keeps_just_what_nothing_dominates(values, limit):
    parts = [made_up_front(list(enumerate(values))[offset::3], limit) for offset in range(3)]
    merged = {merge_fronts(merge_fronts(a, b), c) for a, b, c in itertools.permutations(parts)}
    assert len(merged) == 1
    within = [value for value in values if limit is None or value[1] <= limit]
    assert pairs(merged.pop()) == (undominated(*zip(*within, strict=True)) if within else [])


def test_rounding_in_the_last_digit_is_not_a_trade_off():
    assert pairs(made_up_front(enumerate([(0.3, 5), (0.1 + 0.2, 4)]))) == [(0.1 + 0.2, 4)]


def test_thinning_is_even_and_keeps_the_ends_and_lonely_points():
    costs = np.concatenate([np.linspace(0, 1, 2000) ** 2 * 50, [70, 100]])
    kept = evenly_spaced(costs, -costs, 50)
    assert len(kept) == 50 and kept[0] == 0 and kept[-2:].tolist() == [2000, 2001]
    gaps = np.diff(costs[kept[:-3]])
    assert gaps.max() < 1.1 * gaps.min()


def test_a_merged_front_is_capped():
    halves = [[Point(cost, -cost, None, b"\0\0") for cost in range(odd, 1600, 2)] for odd in (0, 1)]
    merged = pairs(merge_fronts(*(Front("moves", None, tuple(half)).to_bytes() for half in halves)))
    assert (len(merged), merged[0][0], merged[-1][0]) == (1000, 0, 1599)
    assert (cap_for(200), cap_for(1000)) == (1000, 200)


def test_the_check_finds_each_kind_of_falsehood():
    instance = plant(3, 3, fixed={0: 0}, ratings=np.triu(np.ones((9, 9), int), 1))
    parameters = {"trade_off": "moves", "today": list(range(9)), "max_moves": 6}
    state = searched(instance, parameters).state
    front, goals = Front.from_bytes(state), TwoGoals(instance, parameters)
    first, *rest = front.points
    dearer = max(
        Point.at(goals, np.array([0, *order, 5, 6, 7, 8])) for order in itertools.permutations(range(1, 5))
    )
    falsehoods = {
        "costs": [first._replace(cost=first.cost - 1), *rest],
        "has moves": [first._replace(second=first.second - 1), *rest],
        "has closeness": [first._replace(closeness=99), *rest],
        "breaks a rule": [first._replace(packed=np.arange(9, dtype="<u2")[::-1].tobytes()), *rest],
        "same site": [first._replace(packed=bytes(18)), *rest],
        "dominated": [first, *rest, dearer],
        "out of order": [*rest, first],
        "beyond the run's limit": [Point.at(goals, np.array([0, 2, 3, 4, 5, 6, 7, 8, 1])), *rest],
    }
    for cause, points in falsehoods.items():
        with pytest.raises(SwapyardError, match=cause):
            check_front(instance, parameters, replace(front, points=tuple(points)).to_bytes())
    with pytest.raises(SwapyardError, match="another goal or limit"):
        check_front(instance, parameters, replace(front, limit=None).to_bytes())
    for damaged in (b"", b"[]\n", state[:-3], state.replace(b"[[%d" % first.cost, b'[["a"')):
        with pytest.raises(SwapyardError, match="cannot be read"):
            public_points(damaged)
