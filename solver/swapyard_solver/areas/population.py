"""Population annealing: trees that cool together, while the better ones take the places of the worse."""

import math
from dataclasses import dataclass

import numpy as np

from ..plant.matrices import Array
from .annealer import Annealer, Candidate
from .trees import Tree, random_tree, tree_like

P = {"hot": 0.4, "cold": 0.02, "quench": 0.93, "sel": 1.0, "chain": 40.0, "most": 48, "rounds": 100}
WARM_START = 0.45  # the progress from which a given layout is annealed, so that it is not forgotten
_FROZEN = 0.002


def temperature_at(progress: float) -> float:
    """As a multiple of the instance's unit, for progress from 0 to 1."""
    if progress < P["quench"]:
        return P["hot"] * (P["cold"] / P["hot"]) ** (progress / P["quench"])
    return P["cold"] * (_FROZEN / P["cold"]) ** min(1, (progress - P["quench"]) / (1 - P["quench"]))


def steps_to_anneal(annealer: Annealer) -> int:
    """How long one tree should take to cool, given the choice of more trees or longer."""
    return math.ceil(P["chain"] * annealer.prepared.model.movable**2 / 40) + 40


def better(first: Candidate | None, second: Candidate | None) -> Candidate | None:
    if first is None or second is None:
        return first or second
    return second if second.estimate < first.estimate else first


@dataclass
class Population:
    trees: list[Tree]
    energies: list[float]  # with the penalties for faults, as multiples of the unit
    progress: float = 0.0  # when they last moved
    penalty: float = 3.0
    best: Candidate | None = None

    @classmethod
    def at_random(cls, annealer: Annealer, size: int, random: np.random.Generator) -> "Population":
        return cls([random_tree(annealer.prepared, random) for _ in range(size)], [0.0] * size)

    @classmethod
    def like(cls, annealer: Annealer, regions: list[Array]) -> "Population":
        """One tree that follows a given layout, and is cool enough not to forget it."""
        return cls([tree_like(annealer.prepared, regions)], [0.0], WARM_START)

    @property
    def most_promising(self) -> Tree:
        """The best valid tree so far. With none, the one of least energy, which sizing may yet make valid."""
        return self.best.tree if self.best else self.trees[int(np.argmin(self.energies))]

    def advance(
        self, annealer: Annealer, progress: float, size: int, steps: int, random: np.random.Generator
    ) -> None:
        """Cool to `progress`: draw `size` trees by their energies, and let each walk for `steps`."""
        temperature = temperature_at(progress)
        parents = self._drawn(size, 1 / temperature - 1 / temperature_at(self.progress), random)
        if self.best and self.progress < P["quench"] <= progress:
            parents[0] = self.best.tree
        seeds = random.bit_generator.random_raw(size)
        walks = [
            annealer.walk(tree, steps, temperature, self.penalty, seed)
            for tree, seed in zip(parents, seeds, strict=True)
        ]
        self.penalty = math.fsum(walk.penalty for walk in walks) / size
        self.trees, self.progress = [walk.last for walk in walks], progress
        self.energies = [(walk.energy + self.penalty * walk.fault) / annealer.prepared.unit for walk in walks]
        for walk in walks:
            self.best = better(self.best, walk.best)

    def _drawn(self, size: int, cooling: float, random: np.random.Generator) -> list[Tree]:
        """Trees in proportion to their Boltzmann weights, at even spacing so that luck loses few."""
        lowest = min(self.energies)
        shares = np.cumsum(
            [math.exp(P["sel"] * max(0, cooling) * (lowest - energy)) for energy in self.energies]
        )
        points = (random.random() + np.arange(size)) / size * shares[-1]
        return [self.trees[index] for index in np.searchsorted(shares, points).clip(max=len(shares) - 1)]
