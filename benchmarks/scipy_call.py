"""`swapyard.quadratic_assignment` beside SciPy's default call, warm, on all of QAPLIB.

Times are processor times, the median of `--seeds` calls. The default effort is a formula of the size
alone, chosen to fit the time allowed.
"""

from argparse import Namespace
from collections.abc import Callable
from pathlib import Path
from statistics import mean, median
from time import process_time
from typing import Any, NamedTuple

import scipy.optimize

from swapyard.scipy_style import quadratic_assignment
from tests.support.data import best_known

from .common import cost_of, gap, matrices, print_table, qaplib_files, timed, write_rows


class Call(NamedTuple):
    cost: int
    seconds: float


def _call(function: Callable[..., Any], file: Path, repeats: int) -> Call:
    first, second = matrices(file)
    cost = cost_of(file, function(first, second).col_ind.tolist())  # this also warms it up
    return Call(cost, median(timed(lambda: function(first, second), process_time) for _ in range(repeats)))


def run(options: Namespace, folder: Path) -> None:
    known, rows = best_known(), []
    for file in qaplib_files(options.instances):
        ours = _call(quadratic_assignment, file, options.seeds)
        theirs = _call(scipy.optimize.quadratic_assignment, file, options.seeds)
        rows.append(
            {
                "instance": file.stem,
                "size": len(matrices(file)[0]),
                "gap_percent": gap(ours.cost, known[file.stem]),
                "scipy_gap_percent": gap(theirs.cost, known[file.stem]),
                "seconds": ours.seconds,
                "scipy_seconds": theirs.seconds,
                "no_worse": ours.cost <= theirs.cost,
                "in_time": ours.seconds <= max(3 * theirs.seconds, 0.010),
            }
        )
    write_rows("scipy_call", rows)
    print_table(["what", "figure", "target"], _summary(rows))


def _summary(rows: list[dict[str, Any]]) -> list[list[str]]:
    met = sum(row["no_worse"] and row["in_time"] for row in rows)
    lines = [["no worse, in at most 3 times SciPy's time or 10 ms", f"{met} of {len(rows)}", "90%"]]
    for key, what in (("no_worse", "worse than SciPy's"), ("in_time", "over that time")):
        lines.append([what, ", ".join(row["instance"] for row in rows if not row[key]) or "none", ""])
    gaps = (mean(row[key] for row in rows) for key in ("gap_percent", "scipy_gap_percent"))
    lines.append(["mean gap to the best known cost; SciPy's", "; ".join(f"{g:.2f}%" for g in gaps), ""])
    if small := [row for row in rows if row["size"] == 12]:
        ratios = [row["seconds"] / row["scipy_seconds"] for row in small]
        milliseconds = 1000 * median(row["seconds"] for row in small)
        figure = f"{milliseconds:.2f} ms; {median(ratios):.1f}x; {max(ratios):.1f}x"
        lines.append(["a call at n = 12; over SciPy's, at the median; at most", figure, "3x"])
    return lines
