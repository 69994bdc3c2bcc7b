"""Looking for good layouts beside the proof, with the method that `solve --time` would choose."""

import math
from dataclasses import replace

import numpy as np

from ...method import Request
from ...registry import choose_method
from ..instance import Instance
from .job import ProofJob


class LayoutFinder:
    """Keeps its search's state in memory from job to job. If that is lost, the proof only loses time."""

    def __init__(self, instance: Instance) -> None:
        self._instance = instance
        self._method = choose_method(None, Request(instance, True, {}))
        self._search = self._method.new_search(instance, {})
        self._forget(0)

    def _forget(self, seed: int) -> None:
        self._seed, self._seconds, self._next_start = seed, 0.0, 0
        self._state: bytes | None = None

    def begin(self, job: ProofJob) -> None:
        """Give a run's first job a layout at once: those of the user, or any that `allowed` permits."""
        from scipy.optimize import linear_sum_assignment

        self._forget(job.spec.seed)
        allowed = self._instance.allowed
        plain = np.arange(len(self._instance.flow)) if allowed is None else linear_sum_assignment(~allowed)[1]
        for layout in job.spec.given or [plain]:
            job.keep_if_better(np.array(layout))

    def search(self, job: ProofJob, seconds: float, share: float) -> None:
        """Search for `seconds`, expecting to get `share` of the time that the run has left after that."""
        if job.spec.seed != self._seed:
            self._forget(job.spec.seed)
        seconds = min(seconds, job.run_seconds_left)
        if seconds <= 0 or job.must_stop():
            return
        horizon = self._seconds + seconds + share * (job.run_seconds_left - seconds)
        spec = replace(
            job.spec,
            method=self._method.name,
            first=max(job.spec.first << 24, self._next_start),  # so that no two slots try the same starts
            count=1 << 24,
            max_seconds=seconds,
            elapsed=self._seconds,
            horizon=horizon if math.isfinite(horizon) else None,
            slots=1.0,
            time_alone=True,
            state=self._state,
            subtrees=(),
        )
        outcome = self._search.run(spec, job.signals)
        self._seconds, self._next_start = self._seconds + outcome.seconds, spec.first + outcome.starts_done
        if outcome.state is not None and self._method.state is not None:
            self._state = self._method.state.merge(self._state, outcome.state)
        if outcome.found:
            job.keep_if_better(np.array(min(outcome.found, key=lambda found: found.score).layout))
