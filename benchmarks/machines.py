"""Quality, tight floors and size with machines, on one core, through the command line.

`--instances` takes L062-10, L062-60, full and large. The settings were tuned on L062, and on generated
plants of other seeds than those here.
"""

import csv
import json
import sys
from argparse import Namespace
from pathlib import Path
from statistics import mean

import numpy as np

from swapyard_solver.job import JobSpec
from swapyard_solver.plant.plant import Plant
from swapyard_solver.registry import method_named, problem_of
from tests.support.machine_plants import full_plant, l062

from .common import measure, say

_L062_TARGETS = {10: 3_676_132, 60: 3_650_790}  # by seconds
_FULL_PLANTS = 100


def solve_machines(folder: Path, plant: Plant, seconds: float, seed: int) -> tuple[float, float]:
    """The cost that one core reaches, recomputed here, and the peak memory in megabytes."""
    names = list(plant.names)
    sizes = [(each.width, each.depth, each.clearance or 0) for each in plant.departments]
    tables = {
        "flows.csv": [
            ["", *names],
            *([name, *row] for name, row in zip(names, plant.flow.tolist(), strict=True)),
        ],
        "machines.csv": [
            ["machine", "width", "depth", "clearance"],
            *([name, *row] for name, row in zip(names, sizes, strict=True)),
        ],
    }
    for name, rows in tables.items():
        with (folder / name).open("w", newline="") as stream:
            csv.writer(stream).writerows(rows)
    (folder / "swapyard.db").unlink(missing_ok=True)
    floor = ("--floor", f"{plant.floor.width}x{plant.floor.depth}") if plant.floor else ()
    measured = measure(
        folder,
        *("solve", "flows.csv", "--machines", "machines.csv", *floor, "--db", "swapyard.db"),
        *("--time", seconds, "--seed", seed, "--workers", 1, "--json"),
    )
    [result] = json.loads(measured.output)
    cost = _recomputed_cost(
        plant.flow, np.array(sizes), np.array([result["rectangles"][n][0] for n in names])
    )
    if abs(cost - result["cost"]) > 1e-6 * cost:
        sys.exit(f"Swapyard misstated a cost of {cost} as {result['cost']}")
    return cost, measured.megabytes


def _recomputed_cost(flow: np.ndarray, sizes: np.ndarray, rectangles: np.ndarray) -> float:
    sides, clearance = rectangles[:, 2:], sizes[:, 2]
    centres = rectangles[:, :2] + sides / 2
    offsets = np.abs(centres[:, None] - centres)
    spare = (offsets - (sides[:, None] + sides) / 2).max(axis=2) - np.maximum(clearance[:, None], clearance)
    np.fill_diagonal(spare, 0)
    if spare.min() < -1e-6 or not np.allclose(np.sort(sides), np.sort(sizes[:, :2])):
        sys.exit("Swapyard gave machines that are too close, or of the wrong size")
    return float((flow * offsets.sum(axis=2)).sum())


def seconds_to_pack(count: int, seed: int, fill: float = 0.85) -> float:
    """How long a run of 2 s takes to its first valid layout, or infinity. It drives the search directly."""
    search = method_named("repack").new_search(problem_of(full_plant(count, seed, fill)[0]), {})
    spec = JobSpec("repack", "improvements", seed, 0, 10**9, max_seconds=2, target=np.inf, horizon=2)
    return min((found.seconds for found in search.run(spec).found), default=np.inf)


def large_plant() -> Plant:
    return full_plant(300, seed=1, fill=0.7)[0]


def run(options: Namespace, folder: Path) -> None:
    asked, seeds = options.instances or ["L062-10", "L062-60", "full", "large"], range(1, options.seeds + 1)
    for seconds, target in _L062_TARGETS.items():
        if f"L062-{seconds}" in asked:
            costs = [solve_machines(folder, l062(), seconds, seed)[0] for seed in seeds]
            say(f"mean cost of L062 after {seconds} s", f"{mean(costs):,.0f}", f"{target:,}")
    if "full" in asked:
        counts = np.linspace(15, 60, _FULL_PLANTS).round().astype(int).tolist()
        times = np.array([seconds_to_pack(count, seed) for seed, count in enumerate(counts)])
        say("plants 85% full that are valid in 2 s", f"{(times <= 2).sum()} of {len(times)}", "19 in 20")
        say("the slowest of them", f"{times.max():.2f} s", "2 s")
    if "large" in asked:
        costs, megabytes = zip(
            *(solve_machines(folder, large_plant(), 60, seed) for seed in seeds), strict=True
        )
        reference, _ = solve_machines(folder, large_plant(), options.reference_seconds, 0)
        say("peak memory for 300 machines", f"{max(megabytes):.0f} MB", "under 500 MB")
        above = f"{mean(costs) / reference - 1:.1%}"
        say(
            f"their mean cost after 60 s, above that after {options.reference_seconds:g} s",
            above,
            "3% of 600 s",
        )
