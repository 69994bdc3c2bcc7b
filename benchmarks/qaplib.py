"""All of QAPLIB on one core, each run ending early at the best known cost."""

from argparse import Namespace
from pathlib import Path
from statistics import mean

from tests.support.data import DATA, best_known

from .common import gap, say, solve, write_rows

_NOT_QAPLIB = {"nug5", "nug6", "nug7", "nug8"}


def run(options: Namespace, folder: Path) -> None:
    known, rows = best_known(), []
    for file in sorted(DATA.glob("qaplib/*.dat")):
        name, best = file.stem, known[file.stem]
        if name in (options.instances or known.keys() - _NOT_QAPLIB):
            found = solve(
                folder, file, "--time", options.seconds, "--target", best, "--workers", 1, "--seed", 1
            )
            row = {"instance": name, "cost": found["cost"], "best_known": best, "seconds": found["seconds"]}
            rows.append({**row, "gap_percent": gap(found["cost"], best), "permutation": found["permutation"]})
    write_rows("qaplib", rows)
    missed = [row for row in rows if row["gap_percent"] > 0]
    say("best known cost reached", f"{len(rows) - len(missed)} of {len(rows)}", "120 of 137")
    say("mean gap", f"{mean(row['gap_percent'] for row in rows):.4f}%", "0.03%")
    say("missed", ", ".join(f"{row['instance']} {row['gap_percent']:.3f}" for row in missed))
