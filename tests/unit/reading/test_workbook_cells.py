"""Cells that libraries lose or are slow over: formulas, formatted blanks and escaped text."""

import csv
import io
import struct

import pytest
import python_calamine

from swapyard import InputError, read_instance
from swapyard.reading.files import table_of
from swapyard.reading.tables.source import Hints, NamedBytes
from swapyard.writing.saving import add_sheet, as_csv, as_xlsx, new_workbook
from tests.support.workbooks import FORMATTED, MOVES, edited, record, sparse_ods_chart, xls_bytes, xls_formula
from tests.unit.reading.books import ods_bytes, workbook_bytes
from tests.unit.reading.outcomes import moves_in

CHART = [[None, "Kiln", "Glaze"], ["Kiln", 0, None], ["Glaze", 6, 0]]
SHEET = "xl/worksheets/sheet1.xml"


def cells_in(name, content):
    return [row.cells for row in table_of(NamedBytes(name, content), "flows", Hints()).whole]


@pytest.mark.parametrize("terms", [1, 200])
def test_an_uncalculated_xls_formula_is_found_whatever_its_length(terms):
    lookalike = record(0x1C2, xls_formula(5, 5, struct.pack("<d", 7)))  # a formula's bytes in another record
    content = xls_bytes(CHART, lookalike + xls_formula(1, 2, terms=terms))
    with pytest.raises(InputError, match=r"\(C2\).*never calculated"):
        read_instance(NamedBytes("a.xls", content))


def test_a_blank_result_beside_calculated_ones_is_a_blank():
    formulas = xls_formula(1, 2, struct.pack("<d", 9), terms=200) + xls_formula(2, 2)
    assert moves_in(NamedBytes("a.xls", xls_bytes(CHART, formulas))) == {"Kiln>Glaze": 9, "Glaze>Kiln": 6}


@pytest.mark.parametrize("ending", FORMATTED)
def test_formatted_blanks_make_no_rows_or_cells(ending):
    content = FORMATTED[ending][0](12_000)
    assert cells_in(f"a.{ending}", content) == [list(map(str, row)) for row in MOVES]


def test_blanks_between_values_keep_their_places():
    rows = [["a", None, "b"], [None], [None, 1]]
    for name, content in (
        ("a.xlsx", workbook_bytes(S=rows)),
        ("a.ods", ods_bytes(S=rows)),
        ("a.xls", xls_bytes(rows)),
    ):
        assert cells_in(name, content) == [["a", "", "b"], [], ["", "1"]]
    unaddressed = b'<row/><row><c s="0"/><c><v>2</v></c></row></sheetData>'
    content = edited(workbook_bytes(S=rows), SHEET, b"</sheetData>", unaddressed)
    assert cells_in("a.xlsx", content)[3:] == [[], ["", "2"]]


def test_runs_of_ods_blanks_keep_their_length():
    gap = '<table:table-cell table:style-name="ce1" table:number-columns-repeated="3"/>'
    content = ods_bytes(repeats=2, S=[[None], [gap, None], [None, gap, None, gap, "a"]])
    assert cells_in("a.ods", content) == [[]] * 4 + [[""] * 8 + ["a"]] * 2


def test_an_ods_chart_of_the_greatest_size_is_opened():
    rows = list(table_of(NamedBytes("a.ods", sparse_ods_chart(4096)), "flows", Hints()).rows(after=4095))
    assert [(row.cells[0], len(row.cells)) for row in rows] == [("d4094", 4097), ("d4095", 1)]
    assert moves_in(NamedBytes("a.ods", sparse_ods_chart(3))) == {"d0>d1": 1, "d1>d2": 1}


def test_ods_text_has_its_spaces_and_not_its_comments():
    note = "<office:annotation><text:p>ask</text:p></office:annotation>"
    text = '<text:p>A<text:s text:c="2"/><text:span>B</text:span></text:p>'
    cell = f"<table:table-cell>{note}{text}</table:table-cell>"
    assert cells_in("a.ods", ods_bytes(S=[[cell, 15]])) == [["A  B", "15"]]


def test_names_that_look_like_escapes_come_back_from_xlsx():
    names = ["Line_x0041_1", "_x005F_", "ax005F_b", "_x0041_x0042_", "a_x000D_b"]
    book = new_workbook()
    add_sheet(book, "S", [names])
    assert cells_in("a.xlsx", as_xlsx(book)) == [names]
    other_reader = python_calamine.CalamineWorkbook.from_filelike(io.BytesIO(as_xlsx(book)))
    assert other_reader.get_sheet_by_index(0).to_python() == [names]
    assert cells_in("a.xlsx", workbook_bytes(S=[names[:1]])) == [names[:1]]  # as scripts write it, unescaped


@pytest.mark.parametrize("separator", ";\t|, ")
def test_csv_quotes_text_that_another_separator_would_split(separator):
    name = f"Cut{separator}=2+2"
    content = as_csv([[name], ["// Dock"], ["5 // 6"]])
    assert next(csv.reader(io.StringIO(content.decode()), delimiter=separator)) == [name]
    rows = [["department", "site"], [name, "A1"], ["// Dock", "B1"], ["5 // 6", "C1"]]
    assert cells_in("a.csv", as_csv(rows)) == rows
