"""One core's share of the work. Cluster workers and `solve`'s threads both run jobs through it."""

import math
import time
from dataclasses import replace

from swapyard_db.connection.database import DatabaseUnavailable
from swapyard_db.queue.commits import Result
from swapyard_db.queue.jobs import Claim
from swapyard_db.store.bounds import require_true_certificate
from swapyard_db.store.layouts import LayoutRow, checked_row
from swapyard_solver.job import Outcome, Signals
from swapyard_solver.plant.matrices import Number
from swapyard_solver.registry import method_named

from .caches import Instances, ReadySearch, Searches
from .coordinator import Coordinator
from .holdings import Briefing
from .outages import describe
from .pacing import RoundTimer
from .watch import Watch


def _checked_rows(ready: ReadySearch, outcome: Outcome) -> list[LayoutRow]:
    """Check all that a search claims, with code apart from it, and return its layouts' rows."""
    shared = ready.method.state
    if outcome.state is not None and shared is not None and shared.check is not None:
        shared.check(ready.problem, ready.parameters, outcome.state)
    if outcome.certificate is not None:
        require_true_certificate(ready.problem, ready.method.name, outcome.certificate)
    return [checked_row(ready.problem, found.layout, found.score) for found in outcome.found]


class Slot:
    """Runs one job at a time."""

    def __init__(self, coordinator: Coordinator, name: str, instances: Instances) -> None:
        self.name = name
        self.compiling = False
        self._coordinator = coordinator
        self._searches, self._watch = Searches(coordinator, instances), Watch(coordinator)
        self._timer = RoundTimer()

    def close(self) -> None:
        self._watch.close()

    def claim(self, job_id: int) -> Claim | None:
        return self._coordinator.claim(job_id, self.name)

    def work_on(self, claim: Claim) -> None:
        """Search and report. A fault of the job's own is recorded, and raised."""
        try:
            self._work_on(claim, self._watch.over(claim))
        except DatabaseUnavailable:
            raise
        except Exception as error:
            self._coordinator.fail(claim.job_id, claim.attempt, describe(error))
            raise

    def _work_on(self, claim: Claim, signals: Signals) -> None:
        if claim.spec.subtrees or method_named(claim.spec.method).proof is None:
            self.compiling = True
            ready = self._searches.get(claim)
            self.compiling = False
            if briefing := self._coordinator.begin(claim.job_id, claim.attempt):
                self._search_in_rounds(claim, ready, briefing, signals)
                return
        self._coordinator.report(Result(claim, Outcome(), []))

    def _search_in_rounds(
        self, claim: Claim, ready: ReadySearch, briefing: Briefing | None, signals: Signals
    ) -> None:
        """Between rounds, the slot hands in what it has found and takes up what other slots have."""
        rest, jobs_best = claim.spec, math.inf
        while briefing is not None:
            seconds = self._timer.next_round(claim.round_seconds, briefing.shortest_round, rest.max_seconds)
            spec = replace(rest, max_seconds=seconds, elapsed=briefing.elapsed, slots=briefing.slots)
            signals.best_score = briefing.best_score
            outcome = ready.search.run(replace(spec, state=briefing.state), signals)
            searched_at, done = time.monotonic(), outcome.starts_done
            if spec.keep == "improvements":
                jobs_best = _keep_improvements(outcome, jobs_best)
            left = rest.max_seconds - outcome.seconds
            rest = replace(rest, first=rest.first + done, count=rest.count - done, max_seconds=left)
            # A search that returns early has reached its target, was stopped, or has much to store.
            goes_on = done > 0 and rest.count > 0 and left > 0 and outcome.seconds >= seconds
            result = Result(replace(claim, spec=spec), outcome, _checked_rows(ready, outcome), not goes_on)
            briefing = self._coordinator.report(result)
            if goes_on:
                self._timer.note_exchange(time.monotonic() - searched_at)


def _keep_improvements(outcome: Outcome, jobs_best: Number) -> Number:
    """Drop the layouts that earlier rounds of the job have matched. Returns the job's best score now."""
    outcome.found = [found for found in outcome.found if found.score < jobs_best]
    return min((found.score for found in outcome.found if found.finished), default=jobs_best)
