"""What a search method is. Nothing outside a method's folder and the registry knows it by name."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from functools import partial
from importlib import import_module
from typing import Any, NamedTuple, Protocol

from .job import JobSpec, Outcome, Signals
from .plant.matrices import Number
from .plant.rules import PLACE_RULES

KEEP_LEVELS = ("improvements", "starts", "steps")

Parameters = Mapping[str, Any]  # a run's own settings, stored as JSON
BRIEF = "brief"  # the parameter by which an `InnerSearch` asks for short starts; a method may ignore it


class Search(Protocol):
    """Searches one instance by one method, on one thread at a time. A slot keeps it between jobs."""

    def run(self, spec: JobSpec, signals: Signals | None = None) -> Outcome:
        """Run the job until it is done, `spec.max_seconds` have passed, or `signals.stop[0]` is set."""


class Request(NamedTuple):
    """What is known when a method must be chosen for the user."""

    problem: Any
    time_alone: bool  # there is a time limit, and no number of starts
    parameters: Parameters


class FrontPoint(NamedTuple):
    """A layout that nothing found beats on both goals."""

    cost: Number
    closeness: Number | None
    goal: str  # the JSON key of the second goal: closeness, moves or second_cost
    value: Number
    layout: list  # as the database holds it


@dataclass(frozen=True)
class SharedState:
    """Bytes that a run's jobs share through the database, which never reads them itself."""

    merge: Callable[[bytes | None, bytes], bytes]  # from what is stored and what a job returns
    # For state that users are shown: raises SwapyardError unless all that it claims is true.
    check: Callable[[Any, Parameters, bytes], None] | None = None
    front: Callable[[bytes], list[FrontPoint]] | None = None


@dataclass(frozen=True)
class Proof:
    """Marks a method whose jobs are open subtrees. Its run is complete when none is left."""

    # The bound that a certificate proves for an instance, worked out afresh.
    check_certificate: Callable[[Any, bytes], Number]


@dataclass(frozen=True)
class Method:
    """A search method. Declaring one must not import Numba; `new_search` does that."""

    name: str
    summary: str
    # From a problem and the run's parameters. It compiles what it needs, while the run's clock stands still.
    new_search: Callable[[Any, Parameters], Search]
    kind: str = "sites"  # of problem
    other_kinds: tuple[str, ...] = ()  # that it also lays out
    keeps: tuple[str, ...] = PLACE_RULES  # the rules, by name; it is never run on a problem with another
    # How well it suits when the user names no method. The highest is chosen, and 0 never is.
    preference: Callable[[Request], int] = lambda request: 0
    parameters: tuple[str, ...] = ()  # the keys that it understands
    # Enough of them to run on a small instance with ratings, for compiling ahead and for tests.
    sample_parameters: Parameters = field(default_factory=dict)
    keep_levels: tuple[str, ...] = KEEP_LEVELS  # the values of --keep that it honours
    # Start k of a seed always gives the same layout. If not, jobs end by the clock.
    repeats: bool = True
    job_length: float = 1.0  # as a share of the usual; short jobs exchange state more often
    descents_per_start: float = 1.0  # a first guess at its speed, until that is measured
    default_starts: int | None = 10_000  # when the user gives no limit
    state: SharedState | None = None
    proof: Proof | None = None

    @property
    def kinds(self) -> tuple[str, ...]:
        return self.kind, *self.other_kinds


def search_in(folder: str, name: str) -> Callable[[Any, Parameters], Search]:
    """A `new_search` that calls `name` in the folder's search.py, which is not imported until then."""
    return lambda *arguments: getattr(import_module(f"{folder}.search"), name)(*arguments)


# Most kinds have two methods, which these declare: independent starts, and a shared search for --time alone.
_WITHOUT_STEPS = ("improvements", "starts")
method_for_starts = partial(
    Method,
    preference=lambda request: 1,
    keep_levels=_WITHOUT_STEPS,
    descents_per_start=20_000,
    default_starts=16,
)
method_for_time = partial(
    Method,
    preference=lambda request: 2 if request.time_alone else 0,
    keep_levels=_WITHOUT_STEPS,
    repeats=False,
    job_length=0.25,
)
