"""Reading storeys and lifts, and writing layouts with doors and aisles that read back."""

import io

import ezdxf
import numpy as np
import openpyxl
import pytest

import swapyard
from swapyard import InputError
from swapyard.actions.layouts import Chosen, evaluate, exported
from swapyard.reading.inputs import Inputs
from swapyard.reading.plants import read_checked_plant
from swapyard.reading.tables.source import NamedBytes
from swapyard.web.drafts.draft import Draft, Table
from swapyard.web.fields import RUN_FIELDS, plant_from, values_of
from swapyard.writing.kinds import writers_of
from swapyard_solver.registry import kind_of


def file(name, *rows):
    return NamedBytes(name, "\n".join(rows).encode())


def plan(name, *rows):
    return file(name, *(",".join(cell.strip() for cell in row) for row in rows))


FLOWS = file("flows.csv", "from,to,amount", "Store,Saw,10", "Saw,Paint,1")
SIZES = {
    "areas": file("areas.csv", "department,area,door", "Store,16,", "Paint,16,yes", "Office,4,no"),
    "machines": file("machines.csv", "machine,width,depth,front", "Saw,2,3,1"),
}
SPINE = ("........", "........", "++++++++", "........", "........")
STOREYS = {"sites": [plan("ground.csv", *SPINE), plan("upper.csv", *SPINE)], "cell": 2, "lift": "H3"}
PLACES = {
    "Store": [[0, 0, 4, 4]],
    "Paint": [[8, 0, 4, 4]],
    "Office": [[14, 8, 2, 2]],
    "Saw": [[4.1, 6, 2, 3]],
}
CASES = {
    "drawn": ({"sites": plan("floor.csv", *SPINE), "cell": 2, "metric": "walking"}, {}),
    "designed": ({"floor": "16x10", "aisle_width": 2}, {"aisles": [[0.3, 4, 11, 2]]}),
    "storeys": (
        STOREYS | {"floor_height": 7, "allow": ["Paint=upper"]},
        {"storeys": {"Store": 1, "Paint": 2, "Office": 2, "Saw": 1}},
    ),
}


def read(flows=FLOWS, **options):
    return read_checked_plant(flows, Inputs(**options))


def laid_out(case):
    options, extras = CASES[case]
    problem = read(**SIZES, **options).instance
    doors = {"Store": [1.5, 4], "Paint": [10.25, 4]}  # which are not those that would be chosen
    layout = kind_of(problem).layout_from(problem, {"rectangles": PLACES, "doors": doors, **extras})
    return problem, problem.check(layout).stored


@pytest.mark.parametrize("ending", ["csv", "json", "xlsx", "dxf"])
@pytest.mark.parametrize("case", CASES)
def test_an_export_reads_back_as_the_same_layout(case, ending):
    problem, layout = laid_out(case)
    saved = NamedBytes(f"layout.{ending}", exported(Chosen(problem, 1, layout), ending))
    again, expected = (
        evaluate(problem, read(**SIZES, **CASES[case][0], layout=saved).today),
        evaluate(problem, layout),
    )
    assert again["cost"] == pytest.approx(expected["cost"])
    assert (again["facing"], again["storeys"]) == (expected["facing"], expected["storeys"])
    assert np.allclose(again["aisles"], expected["aisles"])
    for key in ("doors", "rectangles"):
        assert np.allclose(list(again[key].values()), list(expected[key].values()))
    if ending == "json":
        assert read(saved).instance.fingerprint == problem.fingerprint


def test_json_keeps_the_costs_of_moving():
    options = SIZES | CASES["drawn"][0] | {"layout": PLACES, "move_cost": 5}
    problem, layout, _ = read(**options)
    saved = NamedBytes("plant.json", exported(Chosen(problem, 1, layout), "json"))
    assert read(saved).instance.fingerprint == problem.fingerprint


def test_a_drawing_has_doors_aisles_fronts_and_rooms():
    problem, layout = laid_out("designed")
    drawing = ezdxf.read(io.StringIO(exported(Chosen(problem, 1, layout), "dxf").decode()))
    layers = [entity.dxf.layer for entity in drawing.modelspace()]
    assert [layers.count(layer) for layer in ("DOORS", "AISLES", "FRONTS", "ROOMS")] == [3, 1, 1, 1]


def test_the_text_gives_the_aisles_area_and_the_busiest_stretch():
    problem, layout = laid_out("designed")
    assert writers_of(problem).as_text(problem, layout).splitlines()[-2:] == [
        "aisles take an area of 22, 14% of the floor",
        "busiest stretch: between Store and Saw, (1.5, 5) to (5.1, 5), with a flow of 10",
    ]


def workbook(**sheets):
    book, saved = openpyxl.Workbook(), io.BytesIO()
    book.remove(book.active)
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(list(row))
    book.save(saved)
    return NamedBytes("building.xlsx", saved.getvalue())


def test_storeys_are_the_same_from_files_sheets_a_form_and_python():
    expected = read(**SIZES, **STOREYS).instance.fingerprint
    book = workbook(Notes=[["drawn in May"]], Ground=SPINE, Upper=SPINE)
    plans = [swapyard.Floor.from_plan(SPINE, 2)] * 2
    for options in (
        STOREYS | {"sites": book},
        {"sites": plans, "lift": ["H3"]},
        {"sites": swapyard.Building(plans, "H3")},
    ):
        assert read(**SIZES, **options).instance.fingerprint == expected
    with pytest.raises(InputError, match="if they are storeys, name the lift"):
        read(**SIZES, sites=book, cell=2)
    tables = [
        (FLOWS, "flows"),
        *((each, "sites") for each in STOREYS["sites"]),
        *map(reversed, SIZES.items()),
    ]
    draft = Draft([Table(*table) for table in tables], {"cell": "2", "lift": "H3"})
    assert plant_from(values_of(draft.as_form(), RUN_FIELDS)).instance.fingerprint == expected


@pytest.mark.parametrize("place", ["2!A1:B2", "upper!A1:B2", "Storey 2!A1:B2", "2!0,0,4,4"])
def test_a_rule_names_a_place_on_a_storey(place):
    problem = read(**SIZES, **STOREYS, fix={"Paint": place}).instance
    ((box,),) = problem.fixed.values()
    assert (problem.storeys.of(box[0]), problem.storeys.own(box)) == (1, [0, 0, 4, 4])


def test_a_smaller_storey_stays_where_it_is_drawn():
    upper = plan("upper.csv", "        ", "    ....", "    ++++", "    ....")
    problem = read(**SIZES, **STOREYS | {"sites": [STOREYS["sites"][0], upper]}).instance
    assert problem.storeys.own(problem.drawn_aisles[1]) == [8, 4, 8, 2]


ROOMS = [plan("ground.csv", "+..", "+#."), plan("upper.csv", "+..", "+..")]


@pytest.mark.parametrize(("metric", "distance"), [("rectilinear", 2 + 5 + 3), ("walking", 4 + 5 + 3)])
def test_equal_sites_change_storey_by_lift(metric, distance):
    problem = read(sites=ROOMS, lift="A2", floor_height=5, metric=metric).instance
    sites = problem.sites
    assert sites.distance[sites.find("1!C2"), sites.find("2!C1")] == distance
    assert sites.adjacency[sites.find("1!B1")].nonzero()[0].tolist() == [sites.find("1!C1")]
    fields = evaluate(problem, {"Store": "1!B1", "Saw": "2!B1", "Paint": "2!C2"})
    assert fields["storeys"] == {"Store": 1, "Saw": 2, "Paint": 2}


def test_rules_for_equal_sites_name_storeys():
    allow = ["Store=storey 2", "Saw=upper!B1:C1", "Paint=C1:C2"]
    problem = read(sites=ROOMS, lift="A1", allow=allow).instance
    allowed = [[problem.sites.names[site] for site in row.nonzero()[0]] for row in problem.allowed]
    assert allowed == [["2!B1", "2!C1", "2!B2", "2!C2"], ["2!B1", "2!C1"], ["1!C1", "1!C2"]]


def test_a_list_of_rooms_takes_a_lift_at_one_of_them():
    rooms = file("rooms.csv", "name,x,y,floor", "G1,0,0,1", "G2,6,0,1", "U1,0,0,2", "U2,6,0,2")
    assert read(sites=rooms, floor_height=4).instance.distance[1, 3] == 4
    problem = read(sites=rooms, floor_height=4, lift="G1", allow={"Saw": "storey 2"}).instance
    assert problem.distance[1].tolist() == [6, 0, 10, 16]
    assert problem.allowed[1].tolist() == [False, False, True, True]


@pytest.mark.parametrize("sizes", [{}, SIZES | {"cell": 2}])
@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"lift": None}, "2 storeys need a lift"),
        ({"lift": "Z9"}, "lift Z9 joins nothing"),
        ({"lift": "the stairs"}, "must be a cell such as A1"),
        ({"sites": STOREYS["sites"][0]}, "--lift joins storeys"),
        ({"sites": [file("rooms.csv", "name,x,y", "G1,0,0")] * 2}, "each storey must be a floor plan"),
        ({"allow": ["Saw=3!A1"]}, "3!A1"),
    ],
)
def test_bad_storeys_are_refused(sizes, options, cause):
    with pytest.raises(InputError, match=cause):
        read(**{"sites": STOREYS["sites"], "lift": "H3"} | sizes | options)
