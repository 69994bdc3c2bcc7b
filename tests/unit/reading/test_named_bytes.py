import pickle

import pytest

from swapyard import read_instance
from swapyard.reading.tables.places import FileError
from swapyard.reading.tables.source import NamedBytes
from tests.unit.reading.books import workbook_bytes

CHART = [[None, "Saw", "Drill", "Pack"], ["Saw", 0, 30, 5], ["Drill", 0, 0, 20], ["Pack", 0, 0, 0]]
FILES = {
    "flows": "from,to,amount\nSaw,Drill,30\nDrill,Pack,20\n",
    "sites": ".,.\n.,.\n",
    "layout": "Saw,Drill\nPack,.\n",
    "zones": "department,allowed\nSaw,A1:B1\n",
    "placement": "department,site,cost\nPack,A1,4\n",
    "move_cost": "department,cost\nSaw,9\n",
    "ratings": "from,to,rating\nSaw,Pack,A\n",
}


def test_every_file_option_takes_bytes(write):
    uploads = {option: NamedBytes(f"up/{option} #2.csv", text.encode()) for option, text in FILES.items()}
    paths = {option: write(f"{option}.csv", text) for option, text in FILES.items()}
    assert read_instance(**uploads).fingerprint == read_instance(**paths).fingerprint


def test_the_name_is_never_opened(write):
    upload = NamedBytes(write("flows.csv", "from,to,amount\nOn,Disk,1\n"), FILES["flows"].encode())
    assert read_instance(upload).departments == ("Saw", "Drill", "Pack")


def test_one_workbook_serves_several_options():
    floor, layout = [[".", "#"], [".", "."]], [["Pack", "#"], ["Saw", "Drill"]]
    book = NamedBytes("plant.xlsx", workbook_bytes(Floor=floor, Flows=CHART, Layout=layout))
    instance = read_instance(book, sites=book, layout=book, move_cost=1)
    assert (instance.name, instance.sites.names) == ("plant", ("A1", "A2", "B2"))
    assert instance.placement.argmin(axis=1).tolist() == [1, 2, 0]


@pytest.mark.parametrize("part", ["Line #2!B3:E6", "'line #2'!$E$6:$b$3"])
def test_a_sheet_and_a_range_are_chosen(write, part):
    content = workbook_bytes(Other=[[1, 2]], **{"Line #2": [[7, 8, 9], [], *([4, *row] for row in CHART)]})
    for file in (
        NamedBytes("a.xlsx", content, part),
        NamedBytes(f"a.xlsx#{part}", content),
        write("a#1.xlsx", content) + f"#{part}",
    ):
        assert read_instance(file).flow.sum() == 55


def test_an_error_carries_its_place_in_the_whole_sheet():
    rows = [[None, *row] for row in CHART]
    rows[2][4] = "lots"
    with pytest.raises(FileError) as raised:
        read_instance(NamedBytes("a.xlsx", workbook_bytes(Other=[[1, 2]], Data=rows), "Data!B1:E4"))
    error = pickle.loads(pickle.dumps(raised.value))
    assert (error.place.file, error.place.sheet, error.place.cell) == ("a.xlsx", "Data", "E3")
    assert str(error) == "a.xlsx, sheet 'Data', row 3, column 5 (E3): 'lots' is not a number"
