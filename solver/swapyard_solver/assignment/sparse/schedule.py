"""How a run's time is divided: into epochs, and each epoch into stages."""

import math
from typing import NamedTuple

from .floor import Floor

_GROWTH = 10  # of the run's clock, from one epoch's end to the next
_AMPLE_SWEEPS = 30_000  # in an epoch


class Epoch(NamedTuple):
    """One round of all the stages, on the run's clock. Number 0 is before the run has begun."""

    number: int = 0
    begins: float = 0.0
    ends: float = 0.0

    def current(self, now: float, horizon: float, shortest: float) -> "Epoch":
        """This epoch, or the next if it is due. Each is longer than the last, and one ends at the horizon."""
        # A much shorter epoch would not match this one, so such time goes to polishing.
        worth_another = now >= self.ends and horizon - now > 0.8 * (self.ends - self.begins)
        if self.number and not worth_another:
            return self
        ends = max(now + shortest, 3 * now)
        if now < horizon < math.inf:  # the nearest end from which whole epochs reach the horizon
            ends = horizon / _GROWTH ** max(0, math.floor(math.log(horizon / ends, _GROWTH)))
        return Epoch(self.number + 1, now, ends)


class StageEnds(NamedTuple):
    """The shares of an epoch at which stages end. Polishing has the rest."""

    seeding: float
    annealing: float
    roaming: float

    @classmethod
    def suiting(cls, floor: Floor, has_families: bool, sweeps: int) -> "StageEnds":
        """For an epoch of so many sweeps."""
        if not floor.is_flat:  # no seed has a shape to offer, and ejection chains do the real work
            return cls(0.02, 0.08, 0.98)
        if floor.neighbours is not None:  # only smoothed seeds can mend a layout's overall shape
            return cls(0.5, 0.8, 0.95)
        if not has_families:
            return cls(0.15, 0.7, 0.95)
        if sweeps < _AMPLE_SWEEPS:
            return cls(0.15, 0.6, 0.92)
        return cls(0.2, 0.26, 0.97)  # with time enough, roaming orders families better than annealing
