"""Checking, costing and refusing plants with doors and aisles."""

import numpy as np
import pytest

from swapyard import Fix, Floor, InputError, Plant
from swapyard_solver.aisles.storeys import Building
from swapyard_solver.registry import kind_of, problem_of

SPINE = ["........", "........", "++++++++", "........", "........"]


def plant_on(floor, **settings):
    plant = Plant(floor, **settings)
    plant.add_department("Store", area=16)
    plant.add_department("Paint", area=16)
    plant.add_machine("Saw", width=2, depth=3)
    plant.add_flow("Store", "Saw", 10)
    plant.add_flow("Saw", "Paint", 1)
    return plant


def layout(store=(0, 0, 4, 4), paint=(8, 0, 4, 4), saw=(4, 6, 2, 3), facing="north", **extras):
    return [[list(store)], [list(paint)], [list(saw)], {"facing": [None, None, facing], **extras}]


@pytest.fixture(scope="module")
def drawn():
    return problem_of(plant_on(Floor.from_plan(SPINE, 2), metric="walking"))


@pytest.fixture(scope="module")
def designed():
    return problem_of(plant_on(Floor.from_plan(["." * 10] * 6 + ["." * 9 + "#"], 2), aisle_width=2))


def test_cost_is_from_door_to_door(drawn):
    checked = drawn.check(layout(doors=[[1, 4], [11, 4], [5, 6]]))
    assert checked.cost == 10 * (4 + 2) + (6 + 2)
    fields = drawn.fields_of(checked.stored)
    assert fields["doors"] == {"Store": [1, 4], "Paint": [11, 4], "Saw": [5, 6]}
    assert (fields["aisles"], fields["aisle_area"]) == ([[0, 4, 16, 2]], 32)
    assert fields["storeys"] == {"Store": 1, "Paint": 1, "Saw": 1}
    assert kind_of(drawn).layout_of(drawn, fields) == checked.stored


def test_doors_are_chosen_where_they_pay_and_out_of_corners(drawn):
    assert drawn.doors_of(layout()) == [(3, 4), (9, 4), (5, 6)]


@pytest.mark.parametrize(
    ("changes", "fault"),
    [
        ({"facing": "south"}, "no way out to an aisle from Saw"),
        ({"saw": (4, 6.5, 2, 3)}, "no way out to an aisle from Saw"),
        ({"doors": [[1, 0], None, None]}, "door of Store is not in a wall that shares 2 or more"),
        ({"doors": [None, None, [4.5, 6]]}, "door of Saw is not the middle of its front"),
        ({"aisles": [[14, 0, 2, 4]]}, "aisle at 14, 0 is not on the floor plan"),
    ],
)
def test_faults_on_drawn_aisles(drawn, changes, fault):
    with pytest.raises(InputError, match=fault):
        drawn.check(layout(**changes))


@pytest.mark.parametrize(
    ("aisles", "fault"),
    [
        ([[3, 4, 9, 2]], "no way out to an aisle from Store"),
        ([[0, 4, 12, 2], [6, 4, 1.5, 2]], "is 1.5 wide, not 2"),
        ([[0, 4, 12, 2], [4, 4, 2, 3]], "runs through Saw"),
        ([[0, 4, 20, 2], [18, 4, 2, 10]], "runs into a wall or a column"),
        ([[0, 4, 21, 2]], "runs into a wall or a column"),
        ([[0, 4, 6, 2], [7, 4, 5, 2]], "is not joined"),
        ([[0, 4, 6, 2], [6, 5.5, 2, 2], [8, 4, 4, 2]], "is not joined"),
        ([[0, 4, 18, 2]], "serves nothing"),
        ([[0, 4, 12, 2], [8, 4, 2, 8]], "serves nothing"),
        ([[0, 4, 12, 2], [0, 4, 2, 8], [0, 10, 12, 2], [10, 4, 2, 8]], "serves nothing"),
    ],
)
def test_faults_of_designed_aisles(designed, aisles, fault):
    assert designed.check(layout(aisles=[[0, 4, 12, 2]])).cost == 10 * 4 + 6
    assert any(fault in each for each in designed.faults(layout(aisles=aisles)))


def test_finishing_cuts_dead_ends_and_idle_loops(designed):
    ring = [[0, 4, 18, 2], [0, 4, 2, 8], [0, 10, 12, 2], [10, 4, 2, 8]]
    finished = designed.finished(layout(aisles=ring))
    assert finished[-1]["aisles"] == [[1, 4, 10, 2]]
    assert designed.check(finished).cost == designed.cost(layout(aisles=ring))


def test_a_short_cut_with_no_door_serves_its_traffic():
    plant = Plant(Floor(30, 30), aisle_width=2)
    for name in "ABCD":
        plant.add_machine(name, width=2, depth=2)
    for source, target in ("AB", "BC", "CD", "DA"):
        plant.add_flow(source, target, 1)
    places = [[[4, 2, 2, 2]], [[20, 2, 2, 2]], [[20, 22, 2, 2]], [[4, 22, 2, 2]]]
    ring = [[4, 4, 18, 2], [4, 20, 18, 2], [4, 4, 2, 18], [20, 4, 2, 18]]
    extras = {"facing": ["south", "south", "north", "north"], "aisles": ring}
    assert problem_of(plant).check([*places, extras]).cost == 2 * 16 + 2 * 18


def test_today_is_costed_and_all_with_no_way_out_are_named():
    problem = problem_of(plant_on(Floor.from_plan(["........", *SPINE], 2), metric="walking"))
    places = {"Store": [[0, 0, 4, 4]], "Paint": [[8, 0, 4, 4]], "Saw": [[4, 8, 2, 3]]}
    today = kind_of(problem).layout_from(problem, places)
    assert today[-1]["facing"][2] == "north"
    assert problem.cost(today) == 10 * (4 + 3 + 2) + (4 + 5 + 2)
    assert problem.faults(today) == ["there is no way out to an aisle from Store, Paint"]


def test_today_with_no_aisles_uses_its_free_floor(designed):
    places = {"Store": [[0, 0, 4, 4]], "Paint": [[8, 0, 4, 4]], "Saw": [[4, 6, 2, 3]]}
    today = kind_of(designed).layout_from(designed, places)
    assert designed.check(today).cost <= designed.cost(layout(aisles=[[0, 4, 12, 2]]))


def two_storeys():
    plans = [Floor.from_plan(SPINE, 2)] * 2
    return plant_on(Building(plans, ["H3"], floor_height=7))


def test_storeys_are_joined_by_the_lift_and_have_their_own_coordinates():
    problem = problem_of(two_storeys())
    fields = {
        "rectangles": {"Store": [[0, 0, 4, 4]], "Paint": [[0, 0, 4, 4]], "Saw": [[4, 6, 2, 3]]},
        "storeys": {"Store": 1, "Paint": 2, "Saw": 1},
    }
    checked = problem.check(kind_of(problem).layout_from(problem, fields))
    assert checked.cost == 10 * 4 + (10 + 1) + 7 + (12 + 1)
    public = problem.fields_of(checked.stored)
    assert public.items() >= fields.items()
    assert (public["doors"]["Paint"], public["aisle_storeys"]) == ([3, 4], [1, 2])
    assert kind_of(problem).layout_of(problem, public) == checked.stored


def test_it_is_stored_and_turned_back_into_a_plant_unchanged(drawn, designed):
    excused = plant_on(Floor(20, 20), aisle_width=2)
    excused.add_department("Office", area=9, door=False)
    problems = [drawn, designed, problem_of(two_storeys()), problem_of(excused)]
    assert len({problem.fingerprint for problem in problems}) == 4
    for problem in problems:
        again = type(problem).from_stored(problem.stored_form())
        rebuilt = problem_of(kind_of(again).as_plant(again))
        assert again.fingerprint == rebuilt.fingerprint == problem.fingerprint
        assert np.array_equal(again.door_walls, problem.door_walls)


def test_pinning_keeps_the_place(drawn):
    pinned = drawn.pinned(layout(), ["Store"])
    assert pinned.check(layout()).cost == drawn.check(layout()).cost
    assert "not where it is fixed" in pinned.faults(layout(store=(1, 0, 4, 4)))[0]


def refusal(plant):
    with pytest.raises(InputError) as raised:
        problem_of(plant)
    return str(raised.value)


def test_refusals_give_the_cause_and_what_would_help():
    assert "mark them + in a floor plan, or give" in refusal(plant_on(Floor(20, 20), metric="walking"))
    assert "no wall of Store, Paint" in refusal(plant_on(Floor(40, 40), aisle_width=9))
    assert "--metric euclidean" in refusal(plant_on(Floor(20, 20), aisle_width=2, metric="euclidean"))
    full = Plant(Floor(20, 20), aisle_width=3)
    for number in range(20):
        full.add_department(f"Room {number}", area=19)
    assert "at least 81, but only 20 is spare" in refusal(full)
    excused = plant_on(Floor(20, 20), aisle_width=2)
    excused.add_department("Office", area=9, door=False)
    excused.add_flow("Office", "Saw", 1)
    assert "door is no for Office" in refusal(excused)
    fixed = plant_on(Floor.from_plan(["........", *SPINE], 2), metric="walking")
    fixed.add_rule(Fix("Store", "A1:B2"))
    assert "from where Store must stay" in refusal(fixed)
    unjoined = plant_on(Building([Floor.from_plan(SPINE, 2)] * 2, "A1"))
    assert "lift at 0, 0 touches no aisle on storey 1" in refusal(unjoined)
