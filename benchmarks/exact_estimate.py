"""The core-hours that a long proof would take, estimated by sampling its jobs (Knuth's method).

A dive runs a real job, picks one of the subtrees that it leaves, and goes on until none is left. Each job's
time counts once for every job that it stands for. Dives go on for 60 times --seconds, and share the jobs
that they have in common. There are at least two, and one on nug30 takes a minute or more.
"""

import time
from argparse import Namespace
from pathlib import Path
from statistics import mean, stdev

import numpy as np

from swapyard import Instance
from swapyard_solver.job import JobSpec, Signals, Subtree
from swapyard_solver.registry import method_named

from .common import print_table
from .exact import shuffled

_HOUR = 3600


class _Jobs:
    """A proof's jobs, each run once, as if in the middle of a long run."""

    def __init__(self, instance: Instance) -> None:
        self._search, self._signals = method_named("exact").new_search(instance, {}), Signals()
        self._done: dict[bytes, tuple[float, list[Subtree]]] = {}

    def seconds_and_rest(self, subtree: Subtree) -> tuple[float, list[Subtree]]:
        if subtree.content not in self._done:
            spec = JobSpec(
                "exact", "improvements", 1, len(self._done), 1, 1.0, elapsed=_HOUR, subtrees=(subtree,)
            )
            began = time.process_time()
            outcome = self._search.run(spec, self._signals)
            self._done[subtree.content] = time.process_time() - began, outcome.subtrees or []
            if outcome.found:
                self._signals.best_score = outcome.best_score
        return self._done[subtree.content]


def _dive(jobs: _Jobs, rng: np.random.Generator) -> float:
    total, stands_for, subtree = 0.0, 1.0, Subtree(b"")
    while True:
        seconds, rest = jobs.seconds_and_rest(subtree)
        total += stands_for * seconds
        if not rest:
            return total
        chances = np.array([left.seconds for left in rest]) + 1e-3
        chosen = rng.choice(len(rest), p=chances / chances.sum())
        subtree, stands_for = rest[chosen], stands_for * chances.sum() / chances[chosen]


def _row(name: str, seconds: float) -> list[object]:
    jobs, rng, end = _Jobs(shuffled(name, 1)), np.random.default_rng(1), time.process_time() + seconds
    hours: list[float] = []
    while len(hours) < 2 or (time.process_time() < end and len(hours) < 10_000):
        hours.append(_dive(jobs, rng) / _HOUR)
    forecast = sum(subtree.seconds for subtree in jobs.seconds_and_rest(Subtree(b""))[1]) / _HOUR
    return [
        name,
        len(hours),
        f"{mean(hours):.3g}",
        f"{stdev(hours) / len(hours) ** 0.5:.2g}",
        f"{forecast:.2g}",
    ]


def run(options: Namespace, folder: Path) -> None:
    print_table(
        ["instance", "dives", "estimated core-hours", "standard error", "the run's own first forecast"],
        (_row(name, 60 * options.seconds) for name in options.instances or ["nug30"]),
    )
