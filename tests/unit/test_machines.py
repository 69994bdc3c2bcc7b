"""Machines: how they are read, checked, refused and written. Their search is tested with the solver's."""

import numpy as np
import pytest

import swapyard
from swapyard import Apart, Floor, InputError, Machine, Plant
from swapyard.reading.inputs import Inputs
from swapyard.reading.plants import read_checked_plant
from swapyard.reading.tables.source import NamedBytes
from swapyard.writing.kinds import writers_of
from swapyard.writing.saving import add_sheet, as_xlsx, new_workbook
from swapyard_solver.registry import kind_of, problem_class, problem_of

FLOWS = NamedBytes("flows.csv", b"from,to,amount\nSaw,Lathe,12\nLathe,Store,6\n")
MACHINES = "machine,width,depth,clearance,front,turn\nSaw,4,2,1,1.5,\nLathe,3,1,,,no\n"


def read(machines=MACHINES, **options):
    options = {"areas": {"Store": 6}, "floor": "12x8", **options}
    return swapyard.read_plant(FLOWS, machines=NamedBytes("machines.csv", machines.encode()), **options)


def shop(floor=None):
    """A saw with a room on each side, a lathe that may not turn, and a store. A column stands at 10, 0."""
    plant = Plant(floor or Floor.from_plan([".....#", "......", "......", "++++++"], 2))
    plant.add_machine("Saw", width=4, depth=2, clearance=1, front=1.5, left=0.5)
    plant.add_machine("Lathe", width=3, depth=1, turn=False)
    plant.add_department("Store", area=6)
    plant.add_flow("Saw", "Lathe", 12)
    plant.add_flow("Lathe", "Store", 6)
    plant.add_rating("Saw", "Lathe", 4)
    plant.add_rating("Saw", "Store", 1)
    return plant


def layout(saw=(1, 4, 4, 2), facing="south", lathe=(6, 4, 3, 1), store=(9, 3, 2, 3)):
    return [[list(saw)], [list(lathe)], [list(store)], {"facing": [facing, "south", None]}]


def test_a_valid_layout_is_priced_between_centres_and_its_room_may_lie_on_an_aisle():
    checked = problem_of(shop()).check(layout())
    assert (checked.cost, checked.closeness) == (12 * (4.5 + 0.5) + 6 * 2.5, 4)


@pytest.mark.parametrize(
    ("change", "fault"),
    [
        ({"saw": (1, 4, 3.2, 2.5)}, "Saw takes 3.2 x 2.5, but facing south its footprint is 4 x 2"),
        ({"facing": "east"}, "facing east its footprint is 2 x 4"),
        ({"lathe": (5.9, 4, 3, 1)}, "Saw and Lathe are 0.9 apart, but need a clearance of 1"),
        ({"saw": (0.4, 4, 4, 2)}, "room at the left of Saw runs into a wall"),
        ({"saw": (0, 1, 4, 2), "facing": "north"}, "room at the front of Saw runs into a wall"),
        ({"saw": (5.8, 0, 4, 2), "facing": "north"}, "runs into a wall or a column"),
        ({"saw": (4, 0.8, 4, 2)}, "room at the front of Saw is taken by Lathe"),
        ({"saw": (1, 5, 4, 2)}, "Saw covers a cell that is blocked, an aisle"),
        ({"store": (8, 3, 2, 3)}, "Lathe overlaps Store"),
    ],
)
def test_a_layout_that_could_not_be_built_is_refused(change, fault):
    with pytest.raises(InputError, match=fault):
        problem_of(shop()).check(layout(**change))


def test_rooms_turn_with_the_machine_and_one_that_may_not_turn_stays():
    problem = problem_of(shop())
    east = layout(saw=(1, 1, 2, 4), facing="east")
    assert [room.tolist() for room in problem.rooms(east)[0]] == [[[3, 1, 1.5, 4]], [[1, 5, 2, 0.5]]]
    east[-1]["facing"][1] = "north"
    assert problem.faults(east) == ["Lathe faces north, but may not be turned that way"]


@pytest.mark.parametrize(
    "table",
    [
        "Saw,4,2\nLathe,3,1\n",
        "Machine;Width (mm);Depth (mm);Height (mm)\nSaw;4000;2000;1800\nLathe;3000;1000;1500\n",
        "Id,Name,W,D\n7,saw,4 m,200 cm\n8,LATHE,3 m,1 m\n",
        "Machine list\n\nWork Center,Description,Length,Depth\nSaw,Band,4,2\nLathe,Bar,3,1\n",
        "machine,Saw,Lathe\nwidth,4,3\ndepth,2,1\n",
    ],
)
def test_a_table_as_people_keep_it(table):
    assert read(table).departments[:2] == (
        Machine("Saw", width=4, depth=2),
        Machine("Lathe", width=3, depth=1),
    )


def test_rooms_are_not_taken_for_the_clearance_and_columns_can_be_named():
    table = (
        "Name,Breite,Tiefe,Front clearance,Rear,Min gap,Rotatable,X\nSaw,4,2,1.5,1,,No,1\nLathe,3,1,,,2,Y,2\n"
    )
    saw, lathe = read(table, clearance=0.5).departments[:2]
    assert (saw.front, saw.back, saw.clearance, saw.turn, lathe.clearance) == (1.5, 1, None, False, 2)
    assert read(table, columns="left=X").departments[0].left == 1
    assert problem_of(read(table, clearance=0.5)).footprints.clearance.tolist() == [0.5, 2, 0]


def test_a_sheet_called_machines_is_used_only_if_it_has_footprints():
    def kind(rows):
        book = new_workbook()
        add_sheet(book, "Flows", [["from", "to", "amount"], ["Saw", "Lathe", 1]])
        add_sheet(book, "Machines", rows)
        return swapyard.read_instance(NamedBytes("shop.xlsx", as_xlsx(book))).kind

    assert kind([["machine", "width", "depth"], ["Saw", 4, 2], ["Lathe", 3, 1]]) == "machines"
    assert kind([["machine", "maker"], ["Saw", "A"], ["Lathe", "B"]]) == "sites"


def test_copies_share_flows_evenly_and_rules_hold_for_each():
    plant = read(
        "machine,width,depth,count\nSaw,4,2,2\nLathe,3,1,3\n", apart="Saw,Store=1", allow="Lathe 2=0,0,6,6"
    )
    problem = problem_of(plant)
    assert problem.departments == ("Saw 1", "Saw 2", "Lathe 1", "Lathe 2", "Lathe 3", "Store")
    assert (
        (problem.flow[:2, 2:5] == 2).all() and (problem.flow[2:5, 5] == 2).all() and problem.flow.sum() == 18
    )
    assert problem.rules == (Apart("Saw 1", "Store", 1), Apart("Saw 2", "Store", 1))
    assert list(problem.barred) == [3]


@pytest.mark.parametrize(
    ("table", "options", "cause"),
    [
        ("Saw,13,2,,,\nLathe,3,1,,,", {}, "Saw cannot fit: there is no place for 13 x 2 on the 12 x 8 floor"),
        ("Saw,4,2,,,\nLathe,3,9,,,no", {}, "Lathe cannot fit.*unturned"),
        ("Saw,9,2,,7,\nLathe,3,1,,,", {}, "Saw cannot fit.*and its rooms"),
        ("Saw,9,6,3,,\nLathe,6,5,3,,", {}, "too little floor for Saw, Lathe, Store: with their clearances"),
        ("Saw,4,2,,,\nLathe,3,1,,,", {"allow": "Saw=0,0,3,3"}, "Saw cannot fit.*rules leave"),
        ("Saw,4,2,1,,\nLathe,3,1,,,", {"fix": ["Saw=0,0,4,2", "Lathe=4,0,3,1"]}, "closer together"),
        ("Saw,4,2,,,\nLathe,3,1,,,no", {"fix": "Lathe=0,0,1,3"}, "Lathe cannot be fixed there"),
        ("Saw,4,0,,,\nLathe,3,1,,,", {}, r"machines.csv.*\(C2\): the depth of Saw must be above 0"),
        ("Saw,4,2,,,\nLathe,3,,,,", {}, r"\(C3\): the depth of Lathe is missing"),
        ("Saw,4,2,,,maybe\nLathe,3,1,,,", {}, r"\(F2\): turn must be yes or no"),
        ("Saw,4,2,,,\nLath,3,1,,,", {}, "no size is given for Lathe; the sizes list Lath"),
        ("Saw,4,2,,,\nLathe,3,1,,,\nStore,2,3,,,", {}, "Store cannot be both"),
    ],
)
def test_what_cannot_be_is_refused_by_name(table, options, cause):
    with pytest.raises(InputError, match=cause):
        read(f"machine,width,depth,clearance,front,turn\n{table}\n", **options)


def test_a_machine_that_just_fits_between_columns_is_not_refused():
    plant = Plant(Floor.from_plan(["#..#", "#..#"], 2))
    plant.add_machine("Press", width=4, depth=3, front=1)
    assert problem_of(plant).check([[[2, 0, 4, 3]], {"facing": ["south"]}]).cost == 0


def test_it_survives_storing_and_pins_keep_the_facing():
    problem = problem_of(shop()).pinned(layout(saw=(1, 2, 4, 2), facing="north"), ["Saw"])
    assert np.flatnonzero(problem.footprints.may_face[0]).tolist() == [2]
    assert problem_class("machines").from_stored(problem.stored_form()).fingerprint == problem.fingerprint
    assert problem_of(kind_of(problem).as_plant(problem)).fingerprint == problem.fingerprint


@pytest.mark.parametrize("ending", ["csv", "json", "xlsx", "dxf"])
def test_an_export_reads_back(ending):
    problem = problem_of(shop())
    today = problem.check(layout(saw=(0, 2, 4, 2), facing="north")).stored
    written = NamedBytes(f"out.{ending}", writers_of(problem).files[ending](problem, today))
    assert read_checked_plant(problem, Inputs(layout=written)).today == today
    if ending == "json":
        assert swapyard.read_instance(written).fingerprint == problem.fingerprint
