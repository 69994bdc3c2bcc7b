"""Reading large files, and refusing those past the limits."""

from argparse import Namespace
from pathlib import Path

import numpy as np

from swapyard import read_instance
from tests.support.oversized import OVERSIZED
from tests.support.workbooks import FORMATTED, sparse_ods_chart

from .common import measure, say, timed


def _list(rows: int) -> str:
    moves = np.random.default_rng(0).integers(1, 2001, (rows, 3)).tolist()
    return "from,to,amount\n" + "".join(f"d{a},d{b},{amount}\n" for a, b, amount in moves)


def _chart(size: int) -> str:
    rows = np.random.default_rng(0).integers(0, 100, (size, size)).tolist()
    heading = "," + ",".join(f"d{k}" for k in range(size))
    return "\n".join([heading, *(f"d{k},{','.join(map(str, row))}" for k, row in enumerate(rows))])


def _formatted_blanks(folder: Path) -> None:
    """Two moves above many rows that have only a format, against a plain list of as many moves."""

    def seconds(name: str, content: bytes) -> float:
        (folder / name).write_bytes(content)
        return timed(lambda: read_instance(folder / name))

    for ending, (make, rows) in FORMATTED.items():
        seconds(f"warm.{ending}", make(0))
        blank, plain = (
            seconds(f"blank.{ending}", make(rows)),
            seconds("plain.csv", _repeated_moves(rows).encode()),
        )
        say(
            f"{rows:,} formatted rows in .{ending}",
            f"{blank:.2f} s, {blank / plain:.2f} of a CSV list's time",
        )
    say("a sparse .ods chart of 4,096", f"{seconds('chart.ods', sparse_ods_chart(4096)):.1f} s")


def _repeated_moves(rows: int) -> str:
    return "from,to,amount\n" + "Kiln,Glaze,30\n" * rows


def run(options: Namespace, folder: Path) -> None:
    refusals = []
    for name, make in OVERSIZED.items():
        make(folder / name)
        refusals.append(measure(folder, "solve", name, code=2))
    worst = f"{max(r.seconds for r in refusals):.2f} s, {max(r.megabytes for r in refusals):.0f} MB"
    say(f"the slowest and largest of {len(refusals)} refusals", worst, "2 s, 300 MB")
    _formatted_blanks(folder)
    for what, make, sizes in (
        ("list, rows", _list, (250_000, 500_000, 1_000_000)),
        ("chart, departments", _chart, (1000, 1414, 2000)),
    ):
        for size in sizes:
            (folder / "flows.csv").write_text(make(size))
            read = measure(folder, "submit", "flows.csv")
            say(f"submit a {what} {size:,}", f"{read.seconds:.1f} s, {read.megabytes:.0f} MB")
