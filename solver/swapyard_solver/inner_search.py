"""Searching within a search: a method poses another problem, and that one's own method solves it."""

from collections.abc import Sequence
from dataclasses import replace

from .job import Found, JobSpec, Outcome, Signals
from .method import BRIEF, Parameters, Request
from .plant.matrices import Array
from .problem import Layout, Problem
from .registry import choose_method


class InnerSearch:
    """The method that `solve` would choose. Creating one may compile.

    Unless it is for `time_alone`, its results repeat. If `brief`, it makes shorter and rougher starts.
    """

    def __init__(
        self,
        problem: Problem,
        time_alone: bool = False,
        parameters: Parameters | None = None,
        brief: bool = False,
    ) -> None:
        self.method = choose_method(None, Request(problem, time_alone, parameters or {}))
        self._search = self.method.new_search(problem, {BRIEF: True} if brief else parameters or {})

    def run(self, spec: JobSpec, stop: Array) -> Outcome:
        """Run a job that keeps only improvements. `stop` is the outer job's `signals.stop`."""
        signals = Signals()
        signals.stop = stop
        return self._search.run(
            replace(spec, method=self.method.name, keep="improvements", target=None), signals
        )

    def best(self, seed: int, stop: Array, starts: int = 1, given: Sequence[Layout] = ()) -> Found | None:
        """The best layout of so many starts, or None."""
        spec = JobSpec("", "", seed, 0, starts, given=tuple(map(tuple, given)), starts_limit=starts)
        return self.run(spec, stop).best
