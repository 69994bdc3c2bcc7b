"""A step anneals a new layout or reheats a shared one. As time runs out, it keeps to the best."""

import math

import numpy as np

from ...job import JobSpec, Outcome, Signals
from ...method import Parameters
from ...search.elite import Families
from ...search.loop import RunningJob
from ..layouts import NO_LAYOUT_FOUND, RowLayouts
from ..model import Rows
from ..problem import RowProblem

_MOST_FAMILIES = 12
_NEW_LAYOUTS = (0.0, 0.25, 0.75), (1.0, 0.35, 0.0)  # shares of the run, and the chance of one then
_MOVES = (75, 4_000)  # for each machine, at the least and usually
_STEPS_TO_A_RUN = 50  # at least, if they can be that short
_LONGEST_STEP = 2.0  # seconds


class PopulationSearch:
    """It keeps only its own speed between jobs."""

    def __init__(self, problem: RowProblem, parameters: Parameters) -> None:
        self._layouts, self._size = RowLayouts(problem), problem.size
        self._move_seconds = 1e-7 + 4e-9 * problem.size  # a guess, until it is measured

    def run(self, spec: JobSpec, signals: Signals | None = None) -> Outcome:
        job, layouts, annealer = RunningJob(spec, signals), self._layouts, self._layouts.annealer
        families, random = Families.from_bytes(spec.state), job.random(spec.first)
        families.capacity, lowest = _MOST_FAMILIES, families.members[0][0] if families.members else math.inf
        check = layouts.problem.check_if_valid
        unchecked: Rows | None = None
        for start in job.steps():
            family, parent, members = start, None, families.members
            if given := job.given(start):
                job.offer_checked(check(given), start)
                parent = layouts.rows_of(given)
            elif members and random.random() > np.interp(self._share_done(job), *_NEW_LAYOUTS):
                contenders = math.ceil(_MOST_FAMILIES * (1 - self._share_done(job)) ** 2) + 1
                _, chosen = members[random.integers(min(contenders, len(members)))]
                family, parent = chosen["family"], Rows(*map(np.array, chosen["rows"]))
            if rows := self._annealed(job, parent, random):
                cost = annealer.cost(rows)
                families.admit((cost, {"family": family, "rows": [array.tolist() for array in rows]}))
                if cost < lowest - 1e-12 * abs(cost):
                    lowest, unchecked = cost, rows
            # A check takes as long as a step, so it waits for the job's end unless a target may be reached.
            if unchecked and spec.target is not None:
                job.offer_checked(check(layouts.layout_of(unchecked)), start)
                unchecked = None
        if unchecked:
            job.offer_checked(check(layouts.layout_of(unchecked)), job.start - 1)
        return job.finish(families.to_bytes(), None if job.has_layout else NO_LAYOUT_FOUND)

    def _share_done(self, job: RunningJob) -> float:
        """With no time limit, a run stays for ever where new layouts and reheating are mixed."""
        return min(1.0, job.now / job.spec.horizon) if job.spec.horizon else min(0.4, job.start / 100)

    def _annealed(self, job: RunningJob, parent: Rows | None, random: np.random.Generator) -> Rows | None:
        """Early steps are short, to have something to show, and none should outlast the run."""
        annealer, horizon = self._layouts.annealer, job.spec.horizon or 10.0
        seconds = min(horizon / _STEPS_TO_A_RUN, _LONGEST_STEP, job.now + 0.01, job.run_seconds_left)
        least, usual = (self._size * moves for moves in _MOVES)
        # A long run makes longer anneals too, as short ones would only repeat themselves.
        moves = round(max(least, min(seconds / self._move_seconds, usual * math.sqrt(max(1, job.now / 5)))))
        if parent is not None:
            return annealer.reheated(parent, random, moves, job.signals.stop)
        began = job.seconds
        rows = annealer.from_random(random, moves, job.signals.stop)
        if not job.stopped:
            self._move_seconds = (self._move_seconds + (job.seconds - began) / moves) / 2
        return rows
