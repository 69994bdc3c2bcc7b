"""Each start is one annealing of a set number of moves, so that no clock affects its layout."""

from ...job import JobSpec, Outcome, Signals
from ...method import BRIEF, Parameters
from ...problem import CheckedLayout
from ...search.loop import RunningJob
from ..packing.packer import ATTEMPTS, Packer
from ..problem import MachineProblem

_STAGES_PER_BODY, _MOST_STAGES, _BRIEF_STAGES = 50, 1200, 150


class PackSearch:
    """The `pack` method. It is brief when another search calls it many times."""

    def __init__(self, problem: MachineProblem, parameters: Parameters) -> None:
        self._packer = Packer(problem)
        stages = min(_STAGES_PER_BODY * (len(self._packer.bodies.free) + 1), _MOST_STAGES)
        self._effort = (min(stages, _BRIEF_STAGES), 1) if parameters.get(BRIEF) else (stages, ATTEMPTS)

    def run(self, spec: JobSpec, signals: Signals | None = None) -> Outcome:
        job = RunningJob(spec, signals)
        self._packer.annealer.stop = job.signals.stop
        job.run_starts(lambda start: self._run_start(job, start))
        return job.finish(shortfall=None if job.has_layout else self._packer.finisher.shortfall())

    def _run_start(self, job: RunningJob, start: int) -> CheckedLayout | None:
        if given := job.given(start):
            return self._packer.improved(given, job.random(start), *self._effort)
        return self._packer.afresh(job.random(start), *self._effort)
