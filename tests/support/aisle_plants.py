"""Made-up plants with aisles, and enumeration on a grid that uses none of Swapyard's geometry."""

import itertools
from dataclasses import replace

import numpy as np
from scipy.sparse import coo_array
from scipy.sparse.csgraph import shortest_path

from swapyard_solver.geometry.floor import Cell, Floor
from swapyard_solver.job import JobSpec
from swapyard_solver.plant.departments import Machine
from swapyard_solver.plant.plant import Plant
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


JUNCTIONS = (
    ["...+....", "...+....", "++++++++", "........", "........"],
    ["..+....", "..+..#.", "+++++++", "..+....", "..+...."],
    ["........", ".++++++.", ".+....+.", ".+....+.", ".++++++."],
    ["..+...+..", "..+...+..", "..+.#.+..", "+++++++++"],
    ["...+    ", "...+    ", "...+....", "...+++++", "........"],
)


def junction_plant(seed, count):
    """A few machines of whole cells, on a small floor whose drawn aisles have junctions."""
    rng = np.random.default_rng([seed, count])
    flow = rng.integers(1, 10, (count, count)) * (rng.random((count, count)) < 0.45)
    plant = Plant.from_flows(np.triu(flow + np.eye(count, k=1, dtype=int), 1))
    for index, each in enumerate(plant.departments):
        plant.put(
            Machine(each.name, width=int(rng.integers(1, 4)), depth=int(rng.integers(1, 3)), turn=index > 0)
        )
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
