"""How a run's time is divided: into epochs, and each epoch into stages."""

from typing import NamedTuple

from ...search.epochs import Epoch
from .floor_shape import FloorShape

_GROWTH = 10  # of the run's clock, from one epoch's end to the next
_AMPLE_SWEEPS = 30_000  # in an epoch


def current_epoch(epoch: Epoch, now: float, horizon: float, shortest: float) -> Epoch:
    """`epoch`, or the next one if that is due."""
    # A much shorter epoch would not match this one, so such time goes to polishing.
    worth_another = now >= epoch.ends and horizon - now > 0.8 * epoch.length
    return epoch.following(now, horizon, shortest, _GROWTH) if worth_another or not epoch.number else epoch


class StageEnds(NamedTuple):
    """The shares of an epoch at which stages end. Polishing has the rest."""

    seeding: float
    annealing: float
    roaming: float

    @classmethod
    def suiting(cls, floor: FloorShape, has_families: bool, sweeps: int) -> "StageEnds":
        """The stages that suit this plant, in an epoch of so many sweeps."""
        if not floor.is_flat:  # no seed has a shape to offer, and ejection chains do the real work
            return cls(0.02, 0.08, 0.98)
        if floor.neighbours is not None:  # only smoothed seeds can mend a layout's overall shape
            return cls(0.5, 0.8, 0.95)
        if not has_families:
            return cls(0.15, 0.7, 0.95)
        if sweeps < _AMPLE_SWEEPS:
            return cls(0.15, 0.6, 0.92)
        return cls(0.2, 0.26, 0.97)  # with time enough, roaming orders families better than annealing
