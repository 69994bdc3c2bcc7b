"""Arrays, frames and sparse matrices mean the same to `Instance` and to `solve`."""

import numpy as np
import pandas as pd
import pytest
from scipy import sparse

from swapyard import InputError, Instance, Sites, read_instance
from swapyard_solver.assignment.fixed_point import FixedPoint

NAMES = ["Saw", "Drill", "Pack"]
FLOW = np.array([[0, 30, 5], [0, 0, 20], [0, 0, 0]])
DISTANCE = np.array([[0, 4, 9], [4, 0, 5], [9, 5, 0]])
CHART = pd.DataFrame(FLOW, NAMES, NAMES)
MOVES = pd.DataFrame({"from": ["Saw", "Saw", "Drill"], "to": ["Drill", "Pack", "Pack"], "trips": [30, 5, 20]})
LINE = Sites.grid(1, 3)


@pytest.fixture(params=[Instance, read_instance])
def make(request):
    return request.param


@pytest.mark.parametrize(
    "flow",
    [
        sparse.csr_matrix(FLOW),
        sparse.coo_array(FLOW.astype(np.float32)),
        np.ma.masked_equal(np.where(FLOW, FLOW, 99), 99),
        pd.DataFrame(FLOW),
        CHART.astype("Int64").replace(0, pd.NA),
        CHART.assign(Total=CHART.sum(axis=1)),
    ],
)
def test_flows(make, flow):
    assert make(flow, LINE).flow.tolist() == FLOW.tolist()


@pytest.mark.parametrize(
    "pivot",
    [
        MOVES.pivot(index="from", columns="to", values="trips"),
        MOVES.pivot_table(index="from", columns="to"),
        MOVES.pivot_table(index="from", columns="to", values="trips", aggfunc="sum", fill_value=0),
        MOVES.pivot_table(index="from", columns="to", values="trips", aggfunc="sum", margins=True),
        pd.DataFrame.from_dict({"Saw": {"Drill": 30, "Pack": 5}, "Drill": {"Pack": 20}}, orient="index"),
    ],
)
def test_pivot_tables(make, pivot):
    instance = make(pivot, LINE)
    assert (
        pd.DataFrame(instance.flow, instance.departments, instance.departments)
        .loc[NAMES, NAMES]
        .equals(CHART)
    )
    assert len(instance.departments) == 3


def test_a_pivot_of_numbered_departments_is_placed_by_its_labels(make):
    numbered = MOVES.replace(dict(zip(NAMES, range(3), strict=True))).astype(int)
    assert (
        make(numbered.pivot(index="from", columns="to", values="trips"), LINE).flow.tolist() == FLOW.tolist()
    )


def test_booleans(make):
    assert make(CHART > 9, LINE).flow.tolist() == [[0, 1, 0], [0, 0, 1], [0, 0, 0]]


def test_frames_of_moves():
    for frame in (MOVES, MOVES.groupby(["from", "to"], sort=False).sum(), MOVES.set_index("from")):
        assert read_instance(frame).flow.tolist() == FLOW.tolist()


def test_labels_place_the_rows_and_columns_of_every_frame(make):
    sites = pd.DataFrame(DISTANCE, list("PQR"), list("PQR"))[list("RPQ")]
    placement = pd.DataFrame({"R": {"Pack": 1, "Saw": 2}, "P": {"Saw": 3}})
    ratings = pd.DataFrame([[0, 4], [4, 0]], ["Pack", "Drill"], ["Pack", "Drill"])
    instance = make(CHART, sites, placement=placement, ratings=ratings)
    assert (instance.sites.names, instance.distance.tolist()) == (("P", "Q", "R"), DISTANCE.tolist())
    assert instance.placement.tolist() == [[3, 0, 2], [0, 0, 0], [0, 0, 1]]
    assert instance.ratings.tolist() == [[0, 0, 0], [0, 0, 4], [0, 0, 0]]
    assert Sites(sites).names == ("P", "Q", "R") and (Sites(sites).distance == DISTANCE).all()
    with pytest.raises(InputError, match="placement: unknown department 'Sow'"):
        make(CHART, sites, placement=placement.rename({"Saw": "Sow"}))


def test_names_that_are_a_frames_labels_reorder_it():
    assert Instance(CHART, LINE, departments=NAMES[::-1]).flow.tolist() == FLOW[::-1, ::-1].tolist()
    assert Instance(CHART, LINE, departments="abc").flow.tolist() == FLOW.tolist()


def test_placement_with_no_labels_is_taken_in_order(make):
    costs = np.arange(9).reshape(3, 3)
    for placement in (pd.DataFrame(costs), pd.DataFrame(costs, NAMES).iloc[::-1], sparse.csr_array(costs)):
        assert make(CHART, LINE, placement=placement).placement.tolist() == costs.tolist()


def test_a_frame_of_distances_may_give_each_one_way(make):
    half = pd.DataFrame(np.triu(DISTANCE), list("PQR"), list("PQR"))
    for frame in (half, half.replace(0, np.nan)):
        assert make(FLOW, frame).distance.tolist() == DISTANCE.tolist()
    with pytest.raises(InputError, match="no distance between P and R"):
        make(FLOW, half.replace([0, 9], np.nan))


@pytest.mark.parametrize(
    "fix",
    [
        dict(np.array([[2, 0]])),
        np.array([[2, 0]], np.uint8),
        [(2, 0)],
        [(np.int32(2), "A1")],
        pd.Series({2: 0}),
        pd.DataFrame({"department": ["3"], "site": ["A1"]}),
        "3=A1",
    ],
)
def test_pins(fix):
    for instance in (
        Instance(FLOW, LINE, fix=fix),
        Instance(FLOW, LINE, fixed=fix),
        read_instance(FLOW, LINE, fix=fix),
    ):
        assert instance.allowed.astype(int).tolist() == [[1, 1, 1], [1, 1, 1], [1, 0, 0]]


def test_zones_in_every_form(make):
    wanted = np.array([[1, 1, 1], [0, 1, 1], [1, 1, 1]], bool)
    for rules in (
        {"allow": {np.int64(1): np.array([1, 2])}},
        {"allow": np.array([[1, 1], [1, 2]])},
        {"allow": ["Drill=B1:C1"]},
        {"allow": wanted},
        {"allow": pd.DataFrame(wanted, NAMES, LINE.names).iloc[[1, 0, 2], ::-1]},
        {"forbid": {np.int64(1): np.int64(0)}},
        {"forbid": ~wanted},
    ):
        assert make(CHART, LINE, **rules).allowed.tolist() == wanted.tolist()


@pytest.mark.parametrize("fix", [np.array([2, 0]), {0: 7}, {7: 0}, {0: None}, {0: 1.5}, [(0, 1, 2)], 3])
def test_bad_pins(make, fix):
    with pytest.raises(InputError, match=r"^fix"):
        make(FLOW, LINE, fix=fix)


def test_errors_about_an_array_of_distances_give_their_own_cause():
    with pytest.raises(InputError, match=r"^too few sites"):
        read_instance(FLOW, DISTANCE[:2, :2])


def test_a_series_gives_a_layout_or_costs_of_moving_by_its_labels():
    today = pd.Series({"Pack": 0, "Saw": 1, "Drill": 2})
    instance = read_instance(CHART, LINE, layout=today, move_cost=pd.Series({"Drill": 7}))
    assert instance.placement.tolist() == [[0, 0, 0], [7, 7, 0], [0, 0, 0]]


def test_tiny_floats():
    assert Instance(FLOW + 1e-200 * (FLOW == 0), DISTANCE).cost([0, 1, 2]) == 265
    for factor in (1, 1e-150):  # the search sees whole numbers, which must still rank the layouts
        whole = FixedPoint.of(Instance((FLOW + 1e-120) * factor, DISTANCE).minimised)
        assert (whole.flow * whole.distance).sum() / whole.scale / factor == pytest.approx(265)
    with pytest.raises(InputError, match="multiply the flows"):
        Instance(FLOW * 1e-200, DISTANCE * 1e-200)


def test_triangular_distances_get_one_warning(make, caplog):
    read_instance(make(FLOW, np.triu(DISTANCE)))
    assert ["triangular" in message for message in caplog.messages] == [True]


def test_a_big_m_gets_one_warning_that_points_to_forbid(make, caplog):
    distance = np.random.default_rng(0).random((3, 3)) * 9
    make(FLOW, distance)
    make(FLOW, np.where(np.eye(3, k=2), 1e6, DISTANCE))  # whole numbers are exact
    assert caplog.messages == []
    distance[0, 2] = 1e18
    read_instance(make(FLOW, distance))
    assert ["--forbid" in message for message in caplog.messages] == [True]


def test_every_public_name_has_a_docstring():
    for owner in (Instance, Sites):
        assert [name for name in vars(owner) if name[0] != "_" and not getattr(owner, name).__doc__] == []
