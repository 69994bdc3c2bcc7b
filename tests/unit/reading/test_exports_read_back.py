"""Whatever `export` writes reads back as the same layout, on random floors and with awkward names."""

import numpy as np
import pytest

from swapyard import Instance, Sites
from swapyard.reading.inputs import Inputs
from swapyard.reading.plants import read_checked_plant
from swapyard.reading.tables.source import NamedBytes
from swapyard.writing.kinds import writers_of
from swapyard_solver.areas.instance import AreaInstance
from swapyard_solver.geometry.floor import Cell, Floor
from swapyard_solver.geometry.rectangles import area_of, without
from swapyard_solver.plant.sites import distance_matrix

NAMES = [
    *("Saw", "Größe", "部门", "A1", "B1", "B2", "1", "2", "0", "007", "x", "o", "+", "aisle", ".", "#", "-"),
    *("Total", "site", "department", "name", "m", "width", "Note:", "1-Mar", "=1+1", "Cut;=2+2", 'a,"b"'),
    *(r"Bay\U+0041", r"C:\M+1", "Line_x0041_1", "50%%d", "a^J", "#N/A"),
]


def names(rng, count):
    return rng.choice(NAMES, count, replace=False).tolist()


def random_sites(rng, form):
    """Cells of a grid, perhaps with gaps, as a plan or as points or a chart in any order."""
    shape = [(1, 5), (5, 1), (4, 2), (2, 4), (3, 3), (2, 6)][rng.integers(6)]
    cells = np.array([(x, y) for y, x in np.ndindex(shape)])
    if rng.random() < 0.6:
        cells = cells[np.sort(rng.permutation(len(cells))[: rng.integers(3, len(cells))])]
    if form == "plan":
        return Sites(distance_matrix(cells), None, cells, shape)
    points = rng.permutation(cells) * 2.5
    if form == "points":
        return Sites(distance_matrix(points), names(rng, len(points)), points)
    return Sites.from_distances(distance_matrix(points), names(rng, len(points)))


def read_back(instance, layout):
    """Each format's ending, and the layout that its file is read as."""
    for ending, write in writers_of(instance).files.items():
        exported = NamedBytes(f"out.{ending}", write(instance, layout))
        yield ending, read_checked_plant(instance, Inputs(layout=exported)).today


@pytest.mark.parametrize("form", ["plan", "points", "chart"])
@pytest.mark.parametrize("seed", range(25))
def test_sites(seed, form):
    rng = np.random.default_rng(seed)
    sites = random_sites(rng, form)
    count = int(rng.choice([len(sites), rng.integers(2, len(sites) + 1)]))
    instance = Instance(rng.integers(1, 9, (count, count)), sites, departments=names(rng, count))
    layout = rng.permutation(len(sites))[:count].tolist()
    for ending, again in read_back(instance, layout):
        assert again == layout, ending


@pytest.mark.parametrize("seed", range(16))
def test_areas(seed):
    rng = np.random.default_rng(seed)
    cell = rng.choice([1, 0.3, 1 / 3, 1250])
    # Each department is a strip of three columns, less any cell that is not open.
    cells = np.full((4, 12), Cell.OPEN)
    cells[rng.integers(4, size=4), np.arange(4) * 3 + rng.integers(3, size=4)] = rng.choice(list(Cell), 4)
    floor = Floor.from_cells(cells, cell) if seed % 4 else Floor(12 * cell, 4 * cell)
    strips = [np.array([[3 * k, 0, 3, rng.uniform(3.1, 4)]]) * cell for k in rng.permutation(4)]
    regions = [without(strip, [floor.closed]) for strip in strips]
    flow, areas = rng.integers(1, 9, (4, 4)), [area_of(region) for region in regions]
    instance = AreaInstance(flow, areas, floor, departments=names(rng, 4))
    for ending, again in read_back(instance, [region.tolist() for region in regions]):
        for region, found in zip(regions, map(np.array, again), strict=True):
            differing = area_of(without(region, [found])) + area_of(without(found, [region]))
            assert differing < 1e-9 * area_of(region), ending
