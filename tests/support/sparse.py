"""Instances for the sparse method's tests, and ways to drive it that do not depend on the machine's speed."""

import numpy as np

from benchmarks.sparse_plants import grid_distance
from swapyard import Instance, Sites
from swapyard_solver.assignment.sparse.annealer import Annealer
from swapyard_solver.assignment.sparse.network import Network
from swapyard_solver.assignment.sparse.suitability import links_are_lengths
from swapyard_solver.assignment.sparse.tables import Tables

KINDS = (
    "plain",
    "one-way",
    "noise",
    "floats",
    "negative",
    "diagonal",
    "closeness",
    "sparse distances",
    "huge",
)


def annealer_for(instance, seed=0):
    tables = Tables(Network.of(instance, links_are_lengths(instance.minimised)))
    return Annealer(tables, np.random.default_rng(seed), np.zeros(1, np.int32))


def awkward(kind, departments, rows, columns, seed, ruled=True):
    """Few links and numbers of the given kind; if `ruled`, with placement costs and every kind of rule."""
    rng, sites = np.random.default_rng(seed), rows * columns
    links = rng.random((departments, departments)) < min(0.4, 2 / departments)
    np.fill_diagonal(links, kind == "diagonal")
    flow, distance, options = links * rng.integers(1, 20, links.shape), grid_distance(rows, columns), {}
    if kind == "one-way":
        distance = distance + 2 * np.triu(distance)
    elif kind == "noise":
        distance = rng.integers(1, 30, distance.shape)
    elif kind == "floats":
        flow, distance = flow * np.pi * 1e40, np.sqrt(distance) * 1e-60
    elif kind == "negative":
        flow = flow * rng.choice([-1, 1], flow.shape)
    elif kind == "diagonal":
        distance = distance + np.diag(rng.integers(0, 5, sites))
    elif kind == "closeness":
        options = {"objective": "closeness", "ratings": np.triu(flow - 4 * links, 1)}
    elif kind == "sparse distances":
        flow, distance = rng.integers(1, 20, flow.shape), np.triu(distance == 1) * rng.integers(1, 5, sites)
    elif kind == "huge":
        flow = flow * 10**12
    if ruled:
        home = rng.permutation(sites)[:departments]  # a layout that keeps the rules
        allowed = (rng.random((departments, sites)) < 0.6) | (rng.random((departments, 1)) < 0.5)
        allowed[::5] = False
        allowed[np.arange(departments), home] = True
        scale = np.abs(flow).max() * distance.max() / 20
        options |= {"allowed": allowed, "placement": rng.integers(0, 9, allowed.shape) * (scale or 1)}
    floor = Sites.grid(rows, columns) if kind == "closeness" else Sites(distance)
    return Instance(flow, floor, **options)


def keeps_rules(network, layout):
    real = np.arange(0 if network.allowed is None else len(network.allowed))
    whole = sorted(layout) == list(range(network.size))
    return whole and (network.allowed is None or network.allowed[real, layout[real]].all())
