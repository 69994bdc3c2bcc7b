"""Floors and layouts from CAD drawings, and exports that lie over them."""

import io
import logging
import math

import ezdxf
import numpy as np
import pytest
import shapely

from swapyard import InputError, read_instance
from swapyard.reading.inputs import Inputs
from swapyard.reading.plants import read_checked_plant
from swapyard.reading.tables.source import NamedBytes
from swapyard.web.drafts.draft import Draft
from swapyard.writing.cad import as_dxf
from swapyard_solver.geometry.floor import Cell
from swapyard_solver.plant.annotations import Annotations
from tests.support.drawings import LAYERS, MILLIMETRES, Sketch, busy_hall, corners

FLOWS = NamedBytes("flows.csv", b"from,to,amount\nSaw,Paint shop,5\n")
AREAS = {"Saw": 12, "Paint shop": 20}
HALL = corners(0, 0, 30, 20)
L_SHAPE = [(0, 0), (30, 0), (30, 10), (18, 10), (18, 20), (0, 20)]
FAR = (4.5e8 + 0.25, 5.4e9)


def read(sketch, layers="floor=A-WALL", **options):
    drawing = sketch.saved() if isinstance(sketch, Sketch) else sketch
    options = {"sites": drawing, "areas": AREAS, "layers": layers} | options
    return read_checked_plant(FLOWS, Inputs(**options))


def floor_of(sketch, layers="floor=A-WALL", **options):
    return read(sketch, layers, **options).instance.floor


def in_drawing(instance, region):
    at = instance.annotations.frame.in_drawing
    return shapely.union_all([shapely.box(*at(x, y + depth), *at(x + w, y)) for x, y, w, depth in region])


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize(
    ("units", "scale", "origin"), [(6, 1, (0, 0)), (4, 1000, FAR), (1, 1 / 0.0254, (-9, 7))]
)
def test_lines_that_miss_their_corners_give_the_same_floor_in_any_units(seed, units, scale, origin):
    rng = np.random.default_rng(seed)
    untidy = Sketch(units, scale, origin).lines(
        [L_SHAPE[0], (11, 0), *L_SHAPE[1:]], short=lambda: rng.choice([0, 0.004, 0.02, -0.03, -0.4])
    )
    instance, clean = read(untidy).instance, read(Sketch().outline(L_SHAPE)).instance
    assert instance.floor.area == 480 and instance.fingerprint == clean.fingerprint
    assert instance.annotations.length_unit == "m"


def test_a_rectangle_keeps_its_exact_size():
    floor = floor_of(Sketch(MILLIMETRES, 1000, FAR).outline(corners(0, 0, 30.37, 20.11)))
    assert (floor.width, floor.depth, floor.cells) == (30.37, 20.11, None)


def test_double_walls_give_their_inner_face_and_a_courtyard_is_a_hole():
    sketch = Sketch().lines(HALL).outline(corners(-0.3, -0.3, 30.6, 20.6))
    assert floor_of(sketch).area == 600
    sketch.outline(corners(10, 5, 6, 6)).outline(corners(10.3, 5.3, 5.4, 5.4))
    assert floor_of(sketch).area == 600 - 36


def test_outlines_that_share_a_side_are_one_floor():
    assert floor_of(Sketch().outline(HALL).outline(corners(30, 0, 10, 10))).area == 700


@pytest.mark.parametrize("bulge", [1, 0.4, -0.4])
def test_curved_and_slanted_walls_are_stepped_inward_and_the_loss_is_told(bulge, caplog):
    caplog.set_level(logging.INFO)
    instance = read(Sketch().outline([(0, 0), (30, 0, bulge), (30, 20), (5, 20)]), cell=0.5).instance
    radius = 10 * (1 + bulge**2) / (2 * bulge)
    circle = shapely.Point(30 + 10 * bulge - radius, 10).buffer(abs(radius), quad_segs=256)
    straight = shapely.Polygon([(0, 0), (30, 0), (30, 20), (5, 20)])
    real = straight | shapely.clip_by_rect(circle, 30, 0, 50, 20) if bulge > 0 else straight - circle
    assert real.buffer(1e-3).covers(in_drawing(instance, instance.floor.open))
    lost = real.area - instance.floor.area
    assert 0 < lost < 0.05 * real.area and f"lost {lost:.3g} m² of floor" in caplog.text


def test_a_round_hall_can_be_a_circle_arcs_or_an_ellipse():
    circle, arcs, ellipse, wall = Sketch(), Sketch(), Sketch(), {"layer": "A-WALL"}
    circle.space.add_circle((0, 0), 10, wall)
    arcs.space.add_arc((0, 0), 10, 270, 90, dxfattribs=wall)
    arcs.space.add_arc((0, 0), 10, 270, 90, dxfattribs=wall | {"extrusion": (0, 0, -1)})
    ellipse.space.add_ellipse((0, 0), (10, 0), 1, dxfattribs=wall)
    for sketch in (circle, arcs, ellipse):
        assert 0.97 < floor_of(sketch).area / (100 * math.pi) < 1


def test_nested_and_mirrored_blocks_stand_where_they_are_seen():
    sketch = Sketch().outline(HALL)
    sketch.file.blocks.new("column", base_point=(5, 5)).add_lwpolyline(corners(5, 5, 1, 2), close=True)
    sketch.file.blocks.new("pair").add_blockref("column", (1, 0)).grid((1, 2), (1, 3))
    for place, how in (((0, 1), {}), ((-20, 5), {"extrusion": (0, 0, -1)}), ((10, 10), {"xscale": -1})):
        sketch.space.add_blockref("pair", place, {"layer": "S-COLS"} | how)
    sketch.space.add_blockref("column", (28, 15), {"layer": "S-COLS", "rotation": 90})
    sketch.space.add_blockref("column", (25, 1), {"layer": "FURNITURE"})
    instance = read(sketch, LAYERS).instance
    places = [(1, 1), (4, 1), (18, 5), (15, 5), (8, 10), (5, 10)]
    expected = shapely.union_all(
        [shapely.box(26, 15, 28, 16), *(shapely.box(x, y, x + 1, y + 2) for x, y in places)]
    )
    assert in_drawing(instance, instance.floor.solid).equals(expected)


def test_text_and_hatching_are_ignored_and_every_column_is_blocked():
    instance = read(busy_hall(600), LAYERS, cell=1).instance
    assert (instance.floor.cells == Cell.BLOCKED).sum() == 209 * 4


@pytest.mark.parametrize(
    "outlines",
    [
        [corners(4, 4, 20, 12), corners(6, 6, 16, 8)],
        [corners(4, 4, 20, 2), corners(4, 14, 20, 2), corners(4, 4, 2, 12), corners(22, 4, 2, 12)],
    ],
)
def test_a_ring_of_aisles_keeps_its_island(outlines):
    sketch = Sketch().outline(HALL)
    for outline in outlines:
        sketch.outline(outline, "Gänge 1")
    assert floor_of(sketch, {"floor": "a-wall", "aisles": ["gänge*"]}).area == 600 - (240 - 128)


def test_an_open_line_on_a_blocked_layer_is_a_partition():
    sketch = Sketch().outline(HALL).lines([(10.5, 0), (10.5, 8)], "S-COLS", close=False)
    assert floor_of(sketch, LAYERS, cell=1).area == 592


OPEN_HALL = [(14, 0), (30, 0), (30, 20), (0, 20), (0, 0), (12, 0)]


@pytest.mark.parametrize("other", [None, corners(5, 5, 4, 4), corners(-0.3, -0.3, 30.6, 20.6)])
def test_an_open_outline_is_refused_with_its_gap_even_beside_a_closed_one(other):
    sketch = Sketch(MILLIMETRES, 1000, (100_000, 0)).lines(OPEN_HALL, close=False)
    with pytest.raises(InputError, match=r"hall.dxf.* gap of 2000 from \(11[24]000, 0\) to \(11[24]000, 0\)"):
        read(sketch.outline(other) if other else sketch)


def test_a_doorway_in_a_double_wall_is_found_and_its_door_closes_it():
    outer = [(12, -0.3), (-0.3, -0.3), (-0.3, 20.3), (30.3, 20.3), (30.3, -0.3), (14, -0.3)]
    sketch = Sketch().outline(OPEN_HALL + outer).lines([(12, 0), (14, 0)], "A-DOOR", close=False)
    with pytest.raises(InputError, match=r"gap near \(1[23][.\d]*, -?[01]"):
        read(sketch)
    assert floor_of(sketch, "floor=A-WALL+A-DOOR").area == floor_of(sketch, "floor=A-WALL,A-DOOR").area == 600


def test_a_stray_line_is_ignored_with_a_warning(caplog):
    assert floor_of(Sketch().outline(HALL).lines([(3, 3), (9, 3)], close=False)).area == 600
    assert "enclose nothing, at (3, 3)" in caplog.text


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"layers": None}, "are A-WALL, S-COLS. Try --layers floor=A-WALL,blocked=S-COLS"),
        ({"layers": "floor=WALLS"}, "no line is on a layer called 'WALLS'; the layers with lines are A-WALL"),
        ({"layers": "roof=A-WALL"}, "no role 'roof'"),
        ({"layers": "A-WALL"}, "must be as in"),
        ({"layers": "floor=A-WALL,blocked=A-WALL"}, "cover the whole floor"),
        ({"cell": 0.01}, "larger --cell"),
        ({"cell": 50}, "no cell of 50 fits"),
        ({"drawing_unit": "paces"}, "--drawing-unit must be"),
        ({"areas": None}, "--areas or --machines"),
        ({"sites": None, "floor": "30x20"}, "--layers is for a DXF"),
        ({"sites": ["a.dxf", "b.dxf"]}, "only one storey"),
        ({"sites": NamedBytes("a.dwg", b"AC1032\0")}, "save it as DXF"),
        ({"sites": NamedBytes("a.dxf", b"no drawing")}, "a.dxf"),
    ],
)
def test_refusals(options, message):
    with pytest.raises(InputError, match=message):
        read(Sketch().outline(HALL).outline(corners(5, 5, 1, 1), "S-COLS"), **options)


def test_blocks_without_end_are_refused():
    sketch = Sketch().outline(HALL)
    sketch.file.blocks.new("b0").add_line((0, 0), (1, 1))
    for level in range(1, 25):
        block = sketch.file.blocks.new(f"b{level}")
        block.add_blockref(f"b{level - 1}", (0, 0)), block.add_blockref(f"b{level - 1}", (1, 0))
    sketch.space.add_blockref("b24", (0, 0))
    with pytest.raises(InputError, match="limit of 1,000,000"):
        read(sketch)
    sketch.file.blocks["b0"].add_blockref("b0", (0, 0))
    with pytest.raises(InputError, match="holds itself"):
        read(sketch)


def test_units_that_are_missing_or_asked_for(caplog):
    bare = Sketch(0, 1000).outline(HALL)
    assert floor_of(bare).width == 30_000 and "--drawing-unit" in caplog.text
    assert floor_of(bare, drawing_unit="mm").width == 30
    assert floor_of(Sketch().outline(HALL), length_unit="ft").width == pytest.approx(30 / 0.3048)
    in_feet = NamedBytes("areas.csv", b"department,area (sq ft)\nSaw,100\nPaint shop,200\n")
    assert read(Sketch().outline(HALL), areas=in_feet).instance.areas[0] == pytest.approx(9.290304)


def test_old_and_binary_files():
    old = Sketch(0, version="R12")
    old.space.add_polyline2d(L_SHAPE, close=True, dxfattribs={"layer": "A-WALL"})
    Sketch().outline(L_SHAPE).file.write(binary := io.BytesIO(), fmt="bin")
    assert floor_of(old).area == floor_of(NamedBytes("a.DXF", binary.getvalue())).area == 480
    assert read(old).instance.annotations.length_unit is None


def furnished_hall():
    """The saw is a block, and the paint shop an outline with its name inside."""
    sketch = Sketch(MILLIMETRES, 1000, FAR).outline([(0.4, 0), *L_SHAPE[1:-1], (0.4, 19), (0, 9.5)])
    sketch.outline(corners(20, 2, 1, 1), "S-COLS").outline(corners(-5, -5, 50, 40), "BORDER")
    sketch.file.blocks.new("SAW").add_lwpolyline(corners(0, 0, 3000, 4000), close=True)
    sketch.space.add_blockref("SAW", sketch.at((6, 2)), {"rotation": 90})
    sketch.space.add_mtext("Paint shop\\P20 m2", {"insert": sketch.at((9, 4))})
    return sketch.outline(corners(6, 2, 5, 4), "ROOMS")


def test_named_blocks_and_outlines_are_todays_layout():
    drawing = furnished_hall().saved()
    instance, today, _ = read(drawing, LAYERS, layout=drawing)
    assert instance.check(today).cost == 5 * (4.5 + 0.5)
    saw = in_drawing(instance, today[0])
    assert (np.reshape(saw.bounds, (2, 2)) - FAR).ravel() == pytest.approx([2000, 2000, 6000, 5000])
    assert read(drawing, f"{LAYERS},departments=ROOMS").today == today
    assert read(drawing, LAYERS, sites=None, layout=drawing).today == today


def test_a_block_that_is_inserted_twice_gives_a_machines_copies():
    sketch = Sketch().outline(HALL).lines(corners(20, 2, 5, 4), "Paint_shop")
    sketch.file.blocks.new("Saw").add_lwpolyline(corners(0, 0, 3, 4), close=True)
    sketch.space.add_blockref("Saw", (1, 1)), sketch.space.add_blockref("Saw", (11, 1))
    saws = NamedBytes("m.csv", b"machine,width,depth,count\nSaw,3,4,2\n")
    today = read(sketch, layout=sketch.saved(), machines=saws, areas={"Paint shop": 20}).today
    assert today[:3] == [[[1, 15, 3, 4]], [[11, 15, 3, 4]], [[20, 14, 5, 4]]]
    with pytest.raises(InputError, match=r"too many blocks for Saw, as at \(1, 1\) and \(11, 1\)"):
        read(sketch, layout=sketch.saved())


def test_an_export_lies_over_the_original_and_reads_back_with_no_option():
    drawing = furnished_hall().saved()
    instance, today, _ = read(drawing, LAYERS, layout=drawing, cell=1)
    instance.annotations = Annotations.from_json(instance.annotations.to_json())
    content = as_dxf(instance, today)
    exported = ezdxf.read(io.StringIO(content.decode()))
    (column,) = exported.modelspace().query("*[layer=='BLOCKED']")
    assert exported.units == MILLIMETRES
    assert np.min(column.get_points("xy"), axis=0) - FAR == pytest.approx([20_000, 2_000])
    file = NamedBytes("out.dxf", content)
    again, layout, _ = read(file, None, layout=file, cell=1)
    assert (again.fingerprint, layout) == (instance.fingerprint, today)
    assert read(drawing, LAYERS, layout=file, cell=1).today == today


@pytest.mark.parametrize(("label", "code"), [("ft", 2), ("metres", 6), ("paces", 0), (None, 0)])
def test_any_other_export_has_the_unit_of_its_label(label, code):
    instance = read_instance(FLOWS, areas=AREAS, floor="9x4", length_unit=label)
    layout = [[[0, 0, 3, 4]], [[3, 0, 5, 4]]]
    content = as_dxf(instance, layout)
    assert ezdxf.read(io.StringIO(content.decode())).units == code
    assert read(None, None, floor="9x4", layout=NamedBytes("out.dxf", content)).today == layout


def test_a_drawing_that_is_dropped_on_the_page_is_the_floor():
    draft = Draft(settings={"layers": "floor=A-WALL"})
    draft.add_files([FLOWS, Sketch().outline(HALL).saved()])
    assert [table.role for table in draft.tables] == ["flows", "sites"]
    assert draft.as_form().text("layers") == "floor=A-WALL"
