"""Tables of sizes, as people keep them."""

import logging
import re
import shlex
from pathlib import Path

import pytest

from swapyard import InputError, read_instance
from tests.unit.reading.outcomes import csv_file

MISREAD = Path(__file__).parents[2] / "data" / "misread"


def read(areas, flows="flows.csv", **options):
    files = (
        MISREAD / text if text.endswith(".csv") else csv_file(text, "table.csv") for text in (flows, areas)
    )
    return read_instance(next(files), areas=next(files), **options)


@pytest.mark.parametrize(
    "areas",
    [
        "sizes-length-depth.csv",
        "areas-across.csv",
        "areas-bare.csv",
        "areas-id-and-name.csv",
        "40,30,20",
        "Area (m2) / 40 / 30 / 20",
        "width,length / 8,5 / 6,5 / 5,4",
        "Department,Crate,Kiln,Glaze / Area (m²),20,40,30",
        "Sizes /  / ,Kiln,Glaze,Crate / Width,8,6,5 / Depth,5,5,4",
        "Dept No,Dept Name,Area / 10,Kiln,40 / 20,Glaze,30 / 30,Crate,20",
        "Department,Description,Area / D1,Kiln,40 / D2,Glaze,30 / D3,Crate,20",
        "name,L,B,H / Kiln,8,5,3 / Glaze,6,5,3 / Crate,5,4,3",
        "name,W,D,H / Kiln,8,5,3 / Glaze,6,5,3 / Crate,5,4,3",
        "name,breadth,height / Kiln,8,5 / Glaze,6,5 / Crate,5,4",
        "name,Length,Height / Kiln,8,5 / Glaze,6,5 / Crate,5,4",
        "name,width_cm,length_m / Kiln,800,5 / Glaze,600,5 / Crate,500,4",
        "name,Width in mm,Depth/m / Kiln,8000,5 / Glaze,6000,5 / Crate,5000,4",
        "name,width,length / ,cm,m / Kiln,800,5 / Glaze,600,5 / Crate,500,4",
        "name;width;length / Kiln;8 m;500cm / Glaze;6,0 m;5 m / Crate;5000 mm;4 metres",
        "name,width,length,unit / Kiln,8,5,m / Glaze,600,500,cm / Crate,5,4,m",
        "name,area / Kiln,40 m² / Glaze,30 sq m / Crate,0.002 ha",
        "name,w,h / ,in,ft / Kiln,96,5 / Glaze,72,5 / Crate,60,4",
        "Kiln,40 m2 / Glaze,30 m2 / Crate,20 m2",
        "name,width,length / Kiln,8 ft,60 in / Glaze,2 yd,5' / Crate,2' 6\",8 ft",
        ",Kiln,Glaze,Crate,Area / Kiln,0,30,0,40 / Glaze,0,0,20,30 / Crate,0,0,0,20",
        ",Kiln,Glaze,Crate / Kiln,0,30,0 / Glaze,0,0,20 / Crate,0,0,0 / Area,40,30,20",
    ],
)
def test_each_form_gives_the_same_areas(areas):
    instance = read(areas)
    assert dict(zip(instance.departments, instance.areas, strict=True)) == {
        "Kiln": 40,
        "Glaze": 30,
        "Crate": 20,
    }


@pytest.mark.parametrize(
    ("flows", "areas", "columns"),
    [
        ("flows-ids.csv", "areas-id-and-name.csv", None),
        ("flows-ids.csv", "areas-id-and-name.csv", "department=id"),
        ("flows-ids.csv", "name,code,area / Crate,3,20 / Kiln,1,40 / Glaze,2,30", None),
        ("flows-ids.csv", "1,2,3 / 40,30,20", None),
        ("flows-ids.csv", "chart-with-area.csv", None),
        ("chart-with-area.csv", "chart-with-area.csv", None),
        ("flows-bare.csv", "areas-bare.csv", None),
        ("flows-bare.csv", "areas-id-and-name.csv", "department=id"),
    ],
)
def test_numbered_departments(flows, areas, columns, caplog):
    instance = read(areas, flows, columns=columns)
    assert (list(instance.departments), instance.areas.tolist()) == (["1", "2", "3"], [40, 30, 20])
    assert instance.flow.tolist() == [[0, 30, 0], [0, 0, 20], [0, 0, 0]]
    assert "read the areas (not using" not in caplog.text


@pytest.mark.parametrize(
    "areas",
    [
        "A,B,D / 40,30,20",
        ",A,B,D,Area / A,0,3,0,40 / B,0,0,2,30 / D,0,0,0,20",
        "name,W,D / A,8,5 / B,6,5 / D,5,4",
    ],
)
def test_departments_named_like_the_initials_of_sides(areas, caplog):
    assert read(areas, "from,to,trips / A,B,3 / B,D,2").areas.tolist() == [40, 30, 20]
    assert "width times" not in caplog.text


def test_a_bare_matrix_takes_the_names_of_the_sizes_and_says_so(caplog):
    assert list(read("sizes-length-depth.csv", "flows-bare.csv").departments) == ["Kiln", "Glaze", "Crate"]
    assert "taken in order as Kiln" in caplog.text


@pytest.mark.parametrize(
    ("areas", "total", "said"),
    [
        ("sizes-mixed-units.csv", 70, "converted to metres and square metres"),
        ("name,w (px),l (m) / Kiln,4,5 / Glaze,5,6 / Crate,4,5", 70, "no known unit"),
        ("sizes-w-h.csv", 14_000_000, "in millimetres and square millimetres"),
        ("name,Sq. ft. / Kiln,40 / Glaze,30 / Crate,20", 90, "in feet and square feet"),
        (
            "name,w (cm),l / Kiln,4,5 / Glaze,5,6 / Crate,4,5",
            70,
            "no known unit, and was taken to be in centimetres",
        ),
    ],
)
def test_units_are_stated(areas, total, said, caplog):
    caplog.set_level(logging.INFO)
    assert read(areas).areas.sum() == total and said in caplog.text


def test_limits_are_converted_too():
    instance = read("name,area (m2),min width (mm) / Kiln,40,2500 / Glaze,30, / Crate,20,")
    assert instance.min_width.tolist() == [2.5, 0, 0]


def test_a_shape_that_cannot_be_kept_is_named(caplog):
    read("sizes-long-machine.csv", floor="25x12", max_aspect=10)
    assert not caplog.text
    read("sizes-long-machine.csv", floor="25x12")
    assert "Kiln (2 x 20) will be reshaped" in caplog.text and "Glaze" not in caplog.text


@pytest.mark.parametrize(
    ("areas", "cause"),
    [
        ("40 / 30", "numbers for 2 departments, and the flows have 3"),
        ("Kiln,Glaze,Crate / 40,-3,20", "row 2, column 2.*Glaze must be above 0"),
        ("name,width (m2),length / Kiln,8,5", "width is a length"),
        ("name,area / Kiln,40 kg / Glaze,30 / Crate,20", "row 2, column 2.*not a number"),
        ("sizes-w-h.csv", "sizes are in millimetres, and so are --floor"),
    ],
)
def test_refusals(areas, cause):
    with pytest.raises(InputError, match=cause):
        read(areas, floor="25x12")


@pytest.mark.parametrize(
    ("areas", "heading"),
    [
        ("Wer,Quer,Lang / Kiln,8,5 / Glaze,6,5 / Crate,5,4", "Quer"),
        ("name,width,run / Kiln,8,5 / Glaze,6,5 / Crate,5,4", "run"),
        ("name,area A,area B / Kiln,40,1 / Glaze,30,1 / Crate,20,1", "area B"),
        ("Kiln,8,5 / Glaze,6,5 / Crate,5,4", "column B"),
    ],
)
def test_the_advice_about_columns_works(areas, heading):
    with pytest.raises(InputError, match=heading) as refusal:
        read(areas)
    advice = shlex.split(re.search(r"--columns ('[^']*'|\S+=\S+)", str(refusal.value))[1])[0]
    assert read(areas, columns=advice).areas.tolist() == [40, 30, 20]
