"""Costs of moving, limits on moves, and fronts of moves, for departments on a floor."""

import json
from pathlib import Path

import numpy as np
import pytest

import swapyard
from swapyard.trade_off import CurvePoint
from swapyard.trade_off.moves import moves_from
from swapyard.trade_off.text import front_as_text
from swapyard_solver.areas.instance import AreaInstance
from swapyard_solver.areas.moving import MoveCosts
from swapyard_solver.errors import InputError, SwapyardError
from swapyard_solver.geometry.floor import Floor
from swapyard_solver.job import JobSpec
from swapyard_solver.method import Request
from swapyard_solver.moves import METHOD
from swapyard_solver.moves.front import Front, Point
from swapyard_solver.plant.departments import Machine
from swapyard_solver.plant.rules import Apart
from swapyard_solver.registry import choose_method, problem_of
from tests.support.area_plants import recomputed_cost, routed_flows, tight_plant

NAMES = ["A", "B", "C", "D", "E"]
# Squares in a row, in the order A D C B E. The flows run A B C D E, so one swap halves their cost.
TODAY = [[[2.0 * place, 0.0, 2.0, 2.0]] for place in (0, 3, 2, 1, 4)]


def row(**options):
    return AreaInstance(np.eye(5, k=1), 4, (10, 2), departments=NAMES, max_aspect=1, **options)


def run(problem, today, first=0, count=1, **parameters):
    parameters = {"trade_off": "moves", "today": today, **parameters} if today else {}
    outcome = METHOD.new_search(problem, parameters).run(JobSpec("moves", "starts", 1, first, count))
    METHOD.state.check(problem, parameters, outcome.state)
    return outcome


def curve(outcome):
    return [(point.value, pytest.approx(point.cost)) for point in METHOD.state.front(outcome.state)]


def test_a_region_has_moved_only_if_it_covers_other_floor():
    problem = AreaInstance(np.zeros((3, 3)), 4, Floor.from_cells(np.ones((4, 9), bool), 1))
    today = [[[0, 0, 2, 2]], [[2, 0, 2, 2]], [[5, 1, 2, 2]]]
    layout = [[[0, 0, 2, 1], [0, 1, 2, 1]], [[2.01, 0, 2, 2]], [[5.5, 0, 1, 4]]]
    assert problem.moved(layout, today).tolist() == [False, True, True]


def test_the_front_of_a_row_is_today_and_the_one_good_swap():
    assert curve(run(row(), TODAY)) == [(2, 8), (0, 16)]


@pytest.mark.parametrize(("limit", "cost"), [(0, 16), (1, 16), (2, 8)])
def test_a_limit_is_kept(limit, cost):
    assert run(row(), TODAY, max_moves=limit).best_score == pytest.approx(cost)


@pytest.mark.parametrize(("each", "cost"), [([9, 3, 9, 4, 9], 15), ([9, 5, 9, 5, 9], 16)])
def test_a_move_is_made_only_if_it_pays(each, cost):
    problem = row().with_move_costs(MoveCosts(TODAY, np.array(each, float)))
    again = AreaInstance.from_stored(problem.stored_form())
    assert again.fingerprint == problem.fingerprint != row().fingerprint
    assert run(again, None).best_score == pytest.approx(cost)


def test_a_method_that_ignores_the_costs_of_moving_is_refused():
    request = Request(row().with_move_costs(MoveCosts(TODAY, np.ones(5))), True, {})
    assert choose_method(None, request) is choose_method("moves", request) is METHOD
    with pytest.raises(InputError, match="--move-cost"):
        choose_method("population", request)


def test_a_rule_that_today_breaks_is_mended_with_few_moves():
    problem = row(rules=[Apart("A", "D", 2)])
    assert curve(run(problem, TODAY)) == [(2, 8)]
    outcome = run(problem, TODAY, max_moves=1)
    assert outcome.found == [] and "at most 1 moves" in outcome.shortfall and "A and D" in outcome.shortfall


def plain_plant():
    today = [[[3.0 * (k % 3), 3.0 * (k // 3), 2 + k % 2, 2.5]] for k in range(6)]
    flow = routed_flows(6, np.random.default_rng(3))
    return AreaInstance(flow, [box[2] * box[3] for [box] in today], (9, 6)), None, today


@pytest.mark.parametrize("plant", [plain_plant, lambda: tight_plant(2)])
def test_every_point_is_valid_and_leaves_the_others_exactly_where_they_were(plant):
    problem, usable, today = plant()
    today = [np.array(region, float).tolist() for region in today]
    points = METHOD.state.front(run(problem, today, max_moves=4).state)
    assert len(points) > 2 and points[-1].layout == today
    for point in points:
        assert recomputed_cost(problem, point.layout, usable) == pytest.approx(point.cost)
        assert sum(new != old for new, old in zip(point.layout, today, strict=True)) == point.value <= 4


def test_starts_give_one_front_however_jobs_share_them():
    problem, _, today = plain_plant()
    whole, *parts = (run(problem, today, *starts, max_moves=2).state for starts in ((0, 2), (1, 1), (0, 1)))
    assert METHOD.state.merge(*parts) == METHOD.state.merge(None, whole)


@pytest.mark.parametrize(
    ("point", "cause"),
    [
        (Point(1, 16.0, None, TODAY), "has moves 0, not 1"),
        (Point(0, 15.0, None, TODAY), "has cost 16.0, not 15.0"),
        (Point(4, 0.0, None, [TODAY[0]] * 5), "overlaps"),
        (Point(4, 16.0, None, TODAY[::-1]), "the limit is 3"),
    ],
)
def test_a_false_front_is_refused(point, cause):
    with pytest.raises(SwapyardError, match=cause):
        METHOD.state.check(row(), {"today": TODAY, "max_moves": 3}, Front([point]).to_bytes())


def row_plant():
    plant = swapyard.Plant(Floor(10, 2))
    for name in NAMES:
        plant.add_department(name, area=4, max_aspect=1)
    plant.flow, plant.today = np.eye(5, k=1), dict(zip(NAMES, TODAY, strict=True))
    return plant


def test_a_front_from_python_can_be_listed_and_exported():
    result = swapyard.solve(row_plant(), max_moves=2, starts=1, seed=1, workers=1)
    assert [(point["moves"], point["cost"]) for point in result.front] == [(2, 8), (0, 16)]
    text = front_as_text(result.front, CurvePoint(16, 0), moves_from(row(), TODAY))
    assert "B 2 x 2 at 6,0 -> 2 x 2 at 2,0" in text or "A 2 x 2 at 0,0 -> 2 x 2 at 8,0" in text  # as cheap
    result.export("today.json", point=2)
    assert json.loads(Path("today.json").read_text())["cost"] == 16


def test_costs_of_moving_from_python():
    result = swapyard.solve(
        row_plant(), move_cost={"A": 9, "B": 1, "C": 9, "D": 2, "E": 9}, starts=1, seed=1, workers=1
    )
    assert result.method == "moves" and result.front is None and result.cost == 11


def test_too_few_moves_for_the_departments_that_cannot_stay_are_refused():
    with pytest.raises(InputError, match="moves at least 2 of"):
        swapyard.solve(row_plant(), fix={"A": (2, 0, 2, 2), "D": (0, 0, 2, 2)}, max_moves=1)


def machine_shop():
    """Five machines in a row, in the same poor order as TODAY."""
    plant = swapyard.Plant(Floor(14, 5))
    for name in NAMES:
        plant.put(Machine(name, width=2, depth=2, clearance=0.5, front=1))
    plant.flow = np.eye(5, k=1)
    problem = problem_of(plant)
    return problem, problem.layout([[[1.4 * x, 1.5, 2, 2]] for [[x, *_]] in TODAY], [0] * 5)


def test_a_machine_that_has_only_turned_has_moved_and_is_charged():
    problem, today = machine_shop()
    turned = problem.layout(today[:5], [0, 2, 0, 0, 0])
    priced = problem.with_move_costs(MoveCosts(today, np.arange(5.0) + 6))
    again = type(problem).from_stored(priced.stored_form())
    assert again.check(turned).cost == pytest.approx(problem.check(today).cost + 7)


def test_machines_that_stay_keep_their_places_and_facings():
    problem, today = machine_shop()
    cheapest, *_, dearest = METHOD.state.front(run(problem, today, max_moves=2).state)
    assert dearest.layout == today and cheapest.value == 2 and cheapest.cost <= dearest.cost / 2
    places = [zip(layout[:5], layout[5]["facing"], strict=True) for layout in (cheapest.layout, today)]
    assert sum(new != old for new, old in zip(*places, strict=True)) == 2
