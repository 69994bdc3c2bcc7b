"""Quality with unequal areas, on the 20 public instances and on CRAFT's example, through the command line.

`--seconds 60` gives the one-minute row. The settings were tuned on AB20-ar3, -ar4 and -ar10, Ba12, Du62,
SC30, SC35, vC10Rs and made-up plants, driving the search directly. The other twelve were not tuned on.
With `--release`, it compares with that checkout instead, which takes turns with this one.
"""

import csv
import json
import sys
from argparse import Namespace
from pathlib import Path
from statistics import mean, median

import numpy as np

from swapyard_solver.areas.instance import AreaInstance
from swapyard_solver.geometry.floor import Floor
from tests.support.area_plants import public_plant, recomputed_cost
from tests.support.data import DATA

from .common import environment_of, measure, print_table, say


def solve_areas(
    folder: Path, plant: AreaInstance, seconds: float, seed: int, *options: object, usable: list | None = None
) -> tuple[float, float]:
    """The cost that one core reaches, recomputed here, and the peak memory in megabytes."""
    result, megabytes = _solve(folder, plant, (*options, "--time", seconds, "--seed", seed), usable)
    return result["cost"], megabytes


def _solve(
    folder: Path, plant: AreaInstance, options: tuple, usable: list | None = None, **environment: str
) -> tuple[dict, float]:
    names = list(plant.departments)
    aspects = [aspect if aspect < np.inf else "" for aspect in plant.max_aspect.tolist()]
    shapes = zip(names, plant.areas.tolist(), aspects, plant.min_width.tolist(), strict=True)
    flows = ([name, *row] for name, row in zip(names, plant.flow.tolist(), strict=True))
    _write(folder / "flows.csv", [["", *names], *flows])
    _write(folder / "areas.csv", [["department", "area", "max aspect", "min width"], *shapes])
    (folder / "swapyard.db").unlink(missing_ok=True)
    measured = measure(
        folder,
        *("solve", "flows.csv", "--areas", "areas.csv", "--metric", plant.metric, "--db", "swapyard.db"),
        *("--floor", f"{plant.floor.width}x{plant.floor.depth}", *options),
        *("--workers", 1, "--json"),
        **environment,
    )
    [result] = json.loads(measured.output)
    cost = recomputed_cost(plant, [result["rectangles"][name] for name in names], usable)
    if abs(cost - result["cost"]) > 1e-6 * cost:
        sys.exit(f"Swapyard misstated a cost of {cost} as {result['cost']}")
    return result, measured.megabytes


def _write(file: Path, rows: list) -> None:
    with file.open("w", newline="") as stream:
        csv.writer(stream).writerows(rows)


def _craft7(folder: Path, seeds: range) -> None:
    file = DATA / "areas/craft7.json"
    plain, painted = (
        public_plant(file),
        np.array([list(row) for row in json.loads(file.read_text())["layout"]]),
    )
    fixed, floor = {name: painted == name for name in "AG"}, Floor.from_cells(np.ones(painted.shape, bool), 1)
    plant = AreaInstance(
        plain.flow, plain.areas, floor, departments=plain.departments, max_aspect=3, fixed=fixed
    )
    usable = [fixed.get(name, ~fixed["A"] & ~fixed["G"]) for name in plant.departments]
    _write(folder / "today.csv", painted.tolist())
    options = ("--cell", 1, "--layout", "today.csv", "--fix", "A", "--fix", "G")
    costs = [solve_areas(folder, plant, 1, seed, *options, usable=usable)[0] for seed in seeds]
    say("craft7 at aspect 3 after 1 s, from 2,974", f"{median(costs):,.0f}", "under 2,700")


def _beside_release(options: Namespace, folder: Path, name: str) -> list[str]:
    """The same starts of `anneal` are the same work in both versions, so their times compare."""
    plant = public_plant(DATA / f"areas/{name}.json")
    starts = max(1, round(1000 * options.seconds / plant.size**2))
    versions, costs, speeds, same = ({}, environment_of(options.release)), [], [], 0
    for seed in range(1, options.seeds + 1):
        timed, counted = (
            [_solve(folder, plant, (*limit, "--seed", seed), None, **version)[0] for version in versions]
            for limit in (("--time", options.seconds), ("--starts", starts))
        )
        costs.append([result["cost"] for result in timed])
        speeds.append(counted[1]["seconds"] / counted[0]["seconds"])
        same += counted[0]["rectangles"] == counted[1]["rectangles"]
    ours, theirs = np.median(costs, axis=0)
    return [
        name,
        f"{ours:,.2f}",
        f"{theirs:,.2f}",
        f"{ours / theirs:.4f}",
        f"{median(speeds):.2f}",
        f"{same} of {options.seeds}",
    ]


def run(options: Namespace, folder: Path) -> None:
    with (DATA / "areas/best_known.csv").open() as file:
        best_known = {row["name"]: float(row["best_known"]) for row in csv.DictReader(file)}
    asked, seeds = options.instances or [*best_known, "craft7"], range(1, options.seeds + 1)
    if options.release:
        headings = ["instance", "cost", "the release's", "ratio", "speed ratio of anneal", "same layout"]
        print_table(
            headings, (_beside_release(options, folder, name) for name in asked if name in best_known)
        )
        return
    rows, gaps = [], []
    for name in filter(best_known.__contains__, asked):
        plant, known = public_plant(DATA / f"areas/{name}.json"), best_known[name]
        costs = [solve_areas(folder, plant, options.seconds, seed)[0] for seed in seeds]
        gaps.append(100 * (median(costs) / known - 1))
        rows.append(
            [name, f"{known:,.2f}", f"{median(costs):,.2f}", f"{gaps[-1]:.2f}%", f"{min(costs):,.2f}"]
        )
    if rows:
        print_table(
            ["instance", "best known", f"median after {options.seconds:g} s", "gap", "best seed"], rows
        )
        matched = sum(gap <= 0.01 for gap in gaps)
        say("within 0.01% or below", f"{matched} of {len(gaps)}", "17 of 20 after 10 s")
        say("mean gap", f"{mean(gaps):.2f}%", "0.1% after 10 s")
        say("worst gap", f"{max(gaps):.2f}%", "2% after 10 s, and 0.5% after 60 s")
    if "craft7" in asked:
        _craft7(folder, seeds)
