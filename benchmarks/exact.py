"""Proofs and certified gaps on one core, warm, each seed on a copy with departments and sites shuffled.

The kernel was tuned on nug17, nug18, rou15, tai15a, tai15b, tai17a, scr20 and chr25a, and its guess at a
child's bound was also fitted on nodes of nug20. The semidefinite bound's penalty was chosen on nug20, nug24,
tai20a and kra30a, and the size of the parts that get that bound on nug22 and nug24.

Time limits scale with --seconds, and are as stated at its default of 10. A --peer is timed on the same copy,
without any pin. It is given {file} and {optimum}, and must succeed only if it proves that.
"""

import shlex
import subprocess
from argparse import Namespace
from collections.abc import Iterator
from pathlib import Path
from statistics import median
from time import perf_counter

import numpy as np

import swapyard
from swapyard import Instance, Result
from tests.support.data import EXAMPLES, as_dat, best_known

from .common import gap, instance_file, matrices, print_table, timed

SHOP = "machine-shop"
PROOFS = {
    "nug15": 0.3,
    "nug20": 10,
    SHOP: 10,
    "nug22": 60,
    "tai20a": 60,
    "rou20": 60,
    "nug24": 300,
    "kra30a": 300,
}
GAPS = {"nug30": (15, 3.0), "kra30a": (15, 2.7), "tai30a": (15, 6.8), "sko42": (60, 3.3), "wil50": (60, 1.8)}


def shuffled(name: str, seed: int) -> Instance:
    if name == SHOP:
        shop = EXAMPLES / "machine-shop.xlsx", EXAMPLES / "machine-shop-floor.csv"
        original = swapyard.read_instance(*shop, fix={"Dock": "A1"})
    else:
        original = Instance(*matrices(instance_file(name)))
    rng = np.random.default_rng(seed)
    departments, sites = rng.permutation(len(original.flow)), rng.permutation(original.size)
    return Instance(
        original.flow[np.ix_(departments, departments)],
        original.distance[np.ix_(sites, sites)],
        name=f"{name}-{seed}",
        allowed=None if original.allowed is None else original.allowed[np.ix_(departments, sites)],
    )


def require_true(name: str, result: Result) -> None:
    known = best_known().get(name)
    if known is not None and (result.lower_bound > known or (result.optimal and result.cost != known)):
        raise SystemExit(f"{name}: a bound of {result.lower_bound} is false, as a layout costs {known}")


def _prove(name: str, seed: int, limit: float | None) -> tuple[Result, float]:
    instance, began = shuffled(name, seed), perf_counter()
    result = swapyard.solve(instance, method="exact", time=limit, seed=seed, workers=1, db=":memory:")
    seconds = perf_counter() - began
    require_true(name, result)
    return result, seconds


def _peer_seconds(command: str, instance: Instance, optimum: int, folder: Path) -> float:
    file = folder / "shuffled.dat"
    file.write_text(as_dat(np.pad(instance.flow, (0, instance.size - len(instance.flow))), instance.distance))
    words = [word.format(file=file, optimum=optimum) for word in shlex.split(command)]
    return timed(lambda: subprocess.run(words, check=True, capture_output=True))


def _proof_rows(names: list[str], options: Namespace, folder: Path) -> Iterator[list[str]]:
    for name in names:
        target = PROOFS.get(name)
        limit = None if options.seconds >= 10 else (target or 60) * options.seconds / 10
        runs = [_prove(name, seed, limit) for seed in range(1, options.seeds + 1)]
        times = [seconds for result, seconds in runs if result.optimal]
        if len(times) < len(runs):
            yield [name, f"{len(times)} of {len(runs)} proven", "", "", *[""] * len(options.peer)]
            continue
        row = [name, f"{median(times):.3g} s", f"{max(times):.3g} s", f"{target} s" if target else ""]
        for peer in options.peer:
            unpinned = [shuffled(name, seed) for seed in range(1, (options.peer_seeds or options.seeds) + 1)]
            optimum = runs[0][0].cost
            if unpinned[0].allowed is not None:
                free = Instance(unpinned[0].flow, unpinned[0].distance)
                optimum = swapyard.solve(free, time=2, workers=1, db=":memory:").cost
            theirs = median(_peer_seconds(peer.partition("=")[2], copy, optimum, folder) for copy in unpinned)
            row.append(f"{theirs:.3g} s (ours takes {median(times) / theirs:.2f} of that)")
        yield row


def _gap_rows(names: list[str], options: Namespace) -> Iterator[list[str]]:
    for name in names:
        (limit, target), known = GAPS[name], best_known()[name]
        limit *= options.seconds / 10
        runs = [_prove(name, seed, limit) for seed in range(1, options.seeds + 1)]
        below = max(-gap(result.lower_bound, known) for result, _ in runs)
        above = max(gap(result.cost, known) for result, _ in runs)
        longest = max(seconds for _, seconds in runs)
        yield [name, f"{limit:g} s", f"{longest:.1f} s", f"{below:.2f}%", f"{target}%", f"{above:.2f}%"]


def run(options: Namespace, folder: Path) -> None:
    chosen = options.instances or list(PROOFS | GAPS)
    proofs = [name for name in chosen if name in PROOFS or name not in GAPS]
    for name in chosen:  # loads the kernels for every type of number
        swapyard.solve(shuffled(name, 0), method="exact", time=0.05, workers=1, db=":memory:")
    peers = [peer.partition("=")[0] for peer in options.peer]
    print_table(["proof", "median", "longest", "target", *peers], _proof_rows(proofs, options, folder))
    print_table(
        ["instance", "limit", "taken", "bound below best known, at worst", "target", "layout above it"],
        _gap_rows([name for name in chosen if name in GAPS], options),
    )
