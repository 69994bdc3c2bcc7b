"""How long the first commands take with no kernel compiled yet, beside `--release` if that is given."""

import tempfile
from argparse import Namespace
from collections.abc import Iterator
from pathlib import Path
from statistics import median

from .common import environment_of, instance_file, measure, print_table

_COMMANDS = {"the first `solve`": (), "the first `solve --time 0.1s`": ("--time", 0.1)}


def _cold_seconds(folder: Path, *arguments: object, **environment: str) -> float:
    """The whole command's time, with an empty cache and a new database."""
    with tempfile.TemporaryDirectory(dir=folder) as empty:
        return measure(Path(empty), *arguments, NUMBA_CACHE_DIR=empty, **environment).seconds


def _rows(options: Namespace, folder: Path) -> Iterator[list[str]]:
    file = instance_file((options.instances or ["nug12"])[0])
    for what, limits in _COMMANDS.items():
        ours, theirs = [], []
        for _ in range(options.seeds):
            ours.append(_cold_seconds(folder, "solve", file, *limits))
            if options.release:
                theirs.append(
                    _cold_seconds(folder, "solve", file, *limits, **environment_of(options.release))
                )
        compared = [f"{median(theirs):.1f}", f"{median(ours) / median(theirs):.2f}"] if theirs else []
        yield [what, f"{median(ours):.1f}", *compared]


def run(options: Namespace, folder: Path) -> None:
    compared = ["the release's", "ratio (target 0.5)"] if options.release else []
    print_table(["command", "seconds", *compared], _rows(options, folder))
    print(f"\n`swapyard compile` takes {_cold_seconds(folder, 'compile'):.0f} s.")
