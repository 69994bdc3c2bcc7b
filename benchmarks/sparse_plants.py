"""Large plants with sparse flows. `python -m benchmarks.sparse_plants FOLDER [SEED]` writes them all."""

import sys
from pathlib import Path

import numpy as np

_FAMILY = 12


def grid_distance(*shape: int) -> np.ndarray:
    cells = np.indices(shape).reshape(len(shape), -1)
    return sum(np.abs(axis[:, None] - axis) for axis in cells)


def _shuffled(rng: np.random.Generator, flow: np.ndarray) -> np.ndarray:
    order = rng.permutation(len(flow))
    return flow[np.ix_(order, order)]


def mesh(rng: np.random.Generator, distance: np.ndarray) -> np.ndarray:
    """Nine in ten neighbouring sites exchange flow, so the optimum is the total flow."""
    linked = (distance == 1) & (rng.random(distance.shape) < 0.9)
    return _shuffled(rng, np.triu(linked * rng.integers(1, 30, distance.shape)))


def families(rng: np.random.Generator, distance: np.ndarray) -> np.ndarray:
    """Parts are routed within their family of machines, and a quarter end in a related family."""
    flow, count = np.zeros(distance.shape, np.int64), len(distance) // _FAMILY
    for _ in range(3 * len(flow)):
        family = rng.integers(count)
        route = family * _FAMILY + np.sort(rng.choice(_FAMILY, rng.integers(3, 8), replace=False))
        if rng.random() < 0.25:
            related = (family + rng.choice([1, 2, 5])) % count
            route = np.append(route, related * _FAMILY + rng.integers(_FAMILY))
        np.add.at(flow, (route[:-1], route[1:]), int(rng.lognormal(2, 1)) + 1)
    return _shuffled(rng, flow)


def assembly(rng: np.random.Generator, distance: np.ndarray) -> np.ndarray:
    """Lines of stations that merge into one another, carrying more as they go."""
    flow = np.zeros(distance.shape, np.int64)
    for station in range(len(flow) - 1, 0, -1):
        onward = station - 1 if rng.random() < 0.8 else rng.integers(station)
        flow[station, onward] = rng.integers(1, 20) + int(np.sqrt(flow[:, station].sum()))
    return _shuffled(rng, flow)


def jobshop(rng: np.random.Generator, distance: np.ndarray) -> np.ndarray:
    """Parts visit machines at random, so the flows have no shape to find."""
    flow = np.zeros(distance.shape, np.int64)
    for _ in range(len(flow) // 2):
        route = rng.choice(len(flow), 7, replace=False)
        flow[route[:-1], route[1:]] += rng.integers(1, 30)
    return flow


def noisy(rng: np.random.Generator, distance: np.ndarray) -> np.ndarray:
    """Drezner's distances: 1 between neighbours, and from 2 to 10 at random between all other sites."""
    noise = np.triu(rng.integers(2, 11, distance.shape), 1)
    return _shuffled(rng, np.where(distance <= 1, distance, noise + noise.T))


def with_heavy_links(flow: np.ndarray, count: int, weight: int) -> tuple[np.ndarray, np.ndarray]:
    """The flows with so many pairs of departments joined by `weight`, and the other flows alone."""
    pairs = np.arange(count), np.arange(count) + count
    joined, others = flow.copy(), flow.copy()
    joined[pairs], others[pairs] = weight, 0
    return joined, others


_GRIDS = {
    mesh: ((15, 15), (20, 25), (32, 32), (45, 45), (64, 64)),
    families: ((10, 10), (10, 12), (15, 20), (25, 32), (40, 51), (32, 32), (64, 64)),
    assembly: ((25, 32),),
    jobshop: ((25, 32),),
}
PLANTS = {
    f"{flows.__name__}{rows * columns}": (flows, rows, columns)
    for flows, grids in _GRIDS.items()
    for rows, columns in grids
}
PLANTS |= {f"noisymesh{rows * columns}": (mesh, rows, columns) for rows, columns in ((9, 13), (20, 25))}


def plant(name: str, seed: int = 1) -> tuple[np.ndarray, np.ndarray]:
    """The flows and distances of one of PLANTS."""
    flows, rows, columns = PLANTS[name]
    distance = grid_distance(rows, columns)
    rng = np.random.default_rng(seed)
    return flows(rng, distance), noisy(rng, distance) if name.startswith("noisy") else distance


def write_plant(folder: Path, name: str, seed: int = 1) -> Path:
    return write_matrices(folder / f"{name}.dat", *plant(name, seed))


def write_matrices(path: Path, flow: np.ndarray, distance: np.ndarray) -> Path:
    """As a QAPLIB file."""
    np.savetxt(path, np.vstack([flow, distance]), fmt="%d", header=str(len(flow)), comments="")
    return path


if __name__ == "__main__":
    for plant_name in PLANTS:
        print(write_plant(Path(sys.argv[1]), plant_name, *map(int, sys.argv[2:])))
