"""Each start is a short run of trials, measured in moves so that no clock affects its layout."""

from ...job import JobSpec, Outcome, Signals
from ...method import BRIEF, Parameters
from ...problem import CheckedLayout, lowest
from ...search.loop import RunningJob
from ..placing.contenders import Contenders
from ..placing.shortfall import shortfall
from ..placing.trials import Trials
from ..problem import AisleProblem

# In a start, for each movable department. Where aisles are designed, it is twice as many.
_MOVES_EACH, _BRIEF_MOVES_EACH = 12_000, 1_500


class FrontageSearch:
    """The `frontage` method. It is brief when another search calls it many times."""

    def __init__(self, problem: AisleProblem, parameters: Parameters) -> None:
        self._problem, self._trials = problem, Trials(problem)
        moves_each = _BRIEF_MOVES_EACH if parameters.get(BRIEF) else _MOVES_EACH
        self._moves = moves_each * max(2, len(problem.movable)) * (1 + problem.designs_aisles)
        self._contenders = Contenders()  # of the last start, for saying why nothing was found

    def run(self, spec: JobSpec, signals: Signals | None = None) -> Outcome:
        job = RunningJob(spec, signals)
        self._trials.annealer.stop = job.signals.stop
        job.run_starts(lambda start: self._run_start(job, start))
        return job.finish(shortfall=None if job.has_layout else shortfall(self._problem, self._contenders))

    def _run_start(self, job: RunningJob, start: int) -> CheckedLayout | None:
        random, given, spent = job.random(start), job.given(start), 0
        self._contenders = contenders = Contenders()
        best = lowest(*self._trials.admit_given(contenders, given, 0, random)) if given else None
        while spent < self._moves and not job.stopped:
            share = spent / self._moves
            layout, moves = self._trials.run_one(contenders, share, self._moves, self._moves, random)
            best, spent = lowest(best, layout), spent + moves
        return best
