import argparse
import os
import tempfile
from importlib import import_module
from pathlib import Path

# A suite is a module here with a function `run(options, folder)`.
SUITES = sorted(file.stem for file in Path(__file__).parent.glob("*.py") if "\ndef run(" in file.read_text())


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m benchmarks", description="Run on an idle machine.")
    parser.add_argument(
        "suites", nargs="*", metavar="SUITE", help=f"any of {', '.join(SUITES)}; by default, all"
    )
    parser.add_argument("--seconds", type=float, default=10, help="for each search")
    parser.add_argument("--seeds", type=int, default=5)
    parser.add_argument(
        "--reference-seconds", type=float, default=600, help="for the long run that some suites compare with"
    )
    parser.add_argument("--instances", nargs="+", metavar="NAME", help="in place of a suite's own")
    parser.add_argument("--cases", nargs="+", metavar="NAME", help="only these parts of the scale suite")
    parser.add_argument("--methods", nargs="+", metavar="NAME", help="in place of the scale suite's own")
    parser.add_argument("--slots", type=int, default=64, help="that scale_quality plays against one")
    parser.add_argument(
        "--peer",
        action="append",
        default=[],
        metavar="NAME=COMMAND",
        help="another solver, given {file}, {seconds} and {seed}; its last line must be a permutation",
    )
    parser.add_argument("--peer-seeds", type=int, help="for SciPy and other peers, if fewer; 0 for none")
    parser.add_argument(
        "--tabu-peer", metavar="COMMAND", help="a tabu search of {file} for {iterations}, to time"
    )
    parser.add_argument(
        "--release", type=Path, metavar="FOLDER", help="a checkout of an earlier release, to compare with"
    )
    options = parser.parse_args()
    for unknown in set(options.suites) - set(SUITES):
        parser.error(f"there is no suite {unknown}")
    # One core each, and OpenBLAS's own choice of kernel, so that SciPy runs at its best.
    os.environ.update(OPENBLAS_NUM_THREADS="1", OMP_NUM_THREADS="1")
    for name in ("OPENBLAS_CORETYPE", "OPENBLAS_L2_SIZE", "SWAPYARD_DB", "SWAPYARD_BROKER"):
        os.environ.pop(name, None)
    for suite in options.suites or SUITES:
        print(f"\n## {suite}", flush=True)
        with tempfile.TemporaryDirectory() as folder:
            import_module(f"benchmarks.{suite}").run(options, Path(folder))


main()
