"""The search for an instance in which every department is fixed."""

from ..job import Found, JobSpec, Outcome, Signals
from .instance import AreaInstance


class AllFixed:
    """Reports the one possible layout as the result of every start."""

    def __init__(self, instance: AreaInstance) -> None:
        self.instance = instance
        self._layout = instance.check(list(instance.fixed.values()))

    def run(self, spec: JobSpec, signals: Signals | None = None) -> Outcome:
        found = Found(spec.first, 0, self._layout.stored, self._layout.score, 0.0)
        return Outcome(starts_done=spec.count, found=[found], best_score=found.score, hits=spec.count)
