"""Choosing layout and equipment together, against enumeration and against choosing them in turn."""

import argparse
from pathlib import Path
from statistics import mean

import swapyard
from tests.support.equipment import made_up_plant, optimum

_SIZES = (30, 60, 100)


def run(options: argparse.Namespace, folder: Path) -> None:
    settings = {"workers": 1, "seed": 1, "db": ":memory:"}
    seeds, reached = range(100, 100 + 4 * options.seeds), 0
    for seed in seeds:
        plant = made_up_plant(seed, departments=6, flows=8)
        least = optimum(plant)
        reached += swapyard.solve(plant, time=2, target=least * (1 + 1e-9), **settings).cost <= least * (
            1 + 1e-9
        )
    print(
        f"6 departments, 8 flows, 3 types: the optimum on {reached} of {len(seeds)} within 2 s (target: all)"
    )

    gains = []
    for size in _SIZES:
        for seed in range(100, 100 + options.seeds):
            plant = made_up_plant(seed, size, flows=3 * size)
            by_distance = swapyard.solve(plant.without_equipment(), time=options.seconds, **settings)
            in_turn = swapyard.read_instance(plant).cost(by_distance.layout)
            together = swapyard.solve(plant, time=options.seconds, **settings).cost
            gains.append(1 - together / in_turn)
            print(f"{size} departments, seed {seed}: {gains[-1]:.2%} below distance first", flush=True)
    print(f"mean gain {mean(gains):.2%}, least {min(gains):.2%} (target: never below 0)")
