"""All of QAPLIB on one core, each run ending early at the best known cost, and the results by class."""

import re
from argparse import Namespace
from collections import defaultdict
from pathlib import Path
from statistics import mean
from typing import Any

from tests.support.data import best_known

from .common import environment_of, gap, print_table, qaplib_files, say, solve, write_rows

Row = dict[str, Any]


def _solve_all(options: Namespace, folder: Path, **environment: str) -> list[Row]:
    known, rows = best_known(), []
    for file in qaplib_files(options.instances):
        best = known[file.stem]
        arguments = "--time", options.seconds, "--target", best, "--workers", 1, "--seed", 1
        found = solve(folder, file, *arguments, "--db", ":memory:", **environment)
        row = {"instance": file.stem, "cost": found["cost"], "best_known": best, "seconds": found["seconds"]}
        rows.append({**row, "gap_percent": gap(found["cost"], best), "permutation": found["permutation"]})
    return rows


def _by_class(rows: list[Row]) -> dict[str, list[str]]:
    """How many reached the best known cost, and the mean gap. tai and lipa have a class for each letter."""
    gaps = defaultdict(list)
    for row in rows:
        family, variant = re.split(r"\d+", row["instance"], maxsplit=1)
        gaps[f"{family}-{variant}" if family in ("tai", "lipa") else family].append(row["gap_percent"])
    gaps["all"] = [row["gap_percent"] for row in rows]
    return {
        name: [f"{sum(each <= 0 for each in found)} of {len(found)}", f"{mean(found):.4f}%"]
        for name, found in gaps.items()
    }


def run(options: Namespace, folder: Path) -> None:
    rows = _solve_all(options, folder)
    write_rows("qaplib", rows)
    missed = [row for row in rows if row["gap_percent"] > 0]
    say("best known cost reached", f"{len(rows) - len(missed)} of {len(rows)}", "134 of 137")
    say("missed", ", ".join(f"{row['instance']} {row['gap_percent']:.3f}" for row in missed) or "none")
    headings, classes = ["class", "reached", "mean gap"], _by_class(rows)
    if options.release:
        headings += ["the release reached", "its mean gap"]
        for name, figures in _by_class(
            _solve_all(options, folder, **environment_of(options.release))
        ).items():
            classes[name] += figures
    print_table(headings, ([name, *figures] for name, figures in classes.items()))
