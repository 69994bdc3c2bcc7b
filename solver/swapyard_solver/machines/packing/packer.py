"""Whole annealings, from a beginning to a checked layout."""

import numpy as np

from ...problem import CheckedLayout, Layout, lowest
from ..problem import MachineProblem
from .annealer import Annealer
from .bodies import Bodies
from .finishing import Finisher

_COOLING_PER_HARDENING = 12  # stages
ATTEMPTS = 6  # to free an annealed layout of its overlaps
_WARM = 0.5  # the point of the schedule at which a layout still keeps its broad arrangement


class Packer:
    """What a search needs for one problem. Building it compiles the kernels, and is otherwise quick."""

    def __init__(self, problem: MachineProblem) -> None:
        self.bodies = Bodies(problem)
        self.annealer, self.finisher = Annealer(self.bodies), Finisher(self.bodies)
        self.last_chain = self.annealer.chain  # as it was just before it was last hardened

    def afresh(
        self, random: np.random.Generator, stages: int, attempts: int = ATTEMPTS
    ) -> CheckedLayout | None:
        """Anneal from random places."""
        self.annealer.seed(random)
        self.annealer.scatter(random)
        self.annealer.cool(0, 1, stages)
        return self.frozen(stages, attempts)

    def improved(
        self, given: Layout, random: np.random.Generator, stages: int, attempts: int = ATTEMPTS
    ) -> CheckedLayout | None:
        """The best of a given layout, if it is valid, and of what it settles and anneals to."""
        poses = self.bodies.poses_in(given)
        best = lowest(self.finisher.checked(given), self.finisher.finished(poses))
        self.annealer.seed(random)
        self.annealer.begin_from(poses)
        self.annealer.cool(_WARM, 1, stages)
        return lowest(best, self.frozen(stages, attempts))

    def frozen(self, stages: int, attempts: int = ATTEMPTS) -> CheckedLayout | None:
        """Harden and settle the annealer's layout, with an effort to suit an annealing of so many stages."""
        annealer, effort = self.annealer, int(np.clip(stages / _COOLING_PER_HARDENING, 20, 200))
        for attempt in range(attempts):
            if attempt:
                annealer.loosen(2 * effort)
            self.last_chain = annealer.chain
            annealer.harden(effort)
            layout = self.finisher.finished(annealer.poses)
            if layout is not None or annealer.stop[0]:
                return layout
        return None
