"""A timed run is divided into epochs. Short ones come first, so that a cancelled run has a good layout."""

import math
from dataclasses import dataclass, replace
from typing import Self


@dataclass(frozen=True)
class Epoch:
    """One whole round of a search, on the run's clock. Number 0 is before the run has begun.

    It is part of the state that jobs share, so all slots keep to it. A subclass may add settings.
    """

    number: int = 0
    begins: float = 0.0
    ends: float = 0.0

    @property
    def length(self) -> float:
        return self.ends - self.begins

    def share_done(self, now: float) -> float:
        """From 0 when it begins to 1 when it ends, and more after that."""
        return (now - self.begins) / self.length

    def following(self, now: float, horizon: float | None, shortest: float, growth: float) -> Self:
        """The next epoch, from `now` and for at least `shortest` seconds, if the horizon allows.

        The run's clock is multiplied by `growth` from one epoch's end to the next, and one ends at `horizon`.
        """
        ends = max(now + shortest, 3 * now)
        if horizon is not None and now < horizon < math.inf:
            ends = horizon / growth ** max(0, math.floor(math.log(horizon / ends, growth)))
        return replace(self, number=self.number + 1, begins=now, ends=ends)
