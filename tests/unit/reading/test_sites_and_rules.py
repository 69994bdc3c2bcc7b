import numpy as np
import pytest

from swapyard import InputError, read_instance

FLOWS = "from,to,flow\nDock,Saw,5\nSaw,Pack,3\n"


@pytest.fixture
def read(write):
    def with_files(**options):
        files = {key: write(f"{key}.csv", text) for key, text in options.items() if "\n" in str(text)}
        return read_instance(write("flows.csv", FLOWS), **options | files)

    return with_files


@pytest.mark.parametrize(
    "plan",
    [
        ".,#,.\n.,.,.\n",
        ".#.\n...\n",
        "1,0,1\n1,1,1\n",
        ",X,\n,,\n",
        "o;;o\no;o;o\n",
        "Hall 2\n\n,.,#,.\n,.,.,.\n",
    ],
)
def test_floor_plans_and_walking_round_blocked_cells(read, plan):
    assert read(sites=plan).sites.names == ("A1", "C1", "A2", "B2", "C2")
    distances = [
        read(sites=plan, metric=metric).distance[0, 1] for metric in ("rectilinear", "walking", "euclidean")
    ]
    assert distances == [2, 4, 2]


def test_labels_name_sites_and_zones_and_aisles_are_walked_but_not_used(read):
    instance = read(
        sites="Gate,+,clean\n.,#,clean\n", metric="walking", fix=["Dock=A1"], allow=["Pack=clean"]
    )
    assert instance.sites.names == ("Gate", "C1", "A2", "C2")
    assert instance.distance[2, 3] == 4
    assert instance.allowed.astype(int).tolist() == [[1, 0, 0, 0], [1, 1, 1, 1], [0, 1, 0, 1]]


@pytest.mark.parametrize(
    "text",
    [
        "name,x,y\nP,0,0\nQ,3,4\nR,3,0.5\n",
        "Y (m);Site;X (m)\n0;P;0\n4;Q;3\n0,5;R;3\n",
        "P,0,0\nQ,3,4\nR,3,0.5\n",
        "name,x,y\nP,0,0\nQ,3,4\nR,3,0.5\nTotal,6,4.5\n",
        ",P,Q,R\nP,0,7,3.5\nQ,7,0,3.5\nR,3.5,3.5,0\n",
        ",P,Q,R\nP,-,7,3.5\nQ,,-,3.5\nR,,,-\n",
    ],
)
def test_points_and_matrices(read, text):
    sites = read(sites=text).sites
    assert (sites.names, sites.distance.tolist()) == (
        ("P", "Q", "R"),
        [[0, 7, 3.5], [7, 0, 3.5], [3.5, 3.5, 0]],
    )


def test_floors_and_straight_lines(read):
    points = "name,x,y,floor\nP,0,0,1\nQ,3,4,1\nR,0,0,3\n"
    assert read(sites=points, metric="euclidean", floor_height=10).distance[0].tolist() == [0, 5, 20]
    assert read(sites="0,2,9\n2,0,4\n9,4,0\n").distance[0].tolist() == [0, 2, 9]


def test_zones_from_options_and_from_a_file_agree(read):
    zones = "department,allowed,forbidden\nSaw,A1:B2,A2\nsaw,C1,\nDock,,B1 c2\n"
    by_options = read(grid="2x3", allow=["Saw=A1:B2,C1"], forbid={"Dock": ["B1", "C2"], "Saw": "A2"})
    assert read(grid=(2, 3), zones=zones).fingerprint == by_options.fingerprint
    assert by_options.allowed.astype(int).tolist()[:2] == [[1, 0, 1, 1, 1, 0], [1, 1, 1, 0, 1, 0]]


def test_placement_and_moving_costs_add_up(read):
    listed, table = "department,site,cost\nSaw,B1,7\n", ",A1,B1\nSaw,,7\n"
    assert read(grid="1x3", placement=listed).fingerprint == read(grid="1x3", placement=table).fingerprint
    both = read(grid="1x3", placement=listed, layout="Saw,Dock,Pack\n", move_cost=10)
    assert both.placement.tolist() == [[10, 0, 10], [0, 17, 10], [10, 10, 0]]
    each = read(layout="Saw,Dock,Pack\n", move_cost="cost,department,note\n2.5,Pack,heavy\n2.5,Total,\n")
    assert each.placement.tolist() == [[0, 0, 0], [0, 0, 0], [2.5, 2.5, 0]]


@pytest.mark.parametrize(
    "text",
    [
        ",Dock,Saw,Pack\nDock,-,A,X\nSaw,,-,i\nPack,,,-\n",
        ",Pack,Saw,Dock\nSaw,I,,A/1\nPack,,I,X\nDock,X,A,\n",
        ",Dock,Saw,Pack\nDock,0,4,-1\nSaw,0,0,2\nPack,0,0,0\n",
        "-,A,X\nA,-,I\nX,I,-\n",
        "one,other,rating\nSaw,Dock,A\nDock,Pack,X\nSaw,Pack,2\n",
    ],
)
def test_ratings(read, text):
    assert read(ratings=text).ratings.tolist() == [[0, 4, -1], [0, 0, 2], [0, 0, 0]]


def test_scales_and_a_rel_chart_alone(read, write):
    chart = ",Dock,Saw,Pack\nDock,-,A,X\nSaw,,-,I\nPack,,,-\n"
    assert read(ratings=chart, scale="64,16,4,1,0,-64").ratings[0].tolist() == [0, 64, -64]
    assert read(ratings=chart, scale="X=-9").ratings[0].tolist() == [0, 4, -9]
    alone = read_instance(write("rel.csv", chart))
    assert alone.objective == "closeness" and np.array_equal(alone.ratings, read(ratings=chart).ratings)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"sites": ".,#\n#,.\n"}, "flows.csv with sites.csv: too few sites"),
        ({"sites": ".,#,.\n.,#,.\n", "metric": "walking"}, "no way to walk from A1 to C1"),
        ({"sites": "name,x,y\nP,0,0\np,1,0\n"}, "sites.csv, row 3, column 1.*duplicate site"),
        ({"sites": "name,x,y\nP,0,0\nQ,one,0\n"}, "row 3, column 2.*not a number"),
        ({"sites": "name,x,y\nP,0,0\nQ,1,\n"}, "row 3, column 3.*missing"),
        ({"sites": "0,1,2\n1,0,\n2,5,0\n"}, "row 2, column 3.*missing"),
        ({"grid": "3 by 4"}, "ROWSxCOLUMNS"),
        ({"fix": ["Dokc=A1"]}, "did you mean 'Dock'"),
        ({"fix": ["Dock=Z9"]}, "unknown site 'Z9'"),
        ({"fix": ["Dock"]}, "NAME=SITE"),
        ({"fix": ["Dock=A1", "Saw=a1"]}, "Dock, Saw would have to share A1"),
        ({"fix": ["Dock=A1", "Dock=B1"]}, "Dock is fixed to two sites"),
        ({"zones": "department,allowed\nSaw,Q7\n"}, "zones.csv, row 2, column 2.*unknown site"),
        ({"ratings": ",Dock,Sow\nDock,,A\nSow,,\n"}, "ratings.csv, row 3, column 1.*did you mean 'Saw'"),
        ({"ratings": ",Dock,Saw\nDock,,A\nSaw,U,\n"}, "row 3, column 2.*rated U here but A"),
        ({"ratings": ",Dock,Saw\nDock,,Q\nSaw,,\n"}, "row 2, column 3.*'Q'"),
        ({"objective": "closeness"}, "needs ratings"),
        ({"move_cost": 5}, "--layout"),
        ({"gird": "2x2"}, "did you mean 'grid'"),
    ],
)
def test_faults(read, options, message):
    with pytest.raises(InputError, match=message):
        read(**options)
