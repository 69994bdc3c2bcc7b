"""Machines along one aisle: published costs on shuffled copies, and 500 machines against a long run.

Each search stops at the listed cost. `--seconds` is for two sides, and one side gets a fifth of it. The 500
machines get six times as long, beside one run of `--reference-seconds`. A `--peer` command is given {file},
{sides}, {seconds} and {seed}, and its first line must be a cost.
"""

import csv
import re
import shlex
import subprocess
import sys
from argparse import Namespace
from collections.abc import Iterator
from pathlib import Path

import numpy as np

import swapyard
from tests.support.data import DATA

from .common import print_table, say

_FOLDERS = {1: "single", 2: "double"}
_LARGEST = "AnKeVa500_03"


class _Case:
    """A copy of a public instance with its machines in another order."""

    def __init__(self, sides: int, name: str, folder: Path, seed: int) -> None:
        words = re.findall(r"[\d.]+", (DATA / "rows" / _FOLDERS[sides] / f"{name}.txt").read_text())
        size = int(words[0])
        numbers = np.array(words[1 : 1 + size + size * size], float).reshape(size + 1, size)
        order = np.random.default_rng(seed).permutation(size)
        self.lengths, self.weights = numbers[0, order], numbers[1:][np.ix_(order, order)]
        self.sides, self.seed, self.file = sides, seed, folder / "copy.txt"
        np.savetxt(self.file, np.vstack([self.lengths, self.weights]), "%g", header=str(size), comments="")

    def ours(self, seconds: float, target: float | None = None) -> tuple[float, float]:
        """The cost, worked out here from the rectangles, and the seconds that the run took."""
        options = {"rows": self.sides, "aisle_width": 0, "workers": 1, "db": ":memory:"}
        result = swapyard.solve(self.file, time=seconds, target=target, seed=self.seed, **options)
        left, _, length, _ = np.array([region[0] for region in result.rectangles.values()]).T
        row, centre = np.array(list(result.facing.values())), left + length / 2
        apart = np.abs(centre[:, None] - centre)
        too_close = (row[:, None] == row) & (apart < (length[:, None] + length) / 2 - 1e-9)
        cost = float((np.triu(self.weights, 1) * apart).sum())
        is_valid = (
            too_close.sum() == len(row) and len(set(row)) <= self.sides and (length == self.lengths).all()
        )
        if not is_valid or abs(cost - result.cost) > 1e-9 * cost:
            sys.exit("Swapyard misstated a layout of rows")
        return cost, result.seconds

    def peers(self, command: str, seconds: float) -> float:
        fields = {"file": self.file, "sides": self.sides, "seconds": seconds, "seed": self.seed}
        return float(
            subprocess.check_output([word.format(**fields) for word in shlex.split(command)]).split()[0]
        )


def run(options: Namespace, folder: Path) -> None:
    peers = dict(peer.split("=", 1) for peer in options.peer)
    with (DATA / "rows/best_known.csv").open() as file:
        listed = [row for row in csv.DictReader(file) if row["name"] in (options.instances or [row["name"]])]
    gaps: dict[int, list[float]] = {1: [], 2: []}

    def rows() -> Iterator[list[object]]:
        for row in listed:
            sides, best = int(row["sides"]), float(row["best_known"])
            seconds = options.seconds if sides == 2 else options.seconds / 5
            for seed in range(1, options.seeds + 1):
                case = _Case(sides, row["name"], folder, seed)
                cost, taken = case.ours(seconds, best)
                gaps[sides].append(100 * (cost / best - 1))
                theirs = (f"{case.peers(command, seconds) / best - 1:.3%}" for command in peers.values())
                yield [sides, row["name"], seed, f"{cost / best - 1:.3%}", f"{taken:.2f}", *theirs]

    print_table(["sides", "instance", "seed", "above the listed cost", "seconds", *peers], rows())
    for sides, target in ((1, "all"), (2, "50 of 53, and none above 0.02%")):
        if its := gaps[sides]:
            reached = f"{sum(gap <= 0 for gap in its)} of {len(its)}; the worst is {max(its):.3f}% above"
            say(f"runs on {sides} side(s) that reach the listed cost", reached, target)
    if _LARGEST in (options.instances or [_LARGEST]):
        long, _ = _Case(1, _LARGEST, folder, 0).ours(options.reference_seconds)
        for seed in range(1, options.seeds + 1):
            cost, _ = _Case(1, _LARGEST, folder, seed).ours(6 * options.seconds)
            reference = f"{long:,.1f} in {options.reference_seconds:g} s"
            what = f"500 machines in {6 * options.seconds:g} s, against {reference}"
            say(what, f"{cost / long - 1:+.4%}", "0.05%")
