"""Plants of unequal areas, and a check of their layouts that uses none of Swapyard's geometry."""

import json

import numpy as np
from scipy import ndimage

from swapyard_solver.areas.instance import AreaInstance
from swapyard_solver.geometry.floor import Cell, Floor
from swapyard_solver.job import JobSpec
from swapyard_solver.registry import method_named


def solved(instance, starts=1, method="anneal", **changes):
    spec = JobSpec(method, "starts", 1, 0, starts, **changes)
    return method_named(method).new_search(instance, {}).run(spec)


def first_layout(instance, method):
    """The first valid layout that a method finds. The limit on starts is generous, for a loaded machine."""
    starts = 4 if method == "anneal" else 3_000
    return solved(instance, starts, method, target=np.inf, starts_limit=starts).found[-1].layout


def public_plant(file, **options):
    """One of the public instances, on its plain floor."""
    plant = json.loads(file.read_text())
    names = [department["name"] for department in plant["departments"]]
    flow = np.zeros((len(names), len(names)))
    for link in plant["flows"]:
        flow[names.index(link["from"]), names.index(link["to"])] += link["amount"]
    areas, aspects, widths = (
        [department.get(key) for department in plant["departments"]]
        for key in ("area", "max_aspect", "min_side")
    )
    floor, shapes = (plant["width"], plant["height"]), {"max_aspect": aspects, "min_width": widths}
    return AreaInstance(flow, areas, floor, departments=names, metric=plant["metric"], **shapes, **options)


def routed_flows(count, rng):
    """Products that each visit six departments, mostly of one part of the plant."""
    flow = np.zeros((count, count), int)
    for _ in range(max(2, count // 2)):
        route = (rng.integers(count) + rng.normal(0, max(2, count / 8), 6).astype(int)) % count
        flow[route[:-1], route[1:]] += rng.integers(1, 30)
    np.fill_diagonal(flow, 0)
    return flow


def irregular_plant(seed, count=8, filled=0.85, **options):
    """A floor with a corner missing, pillars and perhaps an aisle, with a fixed dock and two zone rules.

    Returns the instance, and the cells that each department may use.
    """
    rng = np.random.default_rng(seed)
    rows, columns = rng.integers(10, 15), rng.integers(14, 21)
    cell = rng.choice([0.3, 1, 2.5])
    cells = np.full((rows, columns), Cell.OPEN)
    cells[rng.integers(rows, size=3), rng.integers(columns, size=3)] = Cell.BLOCKED
    aisle_length = (0, rows // 2, rows)[seed % 3]
    cells[:aisle_length, rng.integers(5, columns - 6)] = Cell.AISLE
    cells[-rng.integers(2, 5) :, -rng.integers(2, 5) :] = Cell.OUTSIDE
    dock, north, west = np.zeros((3, rows, columns), bool)
    dock[:2, :3], north[: rows * 2 // 3], west[:, :4] = True, True, True
    cells[dock] = Cell.OPEN
    free = (cells == Cell.OPEN) & ~dock
    shares = rng.uniform(1, 4, count - 1)
    areas = np.array([dock.sum(), *(shares / shares.sum() * free.sum() * filled)]) * cell**2
    instance = AreaInstance(
        routed_flows(count, rng),
        areas,
        Floor.from_cells(cells, cell),
        max_aspect=rng.choice([2, 3, 4], count),
        min_width={3: 2 * cell},
        fixed={0: dock},
        allowed={1: north},
        forbidden={2: west},
        ratings=np.triu(rng.choice([-16, 0, 0, 0, 1, 4, 16], (count, count)), 1),
        **options,
    )
    return instance, [dock, free & north, free & ~west, *[free] * (count - 3)]


def recomputed_cost(instance, layout, usable=None):
    """The cost of a layout, which is painted on a grid of its own edges to assert that it is valid."""
    floor, cell = instance.floor, instance.floor.cell
    boxes = [np.array([(x, y, x + width, y + height) for x, y, width, height in region]) for region in layout]
    lines = []
    for axis, size in enumerate((floor.width, floor.depth)):
        edges = np.vstack(boxes)[:, axis::2].ravel()
        assert edges.min() > -1e-6 * size and edges.max() < size * (1 + 1e-6)
        edges = np.unique(np.concatenate([edges, np.arange(0, size, cell or size), [size]]))
        lines.append(edges[np.diff(edges, prepend=-np.inf) > 1e-7 * size])
    x, y = np.meshgrid(*((edges[1:] + edges[:-1]) / 2 for edges in lines))
    patches = np.outer(np.diff(lines[1]), np.diff(lines[0]))
    taken, centres = np.zeros(x.shape, bool), []
    for index, region in enumerate(boxes):
        mine = np.zeros(x.shape, bool)
        for left, top, right, bottom in region:
            inside = (left < x) & (x < right) & (top < y) & (y < bottom)
            assert patches[inside & taken].sum() <= 1e-6 * instance.areas[index], "overlap"
            mine, taken = mine | inside, taken | inside
        areas = (region[:, 2:] - region[:, :2]).prod(axis=1)
        assert abs(areas.sum() / instance.areas[index] - 1) <= 1e-6, "area"
        assert ndimage.label(mine)[1] == 1, "connected"
        if usable is None:
            assert len(region) == 1, "one rectangle"
        else:
            assert usable[index][(y[mine] // cell).astype(int), (x[mine] // cell).astype(int)].all(), "place"
        short, long = sorted(region[:, 2:].max(axis=0) - region[:, :2].min(axis=0))
        if index not in instance.fixed:
            assert long / short <= instance.max_aspect[index] * (1 + 1e-6), "aspect"
            assert short >= instance.min_width[index] * (1 - 1e-6), "width"
        centres.append(np.average((region[:, :2] + region[:, 2:]) / 2, axis=0, weights=areas))
    offsets = np.array(centres)[:, None] - centres
    return (
        instance.flow * np.linalg.norm(offsets, 1 if instance.metric == "rectilinear" else 2, axis=2)
    ).sum()


def _sliced(rng, top, left, bottom, right, count):
    """Up to `count` boxes of cells that fill a box, each at least three cells each way."""
    if count < 2 or max(bottom - top, right - left) < 6:
        return [(top, left, bottom, right)]
    if right - left >= bottom - top:
        line = rng.integers(left + 3, right - 2)
        halves = (top, left, bottom, line), (top, line, bottom, right)
        first = round(count * (line - left) / (right - left))
    else:
        line = rng.integers(top + 3, bottom - 2)
        halves = (top, left, line, right), (line, left, bottom, right)
        first = round(count * (line - top) / (bottom - top))
    first = min(max(first, 1), count - 1)
    return _sliced(rng, *halves[0], first) + _sliced(rng, *halves[1], count - first)


def tight_plant(seed):
    """Rooms between aisles, with pillars, whose limits are only just wide of a hidden layout's shapes.

    Returns the instance, the cells that each department may use, and that layout.
    """
    rng = np.random.default_rng(seed)
    rows, columns = rng.integers(12, 17), rng.integers(17, 25)
    row, column = rng.integers(4, rows - 4), rng.integers(5, columns - 5)
    cells = np.full((rows, columns), Cell.OPEN)
    cells[4::7, 4::7] = Cell.BLOCKED
    cells[row], cells[:, column] = Cell.AISLE, Cell.AISLE
    places, zones, aspects, widths = [], [], [], []
    for top, bottom in ((0, row), (row + 1, rows)):
        for left, right in ((0, column), (column + 1, columns)):
            for up, west, down, east in _sliced(rng, top, left, bottom, right, rng.integers(1, 4)):
                place, zone = np.zeros((2, rows, columns), bool)
                zone[up:down, west:east] = True
                east -= east - west > 3 and rng.random() < 0.3
                place[up:down, west:east] = True
                short, long = sorted((down - up, east - west))
                places.append(place & (cells == Cell.OPEN))
                zones.append(zone if rng.random() < 0.4 else np.ones_like(zone))
                aspects.append(max(1.5, np.ceil(10 * long / short) / 10))
                widths.append(2 * max(2, int(0.8 * short)) * (rng.random() < 0.7))
    floor, count = Floor.from_cells(cells, 2), len(places)
    fixed = rng.integers(count)
    instance = AreaInstance(
        routed_flows(count, rng),
        [4 * place.sum() for place in places],
        floor,
        max_aspect=aspects,
        min_width=widths,
        fixed={fixed: places[fixed]},
        allowed=dict(enumerate(zones)),
    )
    return (
        instance,
        [zone & (cells == Cell.OPEN) for zone in zones],
        [floor.region(place) for place in places],
    )


def pinwheel_plant(seed, spare=0.02):
    """Four departments round a hub, one of which may be halved. Each is as narrow as its limit allows."""
    rng = np.random.default_rng(seed)
    (west, across, east), (north, down, south) = rng.uniform((3, 1.5, 3), (6, 3, 6), (2, 3))
    sides = [(west + across, north), (east, north + down), (across + east, south), (west, down + south)]
    if seed % 2:
        sides[:1] = [((west + across) / 2, north)] * 2
    sides = np.array([*sides, (across, down)])
    floor = (west + across + east) * (1 + spare), (north + down + south) * (1 + spare)
    return AreaInstance(routed_flows(len(sides), rng), sides.prod(axis=1), floor, min_width=sides.min(axis=1))
