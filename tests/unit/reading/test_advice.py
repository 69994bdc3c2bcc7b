"""What an error advises must work when it is followed."""

import re
import shlex

import pytest

from swapyard import read_instance
from swapyard.reading.tables.places import FileError
from tests.unit.reading.outcomes import csv_file, moves_in


def refusal(text, **options):
    with pytest.raises(FileError) as raised:
        read_instance(csv_file(text), **options)
    return raised.value


@pytest.mark.parametrize(
    ("text", "options", "amount"),
    [
        ("from,to,loaded trips,empty trips / Saw,Pack,30,4", {}, 30),
        ("from,to,trips,trips / Saw,Pack,30,4", {}, 30),
        ("from,to,Bob's trips,a=b trips / Saw,Pack,30,4", {}, 30),
        ("from,to,trips A,trips B,cost A,cost B / Saw,Pack,30,4,2,3", {}, 60),
        ("from,to,hours / Saw,Pack,3", {}, 1),
        ("Gever,Nemer,Een,Twee,Drie / Saw,Pack,30,4,7", {}, 30),
        ("Gever,Nemer,trips A,trips B / Saw,Pack,30,4", {"columns": "from=Gever,to=Nemer"}, 30),
        ("from,to,trips / Saw,Pack,30", {"columns": "amount=tripz"}, 30),
        ("job,part,wc / 1,G,Saw / 1,G,Pack / 2,G,Saw / 2,G,Pack", {}, 2),
        ("part,qty 2025,qty 2026,route / G,5,6,Saw > Pack", {}, 5),
    ],
)
def test_the_columns_that_are_advised_work(text, options, amount):
    message = str(refusal(text, **options))
    assert all(repr(heading) in message for heading in text.split(" / ")[0].split(","))
    advised = shlex.split(re.search("--columns (.*)", message)[1])[0]
    assert moves_in(csv_file(text), columns=advised) == {"Saw>Pack": amount}


@pytest.mark.parametrize(
    "text", ["department,width,length / Saw,2,3 / Pack,4,5", "who,what,why / a b,c,d / e,f g,h"]
)
def test_no_columns_are_advised_for_a_table_that_holds_no_flows(text):
    assert "--columns" not in str(refusal(text))


@pytest.mark.parametrize("odd", ["B,C,tbd", "Y,Z,tbd", "Y,Z,ask Jo", " / B,C,ask Jo", " / Y,Z,?", "Y,Z,#N/A"])
def test_a_list_with_an_odd_row_is_not_cut_into_ranges(odd):
    error = refusal(f"from,to,trips / A,B,1 / B,D,2 / A,D,3 / {odd} / D,E,4 / E,F,5 / A,F,6")
    assert not error.choices and error.place.cell in ("C5", "C6")


def test_a_spacer_column_does_not_cut_a_list_into_ranges():
    error = refusal("from,to,,trips,unit cost / A,B,,1,2 / B,C,,tbd,2 / A,C,,3,2")
    assert not error.choices and error.place.cell == "D3"
