"""Moving, turning and resizing on a floor, for each kind that has one."""

import numpy as np
import pytest

from swapyard.web.layout_views import LayoutView, Version
from swapyard.web.rearranging import WhatIf
from swapyard_solver.aisles.storeys import Building
from swapyard_solver.errors import InputError
from swapyard_solver.geometry.floor import Floor
from swapyard_solver.plant.departments import Department, Machine
from swapyard_solver.plant.equipment import Equipment
from swapyard_solver.plant.plant import Plant
from swapyard_solver.registry import kind_of, problem_of

PLACES = {"Saw": [[0, 2, 4, 2]], "Mill": [[6, 2, 4, 2]], "Store": [[12, 0, 4, 4]]}
DRAWN = Floor.from_plan([*["." * 20] * 4, *["+" * 20] * 2, *["." * 20] * 4], 1)


def what_if(steps, floor=None, machines=True, layout=None, **settings):
    """The grid is 0.5, so a drag of 20 is a length of 1."""
    plant = Plant.from_flows(
        np.array([[0, 10, 0], [0, 0, 1], [0, 0, 0]]), floor or Floor(20, 10), names=[*PLACES]
    )
    for name in ("Saw", "Mill"):
        plant.put(Machine(name, width=4, depth=2, clearance=0.7) if machines else Department(name, 8))
    plant.put(Department("Store", 16))
    for name, value in settings.items():
        setattr(plant, name, value)
    problem = problem_of(plant)
    given = {"rectangles": PLACES, "facing": {"Saw": "south", "Mill": "south"}, **(layout or {})}
    start = problem.check(kind_of(problem).layout_from(problem, given)).stored
    return WhatIf(LayoutView(Version.of(1, problem), start, "Best", "best"), steps)


@pytest.mark.parametrize(
    ("steps", "place"),
    [
        ("1by-24_0", [4.7, 2, 4, 2]),  # to the clearance
        ("1by0_83", [6, 6, 4, 2]),  # to the grid
        ("1by0_9000", [6, 8, 4, 2]),  # not off the floor
        ("1west.1west.1west", [4.7, 2, 4, 2]),
        ("1west.1west.1west.1east", [5, 2, 4, 2]),
        ("1turn", [7, 1, 2, 4]),
        ("1turn.1turn.1turn.1turn", [6, 2, 4, 2]),
    ],
)
def test_a_machine_snaps_to_clearances_and_the_grid(steps, place):
    tried = what_if(steps)
    assert tried.shown.layout[1] == [place] and tried.faults() == []


def test_a_layout_that_breaks_rules_has_a_cost_but_no_home():
    tried = what_if("1by-60_0")
    assert tried.faults() == ["Saw overlaps Mill", "Saw and Mill are 0 apart, but need a clearance of 0.7"]
    assert tried.shown.cost == 10 * 3 + 9 + 1
    with pytest.raises(InputError, match="overlaps"):
        tried.home()


@pytest.mark.parametrize("machines", [True, False])
def test_a_department_keeps_its_area_when_resized(machines):
    assert what_if("2stretch78_0", machines=machines).shown.layout[2] == [[12, 0, 8, 2]]
    deeper = what_if("2deeper", machines=machines)
    assert deeper.shown.layout[2] == [[12, 0, 16 / 4.5, 4.5]] and deeper.faults() == []


@pytest.mark.parametrize(
    ("steps", "cause"),
    [("0wider", "keeps its size"), ("pin0.0turn", "pinned"), ("0fly", "not a step"), ("3turn", "not a step")],
)
def test_a_step_that_cannot_be_taken_is_refused(steps, cause):
    with pytest.raises(InputError, match=cause):
        what_if(steps)


def test_a_door_follows_its_machine_across_the_aisle():
    across = what_if("1by-120_80", DRAWN, metric="walking")
    assert across.faults() == ["there is no way out to an aisle from Mill"]
    turned = what_if("1by-120_80.1turn.1turn", DRAWN, metric="walking")
    assert turned.faults() == [] and turned.shown.layout[-1]["doors"][1] == [2, 6]


def test_designed_aisle_that_no_longer_serves_is_left_out():
    tried = what_if("0by120_80.0turn.0turn", aisle_width=2, layout={"aisles": [[0, 4, 16, 2]]})
    assert tried.faults() == [] and tried.shown.layout[-1]["aisles"] == [[6, 4, 9, 2]]


def test_a_machine_can_be_dragged_to_another_storey():
    storeys = {"storeys": dict.fromkeys(PLACES, 1)}
    tried = what_if("", Building([DRAWN, DRAWN], "T5:T6", 3), layout=storeys)
    stride = tried.floor.problem.storeys.stride
    points = tried.start.drawer.in_pixels([[8, 3], [stride + 8, 3]]).ravel().tolist()
    tried.take(f"1by{tried.written_drag(points)}")
    assert tried.faults() == [] and tried.shown.layout[1] == [[stride + 6, 2, 4, 2]]


def test_a_machine_can_change_rows():
    tried = what_if("1by-120_80.1turn.1turn", rows=2, aisle_width=2)
    assert tried.faults() == [] and tried.shown.cost == 10 * 2 + 12 + 2
    assert (
        "Mill does not stand with its front on the aisle" in what_if("1north", rows=2, aisle_width=2).faults()
    )


def test_equipment_is_chosen_anew_and_a_pin_holds_the_new_place():
    tried = what_if("1by-24_0.pin1", equipment=[Equipment("cart", 4, cost_per_hour=20)])
    assert tried.faults() == [] and tried.shown.cost < tried.start.cost
    assert tried.with_pins().plain.fixed[1].tolist() == [[4.7, 2, 4, 2]]
