"""Large plants with sparse flows: cost against time, two workers against one, and memory.

The plants are those of seed 1. The method's settings were chosen on the plants of seeds 2 to 6, with a
few checks on those of seed 1, and on bl100 and the two `dre` themselves.
"""

import json
from argparse import Namespace
from pathlib import Path
from statistics import mean

import numpy as np

from tests.support.data import best_known

from .common import (
    checked,
    cost_of,
    environment_of,
    gap,
    instance_file,
    matrices,
    measure,
    print_table,
    solve,
)
from .quality import permutation_from
from .sparse_plants import PLANTS, plant, with_heavy_links, write_matrices, write_plant

# After 10 s on one core, and for `dre` after 1 s.
TARGETS = {
    "families120": "30,044",
    "families300": "81,000",
    "families800": "214,000",
    "families2040": "560,000",
    "mesh500": "0%",
    "mesh1024": "2%",
    "mesh2025": "5%",
    "noisymesh117": "0%",
    "noisymesh500": "0%",
    "assembly800": "",
    "jobshop800": "",
    "dre56": "0%",
    "dre110": "0%",
    "bl100": "0.5%",
}
_FOR_SCALING = ("families800", "jobshop800")  # also run for longer, and on two workers
_FOR_MEMORY = ("families1024", "families2040", "families4096")
_HEAVY_LINKS = {"families100": (1, 8), "families300": (1, 20)}  # how many are added


class _Case:
    """An instance's file, and its optimum or best known cost if it has one."""

    def __init__(self, name: str, folder: Path) -> None:
        self.name, self.folder = name, folder
        self.file = write_plant(folder, name) if name in PLANTS else instance_file(name)
        self.best = best_known().get(name) if name not in PLANTS else None
        if "mesh" in name:
            self.best = int(matrices(self.file)[0].sum())
        elif name == "bl100":
            self.best = int(self.file.read_text().split()[1])

    def ours(
        self, seconds: float, seeds: int, *options: object, workers: int = 1, release: Path | None = None
    ) -> str:
        options += ("--time", seconds, "--workers", workers, *(("--target", self.best) if self.best else ()))
        options += ("--db", "release.db") if release else ()  # whose schema may be older
        environment = environment_of(release) if release else {}
        runs = (
            solve(self.folder, self.file, *options, "--seed", seed, **environment)
            for seed in range(1, seeds + 1)
        )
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
    names = options.instances or dict.fromkeys([*TARGETS, *_HEAVY_LINKS, *_FOR_MEMORY])
    cases = [_Case(name, folder) for name in names]
    releases = [options.release] if options.release else []
    timed = [f"{seconds / 10:g} s", f"{seconds:g} s", *(f"the release, {seconds:g} s" for _ in releases)]
    print_table(
        ["instance", *timed, "target", "memetic", *peers],
        (
            [
                case.name,
                case.ours(seconds / 10, seeds),
                case.ours(seconds, seeds),
                *(case.ours(seconds, seeds, release=release) for release in releases),
                TARGETS.get(case.name, ""),
                case.ours(seconds, few_seeds, "--method", "memetic"),
                *(case.peers(command, seconds, few_seeds) for command in peers.values()),
            ]
            for case in cases
            if case.name in TARGETS or case.name not in (*_FOR_MEMORY, *_HEAVY_LINKS)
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
        ["instance", "heavy links", "other flows' cost if those weigh 1,000", "if 1,000,000 (target +2%)"],
        (
            _beside_heavy_links(case, count, seconds, seeds)
            for case in cases
            for count in _HEAVY_LINKS.get(case.name, ())
        ),
    )
    print_table(
        ["instance", "peak memory, MB", "a whole `solve --time 1s`, reading included, s"],
        (_footprint(case) for case in cases if case.name in _FOR_MEMORY),
    )


def _beside_heavy_links(case: _Case, count: int, seconds: float, seeds: int) -> list[object]:
    flow, distance = plant(case.name)

    def cost_of_others(weight: int, seed: int) -> int:
        joined, others = with_heavy_links(flow, count, weight)
        file = write_matrices(case.folder / "heavy.dat", joined, distance)
        sites = solve(case.folder, file, "--time", seconds, "--workers", 1, "--seed", seed)["permutation"]
        return int((others * distance[np.ix_(sites, sites)]).sum())

    light, heavy = (
        mean(cost_of_others(weight, seed) for seed in range(1, seeds + 1)) for weight in (1_000, 1_000_000)
    )
    return [case.name, count, f"{light:,.0f}", f"{heavy / light - 1:+.1%}"]


def _footprint(case: _Case) -> list[str]:
    options = ("--time", 1, "--workers", 1, "--db", f"{case.name}.db")
    measured = measure(case.folder, "solve", case.file, "--json", *options)
    checked(case.file, json.loads(measured.output)[0])
    return [case.name, f"{measured.megabytes:,.0f}", f"{measured.seconds:.1f}"]
