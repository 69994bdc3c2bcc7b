"""What the suites share. Costs are recomputed here, with none of Swapyard's code."""

import csv
import json
import os
import subprocess
import sys
import time
from collections.abc import Callable, Iterable, Sequence
from itertools import chain
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from tests.support.data import DATA
from tests.support.processes import SWAPYARD

RESULTS = Path(__file__).with_name("results")
_NOT_QAPLIB = {"nug5", "nug6", "nug7", "nug8"}
# A process inherits its parent's peak memory, so a small go-between starts the one that is measured.
_GO_BETWEEN = """
import os, subprocess, sys, time
began = time.perf_counter()
_, status, usage = os.wait4(subprocess.Popen(sys.argv[1:]).pid, 0)
print(f"\\n{time.perf_counter() - began} {usage.ru_maxrss / 1024}", file=sys.stderr)
sys.exit(os.waitstatus_to_exitcode(status))
"""


class Measured(NamedTuple):
    seconds: float
    megabytes: float
    output: str
    log: str


def instance_file(name: str) -> Path:
    for file in DATA.glob(f"*/{name}.dat"):
        return file
    sys.exit(f"{name}.dat is in no folder of {DATA}; set SWAPYARD_DATA")


def qaplib_files(names: Sequence[str] | None = None) -> list[Path]:
    """The files of those instances, or else QAPLIB's 137."""
    if names:
        return [instance_file(name) for name in names]
    return [file for file in sorted(DATA.glob("qaplib/*.dat")) if file.stem not in _NOT_QAPLIB]


def matrices(file: Path) -> Any:
    words = file.read_text().split()
    size = int(words[0])
    return np.array(words[-2 * size * size :], np.int64).reshape(2, size, size)


def cost_of(file: Path, permutation: Sequence[int]) -> int:
    first, second = matrices(file)
    if sorted(permutation) != list(range(len(first))):
        sys.exit(f"{file.name}: {permutation} is not a permutation")
    return int((first * second[np.ix_(permutation, permutation)]).sum())


def checked(file: Path, run: dict[str, Any]) -> dict[str, Any]:
    if cost_of(file, run["permutation"]) != run["cost"]:
        sys.exit(f"{file.name}: Swapyard misstated a cost")
    return run


def gap(cost: int, best: int) -> float:
    return 100 * (cost - best) / max(best, 1)


def measure(folder: Path, *arguments: object, code: int = 0, **environment: str) -> Measured:
    """Run `swapyard` once."""
    command = [sys.executable, "-S", "-c", _GO_BETWEEN, SWAPYARD, *map(str, arguments)]
    done = subprocess.run(command, cwd=folder, env=os.environ | environment, capture_output=True, text=True)
    if done.returncode != code:
        sys.exit(done.stderr)
    seconds, megabytes = map(float, done.stderr.split()[-2:])
    return Measured(seconds, megabytes, done.stdout, done.stderr)


def solve(folder: Path, file: Path, *options: object, **environment: str) -> dict[str, Any]:
    output = measure(folder, "solve", file, "--json", *options, **environment).output
    return checked(file, json.loads(output)[0])


def environment_of(checkout: Path) -> dict[str, str]:
    """The environment in which `swapyard` runs the code of another checkout."""
    folders = [checkout.resolve() / name for name in ("", "solver", "db", "worker", "scheduler")]
    if not (checkout / "swapyard").is_dir():
        sys.exit(f"{checkout} is not a checkout of Swapyard")
    return {"PYTHONPATH": os.pathsep.join(map(str, folders))}


def timed(action: Callable[[], object], clock: Callable[[], float] = time.perf_counter) -> float:
    began = clock()
    action()
    return clock() - began


def scipy_restarts(file: Path, method: str, seconds: float, seed: int) -> tuple[list[int], int, float]:
    """The best permutation, the starts made and the time taken. The last start may overrun, and counts."""
    from scipy.optimize import quadratic_assignment

    first, second = matrices(file).astype(float)
    options = {"rng": np.random.default_rng(seed), **({"P0": "randomized"} if method == "faq" else {})}
    best, starts, began = None, 0, time.perf_counter()
    while best is None or time.perf_counter() - began < seconds:
        found = quadratic_assignment(first, second, method, options)
        best, starts = found if best is None or found.fun < best.fun else best, starts + 1
    return best.col_ind.tolist(), starts, time.perf_counter() - began


def say(what: str, figure: str, target: str = "") -> None:
    print(f"{what}: {figure}" + (f" (target {target})" if target else ""), flush=True)


def print_table(headings: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    """Print a Markdown table, each row as soon as it is known."""
    print()
    for row in chain([headings, ["---"] * len(headings)], rows):
        print("| " + " | ".join(map(str, row)) + " |", flush=True)


def write_rows(name: str, rows: list[dict[str, Any]]) -> None:
    RESULTS.mkdir(exist_ok=True)
    with (RESULTS / f"{name}.csv").open("w", newline="") as file:
        writer = csv.DictWriter(file, list(rows[0]))
        writer.writeheader()
        writer.writerows(rows)
