"""A job of a trade-off: take up the run's front, improve it, and hand it back."""

from collections.abc import Iterable
from dataclasses import replace

import numpy as np

from ...job import Found, JobSpec, Outcome, Signals
from ...method import Parameters
from ...plant.matrices import Array
from ...search.loop import RunningJob
from ..gaps import NO_LAYOUT_FOUND
from ..instance import Instance
from .cheap_end import LEAST_DEPARTMENTS, CheapEnd
from .explorer import Explorer
from .front import Front, Point, digest
from .goals import MOVES, TwoGoals, as_score


class TradeOffSearch:
    """Searches one instance for one front, on one thread at a time."""

    def __init__(self, instance: Instance, parameters: Parameters) -> None:
        self.instance = instance
        self._goals = goals = TwoGoals(instance, parameters)
        self._explorer = Explorer(goals)
        self._fewest_moves = [goals.nearest_to_today()] if goals.name == MOVES else []
        has_cheap_end = goals.limit is None and len(instance.flow) >= LEAST_DEPARTMENTS
        self._cheap_end = CheapEnd(instance) if has_cheap_end else None

    def run(self, spec: JobSpec, signals: Signals | None = None) -> Outcome:
        """Run the starts in order, until they are done, time is up, or `stop[0]` is set."""
        job, goals = RunningJob(spec, signals), self._goals
        front = Front(goals.name, goals.limit) if spec.state is None else Front.from_bytes(spec.state)
        self._explorer.begin(front.points, job.signals.stop)
        offered = [] if front.points else [*self._fewest_moves, *map(np.array, spec.given)]
        if self._cheap_end and spec.time_alone:
            cheap_layouts, front = self._cheap_end.improve(spec, job.signals, front)
            offered += cheap_layouts
        cheapest = front.points[0] if front.points else None
        for start in job.steps():
            self._explorer.advance(spec.seed, start, offered)
            offered = []
            leaders = self._scored(self._explorer.layouts(1), [cheapest] if cheapest else [])
            leader = leaders[0] if leaders else None
            if leader and leader != cheapest and front.allows(leader):
                # It may cost the same as the last one and be better on the second goal, so `offer` won't do.
                job.outcome.found.append(Found(start, 0, leader.sites, leader.cost, job.seconds))
                if leader.cost != job.outcome.best_score:
                    job.count_hit(leader.cost)
            cheapest = leader
        front = front.with_points(self._scored(self._explorer.layouts(), front.points))
        return job.finish(replace(front, follows=digest(spec.state)).to_bytes(), _shortfall(front))

    def _scored(self, layouts: Array, known: Iterable[Point]) -> list[Point]:
        scored = {point.packed: point for point in known}
        return [scored.get(row.tobytes()) or Point.at(self._goals, row.astype(np.intp)) for row in layouts]


def _shortfall(front: Front) -> str | None:
    if not front.points:
        return NO_LAYOUT_FOUND
    nearest = front.points[0]
    if front.limit is None or front.allows(nearest):
        return None
    wanted, found = (as_score(front.goal, score) for score in (front.limit, nearest.second))
    return f"no layout was found with {front.goal} of {wanted} or better; the nearest has {found}"
