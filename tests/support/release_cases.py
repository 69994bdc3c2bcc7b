"""The instances on which the releases' results were recorded, in tests/data/release-*.json.

They come from a formula, since NumPy does not promise that a seed's random numbers stay the same.
"""

from pathlib import Path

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


def plant_cases():
    """Plants that release 4cf7d9c read, as the arguments of `read_instance`. Writes their files here."""
    names = ["Dock", "Saw", "Lathe", "Mill", "Paint", "Pack", "Büro"]
    flow = scrambled(7, 7, 9, 500) * (1 - np.eye(7, dtype=int))
    ratings = np.triu(scrambled(7, 7, 5, 300), 1)
    sizes = [12, 8, 10, 6, 9, 7.5, 4]
    plan = [["#" if (y, x) in {(2, 3), (5, 6), (0, 9)} else "." for x in range(10)] for y in range(8)]
    tables = {
        "flows.csv": [["", *names], *([name, *row] for name, row in zip(names, flow, strict=True))],
        "ratings.csv": [["", *names], *([name, *row] for name, row in zip(names, ratings, strict=True))],
        "areas.csv": [["department", "area"], *zip(names, sizes, strict=True)],
        "columns.csv": plan,
        "points.csv": [["name", "x", "y"], *([f"S{k}", k * 3 % 7, k * 1.5] for k in range(8))],
        "today.csv": [names[:4], [*names[4:], "."]],
    }
    for name, rows in tables.items():
        Path(name).write_text("".join(",".join(map(str, row)) + "\n" for row in rows), encoding="utf-8")
    plain = {"areas": "areas.csv", "floor": "10x7"}
    drawn = {"areas": "areas.csv", "sites": "columns.csv", "cell": 1}
    closeness = {"ratings": "ratings.csv", "objective": "closeness"}
    options = {
        "areas plain": plain,
        "areas euclidean": {**plain, "metric": "euclidean", "max_aspect": 3},
        "areas columns": drawn,
        "areas ruled": {**drawn, "fix": {"Dock": "A1:C4"}, "allow": {"Paint": "F1:J8"}},
        "areas forbidden": {**drawn, "forbid": {"Saw": "A1:E4"}},
        "areas closeness": {**plain, **closeness, "min_wall": 1},
        "sites grid": {"grid": "2x4"},
        "sites walking": {"sites": "columns.csv", "metric": "walking"},
        "sites points": {"sites": "points.csv", "metric": "euclidean"},
        "sites ruled": {"grid": "3x3", "fix": {"Dock": "A1"}, "forbid": {"Paint": "B1:C2"}},
        "sites moving": {"grid": "2x4", "layout": "today.csv", "move_cost": 5},
        "sites closeness": {"grid": "3x3", **closeness},
    }
    return {case: {"flows": "flows.csv", **given} for case, given in options.items()}
