"""Population annealing: trees that cool together, while the better ones take the places of the worse."""

import math
from dataclasses import dataclass

import numpy as np

from ..plant.matrices import Array
from .annealer import Annealer, Candidate
from .kernels.state import Model
from .trees import Tree, random_tree

WARM = 0.5  # the progress from which a given layout is annealed, so that it is not forgotten
TREES, _ROUNDS = 4, 50  # of a cooling by a count of moves
_QUENCH = 0.93  # the progress at which the best tree so far rejoins, and all freeze
_HOT, _COLD, _FROZEN = 0.15, 0.03, 0.002
_WITH_OBSTACLES = 3.3  # times the first temperature and penalties, as departments must get past them


def temperature_at(progress: float, model: Model) -> float:
    """The temperature, in the instance's unit. A larger plant begins hotter, as it freezes sooner."""
    hot = _HOT * math.sqrt(model.movable) * (1 if model.plain else _WITH_OBSTACLES)
    if progress < _QUENCH:
        return hot * (_COLD / hot) ** (progress / _QUENCH)
    return _COLD * (_FROZEN / _COLD) ** ((progress - _QUENCH) / (1 - _QUENCH))


def steps_to_anneal(annealer: Annealer) -> int:
    """How many steps a small population needs to cool well, summed over its trees."""
    return 100 + math.ceil(2.4 * annealer.prepared.model.movable**2)


def _first_penalties(annealer: Annealer) -> Array:
    model = annealer.prepared.model
    return np.full(model.movable + len(model.gap_limits), 3.0 * (1 if model.plain else _WITH_OBSTACLES))


def better(first: Candidate | None, second: Candidate | None) -> Candidate | None:
    if first is None or second is None:
        return first or second
    return second if second.estimate < first.estimate else first


@dataclass
class Population:
    trees: list[Tree]
    energies: list[float]  # with the penalties for faults, as multiples of the unit
    penalties: Array  # on the faults of each department and gap limit
    progress: float = 0.0  # when the trees last moved
    best: Candidate | None = None

    @classmethod
    def at_random(cls, annealer: Annealer, size: int, random: np.random.Generator) -> "Population":
        return cls(
            [random_tree(annealer.prepared, random) for _ in range(size)],
            [0.0] * size,
            _first_penalties(annealer),
        )

    @classmethod
    def reheated(cls, annealer: Annealer, tree: Tree, progress: float) -> "Population":
        return cls([tree], [0.0], _first_penalties(annealer), progress)

    @property
    def most_promising(self) -> Tree:
        """The best valid tree so far. With none, the one of least energy, which sizing may yet make valid."""
        return self.best.tree if self.best else self.trees[int(np.argmin(self.energies))]

    def cool(self, annealer: Annealer, random: np.random.Generator) -> None:
        """Cool to the end by a count of moves, so that no clock affects the result."""
        steps = math.ceil(steps_to_anneal(annealer) / _ROUNDS / TREES)
        for progress in np.linspace(self.progress, 1, _ROUNDS).tolist():
            self.advance(annealer, progress, TREES, steps, random)
            if annealer.stop[0]:
                break

    def advance(
        self, annealer: Annealer, progress: float, size: int, steps: int, random: np.random.Generator
    ) -> None:
        """Cool to `progress`: draw `size` trees by their energies, and let each walk for `steps`."""
        model = annealer.prepared.model
        temperature = temperature_at(progress, model)
        parents = self._drawn(size, 1 / temperature - 1 / temperature_at(self.progress, model), random)
        if self.best and self.progress < _QUENCH <= progress:
            parents[0] = self.best.tree
        rate = min(0.1, 1 / (size * steps))
        seeds = random.bit_generator.random_raw(size)
        walks = [
            annealer.walk(tree, steps, temperature, self.penalties, rate, seed)
            for tree, seed in zip(parents, seeds, strict=True)
        ]
        self.trees, self.progress = [walk.last for walk in walks], progress
        self.energies = [
            (walk.energy + float((self.penalties * walk.faults).sum())) / annealer.prepared.unit
            for walk in walks
        ]
        for walk in walks:
            self.best = better(self.best, walk.best)

    def _drawn(self, size: int, cooling: float, random: np.random.Generator) -> list[Tree]:
        """Draw trees in proportion to their Boltzmann weights, by systematic resampling."""
        lowest = min(self.energies)
        shares = np.cumsum([math.exp(max(0, cooling) * (lowest - energy)) for energy in self.energies])
        points = (random.random() + np.arange(size)) / size * shares[-1]
        return [self.trees[index] for index in np.searchsorted(shares, points).clip(max=len(shares) - 1)]
