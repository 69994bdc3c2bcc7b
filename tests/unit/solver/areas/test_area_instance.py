"""Describing a problem of unequal areas, refusing one that cannot be solved, and checking layouts."""

import json

import numpy as np
import pytest

from swapyard_solver.areas.alternatives import different_layouts
from swapyard_solver.areas.instance import MAX_DEPARTMENTS, AreaInstance
from swapyard_solver.errors import InputError
from swapyard_solver.geometry.floor import Floor
from tests.support.area_plants import irregular_plant, public_plant
from tests.support.data import public

NAMES = ["Saw", "Paint", "Store"]
FLOW = [[0, 10, 1], [0, 0, 2], [3, 0, 0]]
LAYOUT = {"Saw": [[0, 0, 2, 2]], "Paint": [[2, 0, 2, 2]], "Store": [[0, 2, 4, 2]]}


def plan(*rows):
    return Floor.from_cells([[" .#+".index(mark) for mark in row] for row in rows], 1)


def shop(floor=(6, 4), areas=(4, 4, 8), **options):
    return AreaInstance(FLOW, areas, floor, departments=NAMES, **options)


PILLAR = plan("......", "......", "......", ".....#")


@pytest.mark.parametrize(("metric", "cost"), [("rectilinear", 38), ("euclidean", 20 + 6 * 5**0.5)])
def test_cost_is_flow_times_the_distance_between_centroids(metric, cost):
    assert shop(metric=metric).check(LAYOUT).cost == pytest.approx(cost)


def test_a_region_is_measured_from_its_centroid():
    ell = {**LAYOUT, "Store": [[0, 2, 6, 1], [0, 3, 2, 1]]}  # whose centroid is at 2.5, 2.75
    assert shop(PILLAR).check(ell).cost == 20 + 4 * 3.25 + 2 * 2.25


@pytest.mark.parametrize(
    ("least_wall", "store", "closeness"), [(2, 0, 21), (1, 1, 21), (1.5, 1, 17), (0.1, 2, 17)]
)
def test_neighbours_share_the_least_wall_and_a_corner_is_none(least_wall, store, closeness):
    instance = shop(ratings=[[0, 16, 4], [0, 0, 1], [0, 0, 0]], objective="closeness", least_wall=least_wall)
    checked = instance.check({**LAYOUT, "Store": [[store, 2, 4, 2]]})
    assert (checked.closeness, checked.score) == (closeness, -closeness)


@pytest.mark.parametrize(
    ("options", "change", "fault"),
    [
        ({}, {"Saw": [[0, 0, 1.99999, 2]]}, "Saw has an area of 3.99998, not 4"),
        ({}, {"Paint": [[1.9999, 0, 2, 2]]}, "Saw overlaps Paint"),
        ({}, {"Paint": [[4.001, 0, 2, 2]]}, "Paint reaches outside the 6 x 4 floor"),
        ({}, {"Saw": [[-0.001, 0, 2, 2]]}, "Saw reaches outside"),
        ({}, {"Saw": [[0, 0, 2, 1], [0, 1, 2, 1]]}, "Saw is 2 rectangles"),
        ({"max_aspect": 1.9}, {}, "Store has an aspect of 2, above its limit of 1.9"),
        ({"min_width": {"Store": 2.5}}, {}, "Store is 2 wide, below its limit of 2.5"),
        ({"fixed": {"Saw": [[4, 0, 2, 2]]}}, {}, "Saw is not where it is fixed"),
        ({"forbidden": {"Saw": [[1, 1, 1, 1]]}}, {}, "Saw stands where a rule does not allow it"),
        ({"allowed": {"Saw": [[1, 0, 5, 4]]}}, {}, "Saw stands where a rule does not allow it"),
        ({"floor": PILLAR}, {"Store": [[2, 2, 4, 2]]}, "Store covers a cell that is blocked"),
        ({"floor": PILLAR}, {"Saw": [[0, 0, 2, 1], [0, 0, 2, 1]]}, "Saw overlaps itself"),
        ({"floor": PILLAR}, {"Paint": [[2, 0, 2, 1], [4, 1, 2, 1]]}, "Paint is in 2 separate parts"),
        (
            {"floor": PILLAR},
            {"Paint": [[2, 0, 1, 2], [3, 0, 1, 1e-9], [4, 0, 1, 2]]},
            "Paint is in 2 separate parts",
        ),
    ],
)
def test_a_fault_is_named_and_the_layout_can_still_be_measured(options, change, fault):
    instance, layout = shop(**options), {**LAYOUT, **change}
    with pytest.raises(InputError, match="not valid"):
        instance.check(layout)
    assert any(fault in named for named in instance.faults(layout))
    assert instance.measure(layout)[0] > 0


@pytest.mark.parametrize("place", [[], [[0, 0, 2]], [[0, 0, -2, -2]], [[0, float("nan"), 2, 2]], "A1", None])
def test_what_is_not_a_list_of_rectangles_is_refused(place):
    with pytest.raises(InputError, match="the place of Saw"):
        shop().check({**LAYOUT, "Saw": place})


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"floor": (5, 3)}, "too little floor: .* 16, .* 15"),
        ({"floor": (20, 1)}, "Store cannot fit: at a max aspect of 4"),
        ({"min_width": {"Paint": 2.5}}, "Paint cannot fit: a min width of 2.5"),
        ({"floor": plan("...+...+...", "...+...+...")}, "Store cannot fit: its area is 8"),
        ({"allowed": {"Saw": [[0, 0, 1, 3]]}}, "Saw cannot fit"),
        ({"allowed": {"Saw": [[0, 0, 3, 2]], "Paint": [[0, 0, 3, 2]]}}, "too little floor for Saw, Paint"),
        ({"fixed": {"Saw": [[0, 0, 3, 2]]}}, "Saw is fixed on an area of 6, but its area is 4"),
        ({"fixed": {"Saw": [[0, 0, 2, 2]], "Paint": [[1, 1, 2, 2]]}}, "Saw and Paint .* overlap"),
        ({"floor": PILLAR, "fixed": {"Saw": [[4, 2, 2, 2]]}}, "Saw cannot be fixed there"),
        ({"areas": (4, 0, 8)}, "the area of Paint must be a number above 0"),
        ({"areas": {"Saw": 4, "Store": 8}}, "no area is given for Paint"),
        ({"max_aspect": [2, 0.5, 2]}, "the max aspect of Paint"),
        ({"metric": "walking"}, "rectilinear or euclidean"),
    ],
)
def test_the_impossible_is_refused_by_name(options, cause):
    with pytest.raises(InputError, match=cause):
        shop(**options)


def test_the_limit_on_departments_is_stated():
    with pytest.raises(InputError, match=f"the limit is {MAX_DEPARTMENTS}"):
        AreaInstance(np.zeros((MAX_DEPARTMENTS + 1,) * 2), 1)


def test_defaults_for_shapes_and_for_the_floor():
    instance = shop(None, max_aspect=[2, None, None], min_width=[None, 0, None])
    assert instance.max_aspect.tolist() == [2, np.inf, 4]
    assert instance.held_to_default.tolist() == [False, False, True]
    assert (instance.floor.width, instance.floor.depth) == (4.1, 4.1)


def test_a_stored_instance_is_the_same_and_any_change_is_another():
    changes = [{}, {"metric": "euclidean"}, {"least_wall": 0.3}, {"filled": 0.8}, {"objective": "closeness"}]
    instances = [irregular_plant(1, **change)[0] for change in changes]
    instances += [shop(), shop().pinned(LAYOUT, ["Saw"]), shop().pinned(LAYOUT, ["Paint"])]
    assert len({instance.fingerprint for instance in instances}) == len(instances)
    for instance in instances:
        assert AreaInstance.from_stored(instance.stored_form()).fingerprint == instance.fingerprint


def test_mirror_images_and_nudges_are_not_different_layouts():
    mirrored = {name: [[x, 4 - y - h, w, h]] for name, [[x, y, w, h]] in LAYOUT.items()}
    nudged = {**LAYOUT, "Store": [[0.5, 2, 4, 2]]}
    in_line = {"Saw": [[0, 0, 2, 2]], "Store": [[2, 0, 4, 2]], "Paint": [[6, 0, 2, 2]]}
    assert different_layouts(shop((8, 4)), enumerate([LAYOUT, mirrored, nudged, in_line]), 5) == [0, 3]


@pytest.mark.parametrize("name", ["AB20-ar3", "Ba14", "SC30", "vC10Es"])
def test_published_layouts_are_valid_at_their_published_costs(name):
    published = json.loads(public(f"areas/layouts/{name}.json").read_text())
    checked = public_plant(public(f"areas/{name}.json")).check([[each] for each in published["rects"]])
    assert checked.cost == pytest.approx(published["cost"], abs=0.01)
