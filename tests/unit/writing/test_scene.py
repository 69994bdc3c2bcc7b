"""What a scene shows, measured from its shapes, and that both writers follow it."""

import io
import re
import xml.etree.ElementTree as ET

import numpy as np
import pytest

from swapyard import Instance, Sites
from swapyard.writing.kinds import writers_of
from swapyard.writing.pictures import PlotData, render
from swapyard.writing.pictures.png import as_png
from swapyard.writing.scene import styles
from swapyard.writing.scene.aisles import AislesDrawer
from swapyard.writing.scene.drawer import IN_A_FILE, ON_A_PAGE, ON_PAPER
from swapyard.writing.scene.legend import legend_of
from swapyard.writing.scene.rows import RowsDrawer
from swapyard.writing.scene.shapes import Panel, Text, Tile
from swapyard_db.queries.layout_queries import Convergence
from swapyard_solver.aisles.storeys import Building
from swapyard_solver.areas.instance import AreaInstance
from swapyard_solver.geometry.floor import Floor
from swapyard_solver.plant.annotations import Annotations
from swapyard_solver.plant.departments import FACINGS, Machine
from swapyard_solver.plant.plant import Plant
from swapyard_solver.registry import problem_of
from swapyard_solver.rows.kind import KIND as ROWS

FLOW = [[0, 5, 0], [0, 0, 2], [0, 0, 0]]
LAYOUT = [[[0, 0, 10, 10]], [[10, 0, 10, 10]], [[20, 0, 1, 1]]]
NAMES = ["Timber store", "Saw", "Electro-galvanising line"]


def drawer_of(problem, room=ON_A_PAGE):
    return writers_of(problem).drawer(problem, room)


def works(flow=FLOW, names=NAMES):
    floor = Floor.from_plan(["......", ".....#", "++++++"], 5)
    return AreaInstance(flow, [100, 100, 1], floor, departments=names)


def named(scene, style):
    return [item for item in scene.items if item.style.name == style]


def points(shape):
    return np.array(re.findall(r"-?[\d.]+", shape.path), float).reshape(-1, 2)


def words(scene):
    return [" ".join(item.lines) for item in scene.items if isinstance(item, Text)]


@pytest.mark.parametrize("room", [ON_A_PAGE, IN_A_FILE, ON_PAPER])
def test_every_name_is_whole_and_readable_or_has_a_number_in_the_key(room):
    names = [f"{word} {k}" for k in range(20) for word in ("Saw", "Heat-treatment", "Final inspection bay")]
    problem = Instance(np.ones((60, 60)), Sites.grid(5, 12), departments=names)
    scene = drawer_of(problem, room).draw(list(range(60)))
    assert min(item.size for item in scene.items if isinstance(item, Text)) >= 11
    key = dict(scene.key)
    labels = {
        text.department: " ".join(text.lines)
        for text in (*named(scene, "department-name"), *named(scene, "number"))
    }
    assert [key.get(labels[k], labels[k]) for k in range(60)] == names
    assert bool(key) == (room != IN_A_FILE)


def test_a_number_in_the_key_cannot_be_taken_for_a_name():
    assert drawer_of(works(names=["3", "1", NAMES[2]])).draw(LAYOUT).key == [("#3", NAMES[2])]


def test_the_scale_bar_the_dimensions_and_the_cell_letters_are_true():
    scene = drawer_of(works()).draw(LAYOUT)
    pixels = np.ptp(points(named(scene, "placed")[0])[:, 0]) / 10
    (bar,) = named(scene, "scale-bar")
    label = scene.items[scene.items.index(bar) + 2]
    assert np.ptp(points(bar)[:, 0]) == pytest.approx(float(label.lines[0]) * pixels, abs=0.2)
    assert [text.lines[0] for text in named(scene, "dimension")] == ["30", "15"]
    (letter,) = (text for text in named(scene, "mark") if getattr(text, "lines", None) == ["C"])
    assert letter.at[0] == pytest.approx(12.5 * pixels) and "10 × 10" in words(scene)


@pytest.mark.parametrize("side", [0.37, 3, 41, 70, 980])
def test_paper_has_the_round_scale_that_it_states_and_fits_a_page(side):
    problem = AreaInstance([[0, 1], [0, 0]], [side**2 / 2] * 2, Floor(side, side))
    scene = drawer_of(problem, ON_PAPER).draw([[[0, 0, side / 2, side]], [[side / 2, 0, side / 2, side]]])
    stated = float(re.search(r"1 cm is ([\d.]+)", scene.note)[1])
    centimetres = np.ptp(points(named(scene, "wall")[0])[:, 0]) * 2.54 / 96
    assert centimetres * stated == pytest.approx(side, rel=1e-3) and float(f"{stated:.3g}") == stated
    assert 12 < scene.frame[2] * 2.54 / 96 < 18.6


@pytest.mark.parametrize(("forth", "back", "ways"), [(5, 0, [1]), (0, 5, [-1]), (5, 2, [1, -1]), (5, 5, [])])
def test_arrows_point_the_way_that_goods_go_unless_the_chart_has_no_direction(forth, back, ways):
    scene = drawer_of(works([[0, forth, 0], [back, 0, 0], [0, 0, 0]])).draw(LAYOUT)
    heads = [head for shape in named(scene, "flow")[1:] for head in points(shape).reshape(-1, 3, 2)]
    assert [np.sign(tip[0] - corner[0]) for tip, corner, _ in heads] == ways


def test_what_moved_is_outlined_and_the_legend_has_only_what_is_drawn():
    drawer = drawer_of(works())
    assert [meaning for _, meaning in legend_of(drawer.draw(None))] == ["blocked", "aisle"]
    scene = drawer.draw(LAYOUT, drawer.moved(LAYOUT, [*LAYOUT[:2], [[22, 0, 1, 1]]]))
    tiles = [item for item in scene.items if isinstance(item, Tile)]
    assert [shape.path for shape in named(scene, "moved")] == [tiles[2].path]
    assert "moved" in [meaning for _, meaning in legend_of(scene)]


def test_the_table_of_areas_adds_up_to_the_usable_floor():
    table = drawer_of(works()).table_of_areas(LAYOUT)
    assert table.rows[1] == ["Saw", "100", "23.5%", "10 × 10", "(10, 0)"]
    totals = {name: area for name, area, *_ in table.totals}
    assert totals == {"All departments": "201", "Aisles": "150", "Free": "74", "Usable floor": "425"}


@pytest.mark.parametrize(
    ("facing", "heading"), list(zip(FACINGS, [(0, 1), (-1, 0), (0, -1), (1, 0)], strict=True))
)
def test_a_machine_has_its_front_and_its_room_on_the_side_that_it_faces(facing, heading):
    plant = Plant.from_flows([[0, 1], [0, 0]], Floor(20, 12))
    for name, front in zip(plant.names, (1.5, 0), strict=True):
        plant.put(Machine(name, width=2, depth=2, front=front))
    drawer = drawer_of(problem_of(plant))
    layout = [[[4, 4, 2, 2]], [[12, 4, 2, 2]], {"facing": [facing, "south"]}]
    scene = drawer.draw(layout)
    room, front = (points(named(scene, style)[0])[:4].mean(axis=0) for style in ("room", "front"))
    assert room / drawer.scale - 5 == pytest.approx(1.75 * np.array(heading), abs=0.01)
    assert front / drawer.scale - 5 == pytest.approx(np.array(heading), abs=0.1)
    assert drawer.places(layout)[0] == f"2 × 2 at (4, 4), facing {facing}"


def three_machines(floor, **settings):
    plant = Plant(floor, **settings)
    for name in "ABC":
        plant.add_machine(name, width=2, depth=2)
    plant.add_flow("A", "C", 30)
    plant.add_flow("B", "C", 10)
    return ROWS.from_plant(plant) if plant.rows else problem_of(plant)


def lines_along(drawer, scene):
    """The width of each line of traffic along x, by its ends on the floor."""
    shapes = [*named(scene, "traffic"), *named(scene, "busiest")]
    ends = [(points(shape) / drawer.scale).round(1).ravel().tolist() for shape in shapes]
    return {
        tuple(end): shape.style.width for end, shape in zip(ends, shapes, strict=True) if end[1] == end[3]
    }


@pytest.mark.parametrize(("drawing", "settings"), [(AislesDrawer, {}), (RowsDrawer, {"rows": 1})])
def test_traffic_runs_along_the_aisle_as_thick_as_its_amount(drawing, settings):
    drawer = drawing(three_machines(Floor(12, 6), aisle_width=2, **settings), ON_A_PAGE)
    layout = [*([[x, 0, 2, 2]] for x in (0, 4, 8)), {"facing": ["south"] * 3, "aisles": [[0, 2, 10, 2]]}]
    scene = drawer.draw(layout)
    widths = lines_along(drawer, scene)
    assert len(widths) == 2 and widths[1, 3, 5, 3] / widths[5, 3, 9, 3] == pytest.approx(30 / 40)
    assert re.match("Busiest stretch: between B and C.* a flow of 40$", scene.note)
    assert not named(scene, "flow") and named(scene, "door")[0].path.count("M") == 3
    assert drawer.table_of_areas(layout).totals[1][:2] == ["Aisles", "20"]


def test_one_part_has_only_its_own_flows_and_lengths_have_their_unit():
    problem = three_machines(Floor(12, 6), aisle_width=2)
    problem.annotations = Annotations(
        length_unit="m", parts={"Axle": [("B", "C", 4)], "Hub": [("A", "C", 30)]}
    )
    layout = [*([[x, 0, 2, 2]] for x in (0, 4, 8)), {"facing": ["south"] * 3, "aisles": [[0, 2, 10, 2]]}]
    drawer = drawer_of(problem, ON_PAPER)
    scene = drawer.draw(layout, part="Axle")
    assert list(lines_along(drawer, scene)) == [(5, 3, 9, 3)] and scene.note.endswith("a flow of 4")
    assert "1 cm is 1 m (1:100). Only the flows of Axle" in scene.note and "12 m" in words(scene)
    assert drawer.draw(layout).note.endswith("a flow of 40")


def test_storeys_stand_side_by_side_each_in_its_own_coordinates():
    plan = Floor.from_plan(["......", "++++++"], 2)
    problem = three_machines(Building([plan, plan], "A2", 4), metric="walking")
    drawer = AislesDrawer(problem, ON_A_PAGE)
    layout = [*([[x, 0, 2, 2]] for x in (2, 6, problem.storeys.offset(1) + 4)), {"facing": ["south"] * 3}]
    scene = drawer.draw(layout)
    assert {"Storey 1", "Storey 2"} <= set(words(scene)) and "Lifts carry 40" in scene.note
    assert drawer.places(layout)[2] == "2 × 2 at (4, 0) on storey 2, facing south"
    upper_lift, upper_machine = points(named(scene, "lift")[0])[4], named(scene, "placed")[2].room
    assert upper_machine[0] - upper_lift[0] == pytest.approx(4 * drawer.scale, abs=0.1)
    assert 12 * drawer.scale < upper_lift[0] < 12 * drawer.scale + 100


def test_sites_on_storeys_keep_their_rows_and_their_cell_letters():
    cells = [[0, 0, 0], [1, 1, 0], [0, 1, 5]]
    problem = Instance(FLOW, Sites(1 - np.eye(3), ["1!A1", "1!B2", "2!A2"], cells))
    scene = drawer_of(problem).draw([0, 1, 2])
    (_, top), (x, y), (upstairs_x, upstairs_y) = (tile.centre for tile in named(scene, "placed"))
    assert top < y == upstairs_y and x < upstairs_x
    assert words(scene).count("B") == 2 and "Storey 2" in words(scene)


def test_an_svg_is_well_formed_whatever_the_names_and_has_the_legend_and_the_key():
    problem = works(names=["<b>&", "]]>", NAMES[2]])
    problem.name = "bell\x07"
    svg = ET.fromstring(render(PlotData(problem, LAYOUT, LAYOUT, Convergence([], [], 0.0)), "svg"))
    shown = ["".join(text.itertext()) for text in svg.iterfind(".//{*}text")]
    assert {"<b>&", "]]>", "aisle", NAMES[2]} <= set(shown)


def test_a_png_paints_each_shape_where_the_scene_has_it():
    from matplotlib.colors import to_hex
    from matplotlib.image import imread

    drawer = drawer_of(works())
    scene = drawer.draw(LAYOUT)
    image = imread(io.BytesIO(as_png([Panel(scene)], scene.frame[2:])))

    def colour_at(*place):
        x, y = (np.array(place) * drawer.scale - scene.frame[:2]) * image.shape[1] / scene.frame[2]
        return to_hex(image[int(y), int(x)])

    assert (colour_at(27, 7), colour_at(3, 12)) == (styles.BLOCKED.fill, styles.AISLE.fill)
    assert colour_at(1, 9) == named(scene, "placed")[0].style.fill
