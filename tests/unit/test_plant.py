"""The public plant model, and the rules that it takes."""

import json

import numpy as np
import pandas as pd
import pytest

import swapyard
from swapyard import Allow, Apart, Fix, Floor, Forbid, Goal, InputError, Near, Plant, Sites
from swapyard_solver.method import Request
from swapyard_solver.registry import all_methods, choose_method, kind_of, problem_class, problem_of

NAMES = ("Dock", "Saw", "Paint", "Welding")
FLOWS = "from,to,amount\nDock,Saw,9\nSaw,Paint,5\nPaint,Welding,7\n"
AREAS = {"Dock": 4, "Saw": 6, "Paint": 4, "Welding": 6}


def built(floor=None, areas=None):
    plant = Plant(floor)
    dock, saw, paint, welding = (plant.add_department(name, area=areas and areas[name]) for name in NAMES)
    plant.add_flow(dock, saw, 4)
    plant.add_flow("dock", 1, 5)
    plant.add_flow(saw, paint, 5)
    plant.add_flow(paint, welding, 7)
    return plant


def fingerprint(flows, **options):
    return swapyard.read_instance(flows, **options).fingerprint


def test_a_built_plant_is_the_one_that_files_describe(write):
    flows = write("flows.csv", FLOWS)
    sited, sized = built(Sites.grid(2, 3)), built(Floor.plain(8, 4, cell=2), AREAS)
    for plant in (sited, sized):
        plant.add_rules([Fix("Dock", "A1"), Allow("Saw", "A1:C2"), Forbid("Paint", "B1")])
        plant.add_rule(Apart("Welding", "Paint", 2))
    rules = {"fix": "Dock=A1", "allow": "Saw=A1:C2", "forbid": "Paint=B1", "apart": "paint,welding=2"}
    assert fingerprint(sited) == fingerprint(flows, grid="2x3", **rules)
    assert fingerprint(sized) == fingerprint(flows, areas=AREAS, floor="8x4", cell=2, **rules)
    assert fingerprint(swapyard.read_plant(flows, grid="2x3", **rules)) == fingerprint(sited)


@pytest.mark.parametrize("plant", [built(Sites.grid(2, 3)), built(Floor.plain(8, 4, cell=2), AREAS)])
def test_a_problem_gives_back_its_plant_and_survives_storing(plant):
    plant.add_rating("Saw", "Dock", 3)
    plant.add_rules([Fix("Dock", "A1"), Forbid("Paint", "B1"), Near("Saw", "Paint", 2)])
    problem = problem_of(plant)
    assert problem_of(kind_of(problem).as_plant(problem)).fingerprint == problem.fingerprint
    stored = problem_class(problem.kind).from_stored(problem.stored_form())
    assert (stored.fingerprint, stored.rules) == (problem.fingerprint, (Near("Saw", "Paint", 2.0),))


def test_solving_leaves_the_plant_as_it_was_and_every_kind_prices_a_result():
    for plant in (built(), built(areas=AREAS)):
        result = swapyard.solve(
            plant,
            starts=2,
            seed=1,
            db=":memory:",
            forbid={"Dock": [0] if not plant.departments[0].area else [0, 0, 1, 1]},
        )
        assert (plant.rules, plant.floor) == ([], None)
        assert swapyard.read_instance(plant).cost(result.layout or result.rectangles) == result.cost


def test_a_name_alone_keeps_a_site_and_a_goal_limits_moves():
    plant = built(Sites.grid(1, 4))
    plant.today = {"Dock": "B1", "Saw": "D1", "Paint": "A1", "Welding": "C1"}
    assert swapyard.solve(plant, fix="Dock", starts=50, db=":memory:").layout["Dock"] == "B1"
    plant.goal = Goal(max_moves=0)
    assert swapyard.solve(plant, starts=5, db=":memory:").layout == plant.today
    plant.today = None
    with pytest.raises(InputError, match="needs --layout"):
        swapyard.read_instance(plant, fix="Dock")


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        (lambda plant: plant.add_department(" saw"), "duplicate department 'saw'"),
        (lambda plant: plant.add_flow("Saw", "Pant", 1), "did you mean 'Paint'"),
        (lambda plant: plant.add_flow("Saw", "Paint", np.nan), "must be a finite number"),
        (lambda plant: plant.add_rule(Apart("Saw", "saw", 1)), "two different departments"),
        (lambda plant: plant.add_rule(Near("Saw", "Dock", -1)), "at least 0"),
        (lambda plant: plant.add_rule("Dock=A1"), "such as Fix or Apart"),
        (lambda plant: plant.add_department("Oven", area=4), "no area is given for Dock"),
    ],
)
def test_a_mistake_is_named(change, cause):
    plant = built()
    with pytest.raises(InputError, match=cause):
        change(plant)
        problem_of(plant)


@pytest.mark.parametrize(
    "apart",
    [
        "Paint,Welding=2.5",
        [" welding , PAINT = 2,5"],
        {("Paint", "Welding"): 2.5},
        {"Paint,Welding": 2.5},
        ("Paint", "Welding", 2.5),
        [(2, 3, 2.5), ("Welding", "Paint", 2.5)],
        pd.DataFrame([("Paint", "Welding", 2.5)]),
    ],
)
def test_every_form_of_a_gap_is_one_rule(apart):
    assert swapyard.read_instance(built(Sites.grid(1, 5)), apart=apart).rules == (
        Apart("Paint", "Welding", 2.5),
    )


def test_a_name_may_hold_a_comma_and_three_names_are_three_pairs():
    plant = built(Sites.grid(3, 3))
    plant.add_department("Cut, bend")
    assert swapyard.read_plant(plant, near="Cut, bend,Saw=1").rules == [Near("Saw", "Cut, bend", 1)]
    assert len(swapyard.read_plant(plant, apart="Dock,Saw,Paint=2").rules) == 3


@pytest.mark.parametrize(
    "table",
    [
        "rule,department,other,value\napart,Paint,Welding,2\nnear,Dock,Saw,1\nfix,Dock,,A1\n",
        "apart,Paint,Welding,2\nNear,Dock,Saw,1\nfix,Dock,A1\n",
        "Safety rules\n\nFirst;Rule;Second;Gap (m);Why\nPaint;keep apart;Welding;2,0;sparks\n"
        "Dock;near;Saw;1;\nDock;fix;;A1;\n",
        "value,other,department,rule\nm,,,\n2,Welding,Paint,apart\n1,Saw,Dock,near\nA1,,Dock,fix\n3,,,Total\n",
        "a,b,min distance,max distance,fixed\nPaint,Welding,2,,\nDock,Saw,,1,\nDock,,,,A1\n",
    ],
)
def test_a_table_of_rules_means_what_the_options_do(write, table):
    plant = built(Sites.grid(2, 3))
    wanted = fingerprint(plant, apart="Paint,Welding=2", near="Dock,Saw=1", fix="Dock=A1")
    assert fingerprint(plant, rules=write("rules.csv", table)) == wanted


@pytest.mark.parametrize(
    ("row", "cause"),
    [
        ("apart,Paint,Weldng,2", r"\(C2\): unknown department 'Weldng'"),
        ("apart,Paint,Welding,far off", r"\(D2\)"),
        ("appart,Paint,Welding,2", "row 2.*did you mean 'apart'"),
        ("apart,Paint,,2", "needs two departments"),
        ("fix,Paint,,Z9", "row 2: unknown site 'Z9'"),
    ],
)
def test_a_bad_row_of_rules_is_placed(write, row, cause):
    with pytest.raises(InputError, match=rf"rules\.csv, .*{cause}"):
        swapyard.read_plant(built(), rules=write("rules.csv", f"rule,department,other,value\n{row}\n"))


@pytest.mark.parametrize(
    ("rules", "named"),
    [
        ({"apart": "Dock,Saw=3", "near": "Saw,Dock=2"}, "apart Dock,Saw=3 and near Dock,Saw=2"),
        ({"apart": ["Dock,Saw=6", "Paint,Welding=2"]}, "kept: apart Dock,Saw=6: no sites"),
        ({"near": "Dock,Saw=1", "fix": ["Dock=A1", "Saw=C1"]}, "near Dock,Saw=1: no sites that are open"),
        (
            {"near": ["Dock,Saw=1", "Saw,Paint=1", "Paint,Welding=4"], "apart": "Dock,Paint=3"},
            "kept: near Dock,Saw=1 and apart Dock,Paint=3 and near Saw,Paint=1:",
        ),
    ],
)
def test_rules_that_conflict_are_named_before_any_search(rules, named):
    with pytest.raises(InputError, match=named):
        swapyard.read_plant(built(Sites.grid(3, 4)), **rules)


def test_a_method_that_cannot_keep_a_rule_is_never_chosen_and_refuses_it_by_name():
    problem = swapyard.read_instance(built(Sites.grid(2, 3)), apart="Paint,Welding=2")
    for time_alone in (False, True):
        assert "apart" in choose_method(None, Request(problem, time_alone, {})).keeps
    unable = [m.name for m in all_methods().values() if m.kind == "sites" and "apart" not in m.keeps]
    with pytest.raises(InputError, match=f"method {unable[0]} cannot keep the rule --apart"):
        choose_method(unable[0], Request(problem, True, {}))


@pytest.mark.parametrize("plant", [built(Sites.grid(2, 3)), built(Floor.plain(8, 4), AREAS)])
def test_an_export_keeps_the_rules(plant, tmp_path):
    plant.add_rule(Apart("Paint", "Welding", 2))
    swapyard.solve(plant, starts=4, seed=1, db=":memory:").export("out.json")
    assert json.loads((tmp_path / "out.json").read_text())["rules"][0]["rule"] == "apart"
    assert fingerprint("out.json") == fingerprint(plant)
