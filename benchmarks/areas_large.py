"""150 departments of unequal area: memory, and six times --seconds against --reference-seconds.

The plant is made up, with 10% of the floor to spare. The settings were tuned on other plants of its sort.
"""

from argparse import Namespace
from pathlib import Path
from statistics import median

import numpy as np

from swapyard_solver.areas.instance import AreaInstance
from tests.support.area_plants import routed_flows

from .areas import solve_areas
from .common import say

DEPARTMENTS = 150


def run(options: Namespace, folder: Path) -> None:
    rng, seconds = np.random.default_rng(2), 6 * options.seconds
    areas = rng.lognormal(4, 0.7, DEPARTMENTS).round()
    depth = round(np.sqrt(1.1 * areas.sum() / 1.5))
    names = [f"Shop {number}" for number in range(1, DEPARTMENTS + 1)]
    plant = AreaInstance(routed_flows(DEPARTMENTS, rng), areas, (1.5 * depth, depth), departments=names)
    runs = [solve_areas(folder, plant, seconds, seed) for seed in range(1, options.seeds + 1)]
    reference, _ = solve_areas(folder, plant, options.reference_seconds, 0)
    cost = median(cost for cost, _ in runs)
    figure = f"{cost:,.0f} / {reference:,.0f} = {cost / reference:.3f}"
    say(f"cost after {seconds:g} s, over that after {options.reference_seconds:g} s", figure, "1.03")
    say("peak memory", f"{max(megabytes for _, megabytes in runs):.0f} MB", "500 MB")
