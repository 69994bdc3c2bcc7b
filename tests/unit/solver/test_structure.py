import numpy as np
import pytest

from swapyard import Sites
from swapyard_solver.assignment.structure import is_even, is_rugged

rng = np.random.default_rng(0)
GRID, NOISE = Sites.grid(8, 8).distance, rng.integers(0, 100, (64, 64))
HALLS = GRID + 50 * (np.arange(64)[:, None] // 16 != np.arange(64) // 16)
DOMINANT = (10 ** rng.uniform(-3, 4, (64, 64))).astype(int)


@pytest.mark.parametrize(
    ("flow", "distance", "even", "rugged"),
    [
        (NOISE, GRID, True, False),
        (NOISE, HALLS, False, False),
        (DOMINANT, GRID, False, False),
        (NOISE, NOISE.T, False, True),
        (0 * NOISE, GRID, False, False),
        (NOISE[:1, :1], GRID[:1, :1], False, False),
    ],
)
def test_kinds_of_instance_are_told_apart_in_any_order(flow, distance, even, rugged):
    order = np.ix_(*[np.random.default_rng(1).permutation(len(flow))] * 2)
    for matrices in ((flow, distance), (flow[order], distance[order])):
        assert (is_even(*matrices), is_rugged(*matrices)) == (even, rugged)
