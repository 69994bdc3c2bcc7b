"""The instances on which release 12a32dc's results were recorded, in tests/data/release-searches.json.

They come from a formula, since NumPy does not promise that a seed's random numbers stay the same.
"""

import numpy as np

from swapyard import Instance, Sites, distance_matrix

SEED, STARTS = 11, 3


def scrambled(rows, columns, below, salt):
    row, column = np.indices((rows, columns))
    return ((row * 131 + column + salt) ** 3 % 1_000_003) % below


def release_cases():
    """Between them they take each number type, one and two terms, every rule, and spare sites."""
    grid = Sites.grid(5, 8)
    flow = np.triu(scrambled(40, 40, 9, 500) * (scrambled(40, 40, 3, 900) == 0), 1)
    zones = scrambled(30, 40, 4, 700) > 0
    zones[:, 7] = True
    return {
        "grid": Instance(flow, grid),
        "large flows": Instance(flow * 997 + np.eye(40, k=1, dtype=int), grid),
        "asymmetric": Instance(scrambled(21, 21, 900, 300), scrambled(21, 21, 90, 400)),
        "ruled": Instance(
            flow[:30, :30], grid, fixed={3: 7}, allowed=zones, placement=scrambled(30, 40, 20, 800)
        ),
        "floats": Instance(flow / 3, distance_matrix(grid.coordinates, "euclidean")),
        "closeness": Instance(flow, grid, ratings=flow - 2 * (flow == 1), objective="closeness"),
        "inverse": Instance(scrambled(24, 24, 9, 200) + 1, flow[:24, :24]),
    }
