"""Handling equipment: its arithmetic, its table, the choice of a fleet, and the explanation of a saving."""

import io
import json

import numpy as np
import openpyxl
import pytest
from typer.testing import CliRunner

import swapyard
from swapyard import Client, Equipment, InputError
from swapyard.cli import app
from swapyard.reading.tables.source import NamedBytes
from swapyard_solver.registry import plant_of, problem_class, problem_of
from tests.support.equipment import cheapest_fleet, made_up_plant, optimum

FLOWS = "from,to,trips per year,equipment\nSaw,Lathe,1005,\nLathe,Pack,600,Truck\n"
ROUTINGS = "part,annual volume,route\nShaft,900,Saw > Lathe > Pack\nPlate,100,Saw > Drill > Pack\n"
HEADINGS = (
    "type,speed,handling time,capacity,cost per hour,fixed cost,hours,empty,max distance,cost per length"
)
TYPES = f"{HEADINGS}\nTruck,60,3,10,30,500,4,0.5,,\nBelt,20,0,1,1,0,2000,,10,8\n"
ROW = [[0, 10, 20, 30], [10, 0, 10, 20], [20, 10, 0, 10], [30, 20, 10, 0]]
TODAY = {"Saw": "A1", "Drill": "C1", "Lathe": "D1", "Pack": "B1"}


def file(text, name="equipment.csv"):
    return NamedBytes(name, text.encode())


def read(flows=FLOWS, types=TYPES, **options):
    return swapyard.read_instance(file(flows, "flows.csv"), ROW, equipment=file(types), **options)


def solve(flows=ROUTINGS, **options):
    options = {"equipment": file(TYPES), "starts": 3, "seed": 1, "db": "test.db", "workers": 1, **options}
    return swapyard.solve(file(flows, "flows.csv"), options.pop("sites", ROW), **options)


def command(*arguments):
    return CliRunner().invoke(app, [*arguments, "--db", "test.db"], catch_exceptions=False).output


def test_trips_hours_units_and_cost_follow_the_formula():
    result = solve(FLOWS)
    truck, belt = result.equipment
    truck_hours, belt_hours = 60 * (3 + 10 * 1.5 / 60) / 60, 1005 * (10 / 20) / 60
    assert truck == {
        "name": "Truck",
        **{"units": 1, "hours": truck_hours, "utilisation": truck_hours / 4, "cost": 30 * truck_hours + 500},
        "moves": [["Lathe", "Pack"]],
    }
    assert (belt["units"], belt["hours"], belt["cost"]) == (1, belt_hours, belt_hours + 80)
    assert result.cost == truck["cost"] + belt["cost"] == read().cost(result.layout)
    # Beyond the belt's reach, 1,005 take 101 trips of the truck, and then it takes three trucks.
    hours = 101 * (3 + 30 * 1.5 / 60) / 60 + truck_hours
    assert read().cost({"Saw": "A1", "Lathe": "D1", "Pack": "C1"}) == pytest.approx(30 * hours + 3 * 500)


@pytest.mark.parametrize("seed", range(4))
def test_small_plants_get_the_optimum_of_layout_and_fleet_together(seed):
    plant = made_up_plant(seed, departments=5, flows=6)
    assert swapyard.solve(plant, starts=12, seed=1, db=":memory:").cost == pytest.approx(optimum(plant))


@pytest.mark.parametrize("seed", range(3))
def test_the_solver_chooses_the_fleet_that_trying_all_does(seed):
    plant = made_up_plant(seed, departments=6, flows=12)
    plant.carrier_limits.clear()
    plant.equipment[2] = Equipment("belt", 20, 0.05, 1, 2, 900, 2000, cost_per_length=120)
    assert problem_of(plant).cost(list(range(6))) == pytest.approx(cheapest_fleet(plant, range(6)))


def test_a_false_fleet_is_refused():
    problem = read()
    for change, cause in (
        (lambda truck, belt: truck.update(units=0), "gives Truck units 0, not 1"),
        (lambda truck, belt: belt["moves"].clear(), "does not carry each flow exactly once"),
        (
            lambda truck, belt: belt["moves"].append(truck["moves"].pop()),
            "Belt cannot carry the flow from Lathe",
        ),
    ):
        layout = problem.check([0, 1, 2]).stored
        change(*layout[-1]["equipment"])
        with pytest.raises(InputError, match=cause):
            problem.check(layout)


def test_it_survives_storing_and_exporting():
    problem, result = read(), solve(FLOWS)
    assert problem_class("equipment").from_stored(problem.stored_form()).fingerprint == problem.fingerprint
    assert problem_of(plant_of(problem)).fingerprint == problem.fingerprint
    result.export("out.json")
    assert swapyard.read_instance("out.json").fingerprint == problem.fingerprint
    assert (
        json.loads(command("evaluate", "out.json", "--layout", "out.json", "--json"))["cost"] == result.cost
    )
    assert "correct" in command("verify")


def test_units_in_headings_and_cells_are_converted_and_become_labels():
    table = (
        "Equipment;Speed (km/h);Load + unload time (s);Capacity;Cost (€/h);Fixed cost (€/year);"
        "Available hours;Empty travel %;Reach (cm);Cost per metre\n"
        "Truck;3,6;180;10;30;500;4;50;-;\nBelt;20 m/min;0;1;1;0;2000;;1000;8\n"
    )
    problem = read(types=table)
    assert problem.fingerprint == read().fingerprint
    known = problem.annotations
    assert (known.length_unit, known.currency, known.period) == ("m", "€", "year")
    assert read(types=table, currency="EUR").annotations.currency == "EUR"


@pytest.mark.parametrize(
    ("flows", "types", "options", "cause"),
    [
        (
            FLOWS,
            TYPES.replace("Truck,60", "Truck,0"),
            {},
            r"equipment.csv.*\(B2\): the speed of Truck must be",
        ),
        (FLOWS, TYPES.replace("Truck,60", "Truck,"), {}, r"\(B2\): the speed is missing"),
        (FLOWS, TYPES.replace("Truck,60,3", "Truck,60,inf"), {}, r"\(C2\): 'inf' is not a finite number"),
        (FLOWS, TYPES.replace("0.5", "50"), {}, r"\(H2\): empty travel is a share"),
        (
            FLOWS.replace("Truck", "Trunk"),
            TYPES,
            {},
            r"flows.csv.*\(D3\): no type can carry .*did you mean 'Truck'",
        ),
        (FLOWS + "Lathe,Pack,1,Belt\n", TYPES, {}, r"\(D4\): no type can carry the flow from Lathe to Pack"),
        (FLOWS.replace("Truck", "Belt"), TYPES.replace(",10,8", ",9,8"), {}, r"\(I3\): no type can carry"),
        (FLOWS, TYPES, {"unit_costs": np.ones((3, 3))}, "unit costs have multiplied"),
        (FLOWS, TYPES, {"method": "exact"}, "method exact cannot take --equipment"),
        (FLOWS, TYPES, {"trade_off": "closeness"}, "cannot take --equipment"),
    ],
)
def test_what_cannot_be_is_refused_with_its_cell(flows, types, options, cause):
    with pytest.raises(InputError, match=cause):
        solve(flows, equipment=file(types), **options)


@pytest.mark.parametrize(
    "sizes",
    [
        {"areas": dict.fromkeys(TODAY, 20), "floor": "12x8"},
        {"machines": file("name,width,depth\nSaw,4,2\nLathe,3,1\nDrill,1,1\nPack,3,3\n"), "floor": "12x8"},
    ],
)
def test_departments_with_sizes_take_equipment_too(sizes):
    result = solve(sites=None, starts=1, **sizes)
    assert result.rectangles.keys() == TODAY.keys()
    assert result.cost == pytest.approx(sum(each["cost"] for each in result.equipment))
    for ending in ("csv", "json", "xlsx", "dxf"):
        result.export(f"out.{ending}")
        assert solve(sites=None, starts=1, layout=f"out.{ending}", **sizes).baseline_cost == pytest.approx(
            result.cost
        )
    result.plot("out.svg")


def test_the_explanation_adds_up():
    result = solve(layout=TODAY, move_cost={"Saw": 50, "Lathe": 30, "Drill": 20, "Pack": 10}, currency="EUR")
    why = result.explain()
    moved = {name for name in TODAY if result.layout[name] != TODAY[name]}
    assert why.move_cost == sum({"Saw": 50, "Lathe": 30, "Drill": 20, "Pack": 10}[name] for name in moved) > 0
    assert why.saving == result.saving and why.baseline_cost == sum(
        each["cost"] for each in why.baseline_equipment
    )
    assert why.payback == pytest.approx(why.move_cost / (why.saving + why.move_cost))
    for listed in (why.flows, why.parts):
        assert sum(each["cost"] for each in listed) == pytest.approx(why.cost - why.move_cost)
        assert sum(each["baseline_cost"] for each in listed) == pytest.approx(why.baseline_cost)
    assert why.hours == pytest.approx(sum(each["hours"] for each in result.equipment))
    assert why.robustness["least"] < why.saving + why.move_cost <= why.robustness["most"]
    assert "EUR a year, so they pay back in" in repr(result) and "pay back in" in command("explain", "flows")
    with Client("test.db") as client:
        assert client.explain("flows") == why
    result.export("out.xlsx")
    with open("out.xlsx", "rb") as workbook:  # noqa: PTH123
        summary = dict(openpyxl.load_workbook(io.BytesIO(workbook.read()))["Summary"].values)
    assert (summary["saving"], summary["currency"]) == (why.saving, "EUR")


@pytest.mark.parametrize("seed", range(5))
def test_the_moves_can_be_made_in_their_order(seed):
    rng = np.random.default_rng(seed)
    sites = swapyard.Sites.grid(3, 3)
    today = {str(number + 1): sites.names[site] for number, site in enumerate(rng.permutation(9)[:8])}
    result = swapyard.solve(rng.integers(0, 9, (8, 8)), sites, layout=today, starts=20, seed=1, db=":memory:")
    for move in result.explain().moves:
        assert today[move["department"]] == move["from"]
        assert move["to"] == "set aside" or move["to"] not in today.values()
        today[move["department"]] = move["to"]
    assert today == result.layout


def test_unmet_ratings_are_named():
    ratings = file("from,to,rating\nSaw,Lathe,A\nSaw,Pack,A\nPack,Drill,X\nSaw,Drill,E\n")
    fix = {"Saw": "A1", "Lathe": "B1", "Pack": "C1", "Drill": "D1"}
    why = solve(equipment=None, ratings=ratings, fix=fix).explain()
    assert (why.a_pairs_apart, why.x_pairs_adjacent) == ([["Saw", "Pack"]], [["Pack", "Drill"]])


@pytest.mark.parametrize("equipment", [None, file(TYPES)])
def test_each_point_of_a_curve_of_moves_has_its_payback(equipment):
    result = solve(equipment=equipment, layout=TODAY, move_cost=5, trade_off="moves")
    points = json.loads(command("front", "flows", "--json"))
    assert [point["move_cost"] for point in points] == [5 * point["moves"] for point in result.front]
    assert points[0]["saving"] == pytest.approx(points[0]["running_saving"] - points[0]["move_cost"])
    assert points[0]["payback"] > 0 and points[-1]["payback"] is None
    assert "net of the moves" in command("front", "flows")
