"""Tables of flows from which data could be dropped or invented."""

import pytest

from swapyard import InputError, read_instance
from swapyard.reading.files import layout_from
from swapyard.reading.tables.source import Hints, NamedBytes
from tests.support.data import ROOT
from tests.unit.reading.outcomes import csv_file, moves_in

MISREAD = ROOT / "tests/data/misread"
FLOWS = {"Kiln>Glaze": 30, "Glaze>Crate": 20}
NUMBERED = {"1>2": 30, "2>3": 20}


@pytest.mark.parametrize(
    ("name", "flows"),
    [
        ("two-row-heading.xlsx", {"Kiln>Glaze": 1, "Kiln>Crate": 2, "Glaze>Kiln": 1, "Glaze>Crate": 1}),
        ("sequence-matrix-codes.csv", {"M1>M2": 2, "M1>M3": 1, "M2>M3": 2, "M4>M1": 1}),
        (
            "sequence-matrix-stations.csv",
            {"Station 3>Station 1": 10, "Station 1>Station 2": 10, "Station 1>Station 3": 5},
        ),
        ("commented.txt", NUMBERED),
        ("inf-diagonal.csv", FLOWS),
        ("far-formatting.xlsx", FLOWS),
    ],
)
def test_files(name, flows):
    assert moves_in(MISREAD / name) == flows


@pytest.mark.parametrize(
    ("name", "message"),
    [
        ("uncalculated.xls", r"\(C2\).*never calculated"),
        ("one-text-cell.csv", r"\(C20\): 'tbd' is not a number"),
        ("rel-odd.xlsx", "'3A', which has no column"),
    ],
)
def test_refusals(name, message):
    with pytest.raises(InputError, match=message):
        read_instance(MISREAD / name)


@pytest.mark.parametrize(
    "text",
    [
        "part,volume,route, / ,,1,2 / Mug,30,Kiln,Glaze / Jug,20,Glaze,Crate",
        "part,volume,step,step / ,,1,2 / Mug,30,Kiln,Glaze / Jug,20,Glaze,Crate",
        "part,volume,process, / ,,1st,2nd / Mug,30,Kiln,Glaze / Jug,20,Glaze,Crate",
        "part,volume,routing, / name,units,op 1,op 2 / Mug,30,Kiln,Glaze / Jug,20,Glaze,Crate",
        "department,,trips / from,to, / Kiln,Glaze,30 / Glaze,Crate,20",
        ",,trips / from,to, / Kiln,Glaze,30 / Glaze,Crate,20",
        "from,to,amount / von,nach,Menge / Kiln,Glaze,30 / Glaze,Crate,20",
        "part,volume,Crate,Glaze,Kiln / Mug,30,,2,1 / Jug,20,2,1,",
        "part,volume,Crate,Glaze,Kiln / Mug,30,0,20,10 / Jug,20,20,10,0",
        "Crate,Glaze,Kiln,volume,part / ,2,1,30,Mug / 2,1,,20,Jug",
        "volume,Crate,Glaze,Kiln / 30,,2,1 / 20,2,1,",
        "part,Crate,Glaze,Kiln,demand / Mug,-,2,1,30 / Jug,2,1,-,20",
        ",,Machines,, / part,volume,Crate,Glaze,Kiln / Mug,30,,2,1 / Jug,20,2,1,",
        "part,volume,machines,, / ,,Crate,Glaze,Kiln / Mug,30,,2,1 / Jug,20,2,1,",
        "// trips, daily / from,to,amount / Kiln,Glaze,30 // hot, heavy / //Kiln,Crate,9 / Glaze,Crate,20//",
        ",Kiln,Glaze,Crate,Area (m2) / Kiln,0,30,0,40 / Glaze,0,0,20,30 / Crate,0,0,0,20",
        ",Kiln,Glaze,Crate,Width,Length / Kiln,0,30,0,4,5 / Glaze,0,0,20,3,6 / Crate,0,0,0,2,7",
        ",Area,Kiln,Glaze,Crate / Kiln,40,0,30,0 / Glaze,30,0,0,20 / Crate,20,0,0,0",
        ",Kiln,Glaze,Crate / Kiln,0,30,0 / Glaze,0,0,20 / Crate,0,0,0 / Area m2,40,30,20",
        ",Kiln,Glaze,Crate / Kiln,∞,30,0 / Glaze,0,Infinity,20 / Crate,0,0,M",
    ],
)
def test_other_spellings(text):
    assert moves_in(csv_file(text)) == FLOWS


@pytest.mark.parametrize(
    "text",
    [
        "inf,30,0 / 0,inf,20 / 0,0,inf",
        "Dept,1,2,3,Area / 1,0,30,0,40 / 2,0,0,20,30 / 3,0,0,0,20",
        "// trips / 0 30 0 // kiln / 0 0 20 // glaze / 0 0 0",
        "0,30,0, // kiln / 0,0,20, // glaze / 0,0,0, // crate",
        "0;30;0 # kiln / 0;0;20 # glaze / 0;0;0 # crate",
        "part,volume,step 1,step 2 / Mug,30,1,2 / Jug,20,2,3",
    ],
)
def test_other_spellings_with_numbered_departments(text):
    assert moves_in(csv_file(text, "flows.txt")) == NUMBERED


def test_step_numbers_with_a_second_visit_or_parts_along_the_top():
    flows = {"A>B": 1, "B>A": 1, "B>C": 1}
    assert moves_in(csv_file("part,A,B,C / Mug,1/3,2, / Jug,,1,2")) == flows
    assert moves_in(csv_file("machine,Mug,Jug / A,1/3, / B,2,1 / C,,2")) == flows
    with pytest.raises(InputError, match=r"\(C4\): this part has step 1 at two machines"):
        read_instance(csv_file("part,A,B,C / Mug,1,2,3 / Jug,,1,2 / Pot,1,1,2"))


def test_step_numbers_that_could_be_departments(caplog):
    file = csv_file("part,volume,station 1,station 2 / Mug,5,2,1")
    assert moves_in(file) == {"station 2>station 1": 5} and "--shape routings" in caplog.text
    assert moves_in(file, shape="routings") == {"2>1": 5}


def test_slashes_in_a_name_are_no_comment():
    assert moves_in(csv_file("from,to,amount / Cut // Trim,Line 1//2,5")) == {"Cut // Trim>Line 1//2": 5}


def test_unused_json_keys_are_named(caplog):
    read_instance(MISREAD / "pathways.json")
    assert "ignored the keys 'start_nodes', 'end_nodes'" in caplog.text


def test_json_beside_the_flows():
    assert moves_in(MISREAD / "edges.json", unit_costs=MISREAD / "edge-costs.json") == {"0>1": 60, "1>2": 100}
    costs = NamedBytes("costs.json", b'// per trip\n{"0": {"1": 2}, "1": {"2": 5}}')
    assert moves_in(MISREAD / "edges.json", unit_costs=costs) == {"0>1": 60, "1>2": 100}
    volumes = NamedBytes("volumes.json", b'{"Mug": 4}')
    assert moves_in(csv_file("part,route / Mug,A > B"), volumes=volumes) == {"A>B": 4}


@pytest.mark.parametrize("slip", ["Packng", "Paccking", "Pakcing", "Packimg", "Packings"])
def test_a_misspelt_name_is_warned_of(slip, caplog):
    read_instance(csv_file((MISREAD / "typo.csv").read_text().replace("Packng", slip)))
    assert ["'Packing'" in text and repr(slip) in text for text in caplog.messages if "two" in text] == [True]


@pytest.mark.parametrize(
    "names", ["Line A,Line B", "Press1,Press2", "CellA,CellB", "Dept 1,Dept 11", "Saw,Sew"]
)
def test_a_series_is_not_misspelt(names, caplog):
    read_instance(csv_file(f"from,to,amount / {names},5"))
    assert "misspelt" not in caplog.text


def test_a_solution_may_state_any_cost(caplog):
    instance = read_instance([[0, 2**31 + 1], [0, 0]], sites=[[0, 2**31 + 1], [1, 0]])
    solution = NamedBytes("a.sln", f"2 {(2**31 + 1) ** 2}\n1 2\n".encode())
    assert layout_from(solution, instance, Hints()).tolist() == [0, 1] and "states" not in caplog.text


def test_a_drawing_is_not_taken_for_a_table():
    with pytest.raises(InputError, match="CAD drawing"):
        read_instance(NamedBytes("plant.txt", b"  0\r\nSECTION\r\n  2\r\nHEADER\r\n"))
