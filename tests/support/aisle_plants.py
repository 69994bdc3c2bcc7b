"""Made-up plants with aisles, and enumeration on a grid that uses none of Swapyard's geometry."""

import itertools
from dataclasses import replace

import numpy as np
from scipy.sparse import coo_array
from scipy.sparse.csgraph import shortest_path

from swapyard_solver.aisles.storeys import Building
from swapyard_solver.geometry.floor import Cell, Floor
from swapyard_solver.job import JobSpec
from swapyard_solver.plant.departments import Machine
from swapyard_solver.plant.plant import Plant
from swapyard_solver.plant.rules import Allow, Apart, Fix, Forbid, Near
from swapyard_solver.registry import method_named, problem_of

from .area_plants import routed_flows

AISLE_WIDTH = 3
PATTERNS = ("spine", "comb", "ring")


def best_layout(problem, starts=1, seed=1, **changes):
    """The best layout of some starts, or else the shortfall."""
    spec = JobSpec("frontage", "improvements", seed, 0, starts, **changes)
    outcome = method_named("frontage").new_search(problem, {}).run(spec)
    return problem.check(outcome.found[-1].layout) if outcome.found else outcome.shortfall


def generated_plant(seed, count, machines, filled=0.45):
    """So many departments, of which that share are machines, on a plain floor of whole metres."""
    rng = np.random.default_rng([seed, count])
    plant = Plant.from_flows(routed_flows(count, rng))
    for index, each in enumerate(plant.departments):
        if index < machines * count:
            width, depth = rng.uniform((1.5, 2), (5, 6)).round(1).tolist()
            plant.put(Machine(each.name, width=width, depth=depth, clearance=0.8, back=0.6 * (index % 2)))
        else:
            plant.put(replace(each, area=round(25 + rng.lognormal(3.6, 0.7)), max_aspect=3))
    grown = [
        (each.width + 0.8) * (each.depth + 0.8) if isinstance(each, Machine) else each.area
        for each in plant.departments
    ]
    depth = round(np.sqrt(sum(grown) / filled / 1.5))
    plant.floor, plant.aisle_width = Floor(round(1.5 * depth), depth), AISLE_WIDTH
    return plant


def with_drawn_aisles(plant, pattern, row_depth):
    """The same plant with a spine, a comb or a ring drawn in cells of a metre, for rows about so deep."""
    columns, rows, width = round(plant.floor.width), round(plant.floor.depth), AISLE_WIDTH
    cells = np.full((rows, columns), Cell.OPEN)
    if pattern == "ring":
        inset = min(row_depth, (rows - 2 * width) // 3)
        cells[inset:-inset, inset:-inset] = Cell.AISLE
        cells[inset + width : -inset - width, inset + width : -inset - width] = Cell.OPEN
    else:
        cells[(rows - width) // 2 :][:width] = Cell.AISLE
    if pattern == "comb":
        teeth = max(1, round(columns / (2 * row_depth + width)))
        for tooth in range(teeth):
            cells[:, round((tooth + 0.5) * columns / teeth - width / 2) :][:, :width] = Cell.AISLE
    drawn = plant.copy()
    drawn.floor, drawn.aisle_width, drawn.metric = Floor.from_cells(cells, 1), None, "walking"
    return drawn


def awkward_plant(seed):
    """Machines and areas on an L-shaped floor with columns, with rules of every sort.

    The seed also chooses drawn aisles, designed ones or both, and one storey or two.
    """
    rng, count = np.random.default_rng(seed), 10
    is_drawn, is_designed, has_storeys = seed % 3 != 0, seed % 3 != 1, seed % 4 == 3
    cell, cells = float(rng.choice([0.7, 1, 2])), np.full((22, 30), Cell.OPEN)
    cells[rng.integers(4, 7) :: 7, rng.integers(5, 8) :: 8] = Cell.BLOCKED
    cells[: rng.integers(3, 7), -rng.integers(4, 9) :] = Cell.OUTSIDE
    cells[10:12, : 30 if is_drawn else 2 * has_storeys] = Cell.AISLE
    cells[: 12 * is_drawn, 10:12] = cells[20 if seed % 2 else 22 :, 18:22] = (
        Cell.AISLE if is_drawn else Cell.OPEN
    )
    cells[10 : 22 * is_drawn, 20:22] = Cell.AISLE
    cells[12:15, :4] = Cell.OPEN
    floor = Floor.from_cells(cells, cell)
    flow = np.pad(routed_flows(count - 1, rng), (0, 1))
    plant = Plant.from_flows(flow, Building([floor, floor], "A11:B12", 5) if has_storeys else floor)
    plant.ratings = np.triu(rng.choice([-16, 0, 0, 0, 1, 4, 16], (count, count)), 1)
    plant.metric, plant.aisle_width = "walking", 1.5 * cell if is_designed else None
    for index, each in enumerate(plant.departments):
        door = index < count - 1
        if index and rng.random() < 0.5:
            width, depth, *spaces = (rng.uniform(1, 4, 7) * (1, 1, *rng.choice([0, 0.3], 5)) * cell).tolist()
            settings = dict(zip(("clearance", "front", "back", "left", "right"), spaces, strict=True))
            plant.put(Machine(each.name, width=width, depth=depth, turn=index != 5, door=door, **settings))
        else:
            area, least = (rng.uniform(16, 36) if index else 12) * cell**2, rng.choice([0, 1.5, 2]) * cell
            plant.put(replace(each, area=area, max_aspect=3, min_width=least, door=door))
    names = plant.names
    plant.add_rules(
        [
            Fix(names[0], (0, 12 * cell, 4 * cell, 3 * cell)),
            Allow(names[1], (12 * cell, 0, 18 * cell, 22 * cell)),
            Forbid(names[2], (0, 0, 15 * cell, 11 * cell)),
            Apart(names[3], names[4], 5 * cell),
            Near(names[0], names[6], 6 * cell),
        ]
    )
    return plant


JUNCTIONS = (
    ["...+....", "...+....", "++++++++", "........", "........"],
    ["...+....", "...+..#.", "...+....", "++++++++", "...+....", "...+...."],
    ["........", ".++++++.", ".+....+.", ".+....+.", ".++++++."],
    ["..+...+..", "..+...+..", "..+.#.+..", "+++++++++", ".........", "........."],
    ["...+    ", "...+    ", "...+....", "...+++++", "........"],
)


def junction_plant(seed, count):
    """A few machines of whole cells, on a small floor whose drawn aisles have junctions."""
    rng = np.random.default_rng([seed, count])
    flow = rng.integers(1, 10, (count, count)) * (rng.random((count, count)) < 0.45)
    plant = Plant.from_flows(np.triu(flow + np.eye(count, k=1, dtype=int), 1))
    for index, each in enumerate(plant.departments):
        width, depth = rng.integers(1, (4, 3 if index < 4 else 2)).tolist() if index else (2, 1)
        plant.put(Machine(each.name, width=width, depth=depth, turn=index > 0))
    plant.floor, plant.metric = Floor.from_plan(JUNCTIONS[seed % len(JUNCTIONS)], 1), "walking"
    return problem_of(plant)


def _walks(is_aisle):
    """The distance between each two points of a grid of half cells, within the aisles and their edges."""
    halves = np.pad(is_aisle.repeat(2, 0).repeat(2, 1), 1)
    points = np.arange((len(halves) - 1) * (halves.shape[1] - 1)).reshape(len(halves) - 1, -1)
    east, south = halves[:-1, 1:-1] | halves[1:, 1:-1], halves[1:-1, :-1] | halves[1:-1, 1:]
    ends = (
        np.append(points[:, :-1][east], points[:-1][south]),
        np.append(points[:, 1:][east], points[1:][south]),
    )
    steps = coo_array((np.full(len(ends[0]), 0.5), ends), shape=(points.size, points.size))
    return points, shortest_path(steps.tocsr(), directed=False), halves


def _positions(problem, index, points, halves):
    """Each way to stand a machine on whole cells, facing an aisle: its cells as bits, and its door."""
    cells, found = problem.floor.cells, set()
    for facing in np.flatnonzero(problem.footprints.may_face[index]):
        across, down = problem.footprints.sizes[index].astype(int)[:: -1 if facing % 2 else 1]
        for top, left in itertools.product(range(len(cells) - down + 1), range(cells.shape[1] - across + 1)):
            taken = np.zeros(cells.shape, bool)
            taken[top : top + down, left : left + across] = True
            x = 2 * left + (across, 0, across, 2 * across)[facing]
            y = 2 * top + (2 * down, down, 0, down)[facing]
            round_door = halves[y : y + 2, x : x + 2]
            before = (round_door[1], round_door[:, 0], round_door[0], round_door[:, 1])[facing]
            if (cells[taken] == Cell.OPEN).all() and before.any():
                found.add((sum(1 << int(cell) for cell in np.flatnonzero(taken)), points[y, x]))
    bits, doors = zip(*sorted(found), strict=True)
    return np.array(bits, np.uint64), np.array(doors)


def least_cost_on_grid(problem, ceiling=np.inf):
    """The least cost of a `junction_plant` with every machine on whole cells, or `ceiling` if less."""
    points, walks, halves = _walks(problem.floor.cells == Cell.AISLE)
    flow = problem.flow + problem.flow.T
    order = np.argsort(-flow.sum(axis=1))
    flow, positions = (
        flow[np.ix_(order, order)],
        [_positions(problem, index, points, halves) for index in order],
    )

    def extend(level, cost, added, best):
        """`added` is what each position of each machine from `level` on would add to the cost so far."""
        if len(added) == 1:
            return min(best, cost + added[0].min())
        bits, doors = positions[level]
        at_least = cost + sum(each.min() for each in added[1:])
        for choice in np.argsort(added[0]):
            if at_least + added[0][choice] >= best:
                break
            later = [
                np.where(
                    its_bits & bits[choice], np.inf, each + flow[level, k] * walks[doors[choice], its_doors]
                )
                for k, (each, (its_bits, its_doors)) in enumerate(
                    zip(added[1:], positions[level + 1 :], strict=True), level + 1
                )
            ]
            best = extend(level + 1, cost + added[0][choice], later, best)
        return best

    return extend(0, 0.0, [np.zeros(len(bits)) for bits, _ in positions], ceiling)
