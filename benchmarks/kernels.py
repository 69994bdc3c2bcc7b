"""The bare kernels beside SciPy, what `solve` adds to them, and their speed beside `--release`."""

import json
import os
import shlex
import subprocess
import sys
from argparse import Namespace
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack
from pathlib import Path
from statistics import median

import numba
import numpy as np

from swapyard import read_instance
from swapyard_solver.job import JobSpec
from swapyard_solver.method import Search
from swapyard_solver.registry import method_named

from .common import environment_of, instance_file, print_table, say, scipy_restarts, solve, timed

_ITERATIONS_PER_START = 200 * 100  # of the tabu method, at n = 100
_COMPARED = (
    ("costmin", "nug30"),
    ("costmin", "sko100a"),
    ("craft", "nug30"),
    ("tabu", "nug30"),
    ("tabu", "tai50a"),
)
_SOLVE_ON_REQUEST = """
import json, sys, swapyard
for line in sys.stdin:
    request = json.loads(line)
    result = swapyard.solve(request.pop("instance"), **request, workers=1, db=":memory:")
    print(result.starts_per_second, flush=True)
"""
_AVX2 = {"NUMBA_CPU_NAME": "haswell", "NUMBA_CPU_FEATURES": "+avx2,+fma,+bmi,+bmi2,+lzcnt,+popcnt"}


def new_search(file: Path, method: str) -> Search:
    return method_named(method).new_search(read_instance(file), {})


def starts_per_second(search: Search, method: str, seconds: float) -> float:
    outcome = search.run(JobSpec(method, "improvements", 1, 0, 10**12, max_seconds=seconds))
    return outcome.starts_done / outcome.seconds


@numba.njit
def _dependent_multiplications(count: int, value: int) -> int:
    for _ in range(count):
        value *= value
    return value


def clock_hertz() -> float:
    """Virtual machines hide their cycle counters. A 64-bit multiplication takes 3 cycles on x86."""
    _dependent_multiplications(1, 3)
    return 3e8 / min(timed(lambda: _dependent_multiplications(10**8, 3)) for _ in range(5))


def tabu_rates() -> dict[str, float]:
    searches = {name: new_search(instance_file(name), "tabu") for name in ("tai100a", "sko100a")}
    return {
        name: _ITERATIONS_PER_START * median(starts_per_second(search, "tabu", 0.6) for _ in range(5))
        for name, search in searches.items()
    }


def _peer_rate(command: str, file: Path, iterations: int = 20_000) -> float:
    words = [word.format(file=file, iterations=iterations) for word in shlex.split(command)]
    return iterations / timed(lambda: subprocess.check_output(words))


def run(options: Namespace, folder: Path) -> None:
    for name, target in (("nug30", "3,000x"), ("sko100a", "25,000x")):
        file = instance_file(name)
        search, ours, theirs = new_search(file, "costmin"), [], []
        for seed in range(3):
            ours.append(starts_per_second(search, "costmin", 1.5))
            theirs.append(scipy_restarts(file, "2opt", 2, seed)[1:])
        rate = np.divide(*np.sum(theirs, axis=0))
        say(
            f"{name}, starts/s over SciPy 2opt's",
            f"{median(ours):,.0f} / {rate:.3g} = {median(ours) / rate:,.0f}x",
            target,
        )
    _overheads(folder)
    for vectors, environment in (("this processor's vectors", {}), ("AVX2 only", _AVX2)):
        rates = subprocess.check_output([sys.executable, "-m", __name__], env=os.environ | environment)
        for name, rate in json.loads(rates).items():
            hertz = clock_hertz()
            if options.tabu_peer:
                theirs = _peer_rate(options.tabu_peer, instance_file(name))
                say(
                    f"{name}, tabu with {vectors}, over the peer's {theirs:,.0f}/s",
                    f"{rate / theirs:.0f}x",
                    "50x",
                )
            say(
                f"{name}, tabu with {vectors}",
                f"{rate:,.0f} iterations/s, {hertz / rate / 4950:.2f} cycles a pair at {hertz / 1e9:.1f} GHz",
            )
    if options.release:
        headings = ["method", "instance", "starts/s", "the release's", "ratio"]
        print_table(headings, _beside_release(options, folder))


def _beside_release(options: Namespace, folder: Path) -> Iterator[list[str]]:
    """The two versions take many short turns, so that the machine's moods fall on both."""
    with ExitStack() as stack:
        versions = [
            stack.enter_context(
                subprocess.Popen(
                    [sys.executable, "-c", _SOLVE_ON_REQUEST],
                    cwd=folder,
                    env=os.environ | environment,
                    stdin=subprocess.PIPE,
                    stdout=subprocess.PIPE,
                    text=True,
                )
            )
            for environment in ({}, environment_of(options.release))
        ]
        for method, name in _COMPARED:
            request = {"instance": str(instance_file(name)), "method": method, "time": options.seconds / 40}
            turns = [
                [_rate_of(version, {**request, "seed": seed}) for version in versions]
                for seed in range(4 * options.seeds)
            ]
            ours, theirs = np.median(turns, axis=0)
            ratio = median(mine / released for mine, released in turns)
            yield [method, name, f"{ours:,.0f}", f"{theirs:,.0f}", f"{ratio:.2f}"]


def _rate_of(version: subprocess.Popen, request: dict[str, object]) -> float:
    print(json.dumps(request), file=version.stdin, flush=True)
    return float(version.stdout.readline())


def _overheads(folder: Path) -> None:
    file = instance_file("nug30")
    searches = [new_search(file, "costmin") for _ in range(2)]
    over_one, over_two = [], []
    for _ in range(5):
        alone = starts_per_second(searches[0], "costmin", 2)
        result = solve(folder, file, "--starts", 500_000, "--workers", 2)
        with ThreadPoolExecutor(2) as pool:
            together = sum(pool.map(lambda search: starts_per_second(search, "costmin", 2), searches))
        over_one.append(result["starts_per_second"] / (2 * alone))
        over_two.append(result["starts_per_second"] / together)
    say("solve on 2 cores over twice the bare kernel", f"{median(over_one):.2f}", "0.90")
    say("solve on 2 cores over two bare kernels at once", f"{median(over_two):.2f}")


if __name__ == "__main__":
    print(json.dumps(tabu_rates()))
