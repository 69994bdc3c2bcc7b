"""How hard to search, chosen from an instance's measured structure and the time at hand."""

import json
import math
import os
from typing import NamedTuple

import numpy as np

from .arithmetic import Array
from .kernels.records import Effort, Table
from .model import MAX_POPULATION, Problem

X = json.loads(os.environ.get("X", "{}"))


class Style(NamedTuple):
    """A way to improve an offspring. Both are in multiples of the number of departments."""

    iterations: float
    tenure: float


_PER_START = Style(200, 0.1)
_SMOOTH = (Style(0.5, 0.15), Style(3, 0.4), Style(10, 0.1))
_RUGGED = (Style(40, 0.1),)
_PAIR_SECONDS = 1.2e-9


def shapeliness(matrix: Array) -> float:
    """The share of a matrix's variance in its three main directions: high for a map, low for noise."""
    sample = matrix[:: -(-len(matrix) // 256), :: -(-len(matrix) // 256)].astype(float)
    sample = sample + sample.T
    np.fill_diagonal(sample, np.median(sample))
    sample -= sample.mean(axis=0)
    sample -= sample.mean(axis=1, keepdims=True)
    energy = np.sort(np.linalg.eigvalsh(sample) ** 2)
    return float(energy[-3:].sum() / energy.sum()) if energy.sum() else 1.0


def tabu_effort(problem: Problem, style: Style = _PER_START) -> Effort:
    size = len(problem.model.free)
    shortest = max(2, round(style.tenure * size))
    return Effort(
        max(1, round(style.iterations * size)),
        shortest,
        3 * shortest,
        X.get("pat", 100) * size,
        max(2, size // X.get("kick", 10)),
        0.0,
        0.0,
        0.0,
        0.0,
    )


class Tuning:
    """Times here are rough estimates. They size populations, which need only be right within a factor."""

    def __init__(self, problem: Problem, table: Table) -> None:
        flow, distance, model = problem.numbers.flow, problem.numbers.distance, problem.model
        rugged = (
            max(shapeliness(flow), shapeliness(distance)) < 0.5 and np.count_nonzero(flow) > flow.size / 4
        )
        styles = [Style(*s) for s in X["styles"]] if "styles" in X else _RUGGED if rugged else _SMOOTH
        self.efforts = [tabu_effort(problem, style) for style in styles]
        terms, item = len(model.flow_columns), table.change.itemsize
        iteration = 1e-7 + terms * table.change.nbytes / 2e10
        pricing = len(model.link_flow) * model.size * item / 6e10 + 1e-9 * model.size**2
        self._offspring_rate = float(
            np.mean([1 / (pricing + iteration * e.iterations) for e in self.efforts])
        )
        self._swap_work = (
            40 + min(2 * len(model.link_flow), terms * model.size**2) * item / 4e10 / _PAIR_SECONDS
        )
        self._pairs = model.size * model.real / 2
        self._size = model.size
        self.shortest_epoch = max(0.05, 20 * model.size * iteration)
        self._pace = _PAIR_SECONDS

    def capacity(self, seconds: float) -> int:
        """Members for an epoch of so many seconds, summed over slots."""
        if "P" in X:
            return X["P"]
        return int(
            np.clip(X.get("c", 0.6) * math.sqrt(seconds * self._offspring_rate), 2, MAX_POPULATION // 2)
        )

    def annealed(self, effort: Effort, seconds: float) -> Effort:
        """The effort for a seed that may take so long."""
        if not X.get("anneal"):
            return effort
        return effort._replace(
            annealing=seconds / self._pace,
            swap_work=self._swap_work,
            hottest=X.get("hot", 0.1),
            coldest=X.get("cold", 0.1) / self._size,
        )

    def note_annealing(self, effort: Effort, seconds: float) -> None:
        self._pace = seconds / effort.annealing
