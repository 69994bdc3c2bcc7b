import logging

import numpy as np
import openpyxl
import pandas as pd
import pytest

from swapyard import InputError, read_instance

NAMES = ("Saw", "Lathe", "Pack")
FLOW = [[0, 1200, 3], [0, 0, 4.5], [0, 0, 0]]
CHART = ",Saw,Lathe,Pack\nSaw,0,1200,3\nLathe,0,0,4.5\nPack,0,0,0\n"


def understood(path, **options):
    instance = read_instance(path, **options)
    return instance.departments, instance.flow.tolist()


@pytest.mark.parametrize(
    "text",
    [
        CHART,
        CHART.replace(",", "\t"),
        CHART.replace("\n", "\r\n"),
        CHART.replace("\n", "\r"),
        CHART.replace(",0", ",-"),
        CHART.replace(",0", ","),
        CHART.replace(",", " , "),
        CHART.replace("1200", '"1,200"'),
        CHART.replace(",", ";").replace("4.5", "4,5").replace("1200", "1.200"),
        "sep=;\n" + CHART.replace(",", ";").replace("4.5", "4,5").replace("1200", "1\xa0200"),
        "Moves per week, 2026\n\n" + CHART + "\nCounted in May\n",
        "\n,,,,\n" + "".join(f",{line},\n,,,,,\n" for line in CHART.splitlines()),
        "from/to,PACK,saw,Lathe\nSaw,3,x,1200\nLathe,4.5,,X\nPack,,,\n",
        ",Saw,Lathe,Pack,Total\nSaw,,1200,3,1203\nLathe,,,4.5,4.5\nPack,,,,0\nTOTAL,0,1200,7.5,1207.5\n",
        ",,To,,\n,,Saw,Lathe,Pack\nFrom,Saw,,1200,3\n,Lathe,,,4.5\n,Pack,,,\n",
        ",Saw,Lathe,Pack,Razem\nSaw,,1200,3,1203\nLathe,,,4.5,4.5\nPack,,,,0\nRazem,0,1200,7.5,1207.5\n",
        "Saw,Lathe,Pack,Total\n0,1200,3,1203\n0,0,4.5,4.5\n0,0,0,0\n0,1200,7.5,1207.5\n",
        ",Saw,Lathe,Pack,Remarks\nSaw,0,1200,3,old\nLathe,0,0,4.5,\nPack,0,0,0,\n",
        "from,to,flow,cost\nSaw,Lathe,1200,1\nＳａｗ,Pack,3,1\nLathe,Pack,4.5,1\nTotal,,1207.5,3\n",
        ",Lathe,Pack\nSaw,1200,3\nLathe,,4.5\n",
        "Saw,Lathe,Pack\n0,1200,3\n0,0,4.5\n0,0,0\n",
        "Saw,Lathe,Pack\nSaw,0,1200,3\nLathe,0,0,4.5\nPack,0,0,0\n",
        "Saw,0,1200,3\nLathe,0,0,4.5\nPack,0,0,0\n",
        "No,Department,1,2,3\n1,Saw,0,1200,3\n2,Lathe,0,0,4.5\n3,Pack,0,0,0\n",
        "from,to,amount\nSaw,Lathe,1000\nsaw ,Pack,3\nLathe,Pack,4.5\nSAW,lathe,200\nTotal,,1207.5\n",
        "Part,Trips per day,To,From,Unit cost\np,600,Lathe,Saw,2\nq,3,Pack,Saw,\nr,45,Pack,Lathe,0.1\n",
        "Saw,Lathe,1200\nSaw,Pack,3\nLathe,Pack,4.5\n",
        "Kimden;Kime;Miktar\nSaw;Lathe;1200\nSaw;Pack;3\nLathe;Pack;4,5\n",
        "part,volume,route\np,4.5,Saw > Lathe > Pack\nq,1195.5,Saw > Lathe\nr,3,Saw > Pack\n",
        'part,volume,sequence\np,4.5,"Saw, Lathe, Pack"\nq,1195.5,"Saw, Lathe"\nr,3,"Saw, Saw, Pack"\n',
        "part,volume,routing\np,4.5,Saw-Lathe-Pack\nq,1195.5,Saw-Lathe\nr,3,Saw-Pack\n",
        "part,volume,route\np,4.5,Saw;Lathe;Pack\nq,1195.5,Saw;Lathe\nr,3,Saw;Pack\n",
        "Part,Note,Qty,Op 1,Op 2,Op 3\np,big,4.5,Saw,Lathe,Pack\nq,,1195.5,Saw,Lathe,\nr,,3,Saw,Pack\n",
        "p,4.5,Saw,Lathe,Pack\nq,1195.5,Saw,Lathe\nr,3,Saw,Pack\n",
    ],
)
def test_one_plant_in_many_shapes(write, text):
    assert understood(write("FLOWS.CSV", text)) == (NAMES, FLOW)


@pytest.mark.parametrize(
    ("text", "flow"),
    [
        ("0,5,2\n0,0,3\n1,0,0\n", [[0, 5, 2], [0, 0, 3], [1, 0, 0]]),
        ("0,5,2,7\n0,0,3,3\n1,0,0,1\n1,5,5,11\n", [[0, 5, 2], [0, 0, 3], [1, 0, 0]]),
        ("0 5 2\n0 0 3\n1 0 0\n", [[0, 5, 2], [0, 0, 3], [1, 0, 0]]),
        ("Flows\n,5,2\n,,3\n,,\n", [[0, 5, 2], [0, 0, 3], [0, 0, 0]]),
        ("0\n5,0\n2,3,0\n", [[0, 0, 0], [5, 0, 0], [2, 3, 0]]),
        ("5\n2,3\n", [[0, 0, 0], [5, 0, 0], [2, 3, 0]]),
        ("0,1,2\n1,0,1\n2,1,0\n", [[0, 1, 2], [1, 0, 1], [2, 1, 0]]),
        (",1,2,3\n1,0,5,2\n2,0,0,3\n3,1,0,0\n", [[0, 5, 2], [0, 0, 3], [1, 0, 0]]),
        ("from,to,flow\n3,1,1\n1,2,5\n1,3,2\n2,3,3\n", [[0, 5, 2], [0, 0, 3], [1, 0, 0]]),
        ("3,1,1\n1,2,4\n1,3,2\n2,3,3\n1,2,1\n", [[0, 5, 2], [0, 0, 3], [1, 0, 0]]),
        ("part,volume,route\n7,1,3-1-2\n8,4,1-2\n", [[0, 5, 0], [0, 0, 0], [1, 0, 0]]),
    ],
)
def test_numbered_departments(write, text, flow):
    assert understood(write("flows.csv", text)) == (("1", "2", "3"), flow)


@pytest.mark.parametrize(
    ("encoding", "name"),
    [
        *(
            (encoding, "溶接 é")
            for encoding in ("utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32")
        ),
        ("cp1252", "Säge"),
        ("cp1252", "Réception"),
        ("cp1254", "Taşlama"),
        ("cp1250", "Łączenie"),
        ("cp1251", "Сварка"),
    ],
)
def test_encodings(write, encoding, name):
    path = write("flows.csv", CHART.replace("Saw", name), encoding)
    assert understood(path, encoding="cp1251" if name == "Сварка" else None) == ((name, *NAMES[1:]), FLOW)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (CHART.replace("4.5", "lots"), r"row 3, column 4 \(D3\): 'lots' is not a number"),
        (CHART.replace("4.5", "NaN"), "row 3, column 4.*not a finite number"),
        (CHART.replace("4.5", "-inf"), "row 3, column 4.*not a finite number"),
        (CHART.replace("4.5", "1e400"), "row 3, column 4.*too large"),
        (CHART.replace("4.5", "9" * 20), "row 3, column 4.*overflow"),
        (CHART.replace("\nPack", "\nsaw"), "row 4, column 1.*duplicate department 'saw'"),
        (
            CHART.replace("\nLathe", "\nLahte"),
            "row 3, column 1.*unknown department 'Lahte'.*did you mean 'Lathe'",
        ),
        (CHART.replace(",4.5", ""), "row 3, column 4.*ragged"),
        (CHART.replace("4.5", "4,5"), "row 3, column 5.*under no department"),
        (CHART.replace("Pack,0,0,0\n", ""), "row 1, column 4.*'Pack' has no row.*cut off"),
        (CHART[:-5], "row 4, column 3.*cut off"),
        ("0,1,2\n3,0,4\n", "2 rows and 3 columns"),
        ("0,1,2\n3,0\n5,6,0\n", "row 2, column 3.*ragged"),
        ("0,1,2\n3,0,4,9\n5,6,0\n", "row 2, column 4.*ragged"),
        ("0,1,2\n3,0,x1\n5,6,0\n", "row 2, column 3.*not a number"),
        (",5,2\n5,,3\n2,3,\n", "--shape chart or --shape matrix"),
        ("from;to;flow\na;b;1.200\n", "row 2, column 3.*1.200 or 1200.*--decimal"),
        ("from;to;flow\na;b;1.5\nb;a;2,5\n", "row 3, column 3.*--decimal"),
        ("from,to,flow\na,b,1,200\n", "row 2, column 4.*quotes"),
        ("from,to,flow\na,b,1\nb,c", "row 3, column 3.*missing"),
        ("from,to,flow\na,,1\n", "row 2, column 2.*missing"),
        ("from,to,trips,weight\na,b,1,2\n", "could be any of 'trips', 'weight'"),
        ("a,b,nan\nb,c,1\nc,a,2\n", "row 1, column 3.*finite"),
        ("from,to,flow\n", "no rows"),
        ("", "empty"),
        (b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR", "not a text file|not UTF-8"),
        (CHART.replace("Saw", "溶接").encode("cp932"), "--encoding"),
    ],
)
def test_faults_get_a_file_a_place_and_a_cause(write, text, message):
    with pytest.raises(InputError, match=f"^flows.csv.*({message})"):
        read_instance(write("flows.csv", text))


def test_options_settle_what_is_ambiguous(write):
    doubtful = write("list.csv", "from;to;flow\na;b;1.200\n")
    assert [read_instance(doubtful, decimal=mark).flow[0, 1] for mark in ("point", "comma")] == [1.2, 1200]
    doubtful = write("chart.csv", ",5,2\n5,,3\n2,3,\n")
    assert [len(read_instance(doubtful, shape=shape).flow) for shape in ("chart", "matrix")] == [2, 3]


def test_one_line_says_what_was_understood(write, caplog):
    caplog.set_level(logging.INFO)
    read_instance(write("flows.csv", ",a,b,c\na,0,1,2\nb,1,0,3\nc,2,3,0\n"))
    (line,) = caplog.messages
    for part in (
        "symmetric",
        "both directions count",
        "3 departments",
        "total flow 12",
        "4 sites on a 2x2 grid",
    ):
        assert part in line


def test_wrong_totals_are_reported(write, caplog):
    read_instance(write("flows.csv", ",a,b,Total\na,0,1,9\nb,2,0,2\n"))
    assert "row 2, column 4 (D2): the total says 9" in caplog.text


def test_names_that_nearly_match_are_reported(write, caplog):
    read_instance(write("flows.csv", "from,to,flow\nX-ray,Lab,1\nLab,X ray,2\n"))
    assert "'X-ray' and 'X ray' are taken as two departments" in caplog.text


def workbook(**sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
    book.save("BOOK.XLSX")
    return "BOOK.XLSX"


def test_sheets():
    chart = [
        ["A title"],
        [],
        [None, *NAMES, "Total"],
        *([name, *row, "=SUM(B4:D4)"] for name, row in zip(NAMES, FLOW, strict=True)),
    ]
    other = [["from", "to", "flow"], [10, 20.0, 1.234]]
    assert understood(workbook(Notes=[["Read me"]], May=chart)) == (NAMES, FLOW)
    assert understood(workbook(Costs=other, Flows=chart)) == (NAMES, FLOW)
    path = workbook(May=chart, June=other)
    assert (
        understood(path, sheet="june") == understood(f"{path}#June") == (("10", "20"), [[0, 1.234], [0, 0]])
    )
    with pytest.raises(InputError, match=r"several sheets \(May, June\); choose with --sheet"):
        read_instance(path)
    with pytest.raises(InputError, match="did you mean 'June'"):
        read_instance(path, sheet="Jnue")


def test_a_formula_with_no_saved_value_is_not_a_blank():
    with pytest.raises(InputError, match=r"\(C2\).*no saved value"):
        read_instance(workbook(Flows=[[None, "a", "b"], ["a", 0, "=2*3"], ["b", 1, 0]]))


def test_frames_and_arrays():
    chart = pd.DataFrame(FLOW, index=NAMES, columns=NAMES)
    moves = pd.DataFrame(
        {"from": ["Saw", "Saw", "Lathe"], "to": ["Lathe", "Pack", "Pack"], "amount": [1200, 3, 4.5]}
    )
    for frame in (
        chart,
        chart[["Pack", "Saw", "Lathe"]],
        chart.reset_index(),
        moves,
        moves.set_axis([4, 8, 9]),
    ):
        assert understood(frame) == (NAMES, FLOW)
    assert understood(np.array(FLOW))[1] == understood(pd.DataFrame(FLOW))[1] == FLOW
    assert understood(chart.replace(0, np.nan)) == (NAMES, FLOW)
    with pytest.raises(InputError, match="must be finite"):
        read_instance(chart.replace(3, np.inf))
