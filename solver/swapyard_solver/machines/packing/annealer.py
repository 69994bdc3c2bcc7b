"""One layout of overlapping bodies, and the schedule by which it is cooled and hardened."""

from typing import NamedTuple

import numpy as np

from ...plant.matrices import Array
from ...vectors.compiler import entry_point
from ..kernels.annealing import anneal
from ..kernels.state import HALF_X, HALF_Y, ROOM, WEIGHT, X, Y
from .bodies import Bodies, Poses
from .yard import yard_for

# Temperatures, in units of what it costs a busy body, and a quiet one, to stand one place further off.
_HOT, _COLD = 2.0, 0.24
# The depth of a body's overlaps that is tolerated, over its own size: when hot, when cold, and at the end.
_SOFT, _FIRM, _HARD = 7.0, 0.13, 0.001
# A weight changes in each stage by its gain: these over the number of stages, within limits.
_COOLING_GAIN, _HARDENING_GAIN, _LEAST_GAIN = 12, 3, 0.004
# While any valid layout is sought: the point of the schedule, the overlap that is tolerated, and the gain.
_LOOSE_SHARE, _LOOSE_TOLERANCE, _LOOSE_GAIN = 0.7, 0.005, 0.05


class Chain(NamedTuple):
    """All that an annealing needs to go on from where it was. It has a column for each free body."""

    rows: Array  # from X to WEIGHT
    facing: Array
    step: Array


class Annealer:
    """A point of the schedule is a share, from 0 when it is hot and soft to 1 when it is cold and firm."""

    def __init__(self, bodies: Bodies) -> None:
        self.bodies, self.stop = bodies, np.zeros(1, np.int32)
        pulls = (bodies.flow * bodies.unit + np.abs(bodies.ratings))[bodies.free]
        stakes = np.sqrt((pulls**2).sum(axis=1))
        stakes = stakes[stakes > 0] if stakes.any() else np.ones(1)
        busy = float(np.sqrt((stakes**2).mean()))
        quiet = max(float(np.quantile(stakes, 0.25)) / busy, 0.05)
        # The focus is high if bodies have a few strong links. Those hold like chains, and need more heat and
        # softness to untangle than many weak ones do. The powers were found by trial.
        focus = float(np.clip(stakes.sum() / (pulls.sum() or 1), 0.1, 0.6))
        self._hot, self._cold = _HOT * focus, _COLD * focus**0.5 * quiet
        # Area departments give way by stretching, and lose their shapes if they are as soft as machines.
        areas = bodies.problem.areas[bodies.free]
        stretching = areas[bodies.narrowest[bodies.free] > 0].sum() / (areas.sum() or 1)
        self._soft, self._firm = _SOFT * focus**2 * (1 - 0.7 * stretching), _FIRM * focus
        self._yard = yard = yard_for(bodies, busy)
        self._first_weights = pulls.sum(axis=1) / busy + self._hot
        yard.traits["least_weight"] = self._cold / yard.traits["size"]
        self._kernel = entry_point(anneal, "machines")
        self._run(np.zeros(0), np.zeros(0), 0.0)

    def seed(self, random: np.random.Generator) -> None:
        self._yard.random[0] = random.integers(2**63)

    def scatter(self, random: np.random.Generator) -> None:
        """Begin from random places."""
        bodies, free = self.bodies, self.bodies.free
        facing = (random.random((bodies.count, 4)) * bodies.may_face).argmax(axis=1)
        low, high = (bound[free] for bound in bodies.bounds(facing))
        poses = bodies.posed(low, bodies.half[free, 0], facing[free])
        half = poses.half[free]
        poses.centre[free] = low + half + random.random(low.shape) * (high - low - 2 * half)
        self.begin_from(poses, firmness=1)

    def begin_from(self, poses: Poses, firmness: float = 4) -> None:
        bodies, yard = self.bodies, self._yard
        columns = np.hstack([poses.centre, poses.half]).T / bodies.unit
        yard.bodies[X : HALF_Y + 1, : bodies.count], yard.facing[:] = columns, poses.facing
        yard.bodies[WEIGHT, bodies.free] = firmness * self._first_weights
        yard.step[:] = 0.2 * yard.traits["size"]
        self._refresh()

    def _refresh(self) -> None:
        bodies, yard = self.bodies, self._yard
        yard.bodies[ROOM:, : bodies.count] = bodies.rooms_when(yard.facing).T / bodies.unit
        yard.strain[:] = np.inf

    @property
    def chain(self) -> Chain:
        yard, free = self._yard, self.bodies.free
        return Chain(yard.bodies[: WEIGHT + 1, free], yard.facing[free], yard.step[free])

    def resume(self, chain: Chain) -> None:
        yard, free = self._yard, self.bodies.free
        self.begin_from(self.bodies.pinned)
        yard.bodies[: WEIGHT + 1, free], yard.facing[free], yard.step[free] = chain
        self._refresh()

    @property
    def poses(self) -> Poses:
        rows, facing, _ = self.chain
        lengths = rows.astype(float) * self.bodies.unit
        return self.bodies.posed(lengths[[X, Y]].T, lengths[HALF_X], facing)

    def cool(self, since: float, until: float, stages: int, whole_stages: float | None = None) -> None:
        """Follow part of the schedule. Weights change more gently if the whole of it has more stages."""
        shares = np.linspace(since, until, stages)
        gain = float(np.clip(_COOLING_GAIN / (whole_stages or stages), _LEAST_GAIN, 0.1))
        self._run(self._temperature(shares), self._soft * (self._firm / self._soft) ** shares, gain)

    def harden(self, stages: int) -> None:
        """Freeze it, and squeeze out the overlaps."""
        temperatures = self._cold * np.geomspace(1, 0.05, stages)
        self._run(temperatures, np.geomspace(self._firm, _HARD, stages), min(_HARDENING_GAIN / stages, 0.2))

    def loosen(self, stages: int) -> None:
        """Look for any valid layout, by raising the weights of bodies at fault until they give way."""
        temperatures = np.full(stages, self._temperature(_LOOSE_SHARE))
        self._run(temperatures, np.full(stages, _LOOSE_TOLERANCE), _LOOSE_GAIN)

    def _temperature(self, share: Array | float) -> Array:
        return np.asarray(self._hot * (self._cold / self._hot) ** share)

    def _run(self, temperatures: Array, tolerances: Array, gain: float) -> None:
        self._kernel(self._yard, temperatures, tolerances, gain, self.stop)
