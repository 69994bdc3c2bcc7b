"""Gives the ordinary search a share of a timed run, so that the front's cheapest point is a good one."""

from dataclasses import replace

from ...inner_search import InnerSearch
from ...job import JobSpec, Signals
from ...plant.matrices import Array
from ..instance import Instance
from .front import Front
from .goals import MOVES

LEAST_DEPARTMENTS = 33  # below this, the walks find the cheapest layout as surely
# Of each job. A front of moves has few points, and the walks settle them early.
_SHARE, _SHARE_FOR_MOVES = 0.4, 0.7
_STARTS = 2**24  # more than fit: it ends on time


class CheapEnd:
    """Runs on a clock of its own, which counts only its share of the run's."""

    def __init__(self, instance: Instance) -> None:
        self._instance, self._inner = instance, InnerSearch(instance, time_alone=True)

    def improve(self, spec: JobSpec, signals: Signals, front: Front) -> tuple[list[Array], Front]:
        """The best layout of one turn in each of its mirror images, and `front` with the search's state."""
        seconds = spec.max_seconds
        if spec.horizon is not None:
            seconds = min(seconds, max(0.0, spec.horizon - spec.elapsed))
        name, share = self._inner.method.name, _SHARE_FOR_MOVES if front.goal == MOVES else _SHARE
        turn = replace(
            spec,
            seed=(spec.seed + (spec.first << 32)) % 2**63,  # as its starts overlap those of other jobs
            count=_STARTS,
            max_seconds=share * seconds,
            elapsed=share * spec.elapsed,
            horizon=None if spec.horizon is None else share * spec.horizon,
            state=(front.cheap_end_state or None) if front.cheap_end_method == name else None,
        )
        outcome = self._inner.run(turn, signals.stop)
        front = replace(front, cheap_end_method=name, cheap_end_state=outcome.state or b"")
        if (best := outcome.best) is None:
            return [], front
        # They cost the same, but one may be much better on the second goal.
        return [image[best.layout] for image in self._instance.symmetries], front
