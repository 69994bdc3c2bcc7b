"""Reading problems of unequal areas, and writing their layouts. Nothing here searches."""

import io
import json
import logging

import ezdxf
import numpy as np
import openpyxl
import pandas as pd
import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

import swapyard
from swapyard import InputError
from swapyard.reading.inputs import Inputs
from swapyard.reading.plants import read_checked_plant
from swapyard.reading.tables.source import NamedBytes
from swapyard.writing.areas import FILES
from swapyard_solver.geometry.outlines import enclosed, outlines
from swapyard_solver.geometry.rectangles import region_of_cells
from tests.support.data import EXAMPLES, public

FLOWS = NamedBytes("flows.csv", b"from,to,amount\nSaw,Drill,10\nDrill,Pack,4\n")
AREAS = {"Saw": 8, "Drill": 4, "Pack": 8}
PAINTED = "Saw,Saw,Drill\nPack,Pack,.\n"
FURNITURE = {
    "sites": EXAMPLES / "furniture-floor.csv",
    "cell": 5,
    "layout": EXAMPLES / "furniture-today.csv",
    "fix": ["Dock"],
}


def table(text, name="table.csv"):
    return NamedBytes(name, text.encode())


def read(flows=FLOWS, **options):
    return read_checked_plant(flows, Inputs(**options))


@pytest.mark.parametrize(
    "areas",
    [
        table("department,area\nSaw,8\nDrill,4\nPack,8\n"),
        table("Space needs\n\nDept.;Floor area (m²);Notes\nPack;8,0;by the door\nsaw;8\nDrill;4\nTotal;20\n"),
        table("Name,Width [m],Length [m]\nSaw,2,4\nDrill,1.6,2.5\nPack,1,8\n"),
        table("department,width,length,area\n,m,m,m2\nSaw,2,4,\nDrill,,,4\nPack,1,8,8\n"),
        table("Area,Sq ft\nSaw,8\nDrill,4\nPack,8\n"),
        table("Saw,8\nDrill,4\nPack,8\n"),
        pd.DataFrame({"department": list(AREAS), "area": list(AREAS.values())}),
        pd.Series(AREAS),
        AREAS,
        np.array([8, 4, 8]),
    ],
)
def test_areas_in_every_form(areas):
    instance = read(areas=areas).instance
    assert (list(instance.departments), instance.areas.tolist()) == (["Saw", "Drill", "Pack"], [8, 4, 8])


def test_shape_limits_and_what_the_summary_says(caplog):
    caplog.set_level(logging.INFO)
    listed = "department,area,max aspect,min width\nSaw,8,2:1,\nDrill,4,,0\nPack,8,,\nCanteen,5,,2\n"
    instance = read(areas=table(listed), max_aspect=3).instance
    assert instance.max_aspect.tolist() == [2, np.inf, 3, np.inf]
    assert instance.min_width.tolist() == [0, 0, 0, 2] and not instance.flow[3].any()
    for said in ("laid out with no flow: Canteen", "1 with no shape limit held to aspect 3", "near-square"):
        assert said in caplog.text


def test_columns_can_be_named_and_guesses_are_told(caplog):
    odd = table("Wer,Wieviel,Leute\nSaw,8,1\nDrill,4,2\nPack,8,3\n")
    assert read(areas=odd, columns="department=Wer,area=Wieviel").instance.areas.tolist() == [8, 4, 8]
    read(areas=table("Wer,Wieviel\nSaw,8\nDrill,4\nPack,8\n"))
    assert "'Wieviel' as area" in caplog.text


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"areas": table("department,area\nSaw,8\nDril,4\nPack,8\n")}, "no area is given for Drill; .* Dril"),
        ({"areas": table("department,area\nSaw,8\nDrill,\nPack,8\n")}, "row 3.*area of Drill is missing"),
        ({"areas": table("department,area\nSaw,8\nDrill,-4\nPack,8\n")}, "row 3.*must be above 0"),
        ({"areas": table("department,area\nSaw,8\nsaw,4\nPack,8\n")}, "row 3.*duplicate"),
        ({"areas": table("department,hours\nSaw,8\nDrill,4\nPack,8\n")}, "department,area"),
        ({"floor": "4x4"}, "20"),
        ({"floor": "100x1"}, "Saw"),
        ({"floor": "1,200x40"}, "WIDTHxDEPTH"),
        ({"floor": "6x4", "cell": 2, "fix": "Saw=A1"}, "Saw"),
        ({"floor": "6x4", "cell": 2, "fix": "Saw=H9"}, "no open cell"),
        ({"floor": "6x4", "fix": "Saw=A1:B1"}, "needs --cell"),
        ({"fix": "Saw"}, "needs --layout"),
        ({"grid": "2x2"}, "--grid does not apply"),
        ({"metric": "walking"}, "the floor has none; mark them"),
        ({"placement": table("x")}, "--placement does not apply"),
        ({"layout": table(PAINTED), "move_cost": -1}, "at least 0|negative"),
        ({"min_wall": 2}, "needs a REL chart"),
        ({"sites": table(".,.\n.,.\n")}, "--cell"),
        ({"sites": table("site,x,y\nA,1,2\n"), "cell": 9}, "headed table"),
        ({"areas": None, "floor": "6x4"}, "with --areas or --machines"),
        ({"layout": table("Saw,Saw\nPack,Pack\n"), "cell": 2}, "no place for Drill"),
        ({"layout": table(PAINTED), "cell": 3, "floor": "6x4"}, "painted 9 x 6, but the floor is 6 x 4"),
        ({"layout": table("no drawing", "a.dxf")}, "a.dxf"),
    ],
)
def test_refusals_name_their_cause(options, cause):
    with pytest.raises(InputError, match=cause):
        read(**{"areas": AREAS, **options})


@pytest.mark.parametrize(
    "options",
    [
        {"areas": AREAS, "floor": "6x4", "cell": 2},
        {"areas": AREAS, "floor": (6, 4)},
        {"areas": AREAS},
        {"cell": 2},
        {"cell": 2, "sites": table(".,.,.\n.,.,.\n")},
        {"cell": 2, "layout": table("Today\n\n,,,\n,Saw,Saw,Drill\n,Pack,Pack,\n")},
    ],
)
def test_a_painted_layout_gives_whatever_is_left_out(options):
    instance, today, _ = read(**{"layout": table(PAINTED), **options})
    assert today == [[[0, 0, 4, 2]], [[4, 0, 2, 2]], [[0, 2, 4, 2]]]
    assert (instance.floor.width, instance.floor.depth, instance.check(today).cost) == (6, 4, 50)


def test_rules_take_ranges_zones_and_rectangles():
    plan = table("north,north,north,.\n.,#,+,.\n.,.,.,.\n")
    instance = read(
        areas=AREAS,
        sites=plan,
        cell=2,
        fix={"Drill": [6, 4, 2, 2]},
        allow=["Saw=north"],
        zones=table("department,forbidden\nPack,A1:C2\n"),
    ).instance
    good = [[[0, 0, 4, 2]], [[6, 4, 2, 2]], [[0, 4, 4, 2]]]
    assert instance.faults(good) == []
    assert [fault.split()[0] for fault in instance.faults(good[::-1])] == ["Saw", "Pack"]


def test_a_rel_chart_is_maximised_and_states_its_wall(caplog):
    caplog.set_level(logging.INFO)
    chart = table("a,b,rating\nSaw,Drill,A\nDrill,Pack,E\nSaw,Pack,X\n")
    instance, today, _ = read(chart, layout=table(PAINTED), cell=2, min_wall=1.5)
    assert (instance.objective, instance.check(today).closeness) == ("closeness", 4 - 1)
    assert "share a wall of at least 1.5" in caplog.text


def test_only_a_sheet_called_areas_changes_the_kind(caplog):
    book = openpyxl.load_workbook(EXAMPLES / "furniture.xlsx")
    assert swapyard.read_instance(EXAMPLES / "furniture.xlsx").kind == "areas"
    assert swapyard.read_instance(EXAMPLES / "furniture.xlsx", grid="4x4").kind == "sites"
    assert "not using its sheet of areas" in caplog.text
    one_sheet = NamedBytes("plant.xlsx", (EXAMPLES / "furniture.xlsx").read_bytes(), "Flows")
    assert read(one_sheet).instance.kind == "sites"
    book["Areas"].title = "Departments"
    book.save("plant.xlsx")
    assert swapyard.read_instance("plant.xlsx").kind == "sites"
    assert swapyard.read_instance("plant.xlsx", floor="70x45").kind == "areas"


def test_the_craft_example_costs_what_its_book_says():
    case = json.loads(public("areas/craft7.json").read_text())
    flows = pd.DataFrame(case["flows"])
    instance, today, _ = read(
        flows, layout=table("\n".join(case["layout"]), "today.txt"), cell=1, fix=["A", "G"]
    )
    assert instance.measure(today)[0] == pytest.approx(case["layout_cost"], abs=0.5)


@pytest.mark.parametrize("ending", FILES)
def test_every_export_reads_back(ending):
    instance, today, _ = read(EXAMPLES / "furniture.xlsx", **FURNITURE)
    written = NamedBytes(f"out.{ending}", FILES[ending](instance, today))
    again = read(EXAMPLES / "furniture.xlsx", **FURNITURE | {"layout": written})
    assert again.instance.fingerprint == instance.fingerprint and again.today == today
    if ending == "json":
        assert read(written).instance.fingerprint == instance.fingerprint


@pytest.mark.parametrize("ending", FILES)
def test_odd_names_and_shapes_survive_every_export(ending):
    names = ["=1+1", "Größe 50%%d", "部门^J"]
    flows = pd.DataFrame({"from": names[:2], "to": names[1:], "amount": [3, 5]})
    third = 1 / 3
    ring = [[0, 0, 3, 1], [0, 1, 1, third], [2, 1, 1, third], [0, 1 + third, 3, 1]]
    layout = dict(zip(names, [ring, [[1, 1, 1, third]], [[3, 0, third, 1]]], strict=True))
    options = {"areas": [6 + 2 * third, third, third], "sites": table("....\n....\n....\n"), "cell": 1}
    instance, today, _ = read(flows, **options, layout=layout)
    content = FILES[ending](instance, today)
    again = read(flows, **options, layout=NamedBytes(f"out.{ending}", content)).today
    assert instance.check(again).cost == pytest.approx(instance.check(today).cost, rel=1e-11)
    if ending == "xlsx":
        painted = openpyxl.load_workbook(io.BytesIO(content)).worksheets[0]
        assert (painted["A1"].value, painted["A1"].data_type, painted["A1"].fill.fill_type) == (
            "=1+1",
            "s",
            "solid",
        )
        assert set(names) < {cell for row in painted.values for cell in row}
    if ending == "dxf":
        drawing = ezdxf.read(io.StringIO(content.decode()))
        assert not drawing.audit().has_errors
        assert len(drawing.modelspace().query("LWPOLYLINE[layer=='DEPARTMENTS']")) == 4  # one is the hole


@pytest.mark.parametrize("seed", range(20))
def test_outlines_enclose_the_region_that_they_came_from(seed):
    rng = np.random.default_rng(seed)
    region = region_of_cells(rng.random((6, 7)) < 0.6, np.arange(8.0), np.arange(7.0))
    assert enclosed(outlines(region)).tolist() == region.tolist()


WORDS = [
    *(
        "department",
        "area",
        "width",
        "length",
        "x",
        "y",
        "height",
        "allowed",
        "Total",
        "Saw",
        "Drill",
        "Pack",
    ),
    *("8", "4", "0", "-1", "1e999", "#", ".", "+", "A1:B2"),
]
CELLS = st.sampled_from([*WORDS, "", "max aspect", "min width"]) | st.text(max_size=3)
TABLES = st.lists(st.lists(CELLS, max_size=6).map(",".join), max_size=6).map("\n".join)
VALUES = st.recursive(
    st.none() | st.floats() | st.integers(-1, 9) | st.sampled_from(["Saw", "..", "cost"]),
    lambda inner: st.lists(inner, max_size=4) | st.dictionaries(st.sampled_from(["Saw", "x"]), inner),
    max_leaves=6,
)
QUICK = settings(
    derandomize=True, max_examples=150, deadline=None, database=None, suppress_health_check=list(HealthCheck)
)


@QUICK
@given(st.sampled_from(["areas", "layout", "sites", "zones"]), TABLES)
def test_no_table_gives_a_traceback(option, text):
    try:
        instance = read(
            **{"areas": AREAS, "cell": 2, option: NamedBytes("t.csv", text.encode(errors="replace"))}
        ).instance
    except InputError as error:
        assert str(error)
    else:
        assert (instance.areas > 0).all()


@QUICK
@given(
    st.sampled_from(
        ["areas", "flow", "plan", "floor", "fixed", "departments", "max_aspect", "rectangles", "cell"]
    ),
    VALUES,
)
def test_no_document_gives_a_traceback(key, value):
    instance, today, _ = read(areas=AREAS, layout=table(PAINTED))
    document = table(json.dumps(json.loads(FILES["json"](instance, today)) | {key: value}), "a.json")
    try:
        assert read(document, layout=document).instance.size == 3
    except InputError as error:
        assert str(error)
