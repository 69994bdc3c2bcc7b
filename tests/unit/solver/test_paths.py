"""Paths along aisles, against a plain flood over a fine grid."""

from collections import deque
from itertools import pairwise

import numpy as np
import pytest

from swapyard_solver.geometry.paths import Network, straight_aisles
from swapyard_solver.geometry.paths_traffic import Stretch, busiest, traffic
from swapyard_solver.geometry.rectangles import area_of

CROSS = np.array([[0, 8, 20, 4], [8, 0, 4, 20]], float)


def flooded(cells, start):
    """Steps to each corner of a grid, where a step follows a side of a cell that is an aisle."""
    steps, waiting = {start: 0}, deque([start])
    while waiting:
        x, y = waiting.popleft()
        for there, beside in (
            ((x + 1, y), {(x, y), (x, y - 1)}),
            ((x - 1, y), {(x - 1, y), (x - 1, y - 1)}),
            ((x, y + 1), {(x, y), (x - 1, y)}),
            ((x, y - 1), {(x, y - 1), (x - 1, y - 1)}),
        ):
            if there not in steps and beside & cells:
                steps[there] = steps[x, y] + 1
                waiting.append(there)
    return steps


@pytest.mark.parametrize("seed", range(25))
def test_distances_and_routes_are_those_of_a_flood(seed):
    random = np.random.default_rng(seed)
    # Aisles begin on even lines and end on odd ones, so that none touch at a corner alone.
    sizes = [
        random.permutation([2 * random.integers(1, 3) - 1, 2 * random.integers(3, 12) + 1]) for _ in range(9)
    ]
    aisles = np.hstack([2 * random.integers(0, 9, (9, 2)), sizes])
    cells = {(x + i, y + j) for x, y, w, h in aisles.tolist() for i in range(w) for j in range(h)}
    inside = sorted({(x + i, y + j) for x, y in cells for i in (0, 1) for j in (0, 1)})
    points = [inside[k] for k in random.choice(len(inside), 12)]
    expected = [[steps.get(end, np.inf) for end in points] for steps in (flooded(cells, p) for p in points)]
    network = Network(aisles * 0.3)
    paths = network.paths(np.array(points) * 0.3)
    assert paths.distances == pytest.approx(np.array(expected) * 0.3)
    for end in range(12):
        for leg in paths.legs(0, end):
            assert np.abs(np.diff(leg, axis=0)).sum() == pytest.approx(paths.distances[0, end])
            assert all(network.holds(np.linspace(a, b, 9)).all() for a, b in pairwise(leg))
    for stretch in traffic(network, np.array(points) * 0.3, np.ones((12, 12))):
        assert network.holds(np.linspace(stretch.start, stretch.end, 9)).all()
        assert stretch.start[0] == stretch.end[0] or stretch.start[1] == stretch.end[1]
    assert area_of(straight_aisles(aisles * 1.0)) == len(cells)


@pytest.mark.parametrize("second", [[2, 2, 2, 2], [-2, 2, 2, 2]])
def test_a_corner_joins_nothing(second):
    network = Network(np.array([[0, 0, 2, 2], second], float))
    assert network.distances([(1, 1), (second[0] + 1, 3)])[0, 1] == np.inf


def test_there_is_no_way_from_outside_the_aisles():
    assert Network(CROSS).distances([(1, 1), (9, 9)]).tolist() == [[0, np.inf], [np.inf, 0]]
    assert Network(np.zeros((0, 4))).distances([(1, 1), (9, 9)])[0, 1] == np.inf


def test_the_nearer_lift_is_taken_through_every_storey():
    corridors = np.array([[x, 0, 20, 2] for x in (0, 100, 200)], float)
    links = [((x + lift, 1), (x + 100 + lift, 1), 5) for x in (0, 100) for lift in (1, 19)]
    network, doors = Network(corridors, links), [(15, 0), (216, 2)]
    assert network.distances(doors)[0, 1] == 5 + 10 + 4
    lifts = [each for each in traffic(network, doors, np.array([[0, 7], [0, 0]])) if each.kind == "lift"]
    assert lifts == [Stretch((19, 1), (119, 1), 7, "lift"), Stretch((119, 1), (219, 1), 7, "lift")]


def test_flows_along_opposite_edges_add_up_in_the_middle():
    doors, flow = [(1, 8), (19, 8), (3, 12), (12, 18)], np.zeros((4, 4))
    flow[0, 1], flow[3, 2] = 5, 2
    stretches = traffic(Network(CROSS), doors, flow)
    assert busiest(stretches) == Stretch((3, 10), (10, 10), 7, "aisle")
    assert Stretch((10, 10), (10, 18), 2, "aisle") in stretches
