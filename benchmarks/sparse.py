"""Large plants with sparse flows: cost against time, two workers against one, and memory.

The plants are those of seed 1. The method's settings were chosen on the plants of seeds 2 to 6, with a
few checks on those of seed 1, and on bl100 and the two `dre` themselves.
"""

import json
from argparse import Namespace
from pathlib import Path
from statistics import mean

from tests.support.data import best_known

from .common import checked, cost_of, gap, instance_file, matrices, measure, print_table, solve
from .quality import permutation_from
from .sparse_plants import PLANTS, write_plant

# After 10 s on one core, and for `dre` after 1 s.
TARGETS = {
    "families120": "30,044",
    "families300": "81,000",
    "families800": "214,000",
    "families2040": "560,000",
    "mesh500": "0%",
    "mesh1024": "2%",
    "mesh2025": "5%",
    "assembly800": "",
    "jobshop800": "",
    "dre56": "0%",
    "dre110": "0%",
    "bl100": "0.5%",
}
_FOR_SCALING = ("families800", "jobshop800")  # also run for longer, and on two workers
_FOR_MEMORY = ("families1024", "families2040", "families4096")


class _Case:
    """An instance's file, and its optimum or best known cost if it has one."""

    def __init__(self, name: str, folder: Path) -> None:
        self.name, self.folder = name, folder
        self.file = write_plant(folder, name) if name in PLANTS else instance_file(name)
        self.best = best_known().get(name) if name not in PLANTS else None
        if name.startswith("mesh"):
            self.best = int(matrices(self.file)[0].sum())
        elif name == "bl100":
            self.best = int(self.file.read_text().split()[1])

    def ours(self, seconds: float, seeds: int, *options: object, workers: int = 1) -> str:
        options += ("--time", seconds, "--workers", workers, *(("--target", self.best) if self.best else ()))
        runs = (solve(self.folder, self.file, *options, "--seed", seed) for seed in range(1, seeds + 1))
        return self._figure([run["cost"] for run in runs])

    def peers(self, command: str, seconds: float, seeds: int) -> str:
        found = (
            permutation_from("peer", command, self.file, seconds, seed, self.folder)
            for seed in range(1, seeds + 1)
        )
        return self._figure([cost_of(self.file, permutation) for permutation in found])

    def _figure(self, costs: list[int]) -> str:
        if not costs:
            return ""
        if self.best is None:
            return f"{mean(costs):,.0f}"
        return f"{mean(gap(cost, self.best) for cost in costs):.2f}%"


def run(options: Namespace, folder: Path) -> None:
    """`--peer-seeds` serves for `memetic`, other peers and the long run, and 0 leaves them all out."""
    seconds, seeds = options.seconds, options.seeds
    few_seeds = seeds if options.peer_seeds is None else options.peer_seeds
    peers = dict(peer.split("=", 1) for peer in options.peer)
    cases = [_Case(name, folder) for name in options.instances or dict.fromkeys([*TARGETS, *_FOR_MEMORY])]
    print_table(
        ["instance", f"{seconds / 10:g} s", f"{seconds:g} s", "target", "memetic", *peers],
        (
            [
                case.name,
                case.ours(seconds / 10, seeds),
                case.ours(seconds, seeds),
                TARGETS.get(case.name, ""),
                case.ours(seconds, few_seeds, "--method", "memetic"),
                *(case.peers(command, seconds, few_seeds) for command in peers.values()),
            ]
            for case in cases
            if case.name in TARGETS or case.name not in _FOR_MEMORY
        ),
    )
    print_table(
        ["instance", f"{seconds:g} s on two workers", f"{10 * seconds:g} s on one"],
        (
            [case.name, case.ours(seconds, seeds, workers=2), case.ours(10 * seconds, few_seeds)]
            for case in cases
            if case.name in _FOR_SCALING
        ),
    )
    print_table(
        ["instance", "peak memory, MB", "a whole `solve --time 1s`, reading included, s"],
        (_footprint(case) for case in cases if case.name in _FOR_MEMORY),
    )


def _footprint(case: _Case) -> list[str]:
    options = ("--time", 1, "--workers", 1, "--db", f"{case.name}.db")
    measured = measure(case.folder, "solve", case.file, "--json", *options)
    checked(case.file, json.loads(measured.output)[0])
    return [case.name, f"{measured.megabytes:,.0f}", f"{measured.seconds:.1f}"]
