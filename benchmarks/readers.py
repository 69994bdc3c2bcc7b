"""Reading large files, and refusing those past the limits."""

from argparse import Namespace
from pathlib import Path

import numpy as np

from tests.support.oversized import OVERSIZED

from .common import measure, say


def _list(rows: int) -> str:
    moves = np.random.default_rng(0).integers(1, 2001, (rows, 3)).tolist()
    return "from,to,amount\n" + "".join(f"d{a},d{b},{amount}\n" for a, b, amount in moves)


def _chart(size: int) -> str:
    rows = np.random.default_rng(0).integers(0, 100, (size, size)).tolist()
    heading = "," + ",".join(f"d{k}" for k in range(size))
    return "\n".join([heading, *(f"d{k},{','.join(map(str, row))}" for k, row in enumerate(rows))])


def run(options: Namespace, folder: Path) -> None:
    refusals = []
    for name, make in OVERSIZED.items():
        make(folder / name)
        refusals.append(measure(folder, "solve", name, code=2))
    worst = f"{max(r.seconds for r in refusals):.2f} s, {max(r.megabytes for r in refusals):.0f} MB"
    say(f"the slowest and largest of {len(refusals)} refusals", worst, "2 s, 300 MB")
    for what, make, sizes in (
        ("list, rows", _list, (250_000, 500_000, 1_000_000)),
        ("chart, departments", _chart, (1000, 1414, 2000)),
    ):
        for size in sizes:
            (folder / "flows.csv").write_text(make(size))
            read = measure(folder, "submit", "flows.csv")
            say(f"submit a {what} {size:,}", f"{read.seconds:.1f} s, {read.megabytes:.0f} MB")
