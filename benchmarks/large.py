"""A thousand departments with dense flows on a grid, and how promptly each method stops there."""

import json
import signal
from argparse import Namespace
from contextlib import closing
from pathlib import Path

from swapyard import Client
from tests.support.data import as_dat, plant
from tests.support.processes import Shell, eventually

from .common import checked, cost_of, measure, say, scipy_restarts, solve, timed


def run(options: Namespace, folder: Path) -> None:
    file, instance, seconds = folder / "grid1000.dat", plant(25, 40, density=0.3), 6 * options.seconds
    file.write_text(as_dat(instance.flow + instance.flow.T, instance.distance))
    for method in ("costmin", "craft", "tabu", "memetic", "sparse"):
        overrun = solve(folder, file, "--time", 2, "--method", method, "--db", f"{method}.db")["seconds"] - 2
        with closing(Shell(folder)) as shell, Client(folder / f"{method}.db") as client:
            process = shell.start("solve", file, "--time", "1h", "--method", method, "--db", f"{method}.db")
            eventually(lambda: client.runs()[-1].run == 2 and client.status(2).seconds > 1.5, "the run")
            process.send_signal(signal.SIGINT)
            stopping = timed(process.wait)
        say(f"{method}: past --time; Ctrl-C to exit", f"{overrun:.2f} s; {stopping:.2f} s", "0.5 s; 1 s")
    measured = measure(folder, "solve", file, "--time", seconds, "--workers", 1, "--seed", 1, "--json")
    ours = checked(file, json.loads(measured.output)[0])["cost"]
    permutation, starts, took = scipy_restarts(file, "faq", seconds, 1)
    theirs = cost_of(file, permutation)
    figure = f"{ours} / {theirs} = {ours / theirs:.4f}, SciPy making {starts} starts in {took:.0f} s"
    say(f"cost after {seconds:g} s on one core, over SciPy FAQ's", figure, "below 1")
    say("peak memory", f"{measured.megabytes:.0f} MB", "500 MB")
