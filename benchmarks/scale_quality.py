"""What `--slots` on four workers find in `--seconds`, against one slot in that many times as long.

The slots are played one round at a time on one core, by the processor's clock, with the product's round
lengths, its workers' copies of the state and its intervals between commits. The database itself costs nothing
here; the `scale` suite measures that. The many and the one are played at once, in a process each.
"""

import heapq
import itertools
import math
import time
from argparse import Namespace
from concurrent.futures import ProcessPoolExecutor
from dataclasses import dataclass
from pathlib import Path
from statistics import mean
from typing import Any
from unittest import mock

import swapyard
from swapyard_db.queue.jobs import longest_seconds
from swapyard_solver.job import JobSpec, Outcome
from swapyard_solver.method import Request
from swapyard_solver.registry import choose_method
from swapyard_worker.pacing import RoundTimer, seconds_between_commits, shortest_round
from tests.support.area_plants import public_plant
from tests.support.data import public

from .common import instance_file, say
from .sparse_plants import PLANTS, write_plant

_WORKERS = 4
_COMMIT_SECONDS = 0.01  # besides the merge


@dataclass
class _Worker:
    state: bytes | None = None
    stored: bytes | None = None  # as it last saw it
    merge_seconds: float = 0.0
    commit_at: float = 0.0


def play(problem: Any, workers: int, slots_each: int, seconds: float, seed: int) -> float:
    """The best score that so many slots reach."""
    method = choose_method(None, Request(problem, True, {}))
    merge, usual, slots = method.state.merge, longest_seconds(method.job_length), workers * slots_each
    searches = [method.new_search(problem, {}) for _ in range(slots)]
    timers, hosts = [RoundTimer() for _ in range(slots)], [_Worker() for _ in range(workers)]
    events: list[tuple[float, int, Outcome | None]] = [(slot * 1e-3, slot, None) for slot in range(slots)]
    stored, best, firsts = None, math.inf, itertools.count(0, 2**24)
    while events:
        now, slot, outcome = heapq.heappop(events)
        host = hosts[slot % workers]
        if outcome is not None:
            best, began = min([best, *(found.score for found in outcome.found)]), time.perf_counter()
            host.state = merge(host.state, outcome.state)
            host.merge_seconds = time.perf_counter() - began
            timers[slot].note_exchange(host.merge_seconds)
            now += host.merge_seconds
            if now >= host.commit_at:
                stored = host.state if stored is host.stored else merge(stored, host.state)
                host.state = host.stored = stored
                cost = _COMMIT_SECONDS + time.perf_counter() - began - host.merge_seconds
                host.commit_at = now + seconds_between_commits(workers, 1, slots, cost)
        if now < seconds:
            shortest = shortest_round(slots_each, host.merge_seconds, seconds)
            length = timers[slot].next_round(usual, shortest, seconds - now)
            clock = {"elapsed": now, "horizon": seconds, "time_alone": True, "slots": slots}
            spec = JobSpec(
                method.name, "improvements", seed, next(firsts), 2**24, length, state=host.state, **clock
            )
            outcome = searches[slot].run(spec)
            heapq.heappush(events, (now + max(outcome.seconds, 1e-3), slot, outcome))
    return best


def _problem(name: str, folder: Path) -> Any:
    if name in PLANTS:
        return swapyard.read_instance(write_plant(folder, name))
    areas = public("areas") / f"{name}.json"
    return public_plant(areas) if areas.exists() else swapyard.read_instance(instance_file(name))


def _mean_best(name: str, folder: Path, workers: int, slots_each: int, seconds: float, seeds: int) -> float:
    folder.mkdir(exist_ok=True)
    problem = _problem(name, folder)
    play(problem, workers, 1, 0.1, 0)  # compiles
    with mock.patch("time.perf_counter", time.thread_time):
        return mean(play(problem, workers, slots_each, seconds, seed) for seed in range(1, seeds + 1))


def run(options: Namespace, folder: Path) -> None:
    slots_each, seconds = math.ceil(options.slots / _WORKERS), options.seconds
    slots = _WORKERS * slots_each
    for name in options.instances or ("tai100a", "families800", "Du62"):
        with ProcessPoolExecutor(2) as pool:
            plays = [
                pool.submit(_mean_best, name, folder / "many", _WORKERS, slots_each, seconds, options.seeds),
                pool.submit(_mean_best, name, folder / "one", 1, 1, slots * seconds, options.seeds),
            ]
        many, one = (played.result() for played in plays)
        what = f"{name}, {slots} slots for {seconds:g} s over one for {slots * seconds:g} s"
        say(what, f"{many / one - 1:+.3%} ({many:,.0f}; {one:,.0f})", "+0.05%")
