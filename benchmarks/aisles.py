"""Aisles: small plants against enumeration, designed aisles against drawn ones, and three whole plants.

`--cases` chooses among grid, designed and plants. Designed aisles get three times `--seconds`, as does each
drawn pattern, and `--instances 15 40` chooses their sizes. The settings were tuned on the factory and on
generated plants of another seed.
"""

import json
from argparse import Namespace
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from swapyard_solver.aisles.problem import AisleProblem
from swapyard_solver.errors import InputError
from swapyard_solver.job import JobSpec
from swapyard_solver.plant.plant import Plant
from swapyard_solver.registry import method_named, problem_of
from tests.support.aisle_plants import (
    AISLE_WIDTH,
    PATTERNS,
    generated_plant,
    junction_plant,
    least_cost_on_grid,
    with_drawn_aisles,
)
from tests.support.data import DATA

from .common import measure, print_table, say

_SIZES = (15, 40, 100)


def run(options: Namespace, folder: Path) -> None:
    cases = options.cases or ("grid", "designed", "plants")
    if "grid" in cases:
        _against_enumeration(options)
    if "designed" in cases:
        sizes = map(int, options.instances or _SIZES)
        rows = (_against_drawn(size, machines, 3 * options.seconds) for size in sizes for machines in (1, 0))
        print_table(["plant", "designed", *PATTERNS, "designed / best drawn (target 1)"], rows)
    if "plants" in cases:
        print_table(["plant", "cost", "closeness", "doors"], _whole_plants(options, folder))


def timed_cost(problem: AisleProblem, seconds: float) -> float:
    """The cost that one core reaches, by the problem's own check. It is infinite if there is no layout."""
    spec = JobSpec("evolve", "improvements", 1, 0, 10**9, seconds, horizon=seconds, time_alone=True)
    found = method_named("evolve").new_search(problem, {}).run(spec).found
    return problem.check(found[-1].layout).cost if found else np.inf


def _against_enumeration(options: Namespace) -> None:
    outcomes = []
    for count in (5, 6, 7):
        for seed in range(5, 5 + options.seeds):
            problem = junction_plant(seed, count)
            cost = timed_cost(problem, options.seconds / 20)
            # The enumeration looks only below this, which is much quicker and settles the comparison.
            on_grid = least_cost_on_grid(problem, ceiling=cost + 1e-3)
            outcomes.append(np.sign(round(cost - on_grid, 6)) if cost < np.inf else int(on_grid < np.inf))
    figure = f"{outcomes.count(-1)} better, {outcomes.count(0)} equal, {outcomes.count(1)} worse"
    say(f"5 to 7 machines in {options.seconds / 20:g} s, against enumeration on a grid", figure, "none worse")


def _against_drawn(size: int, machines: int, seconds: float) -> list[str]:
    plant = generated_plant(2, size, machines, filled=0.35 if machines else 0.55)
    row_depth = 2 * AISLE_WIDTH if machines else 4 * AISLE_WIDTH
    designed = timed_cost(problem_of(plant), seconds)
    drawn = [_drawn_cost(with_drawn_aisles(plant, pattern, row_depth), seconds) for pattern in PATTERNS]
    costs = (f"{cost:,.0f}" if cost < np.inf else "none" for cost in (designed, *drawn))
    return [f"{size} {'machines' if machines else 'areas'}", *costs, f"{designed / min(drawn):.3f}"]


def _drawn_cost(plant: Plant, seconds: float) -> float:
    try:
        return timed_cost(problem_of(plant), seconds)
    except InputError:  # the pattern has too little edge for so many doors
        return np.inf


def _whole_plants(options: Namespace, folder: Path) -> Iterator[list[object]]:
    """Through the command line, which stores only layouts that pass the check."""
    shop, factory, clinic = (DATA / "plants" / name for name in ("job-shop", "factory", "clinic"))
    storey = ["." * 22] * 6 + ["+" * 22] * 2 + ["." * 22] * 5
    for name in ("ground.csv", "upper.csv"):
        (folder / name).write_text("".join(",".join(row) + "\n" for row in storey))
    plants = {
        "job shop": (
            shop / "routings.csv",
            "--machines",
            shop / "machines.csv",
            "--floor",
            "30x18",
            "--aisle-width",
            2.5,
        ),
        "factory": (
            *(
                factory / "flows.csv",
                "--areas",
                factory / "areas-smaller.csv",
                "--sites",
                factory / "floor.csv",
            ),
            *("--cell", 2, "--fix", "Dock=A21:E28", "--aisle-width", 3),
        ),
        "clinic": (
            *(
                clinic / "rel.csv",
                "--areas",
                clinic / "areas.csv",
                "--sites",
                "ground.csv",
                "--sites",
                "upper.csv",
            ),
            *("--cell", 1, "--lift", "A7:B8", "--floor-height", 10, "--metric", "walking"),
        ),
    }
    for name, arguments in plants.items():
        limits = "--time", options.seconds, "--seed", 1, "--workers", 1
        [result] = json.loads(
            measure(folder, "solve", *arguments, *limits, "--db", "runs.db", "--json").output
        )
        doors = f"{len(result['doors'])} of {len(result['rectangles'])}"
        yield [name, f"{result['cost']:,.0f}", result.get("closeness") or "", doors]
