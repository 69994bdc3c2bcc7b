"""The kernel that slides bodies along an axis, against a general solver of linear programmes."""

import numpy as np
import pytest
from scipy.optimize import linprog

from swapyard_solver.machines.kernels.sliding import ARC
from swapyard_solver.machines.packing.settling import best_positions


@pytest.mark.parametrize("seed", range(10))
def test_sliding_reaches_the_optimum(seed):
    rng, nodes, count = np.random.default_rng(seed), 12, 50
    arcs = np.zeros(count, ARC)
    arcs["tail"], arcs["offset"] = rng.integers(nodes, size=count), rng.normal(size=count).round(1)
    arcs["head"] = (arcs["tail"] + rng.integers(1, nodes, count)) % nodes
    arcs["low"], arcs["high"] = -rng.choice([0, 3, 8, 1000], count), rng.integers(0, 9, count)
    differences = np.eye(nodes)[arcs["head"]] - np.eye(nodes)[arcs["tail"]]

    beyond = differences @ np.append(best_positions(arcs, rng.normal(size=nodes - 1)), 0) - arcs["offset"]

    optimum = linprog(
        np.concatenate([np.zeros(nodes), arcs["high"], -arcs["low"]]),
        A_eq=np.hstack([differences, -np.eye(count), np.eye(count)]),
        b_eq=arcs["offset"],
        bounds=[(None, None)] * nodes + [(0, None)] * 2 * count,
    ).fun
    assert np.maximum(arcs["low"] * beyond, arcs["high"] * beyond).sum() == pytest.approx(optimum)
