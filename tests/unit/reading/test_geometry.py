"""Floors and layouts keep the geometry that they were drawn with."""

import io
from pathlib import Path

import ezdxf
import numpy as np
import pytest
from ezdxf.math import Matrix44

from swapyard import InputError, Instance, Sites
from swapyard.reading.inputs import Inputs
from swapyard.reading.plants import read_checked_plant
from swapyard.reading.tables.source import NamedBytes
from swapyard.writing.cad import as_dxf
from swapyard_solver.geometry.floor import Cell
from tests.unit.reading.outcomes import csv_file, optimum

MISREAD = Path(__file__).parents[2] / "data" / "misread"
CORRIDOR, BUILDINGS, PAINTED = (MISREAD / name for name in ("corridor", "two-buildings", "painted"))


def read(flows, **options):
    found = read_checked_plant(flows, Inputs(**options))
    return found.instance, found.today


@pytest.mark.parametrize("layout", [CORRIDOR / "drawn.csv", csv_file("Saw / Mill / Pack")])
@pytest.mark.parametrize(
    ("sites", "cost"),
    [
        (CORRIDOR / "bays.csv", 150),
        (csv_file(",East,West,Middle / East,0,25,10 / West,25,0,15 / Middle,10,15,0"), 175),
        (csv_file("name,x,y / East,25,3 / West,0,3 / Middle,10,3"), 175),
        (csv_file("name,x,y / South,1,0 / North,1,25 / Middle,1,15"), 175),
    ],
)
def test_a_row_is_read_along_the_corridor_however_the_sites_are_listed(sites, cost, layout):
    instance, today = read(CORRIDOR / "flows.csv", sites=sites, layout=layout)
    assert (instance.named(today)["Mill"], instance.measure(today)[0]) == ("Middle", cost)


def test_a_drawing_follows_points_that_form_a_lattice_and_otherwise_says_its_order(caplog):
    points = csv_file("name,x,y / NE,9,5 / SW,0,0 / NW,0,5 / SE,9,0")
    instance, today = read(CORRIDOR / "flows.csv", sites=points, layout=csv_file("Saw,Mill / .,Pack"))
    assert instance.named(today) == {"Saw": "NW", "Mill": "NE", "Pack": "SE"} and not caplog.text
    read(CORRIDOR / "flows.csv", sites=points, layout=csv_file("Saw,Mill,.,Pack"))
    assert "in the order that they are listed: NE, SW, NW" in caplog.text


@pytest.mark.parametrize(
    "options",
    [
        {"sites": BUILDINGS / "blank.csv"},
        {"sites": BUILDINGS / "blocked.csv"},
        {"sites": csv_file(".,." + " / ," * 8 + " / .,.")},
        {"sites": csv_file(".." + " / " * 8 + " / ..")},
        {"sites": csv_file(".,,,,,,,,,. /  / .,,,,,,,,,. / ")},  # saved with an empty line after each
        {"layout": csv_file("A,,,,,,,,,D / B,,,,,,,,,C")},
        {"layout": csv_file("A,#,+,+,+,+,+,+,#,D / B,+,+,+,+,+,+,+,+,C")},
    ],
)
def test_the_gap_between_two_buildings_takes_up_room_and_has_no_sites(options):
    instance, _ = read(BUILDINGS / "flows.csv", **options)
    assert (len(instance.sites), optimum(instance)) == (4, 101)


def test_nobody_walks_through_the_gap():
    with pytest.raises(InputError, match="no way to walk from A1 to J1"):
        read(BUILDINGS / "flows.csv", sites=BUILDINGS / "blank.csv", metric="walking")


@pytest.mark.parametrize("drawn", ["A,,,,,,,,,D / B,,,,,,,,,C", "A,D / B,C"])
def test_a_layout_of_two_buildings_may_leave_the_gap_out(drawn):
    instance, today = read(BUILDINGS / "flows.csv", sites=BUILDINGS / "blank.csv", layout=csv_file(drawn))
    assert instance.named(today) == {"A": "A1", "B": "A2", "C": "J2", "D": "J1"}


def test_blanks_round_a_painted_building_are_outside_it():
    options = {"cell": 5, "layout": PAINTED / "l-building.csv"}
    alone, _ = read(PAINTED / "flows.csv", **options)
    planned, _ = read(PAINTED / "flows.csv", **options, sites=PAINTED / "l-floor.csv")
    assert alone.floor.area == 500 and alone.fingerprint == planned.fingerprint


@pytest.mark.parametrize(("floor", "area"), [("25x20", 350), ("30x20", 450), ("27x21", 417)])
def test_a_plain_floor_keeps_the_painted_aisle_and_blocked_cells(floor, area):
    options = {"cell": 5, "layout": PAINTED / "aisle.csv"}
    instance, today = read(PAINTED / "flows.csv", **options, floor=floor)
    assert instance.floor.area == pytest.approx(area) and instance.faults(today) == []
    assert instance.floor.region(instance.floor.cells == Cell.AISLE).tolist() == [[10, 0, 5, 20]]
    if floor == "25x20":
        assert instance.fingerprint == read(PAINTED / "flows.csv", **options)[0].fingerprint


def test_a_plan_that_lacks_the_painted_aisle_is_noted(caplog):
    read(
        PAINTED / "flows.csv", cell=5, layout=PAINTED / "aisle.csv", sites=csv_file(" / ".join(["....."] * 4))
    )
    assert "aisles or blocked cells where the floor is open" in caplog.text


@pytest.mark.parametrize("areas", [{}, {"areas": [1, 1, 1], "cell": 5}])
@pytest.mark.parametrize(
    "sites",
    [
        MISREAD / "racks.csv",
        csv_file("Hall,Goods / East,Clay / East,Sand / West,Tiles"),
        csv_file("Rack,Aisle,Colour / R1,North,Red / R2,South,Blue"),
    ],
)
def test_a_headed_table_of_words_is_no_floor_plan(sites, areas):
    with pytest.raises(InputError, match="headed table"):
        read(MISREAD / "flows.csv", sites=sites, **areas)


@pytest.mark.parametrize("plan", ["Gate,Dock / clean,dirty / clean,dirty", "P,Q / wet,wet / dry,wet"])
def test_a_plan_of_nothing_but_labels_is_still_a_plan(plan):
    assert len(read(MISREAD / "flows.csv", sites=csv_file(plan))[0].sites) == 6


def test_a_coordinate_that_lost_its_decimal_mark_is_named(caplog):
    read(MISREAD / "flows.csv", sites=csv_file("name,x,y / P,0.5,0 / Q,10,0 / R,200,0 / S,1500,0"))
    assert not caplog.text
    read(MISREAD / "flows.csv", sites=MISREAD / "points-lost-comma.csv")
    assert "B3" in caplog.text and "14375" in caplog.text


ROOMS = csv_file("name,x,y,floor / G1,0,0,1 / G2,6,0,1 / U1,0,0,2 / U2,6,0,2")
PAIR = csv_file("a,b,rating / Triage,Exam,A")


def test_neighbours_are_on_one_storey_and_stay_so_when_stored():
    instance, _ = read(PAIR, sites=ROOMS)
    again = Instance.from_stored(instance.stored_form())
    assert again.fingerprint == instance.fingerprint
    assert [again.measure(layout)[1] for layout in ([0, 1], [2, 3], [0, 2])] == [4, 4, 0]


def test_an_instance_stored_by_a_release_keeps_its_neighbours_and_fingerprint():
    instance, _ = read(PAIR, sites=ROOMS)
    form = instance.stored_form()
    del form.arrays["by_storey"]
    released = Instance.from_stored(form)
    assert [released.measure(layout)[1] for layout in ([0, 1], [0, 2])] == [0, 4]
    assert released.fingerprint == "d145c706b93ed9ee4df02ac178e635d916228c45d10f7a47896ec3e0356848d8"
    assert instance.fingerprint != released.fingerprint


def test_sites_that_each_have_a_storey_have_no_neighbours():
    assert not Sites([[0, 1], [1, 0]], coordinates=[[0, 0, 1], [0, 0, 2]]).adjacency.any()


def edited_in_cad(edit):
    """Today's layout, and what it reads back as once `edit` has changed each line of its drawing."""
    options = {"cell": 5, "sites": csv_file(" / ".join(["....."] * 4)), "areas": [100, 100, 100, 50]}
    instance, today = read(PAINTED / "flows.csv", **options, layout=PAINTED / "aisle.csv")
    drawing = ezdxf.read(io.StringIO(as_dxf(instance, today).decode()))
    for line in drawing.modelspace().query("LWPOLYLINE"):
        edit(line)
    drawing.write(text := io.StringIO())
    layout = NamedBytes("plan.dxf", text.getvalue().encode())
    return np.array(today), np.array(read(PAINTED / "flows.csv", **options, layout=layout)[1])


@pytest.mark.parametrize("shift", [25, 0, 400])
def test_a_plan_that_was_mirrored_in_cad_is_read_as_it_is_seen(shift):
    today, mirrored = edited_in_cad(
        lambda line: line.transform(Matrix44.scale(-1, 1, 1)).translate(shift, 0, 0)
    )
    today[:, :, 0] = 25 - today[:, :, 0] - today[:, :, 2]
    assert mirrored == pytest.approx(today)


def test_an_arc_is_refused():
    def bend(line):
        line[0] = (*line[0][:4], 0.5)

    with pytest.raises(InputError, match="outline of Saw has an arc"):
        edited_in_cad(bend)
