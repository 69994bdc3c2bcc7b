"""Moves on a floor: the furniture example's front, beside the ordinary search and a cost of moving."""

import json
import sys
from argparse import Namespace
from pathlib import Path
from statistics import median

from .common import measure, print_table, say

_EXAMPLES = Path(__file__).parents[1] / "examples"
_PLANT = (
    *(_EXAMPLES / "furniture.xlsx", "--sites", _EXAMPLES / "furniture-floor.csv", "--cell", 5),
    *("--layout", _EXAMPLES / "furniture-today.csv", "--fix", "Dock"),
)
_LIMITS, _MOVE_COST = (1, 2, 4, 6, 8, 12, 15), 1000


def _solve(folder: Path, seconds: float, seed: int, *options: object) -> dict:
    (folder / "swapyard.db").unlink(missing_ok=True)
    limits = ("--time", seconds, "--seed", seed, "--workers", 1, "--db", "swapyard.db", "--json")
    return json.loads(measure(folder, "solve", *_PLANT, *options, *limits).output)[0]


def _recounted(front: list[dict]) -> list[tuple[int, float]]:
    """Each point's moves and cost. Its last point is today's layout."""
    for point in front:
        changed = sum(region != front[-1]["rectangles"][name] for name, region in point["rectangles"].items())
        if changed != point["moves"]:
            sys.exit(f"Swapyard misstated {changed} moves as {point['moves']}")
    return [(point["moves"], point["cost"]) for point in front]


def run(options: Namespace, folder: Path) -> None:
    savings, ends, priced = [], [], []
    for seed in range(1, options.seeds + 1):
        front = _recounted(_solve(folder, options.seconds, seed, "--trade-off", "moves")["front"])
        today = front[-1][1]
        savings.append([1 - min(cost for moves, cost in front if moves <= k) / today for k in _LIMITS])
        ends.append(front[0][1] / _solve(folder, options.seconds, seed)["cost"])
        on_front = min(cost + _MOVE_COST * moves for moves, cost in front)
        priced.append(_solve(folder, options.seconds, seed, "--move-cost", _MOVE_COST)["cost"] / on_front)
    rows = [
        [limit, f"{median(each):.1%}", f"{min(each):.1%}", f"{max(each):.1%}"]
        for limit, each in zip(_LIMITS, zip(*savings, strict=True), strict=True)
    ]
    print_table(
        ["moves at most", f"median saving after {options.seconds:g} s", "worst seed", "best seed"], rows
    )
    say("the cheapest point's cost, over the ordinary search's", f"{median(ends):.3f}")
    say(
        f"the cost with --move-cost {_MOVE_COST}, over the best that the front offers",
        f"{median(priced):.3f}",
    )
