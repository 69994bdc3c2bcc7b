"""Sheets that people work in: notes, totals, several tables, merged cells, formulas and other formats."""

import datetime

import pytest

from swapyard import InputError, read_instance
from swapyard.reading.files import has_sheet
from swapyard.reading.tables.places import FileError
from swapyard.reading.tables.source import Hints, NamedBytes
from tests.support.data import ROOT
from tests.unit.reading.books import ods_bytes, ods_cell, with_saved_results, workbook_bytes
from tests.unit.reading.outcomes import csv_file, moves_in

MOVES = {"Saw>Drill": 30, "Saw>Pack": 5, "Drill>Pack": 20}
CHART = ",Saw,Drill,Pack / Saw,0,30,5 / Drill,0,0,20 / Pack,0,0,0"
LIST = "from,to,trips / Saw,Drill,30 / Saw,Pack,5 / Drill,Pack,20"
ROWS = [["from", "to", "trips"], ["Saw", "Drill", 30], ["Saw", "Pack", 5], ["Drill", "Pack", 20]]
XLS = ROOT / "tests/data/plant.xls"


def book(rows, merged=()):
    return NamedBytes("book.xlsx", workbook_bytes(merged, Data=rows))


@pytest.mark.parametrize(
    "text",
    [
        ",Saw,Drill,Pack,,Counted in May / Saw,0,30,5 / Drill,0,0,20 / Pack,0,0,0",
        ",Saw,Drill,Pack / Saw,0,30,5,ask Jo / Drill,0,0,20,,shifts,2 / Pack,0,0,0 / ,,,,,see over",
        ",Saw,Drill,Pack,Owner / Saw,0,30,5,Jo / Drill,0,0,20,Al / Pack,0,0,0,Mo",
        ",Saw,Drill,Pack,Area (m2) / Saw,0,30,5,40 / Drill,0,0,20,90 / Pack,0,0,0,35",
        ",Saw,Drill,Pack,,Dept,Staff / Saw,0,30,5,,Saw,2 / Drill,0,0,20,,Drill,3 / Pack,0,0,0,,Pack,4",
        ",Saw,Drill,Pack / ,trips,trips,trips / Saw,0,30,5 / Drill,0,0,20 / Pack,0,0,0",
        ",Saw,Drill,Pack / ,-,-,- / Saw,0,30,5 / Drill,0,0,20 / Pack,0,0,0",
        CHART + " /  / Source:,a survey / Checked by,Jo",
        ",Saw,Drill,Pack,Lähtevät / Saw,0,30,5,35 / Drill,0,0,20,20 / Pack,0,0,0,0",
        ",Saw,Drill,Pack,Out,% / Saw,0,30,5,35,64% / Drill,0,0,20,20,36% / Pack,0,0,0,0,0% / In,0,30,25,55,",
        ",Saw,Drill,Pack, / Saw,0,30,5,35 / Drill,0,0,20,20 / Pack,0,0,0,0 / ,0,30,25,55",
        ",Saw,Drill,Pack,Alles / Saw,0,30,5,35 / Drill,0,0,20,20 / Pack,0,0,0,0 / Alles,0,30,25,",
        ",Total,Saw,Drill,Pack / Total,55,0,30,25 / Saw,35,0,30,5 / Drill,20,0,0,20 / Pack,0,0,0,0",
        "Row Labels,Drill,Pack,Grand Total / Saw,30,5,35 / Drill,,20,20 / Grand Total,30,25,55",
        ",Drill,Pack,Weg / Saw,30,5,35 / Drill,,20,20",
        "Saw,Drill,Pack,Sent / 0,30,5,35 / 0,0,20,20 / 0,0,0,0",
        "Saw,Drill,Pack / 0,30,5,,per shift / 0,0,20 / 0,0,0",
        "Saw,0,30,5,35 / Drill,0,0,20,20 / Pack,0,0,0,0",
        "Saw,0,30,5,per shift / Drill,0,0,20 / Pack,0,0,0",
        "Pack,Saw,Drill,Department / 5,0,30,Saw / 20,0,0,Drill / 0,0,0,Pack",
        "Saw,Drill,Pack,Total, / 0,30,5,35,Saw / 0,0,20,20,Drill / 0,0,0,0,Pack",
        "0,30,5,Saw / 0,0,20,Drill / 0,0,0,Pack",
        ",Saw,Drill,Pack, / Saw,0,30,5,Saw / Drill,0,0,20,Drill / Pack,0,0,0,Pack",
        ",Saw,Drill,Pack / Saw,\\,$30.00,$ 5 / Drill,$ -,\\,$20 / Pack,0,0,\\",
        ";Saw;Drill;Pack / Saw;0;30,00 €;5,- € / Drill;0;0;20€ / Pack;0;0;0",
        "3 / " + CHART,
    ],
)
def test_what_stands_round_a_chart(text):
    instance = read_instance(csv_file(text))
    assert sorted(instance.departments) == ["Drill", "Pack", "Saw"]
    assert moves_in(csv_file(text)) == MOVES


def test_a_triangles_last_department_is_not_taken_for_totals():
    assert len(moves_in(csv_file(",B,C,Paint area / A,1,0,1 / B,,1,1 / C,,,1"))) == 5


METRES = "Metres,P,Q,R / P,0,4,9 / Q,4,0,5 / R,9,5,0"


@pytest.mark.parametrize(
    ("text", "ranges"),
    [
        (f"Trips /  / {CHART} /  / Distances / {METRES}", ("A3:D6", "A9:D12")),
        (f"{CHART} / {METRES}", ("A1:D4", "A5:D8")),
        (f"{CHART} /  / {CHART}", ("A1:D4", "A6:D9")),
        (f"{LIST} /  / {METRES}", ("A1:C4", "A6:D9")),
        (f"{LIST} /  / June / {LIST}", ("A1:C4", "A7:C10")),
        (f"{LIST} /  / name,x,y / P,0,0 / Q,1,0", ("A1:C4", "A6:C8")),
        (f"{CHART} /  / {LIST}", ("A1:D4", "A6:C9")),
        (
            " / ".join(map(",,".join, zip(CHART.split(" / "), METRES.split(" / "), strict=True))),
            ("A1:D4", "F1:I4"),
        ),
        (" / ".join(f"{row},,{row}" for row in LIST.split(" / ")), ("A1:C4", "E1:G4")),
        (
            "from,to,trips,,truck,unit cost / Saw,Drill,30,,big,9 / Saw,Pack,5 / Drill,Pack,20",
            ("A1:C4", "E1:F2"),
        ),
    ],
)
def test_several_tables_are_offered_by_range(text, ranges, caplog):
    with pytest.raises(FileError, match=f"several tables, at {ranges[0]} and {ranges[1]}") as raised:
        read_instance(csv_file(text))
    assert raised.value.choices == ranges and caplog.messages == []
    assert moves_in(csv_file(text, f"flows.csv#{ranges[0]}")) == MOVES


@pytest.mark.parametrize(
    "text",
    [
        "0,5,2 / 5,0,3 / 2,3,0 /  / 0,1,3 / 1,0,2 / 3,2,0",
        "part,volume / Gate,5 / Shelf,7 /  / part,step,machine / Gate,1,Saw / Gate,2,Pack",
        "part,step,machine / Gate,1,Saw / Gate,2,Pack /  / part,volume / Gate,5 / Shelf,7",
    ],
)
def test_a_second_table_is_never_read_as_more_rows(text):
    with pytest.raises(InputError, match="several tables"):
        read_instance(csv_file(text))


def test_empty_rows_within_a_table_do_not_hide_its_fault():
    with pytest.raises(InputError, match=r"\(C7\): 'lots' is not a number"):
        read_instance(csv_file(f"{LIST} /  / Pack,Saw,1 / Pack,Drill,lots"))


@pytest.mark.parametrize(
    ("rows", "merged"),
    [
        ([["Trips"], [], *ROWS[:2], [None, "Pack", 5], ROWS[3]], ["A1:C2", "A4:A5"]),
        ([ROWS[0], [], ROWS[1], [], ROWS[2], [], ROWS[3]], ["A1:A2", "A3:A4", "B3:B4", "C3:C4"]),
        ([[*ROWS[0], "note"], [*ROWS[1], "a"], [None] * 3 + ["b"], *ROWS[2:]], ["A2:A3", "B2:B3", "C2:C3"]),
        (
            [["from", "to", "Load"], [None, None, "hours", "trips"], *([a, b, 1, n] for a, b, n in ROWS[1:])],
            ["A1:A2", "B1:B2", "C1:D1"],
        ),
        (
            [
                [None, None, "To"],
                [None, None, "Saw", "Drill", "Pack"],
                ["From", "Saw", 0, 30, 5],
                [None, "Drill", 0, None, 20],
                [None, "Pack", 0],
            ],
            ["C1:E1", "A3:A5", "C5:E5"],
        ),
    ],
)
def test_merged_cells(rows, merged):
    assert moves_in(book(rows, merged)) == MOVES


def test_a_number_merged_across_a_chart_holds_for_each_column():
    chart = [[None, "a", "b", "c"], ["a", 0, 7], ["b", 1], ["c", 2]]
    assert moves_in(book(chart, ["C2:D2"])) == {"a>b": 7, "a>c": 7, "b>a": 1, "c>a": 2}


def test_a_department_merged_over_two_sites_is_refused():
    with pytest.raises(InputError, match=r"\(B1\): duplicate department 'Saw'"):
        read_instance(csv_file(LIST), grid="2x2", layout=book([["Saw"], ["Drill", "Pack"]], ["A1:B1"]))


@pytest.mark.parametrize(
    ("value", "cause"),
    [
        ("#N/A", "the error #N/A"),
        ("#DIV/0!", "the error #DIV/0!"),
        (datetime.date(2026, 1, 2), "a date"),
        (datetime.time(1, 2), "a date or time"),
        ("=Other!A1", "never calculated"),
    ],
)
def test_spoiled_cells_are_no_names_and_no_numbers(value, cause):
    flows = csv_file(LIST)
    for options in (
        {"flows": book([ROWS[0], ["Saw", value, 3]])},
        {"flows": book([ROWS[0], ["Saw", "Pack", value]])},
        {"flows": book([[None, "a", value], ["a", 0, 1], [value, 1, 0]])},
        {"flows": book([["part", "qty", "op 1", "op 2"], ["p", 1, "Saw", value]])},
        {"flows": flows, "sites": book([[".", "."], [".", value]])},
        {"flows": flows, "sites": book([["name", "x", "y"], [value, 0, 0]])},
        {"flows": flows, "layout": book([["Saw", "Drill"], ["Pack", value]])},
        {"flows": flows, "ratings": book([["from", "to", "rating"], ["Saw", value, "A"]])},
    ):
        with pytest.raises(FileError, match=cause) as raised:
            read_instance(**options)
        assert raised.value.place.cell


def test_saved_results_are_trusted_unless_they_are_placeholders(caplog):
    content = workbook_bytes(Data=[ROWS[0], ["Saw", "Pack", "=2*3"]])
    assert moves_in(NamedBytes("a.xlsx", with_saved_results(content, 6))) == {"Saw>Pack": 6}
    with pytest.raises(InputError, match=r"\(C2\).*never calculated"):
        read_instance(NamedBytes("a.xlsx", with_saved_results(content, 0)))
    assert moves_in(NamedBytes("a.xlsx", with_saved_results(content, 0, awaits_calculation=False))) == {}
    assert "every formula was saved as 0" in caplog.text


def test_a_placeholder_among_saved_results_is_reported(caplog):
    content = workbook_bytes(Data=[ROWS[0], ["Saw", "Pack", "=2*3"], ["Pack", "Saw", "=2*4"]])
    assert moves_in(NamedBytes("a.xlsx", with_saved_results(with_saved_results(content, 6, count=1), 0)))
    assert "some formulas were saved as 0" in caplog.text


def test_the_flows_are_the_sheet_that_is_meant_for_nothing_else():
    areas, floor = [["department", "area"], ["Saw", 4]], [[".", "."], [".", "."]]
    file = NamedBytes("a.xlsx", workbook_bytes(Areas=areas, Floor=floor, May=ROWS))
    assert moves_in(file, sites=file) == MOVES
    assert [has_sheet(file, role, Hints()) for role in ("areas", "sites", "layout")] == [True, True, False]


def test_xls():
    instance = read_instance(XLS, XLS)
    assert moves_in(XLS) == {"Säge>Lathe": 40, "Lathe>Pack": 10}
    assert (instance.sites.names, instance.sites.shape) == (("A1", "B1", "C1", "A2"), (3, 3))


@pytest.mark.parametrize(
    ("sheet", "message"),
    [("Error", r"\(C2\).*#N/A"), ("Formula", r"\(C2\).*never calculated"), ("Date", r"\(C3\).*a date")],
)
def test_spoiled_cells_in_xls(sheet, message):
    with pytest.raises(InputError, match=message):
        read_instance(XLS, sheet=sheet)


def test_ods():
    merged = ods_cell("Saw").replace(" ", ' table:number-rows-spanned="2" ', 1)
    rows = [[], ROWS[0], [merged, "Drill", 30], ["<table:covered-table-cell/>", "Pack", 5], ROWS[3]]
    assert moves_in(NamedBytes("a.ods", ods_bytes(Floor=[[".", "."]], Flows=rows))) == MOVES


@pytest.mark.parametrize(
    ("attributes", "message"),
    [
        ('office:value-type="string" office:string-value="" calcext:value-type="error"', r"\(C2\).*#N/A"),
        ('table:formula="of:=2*3"', r"\(C2\).*never calculated"),
        ('table:number-columns-repeated="1000000" office:value-type="float" office:value="1"', "limit"),
    ],
)
def test_spoiled_cells_in_ods(attributes, message):
    chart = [[None, "a", "b"], ["a", 0, f"<table:table-cell {attributes}/>"], ["b", 1, 0]]
    with pytest.raises(InputError, match=message):
        read_instance(NamedBytes("a.ods", ods_bytes(Flows=chart)))


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (XLS.read_bytes()[:900], "damaged"),
        (ods_bytes(repeats=10**9, Flows=ROWS), "limit"),
        (b"<html><table><tr><td>1</td></tr></table></html>", "a web page"),
    ],
    ids=["cut off", "repeated", "html"],
)
def test_unusable_workbooks(content, message):
    with pytest.raises(InputError, match=f"^a.xls: .*{message}"):
        read_instance(NamedBytes("a.xls", content))
