"""How long commands take, how much memory they need, and how soon they stop."""

import json
import signal
import time
from argparse import Namespace
from contextlib import closing
from pathlib import Path
from statistics import median

from tests.support.data import FLOWS, best_known
from tests.support.processes import Shell

from .common import instance_file, measure, say, solve, timed


def run(options: Namespace, folder: Path) -> None:
    small, cache = instance_file("nug12"), {"NUMBA_CACHE_DIR": str(folder / "cache")}
    measure(folder, "solve", small, **cache)  # compiles; the suite first_answer times that
    commands = {
        "a small solve": (("solve", small), "1.5 s"),
        "a small solve of a CSV chart, in a new database": (("solve", FLOWS, "--db", ":memory:"), "1.5 s"),
        "--help": (("--help",), "0.3 s"),
        "best": (("best",), "0.8 s"),
        "status": (("status",), "0.8 s"),
    }
    for what, (arguments, target) in commands.items():
        say(what, f"{median(measure(folder, *arguments, **cache).seconds for _ in range(5)):.2f} s", target)

    known, optimal = best_known(), 0
    for name in (f"nug{size}" for size in (5, 6, 7, 8, 12, 15, 20, 30)):
        found = solve(folder, instance_file(name), "--starts", 500_000, "--target", known[name], "--seed", 1)
        optimal += found["cost"] == known[name]
    say("the paper's Table 1, optimal within 500,000 starts", f"{optimal} of 8", "8")

    large = instance_file("tai256c")
    for what, starts in (("compiling", 10), ("10 starts", 10), ("5,000 starts", 5000)):
        megabytes = measure(folder, "solve", large, "--starts", starts, **cache).megabytes
        say(f"peak memory at n = 256, {what}", f"{megabytes:.0f} MB", "350 MB")

    for method in ("costmin", "memetic"):
        file, database = instance_file("sko100a"), ("--db", f"{method}.db")
        wall = solve(folder, file, "--time", 5, "--method", method, "--workers", 1, *database)["seconds"]
        searching = json.loads(measure(folder, "best", "--json", *database).output)[0]["total_seconds"]
        say(f"time outside the search, storing included, {method}", f"{1 - searching / wall:.1%}", "5%")

    with closing(Shell(folder)) as shell:
        process = shell.start("solve", instance_file("sko100a"), "--time", "1h")
        time.sleep(3)
        process.send_signal(signal.SIGINT)
        say("Ctrl-C to exit", f"{timed(process.wait):.2f} s", "1 s")
