"""Made-up plants with equipment, and their costs worked out the plainest way."""

import itertools
import math

import numpy as np

from swapyard import Equipment, Plant, Sites, distance_matrix


def made_up_types(rng, reach):
    return [
        Equipment("truck", 90, rng.uniform(1, 3), 10, 32, rng.uniform(500, 9000), 400, empty=0.6),
        Equipment("cart", 45, rng.uniform(0.3, 1), 2, 24, rng.uniform(50, 900), 300, empty=1),
        Equipment(
            "belt", 20, 0.05, 1, 2, rng.uniform(0, 2000), 2000, max_distance=reach, cost_per_length=120
        ),
    ]


def made_up_plant(seed, departments, flows):
    """Departments on sites 12 apart. About one flow in five is limited to two of the three types."""
    rng = np.random.default_rng(seed)
    columns = math.ceil(math.sqrt(departments))
    points = [(12 * (k % columns), 12 * (k // columns)) for k in range(departments)]
    plant = Plant(Sites(distance_matrix(points), coordinates=points))
    plant.equipment = made_up_types(rng, reach=12 * int(rng.integers(1, 3)))
    for number in range(departments):
        plant.add_department(f"D{number}")
    pairs = list(itertools.permutations(range(departments), 2))
    for pair in rng.choice(len(pairs), flows, replace=False):
        types = rng.permutation(["truck", "cart", "belt"])[:2].tolist() if rng.random() < 0.2 else None
        plant.add_flow(*pairs[pair], int(rng.lognormal(7.5, 1)) + 1, equipment=types)
    return plant


def cheapest_fleet(plant, sites):
    """The total for departments on these sites, over every choice of types."""
    limits = {(limit.source, limit.target): limit.types for limit in plant.carrier_limits}
    pairs, kinds = np.argwhere(plant.flow).tolist(), plant.equipment
    hours, costs = np.zeros((2, len(pairs), len(kinds)))
    for row, (i, j) in enumerate(pairs):
        length = plant.floor.distance[sites[i], sites[j]]
        for column, kind in enumerate(kinds):
            trips = -(-plant.flow[i, j] // kind.capacity)
            hours[row, column] = trips * (kind.handling_time + length * (1 + kind.empty) / kind.speed) / 60
            costs[row, column] = hours[row, column] * kind.cost_per_hour + length * kind.cost_per_length
            permitted = kind.name in limits.get((plant.names[i], plant.names[j]), [kind.name])
            if not permitted or length > (kind.max_distance or math.inf):
                costs[row, column] = math.inf
    choices, rows = np.indices([len(kinds)] * len(pairs)).reshape(len(pairs), -1).T, np.arange(len(pairs))
    totals = costs[rows, choices].sum(axis=1)
    for column, kind in enumerate(kinds):
        totals += np.ceil((choices == column) @ hours[:, column] / kind.hours) * kind.fixed_cost
    return totals.min()


def optimum(plant):
    """Of every layout and every fleet together."""
    layouts = itertools.permutations(range(len(plant.floor)), len(plant.names))
    pairs = np.argwhere(plant.flow).T
    distinct = {plant.floor.distance[tuple(np.array(sites)[pairs])].tobytes(): sites for sites in layouts}
    return min(cheapest_fleet(plant, sites) for sites in distinct.values())
