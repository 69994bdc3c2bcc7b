"""Searching within a search: a method poses a smaller problem, and its kind's own method solves it."""

from collections.abc import Sequence

from .job import Found, JobSpec, Signals
from .method import BRIEF, Request
from .plant.matrices import Array
from .problem import Layout, Problem
from .registry import choose_method


class InnerSearch:
    """The method that `solve --starts` would choose, so its results repeat. Creating one may compile.

    If `brief`, a method that can make its starts much shorter and rougher does so.
    """

    def __init__(self, problem: Problem, brief: bool = False) -> None:
        self._method = choose_method(None, Request(problem, time_alone=False, parameters={}))
        self._search = self._method.new_search(problem, {BRIEF: True} if brief else {})

    def best(self, seed: int, stop: Array, starts: int = 1, given: Sequence[Layout] = ()) -> Found | None:
        """The best layout of so many starts, or None. `stop` is the outer job's `signals.stop`."""
        signals = Signals()
        signals.stop = stop
        begin_from = tuple(map(tuple, given))
        spec = JobSpec(
            self._method.name, "improvements", seed, 0, starts, given=begin_from, starts_limit=starts
        )
        return min(self._search.run(spec, signals).found, key=lambda found: found.score, default=None)
