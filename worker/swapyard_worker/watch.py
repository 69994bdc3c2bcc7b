"""The thread beside a running kernel. It keeps the job's lease alive, and passes on word to stop."""

import threading
from contextlib import suppress
from queue import SimpleQueue

from swapyard_db.queue.jobs import Claim
from swapyard_solver.errors import SwapyardError
from swapyard_solver.job import Signals

from .coordinator import Coordinator


class Watch:
    """Sets `stop[0]`, which kernels poll. A slow database cannot delay that."""

    def __init__(self, coordinator: Coordinator) -> None:
        self._coordinator = coordinator
        self._jobs: SimpleQueue[tuple[Claim, Signals] | None] = SimpleQueue()
        threading.Thread(target=self._watch_jobs, daemon=True).start()

    def close(self) -> None:
        self._jobs.put(None)

    def over(self, claim: Claim) -> Signals:
        """Watch over a job until it ends. Returns the signals for its search."""
        signals = Signals()
        self._jobs.put((claim, signals))
        return signals

    def _watch_jobs(self) -> None:
        for claim, signals in iter(self._jobs.get, None):
            with suppress(SwapyardError):  # the worker has gone
                while word := self._coordinator.listen(claim.job_id, claim.attempt, bool(signals.stop[0])):
                    signals.best_score = word.best_score
                    signals.stop[0] |= word.stop
            signals.stop[0] = 1
