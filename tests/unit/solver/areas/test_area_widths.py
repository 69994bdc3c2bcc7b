"""A min width holds for every part of a department."""

import json
from pathlib import Path

import numpy as np
import pytest
from scipy import ndimage
from sqlalchemy import update

import swapyard
from swapyard.actions.layouts import keep_layout
from swapyard_db.queries.audit import audit
from swapyard_db.schema.tables import instances, layouts
from swapyard_solver.areas.annealer import Annealer
from swapyard_solver.areas.instance import AreaInstance
from swapyard_solver.areas.trees import random_tree
from swapyard_solver.areas.widths import is_wide_throughout
from swapyard_solver.errors import InputError
from swapyard_solver.geometry.floor import Cell, Floor
from swapyard_solver.geometry.rectangles import NOWHERE
from tests.support.area_plants import first_layout, solved

FILES = Path(__file__).parents[3] / "data/misread/thin-arms"
both_methods = pytest.mark.parametrize("method", ["anneal", "population"])


def square_reaches_all(cells, width):
    """By erosion and dilation of whole cells."""
    square = {"size": (width, width), "mode": "constant"}
    places, count = ndimage.label(ndimage.grey_erosion(cells, **square))
    return any((ndimage.grey_dilation(places == k + 1, **square) == cells).all() for k in range(count))


def blob(rng):
    cells = np.zeros((10, 10), bool)
    for top, left, depth, width in rng.integers((0, 0, 2, 2), (5, 5, 7, 7), (rng.integers(2, 4), 4)):
        cells[top : top + depth, left : left + width] = True
    return cells


def test_the_check_and_the_kernel_agree_with_erosion():
    rng, verdicts = np.random.default_rng(0), []
    while len(verdicts) < 100:
        cells, width, cell = blob(rng), rng.integers(2, 5), rng.choice([0.1, 1, 7])
        if ndimage.label(cells)[1] > 1:
            continue
        walled = np.where(np.pad(cells, 1), Cell.OPEN, Cell.AISLE)
        floor, expected = Floor.from_cells(walled, cell), square_reaches_all(cells, width)
        assert is_wide_throughout(floor.open, width * cell, NOWHERE, 1e-6 * cell) == expected
        verdicts.append(expected)
        if min(cells.any(axis=0).sum(), cells.any(axis=1).sum()) >= width:
            annealer = Annealer(AreaInstance([[0]], floor.area, floor, min_width=width * cell))
            walk = annealer.walk(random_tree(annealer.prepared, rng), 0, 0.0, np.ones(1), 0.0, 0)
            assert (walk.best is not None) == expected
    assert 20 < sum(verdicts) < 80


@pytest.mark.parametrize(
    ("rows", "is_valid"),
    [
        (["......", "..#...", "......", "......"], True),
        (["......", "......", "......", "...#.."], True),
        (["......", "......", "......", "...+.."], False),
        (["......", "...###", "...###", "...###"], False),
        (["....###", "....###", ".......", ".......", "###....", "###...."], False),
    ],
)
def test_a_pillar_does_not_narrow_a_department_but_a_wall_or_a_neck_does(rows, is_valid):
    kinds = {".": Cell.OPEN, "#": Cell.BLOCKED, "+": Cell.AISLE}
    floor = Floor.from_cells([[kinds[mark] for mark in row] for row in rows], 1)
    instance = AreaInstance([[0]], floor.area, floor, departments=["Saw"], min_width=4)
    assert instance.faults([floor.open]) == ["Saw has a part narrower than its min width of 4"] * (
        not is_valid
    )
    assert bool(solved(instance).found) == is_valid


@both_methods
def test_a_corridor_is_no_place_for_a_wide_department(method):
    instance = swapyard.read_instance(
        FILES / "flows.csv", areas=FILES / "areas.csv", sites=FILES / "floor.csv", cell=1
    )
    outcome = solved(instance, method=method)
    assert outcome.found == [] and "Press" in outcome.shortfall


def plant_with_fixed_corners():
    fixed = ["Dept7=E12:L17", "Dept5=R12:Y17"]
    return swapyard.read_instance(
        FILES / "plant/flows.csv", areas=FILES / "plant/areas.csv", floor="25x17", cell=1, fix=fixed
    )


def assert_wide(instance, layout):
    """On a fine raster, a square one pixel short of the min width reaches every pixel."""
    for index in instance.movable:
        region = np.array(layout[index])
        cells = np.zeros((17 * 8, 25 * 8), bool)
        for left, top, right, bottom in np.rint(
            8 * np.hstack([region[:, :2], region[:, :2] + region[:, 2:]]) + 1e-3
        ).astype(int):
            cells[top:bottom, left:right] = True
        assert square_reaches_all(cells, max(1, int(8 * instance.min_width[index]) - 1))


def test_every_start_is_wide_in_every_part():
    instance = plant_with_fixed_corners()
    found = solved(instance, 4).found
    assert len(found) >= 3
    for each in found:
        assert_wide(instance, each.layout)


def test_a_timed_search_is_wide_in_every_part():
    instance = plant_with_fixed_corners()
    assert_wide(instance, first_layout(instance, "population"))


NARROW, WIDE = [[[0, 0, 4, 2], [0, 2, 1, 4]], [[1, 2, 2, 2]]], [[[0, 0, 4, 3]], [[4, 4, 2, 2]]]


def open_plan():
    return AreaInstance(
        [[0, 1], [0, 0]], [12, 4], Floor.from_cells(np.ones((6, 6), bool), 1), min_width=[3, 2]
    )


@both_methods
def test_a_narrow_layout_may_be_begun_from_but_is_never_offered(method):
    instance = open_plan()
    found = solved(instance, method=method, given=(NARROW,)).found
    assert found and not any(instance.faults(each.layout) for each in found)


def test_a_narrow_layout_from_an_earlier_release_is_noted_and_still_priced(db):
    instance = open_plan()
    with pytest.raises(InputError, match="narrower than its min width of 3"):
        keep_layout(db, instance, NARROW)
    keep_layout(db, instance, WIDE)
    cost = instance.cost(NARROW)
    with db.write() as connection:
        connection.execute(update(layouts).values(sites=json.dumps(NARROW), cost=cost, score=cost))
        connection.execute(update(instances).values(best_score=cost))
    report = audit(db)
    assert report.problems == [] and "narrower than its min width of 3" in report.notes[0]
    with db.write() as connection:
        connection.execute(update(layouts).values(cost=cost + 1))
    assert "is stored with cost" in audit(db).problems[0]
