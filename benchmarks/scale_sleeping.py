"""Swapyard's own command, with each search replaced by a sleep of the same length.

A sleeping search returns what the real one once did, so checking, merging and storing cost what they should.
Usage: python -m benchmarks.scale_sleeping FOLDER worker --concurrency 32
"""

import math
import os
import pickle
import random
import sys
import threading
import time
from dataclasses import replace
from pathlib import Path
from typing import Any

from swapyard_solver.job import JobSpec, Outcome, Signals, Subtree
from swapyard_solver.method import Method
from swapyard_solver.registry import all_methods

SLEEPS = "sleeps.txt"  # a line for each: when it began and ended
BEGINNERS = "beginners.txt"  # a line for each sleep that has begun: its slot's thread
_RECORDED_JOBS, _RECORDED_SECONDS = 6, 0.12
_FRONTIER, _BRANCHES = 4000, 20  # of a sleeping proof


def record(folder: Path, method: Method, problem: Any, parameters: dict[str, Any], slots: int) -> None:
    """Keep the outcomes of a few real jobs that began together, in the middle of a ten-minute run."""
    search = method.new_search(problem, parameters)
    spec = JobSpec(method.name, "improvements", 1, 0, 2**24, 1.5, elapsed=200, horizon=600, time_alone=True)
    spec = replace(spec, slots=slots, subtrees=(Subtree(b""),) if method.proof else ())
    opening = search.run(spec) if method.state else Outcome()
    spec = replace(spec, state=opening.state, elapsed=202)
    outcomes = [
        search.run(replace(spec, seed=seed, max_seconds=_RECORDED_SECONDS))
        for seed in range(_RECORDED_JOBS if method.state else 1)
    ]
    outcomes[0].found = outcomes[0].found or opening.found[-1:]  # a run cannot end without a layout
    (folder / f"{method.name}.pickle").write_bytes(pickle.dumps(outcomes))


def _append(file: Path, line: str) -> None:
    log = os.open(file, os.O_WRONLY | os.O_APPEND | os.O_CREAT)
    os.write(log, f"{line}\n".encode())
    os.close(log)


class SleepingSearch:
    """Looks for word to stop every `glance` seconds, where a kernel would do so all the time."""

    def __init__(self, folder: Path, method: Method, glance: float) -> None:
        self._method, self._glance, self._folder = method, glance, folder
        self._outcomes: list[Outcome] = pickle.loads((folder / f"{method.name}.pickle").read_bytes())

    def run(self, spec: JobSpec, signals: Signals | None = None) -> Outcome:
        real, stop = random.choice(self._outcomes), (signals or Signals()).stop
        each = real.seconds / real.starts_done
        _append(self._folder / BEGINNERS, str(threading.get_native_id()))
        began, needed = time.monotonic(), math.inf if self._method.proof else spec.count * each
        # A real job overruns by part of a start, which keeps slots from marching in step.
        ends = began + min(needed, spec.max_seconds + random.random() * min(each, 0.02))
        if spec.horizon is not None:
            ends = min(ends, began + spec.horizon - spec.elapsed + 0.01)
        while not stop[0] and (left := ends - time.monotonic()) > 0:
            time.sleep(min(left, self._glance))
        ended = time.monotonic()
        _append(self._folder / SLEEPS, f"{began} {min(ended, ends)}")  # oversleeping is not searching
        done = min(spec.count, max(1, round((ended - began) / each)))
        found = [replace(f, start=spec.first, step=step) for step, f in enumerate(real.found)]
        outcome = replace(real, starts_done=done, seconds=ended - began, found=found, note=None)
        return self._as_proof(spec, outcome) if self._method.proof else outcome

    def _as_proof(self, spec: JobSpec, outcome: Outcome) -> Outcome:
        """Its tree branches until the frontier is large, and never closes."""
        branches = _BRANCHES if spec.open_subtrees < _FRONTIER else 1
        subtrees = [Subtree(bytes(200), 0, 100.0, random.random()) for _ in spec.subtrees * branches]
        return replace(outcome, starts_done=1, subtrees=subtrees, certificate=None)


def put_searches_to_sleep(folder: Path, glance: float) -> None:
    # Checks need these. A real search loads them as it is built, each slot on a core of its own.
    import scipy.optimize
    import scipy.sparse.csgraph  # noqa: F401

    methods = all_methods()
    for name, method in methods.items():
        methods[name] = replace(method, new_search=lambda *_, m=method: SleepingSearch(folder, m, glance))


def seconds_searched(folder: Path, begins: float, ends: float) -> float:
    """Within a window of `time.monotonic`, by all the sleeps that have ended."""
    sleeps = (map(float, line.split()) for line in (folder / SLEEPS).read_text().splitlines())
    return sum(max(0.0, min(ends, ended) - max(begins, began)) for began, ended in sleeps)


if __name__ == "__main__":
    from swapyard.cli import main
    from swapyard_worker.idle import IdleCompiler

    put_searches_to_sleep(Path(sys.argv.pop(1)), glance=0.2)
    IdleCompiler.start = lambda self: None  # sleeping needs no kernels
    main()
