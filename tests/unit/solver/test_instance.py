import numpy as np
import pandas as pd
import pytest

from swapyard import InputError, Instance, Sites, distance_matrix, total_cost
from swapyard_solver.options import SearchOptions, as_seconds
from swapyard_solver.plant.grids import near_square
from tests.support.data import plant


def test_the_fingerprint_covers_content_and_rules_but_not_the_name():
    variants = [
        {},
        {"fixed": {0: 1}},
        {"forbidden": {"1": ["A1"]}},
        {"placement": np.eye(4)},
        {"ratings": np.eye(4, k=1)},
        {"ratings": np.eye(4, k=1), "objective": "closeness"},
        {"departments": "abcd"},
    ]
    assert len({plant(2, 2, **options).fingerprint for options in variants}) == len(variants)
    assert plant(2, 2, name="other").fingerprint == plant(2, 2).fingerprint
    assert (
        plant(2, 2, fixed={0: 1, 2: 3}).fingerprint == plant(2, 2, fixed={"3": "B2", "1": "B1"}).fingerprint
    )


def test_conflicting_rules_name_the_departments():
    with pytest.raises(InputError, match="a, b, d would have to share A1, B1"):
        plant(2, 2, departments="abcd", allowed={name: ["A1", "B1"] for name in "abd"})
    with pytest.raises(InputError, match="a has no site left"):
        plant(2, 2, departments="abcd", fixed={"a": "A1"}, forbidden={"a": ["A1"]})


@pytest.mark.parametrize(
    ("flow", "cause"),
    [
        ([[0, 1]], "square"),
        ([[0, 1], [2]], "equal length"),
        ([[0, np.nan], [1, 0]], "row 1, column 2"),
        ([["a", "b"], ["c", "d"]], "numbers"),
        ([[0, 2**70], [1, 0]], "overflow"),
        (np.ones((5, 5)), "too few sites"),
    ],
)
def test_bad_matrices(flow, cause):
    with pytest.raises(InputError, match=cause):
        Instance(flow, Sites.grid(2, 2))


def test_decimal_costs_are_what_a_person_would_get():
    assert total_cost([[0, 0.1], [0.2, 0]], [[0, 3], [3, 0]], [0, 1]) == 0.9
    assert distance_matrix([[0.1, 0], [0.3, 0]])[0, 1] == 0.2
    assert distance_matrix([[0, 0], [3, 4]], "euclidean")[0, 1] == 5


def test_a_frames_columns_may_be_in_another_order():
    frame = pd.DataFrame([[5, 0], [0, 1]], index=["a", "b"], columns=["b", "a"])
    instance = Instance(frame, Sites.grid(1, 2))
    assert (instance.departments, instance.flow.tolist()) == (("a", "b"), [[0, 5], [1, 0]])


def test_closeness_counts_each_pair_that_shares_an_edge_once():
    ratings = np.array([[0, 4, 3, 2], [4, 0, 1, -1], [3, 1, 0, 7], [2, -1, 7, 0]])
    assert plant(2, 2, ratings=ratings).closeness([0, 1, 2, 3]) == 4 + 3 - 1 + 7


@pytest.mark.parametrize("seed", range(10))
def test_a_grid_is_recognised_in_any_order(seed):
    rng = np.random.default_rng(seed)
    cells = rng.permutation(Sites.grid(3, 5).coordinates[: 15 - seed % 3])
    sites = Sites.from_distances(10 * distance_matrix(cells))
    assert sorted(sites.shape) == [3, 5]
    assert (10 * distance_matrix(sites.coordinates) == sites.distance).all()
    assert Sites.from_distances(rng.integers(1, 9, (6, 6))).shape is None


def test_near_square_grids():
    assert [near_square(count) for count in (1, 2, 5, 8, 13, 20, 22)] == [
        (1, 1),
        (1, 2),
        (2, 3),
        (2, 4),
        (3, 5),
        (4, 5),
        (4, 6),
    ]


def test_options_have_their_defaults():
    assert [as_seconds(text) for text in ("10s", "5m", "2h", "1h30m", "0.5")] == [10, 300, 7200, 5400, 0.5]
    chosen = [
        SearchOptions.checked(**given).settled(plant(2, 2))
        for given in ({}, {"time": 1}, {"time": 1, "starts": 5}, {"target": 3})
    ]
    assert [(o.method, o.starts) for o in chosen] == [
        ("costmin", 10_000),
        ("memetic", None),
        ("costmin", 5),
        ("costmin", None),
    ]
