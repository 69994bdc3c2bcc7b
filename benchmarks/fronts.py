"""Fronts on one core: against exact fronts, a long run, pymoo's NSGA-II and the ordinary search.

The search was tuned on KC30-2fl-1rl, sko100b, tai80b and made-up instances, and profiled on KC20. No search
here runs longer than --seconds, but for the reference run (--reference-seconds) and NSGA-II (six times
--seconds).
"""

import logging
import sys
from argparse import Namespace
from collections.abc import Sequence
from importlib.util import find_spec
from itertools import count
from pathlib import Path
from statistics import mean
from typing import Any

import numpy as np

import swapyard
from tests.support.fronts import GOALS, enumerated_front, is_same_front, seeded_case, undominated

from .common import cost_of, instance_file

KC10 = [f"KC10-2fl-{name}" for name in ("1rl", "2rl", "3rl", "4rl", "5rl", "1uni", "2uni", "3uni")]
KC20 = [f"KC20-2fl-{name}" for name in ("1rl", "1uni", "3uni")]
KC30 = ["KC30-2fl-1rl"]
ENUMERATED = ["enumerated"]
HUNDREDS = ["sko100a", "wil100", "tai100a", "tai100b"]

Pairs = list[tuple[int, int]]


def _matrices(name: str) -> Any:
    """The distances and the two flows of a Knowles and Corne instance."""
    numbers = np.array(instance_file(name).read_text().split("\n", 1)[1].split(), np.int64)
    size = round((len(numbers) / 3) ** 0.5)
    return numbers.reshape(3, size, size)


def _both_costs(matrices: Any, layouts: Any) -> Any:
    layouts = np.asarray(layouts)
    return np.einsum("gij,lij->lg", matrices[1:], matrices[0][layouts[:, :, None], layouts[:, None, :]])


def _hypervolume(front: Pairs, worst: Sequence[float]) -> float:
    inside = [(cost, second) for cost, second in front if cost < worst[0] and second < worst[1]]
    edges = [cost for cost, _ in inside[1:]] + [worst[0]]
    return sum(
        (edge - cost) * (worst[1] - second) for (cost, second), edge in zip(inside, edges, strict=False)
    )


def _row(*cells: object) -> None:
    print("| " + " | ".join(map(str, cells)) + " |", flush=True)


def _table(title: str, *headings: str) -> None:
    print(f"\n{title}\n")
    _row(*headings)
    _row(*["---"] * len(headings))


class _Bench:
    def __init__(self, options: Namespace, folder: Path) -> None:
        self._options, self._seeds = options, range(1, options.seeds + 1)
        self._databases = (folder / f"{number}.db" for number in count())

    def _solve(self, *instance: Any, **options: Any) -> Any:
        return swapyard.solve(*instance, workers=1, db=next(self._databases), **options)

    def _front(self, name: str, seconds: float, seed: int) -> Pairs:
        distance, flow, second_flow = matrices = _matrices(name)
        front = self._solve(flow, distance, trade_off=second_flow, time=seconds, seed=seed).front
        stated = [(entry["cost"], entry["second_cost"]) for entry in front]
        if not np.array_equal(stated, _both_costs(matrices, [entry["permutation"] for entry in front])):
            sys.exit(f"{name}: Swapyard misstated a cost")
        return stated

    def exact(self, names: list[str]) -> None:
        seconds = min(0.2, self._options.seconds)
        _table(f"The exact front in {seconds:g} s", "instance", "points", "seeds that found all")
        for name in names:
            rows = np.loadtxt(instance_file(name).with_suffix(".PO"), np.int64, ndmin=2)
            exact = undominated(rows[:, -2], rows[:, -1])
            whole = sum(self._front(name, seconds, seed) == exact for seed in self._seeds)
            _row(name, len(exact), f"{whole} of {len(self._seeds)}")

    def enumerated(self, names: list[str]) -> None:
        title = "Seeded cases of 6 to 9 departments with rules, 20 starts each"
        _table(title, "second goal", "cases", "points", "equal to enumeration")
        for goal in GOALS:
            cases = [
                seeded_case(goal, seed, 6 + seed % 4) for seed in range(1000, 1000 + 6 * len(self._seeds))
            ]
            points = equal = 0
            for case in cases:
                front = self._solve(case.instance, starts=20, seed=1, **case.options).front
                exact = enumerated_front(case)
                points += len(exact)
                equal += is_same_front([(entry["cost"], entry[goal]) for entry in front], exact)
            _row(goal, len(cases), points, equal)

    def against_a_long_run(self, names: list[str]) -> None:
        seconds, long = min(2, self._options.seconds), self._options.reference_seconds
        title = f"Share of the front of a {long:g} s run that is found in {seconds:g} s (target 95%)"
        _table(title, "instance", "points", "mean", "worst seed")
        for name in names:
            reference = set(self._front(name, long, 0))
            shares = [len(reference.intersection(self._front(name, seconds, seed))) for seed in self._seeds]
            _row(
                name,
                len(reference),
                *(f"{share / len(reference):.1%}" for share in (mean(shares), min(shares))),
            )

    def against_nsga2(self, names: list[str]) -> None:
        if find_spec("pymoo") is None:
            print("\npymoo is not installed, so NSGA-II was not run")
            return
        from .fronts_nsga2 import nsga2_front

        seconds, long = min(1, self._options.seconds), 6 * self._options.seconds
        title = (
            f"Hypervolume in {seconds:g} s, worst seed, against NSGA-II's in {long:g} s, best seed (target 1)"
        )
        _table(title, "instance", "points", "NSGA-II's points", "ratio")
        for name in names:
            ours = [self._front(name, seconds, seed) for seed in self._seeds]
            matrices = _matrices(name)
            theirs = [
                nsga2_front(
                    lambda layouts, m=matrices: _both_costs(m, layouts), matrices.shape[1], long, seed
                )
                for seed in range(1, (self._options.peer_seeds or 1) + 1)
            ]
            # The reference point lies a tenth of the range beyond the worst values on any front.
            points = np.concatenate(ours + theirs)
            worst = (points.max(axis=0) + np.ptp(points, axis=0) / 10).tolist()
            our_worst = min((_hypervolume(front, worst), len(front)) for front in ours)
            their_best = max((_hypervolume(front, worst), len(front)) for front in theirs)
            _row(name, our_worst[1], their_best[1], f"{our_worst[0] / their_best[0]:.3f}")

    def moves(self, names: list[str]) -> None:
        seconds = self._options.seconds
        title = f"Moves from a random layout: % above an ordinary search, {seconds:g} s each (target 0.5)"
        _table(title, "instance", "points", "cheapest point, mean", "worst seed")
        for name in names:
            file, gaps, sizes = instance_file(name), [], []
            size = swapyard.read_instance(file).size
            for seed in self._seeds:
                today = np.random.default_rng(seed).permutation(size).tolist()
                front = self._solve(file, layout=today, trade_off="moves", time=seconds, seed=seed).front
                ordinary = self._solve(file, time=seconds, seed=seed)
                gaps.append(100 * (cost_of(file, front[0]["permutation"]) / ordinary.cost - 1))
                sizes.append(len(front))
            _row(name, round(mean(sizes)), f"{mean(gaps):.3f}", f"{max(gaps):.3f}")


def run(options: Namespace, folder: Path) -> None:
    logging.getLogger("swapyard").setLevel(logging.ERROR)  # some cases break a rule today, on purpose
    bench, chosen = _Bench(options, folder), options.instances or KC10 + ENUMERATED + KC20 + KC30 + HUNDREDS
    single_goal = [name for name in chosen if name not in KC10 + ENUMERATED + KC20 + KC30]
    for part, names in (
        (bench.exact, KC10),
        (bench.enumerated, ENUMERATED),
        (bench.against_a_long_run, KC20),
        (bench.against_nsga2, KC20 + KC30),
        (bench.moves, single_goal),
    ):
        if wanted := [name for name in names if name in chosen]:
            part(wanted)
