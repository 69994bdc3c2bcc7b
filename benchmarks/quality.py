"""Mean gap to the best known cost on one core, beside SciPy's FAQ restarts and any other peer.

The searches for noise-like, clustered and grouped instances were tuned on generated instances and on
tai343e02, which are not reported here. The rest of the method was tuned on some that are.
"""

import json
import re
import shlex
import subprocess
from argparse import Namespace
from collections import defaultdict
from collections.abc import Iterator
from pathlib import Path
from statistics import mean

from matplotlib.figure import Figure

from tests.support.data import best_known

from .common import (
    RESULTS,
    cost_of,
    gap,
    instance_file,
    measure,
    print_table,
    scipy_restarts,
    solve,
    write_rows,
)

TARGETS = {
    **{"tai50a": 0.4, "tai100a": 0.3, "tai100b": 0.05, "tai150b": 0.1, "sko100a": 0.03, "wil100": 0.02},
    **{"tho150": 0.1, "tai256c": 0.1, "dre56": 0, "tai75e01": 0, "tai125e01": 3, "tai343e01": 1},
}
_PLOTTED = "tho150"


def permutation_from(
    solver: str, command: str | None, file: Path, seconds: float, seed: int, folder: Path
) -> list[int]:
    if solver == "Swapyard":
        options = ("--time", seconds, "--workers", 1, "--seed", seed, "--db", f"{file.stem}-{seed}.db")
        return solve(folder, file, *options)["permutation"]
    if command is None:
        return scipy_restarts(file, "faq", seconds, seed)[0]
    words = [word.format(file=file, seconds=f"{seconds:g}", seed=seed) for word in shlex.split(command)]
    last_line = subprocess.check_output(words, text=True).strip().splitlines()[-1]
    numbers = [int(number) for number in re.findall(r"\d+", last_line)]
    return [number - min(numbers) for number in numbers]


def run(options: Namespace, folder: Path) -> None:
    peers = {"SciPy FAQ": None, **dict(peer.split("=", 1) for peer in options.peer)}
    solvers = {"Swapyard": None, **(peers if options.peer_seeds != 0 else {})}
    print_table(["instance", *solvers, "target"], _mean_gaps(solvers, options, folder))


def _mean_gaps(solvers: dict[str, str | None], options: Namespace, folder: Path) -> Iterator[list[object]]:
    known, rows = best_known(), []
    for name in options.instances or TARGETS:
        file, gaps = instance_file(name), defaultdict(list)
        for solver, command in solvers.items():
            seeds = options.seeds if solver == "Swapyard" else options.peer_seeds or options.seeds
            for seed in range(1, seeds + 1):
                permutation = permutation_from(solver, command, file, options.seconds, seed, folder)
                cost = cost_of(file, permutation)
                gaps[solver].append(gap(cost, known[name]))
                row = {"instance": name, "solver": solver, "seed": seed, "seconds": options.seconds}
                listed = " ".join(map(str, permutation))
                rows.append({**row, "cost": cost, "gap_percent": gaps[solver][-1], "permutation": listed})
        write_rows("quality", rows)
        yield [name, *(f"{mean(found):.3f}" for found in gaps.values()), TARGETS.get(name, "")]
        if name == _PLOTTED:
            _plot(name, known[name], gaps, options.seconds, folder)


def _plot(name: str, best: int, gaps: dict[str, list[float]], seconds: float, folder: Path) -> None:
    figure = Figure(figsize=(7, 3.6), layout="constrained")
    axes = figure.subplots()
    for seed in range(1, 1 + len(gaps.pop("Swapyard"))):
        records = json.loads(measure(folder, "history", name, "--json", "--db", f"{name}-{seed}.db").output)
        times, values = (
            [record["seconds"] for record in records],
            [gap(record["cost"], best) for record in records],
        )
        label = "Swapyard, each seed" if seed == 1 else None
        axes.step(
            [*times, seconds], [*values, values[-1]], where="post", color="#1f5f99", alpha=0.7, label=label
        )
    for number, (solver, found) in enumerate(gaps.items(), 1):
        axes.plot(
            [seconds], [mean(found)], "o", color=f"C{number}", label=f"{solver}, mean after {seconds:g} s"
        )
    axes.set(xscale="log", xlabel="seconds on one core", ylabel="% above the best known cost", title=name)
    axes.set(ylim=(0, None), xlim=(seconds / 2000, seconds * 1.3))
    axes.grid(alpha=0.25)
    axes.legend()
    figure.savefig(RESULTS / "convergence.png", dpi=110)
