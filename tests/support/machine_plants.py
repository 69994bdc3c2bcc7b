"""Made-up plants of machines, each of which is known to have a valid layout."""

import csv

import numpy as np

from swapyard_solver.geometry.floor import Cell, Floor
from swapyard_solver.plant.goal import Goal
from swapyard_solver.plant.plant import Plant
from swapyard_solver.plant.rules import Allow, Apart, Fix, Forbid, Near

from .data import DATA


def l062():
    """The 62 machines of Dunker, Radons and Westkämper, on no particular floor."""
    plant = Plant()
    with (DATA / "machines/L062-machines.csv").open() as file:
        for row in csv.DictReader(file):
            plant.add_machine(row["machine"], width=float(row["width"]), depth=float(row["depth"]))
    with (DATA / "machines/L062-flows.csv").open() as file:
        for row in csv.DictReader(file):
            plant.add_flow(row["from"], row["to"], int(row["amount"]))
    return plant


def routed_flow(count, rng):
    """Flows from parts that each visit a few machines, mostly of one family, in very unequal amounts."""
    flow, order = np.zeros((count, count), int), rng.permutation(count)
    for _ in range(count):
        family = rng.integers(count) + rng.integers(-6, 7, rng.integers(3, 8))
        route = order[
            np.where(rng.random(len(family)) < 0.1, rng.integers(count, size=len(family)), family) % count
        ]
        np.add.at(flow, (route[:-1], route[1:]), 1 + int(rng.lognormal(4, 1)))
    np.fill_diagonal(flow, 0)
    return flow


def plots_of(width, depth, count, rng):
    """A floor that is cut at random into so many plots, each as x, y, width and depth."""
    plots = [np.array([0.0, 0.0, width, depth])]
    while len(plots) < count:
        plot = plots.pop(int(np.argmax([each[2:].prod() * rng.uniform(0.25, 1) for each in plots])))
        axis = int(plot[3] > plot[2])
        first, second = plot.copy(), plot.copy()
        first[2 + axis] = plot[2 + axis] * rng.uniform(0.3, 0.7)
        second[axis] += first[2 + axis]
        second[2 + axis] -= first[2 + axis]
        plots += [first, second]
    return np.array(plots)


def full_plant(count, seed, fill=0.85):
    """A plant whose machines, each grown by half its clearance, take that share of a plain floor.

    Each machine lies within a plot of its own with its clearance, and that layout is returned too.
    """
    rng = np.random.default_rng([count, seed])
    width = round(np.sqrt(20 * count * rng.uniform(1, 2)))
    floor = Floor(width, round(20 * count / width))
    plots, clearance = plots_of(floor.width, floor.depth, count, rng), rng.choice([0.5, 0.8, 1.0])
    shares = rng.uniform(0.2, 0.8, count)
    sides = plots[:, 2:] * fill ** np.column_stack([shares, 1 - shares]) - clearance
    sides = np.ceil(100 * sides) / 100
    plant = Plant(floor=floor)
    for index, its in enumerate(sides):
        width, depth = rng.permutation(its).tolist()
        plant.add_machine(f"M{index + 1}", width=width, depth=depth, clearance=float(clearance))
    plant.flow = routed_flow(count, rng)
    return plant, [[[*plot[:2], *its]] for plot, its in zip(plots, sides, strict=True)]


def awkward_plant(seed, objective="cost"):
    """Machines with rooms, and area departments, on an L-shaped floor with columns, an aisle and rules."""
    rng = np.random.default_rng(seed)
    cells = np.full((rng.integers(20, 25), rng.integers(28, 35)), Cell.OPEN)
    spacing = rng.integers(6, 9)
    cells[spacing::spacing, spacing::spacing] = Cell.BLOCKED
    cells[spacing + 2 : spacing + 4] = Cell.AISLE
    cells[-rng.integers(3, 7) :, -rng.integers(4, 10) :] = Cell.OUTSIDE
    metric = ("rectilinear", "euclidean")[seed % 2]
    plant = Plant(Floor.from_cells(cells, 1), metric=metric, goal=Goal(objective), clearance=0.6)
    plant.add_machine("Press", width=3, depth=2, front=1)
    for number in range(rng.integers(7, 12)):
        width, depth = rng.uniform(1, 4, 2).round(1).tolist()
        rooms = {side: float(rng.choice([0, 0, 0.8, 1.5])) for side in ("front", "back", "left", "right")}
        clearance = float(rng.choice([0, 0.5, 1]))
        plant.add_machine(
            f"M{number}", width=width, depth=depth, clearance=clearance, turn=number > 1, **rooms
        )
    plant.add_department("Store", area=float(rng.integers(50, 80)))
    plant.add_department("Office", area=float(rng.integers(10, 25)), min_width=2.5)
    count = len(plant.departments)
    plant.flow = routed_flow(count, rng)
    plant.ratings = np.triu(rng.choice([0, 0, 0, 0, 1, 4, -4], (count, count)), 1)
    places = [Fix("Press", (2, 2, 3, 2)), Allow("M0", (0, 0, 14, 20)), Forbid("M1", (0, 0, 10, 10))]
    plant.add_rules([*places, Apart("M2", "Office", 7), Near("M3", "M4", 2)])
    return plant
