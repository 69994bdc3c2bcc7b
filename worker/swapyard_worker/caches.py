"""Instances and their searches, kept between jobs: many small ones, or a few large."""

import threading
from collections.abc import Callable, Hashable
from types import SimpleNamespace
from typing import Any, Generic, NamedTuple, Protocol, TypeVar

from swapyard_db.queue.jobs import Claim
from swapyard_db.store.instances import PackedInstance, unpack_instance
from swapyard_solver.method import Method, Parameters, Search
from swapyard_solver.problem import Problem
from swapyard_solver.registry import kind_named, method_named

T = TypeVar("T")

_MOST_PAIRS = 2_000_000  # of sites, at about 100 bytes each
_LEAST_PAIRS = 5_000  # that any instance is counted as


class Recent(Generic[T]):
    """Keeps what was used last, up to a total size, and always the last two things."""

    def __init__(self, sites: Callable[[T], int]) -> None:
        self._sites, self._lock, self._pairs = sites, threading.Lock(), 0
        self._kept: dict[Hashable, tuple[T, int]] = {}

    def get(self, key: Hashable, make: Callable[[], T]) -> T:
        with self._lock:
            if key not in self._kept:
                made = make()
                self._kept[key] = made, max(_LEAST_PAIRS, self._sites(made) ** 2)
                self._pairs += self._kept[key][1]
            self._kept[key] = self._kept.pop(key)  # the most recent goes last
            while self._pairs > _MOST_PAIRS and len(self._kept) > 2:
                self._pairs -= self._kept.pop(next(iter(self._kept)))[1]
            return self._kept[key][0]


class Source(Protocol):
    """Reads from the database for a slot."""

    def instance_row(self, instance_id: int) -> Any: ...

    def parameters(self, run_id: int) -> Parameters: ...


class Instances:
    """The instances that the slots of one process share."""

    def __init__(self) -> None:
        self._recent = Recent[Problem](lambda instance: instance.size)

    def get(self, instance_id: int, source: Source) -> Problem:
        return self._recent.get(instance_id, lambda: unpack_instance(source.instance_row(instance_id)))


def rehearse(kind: str) -> None:
    """Read a small stored instance, so that a process's first job does not pay for what that loads."""
    packed = PackedInstance.of(next(kind_named(kind).samples()))
    unpack_instance(SimpleNamespace(**packed.row, npz=packed.npz))


class ReadySearch(NamedTuple):
    """A compiled search, and what is needed to check its results."""

    search: Search
    method: Method
    problem: Problem
    parameters: Parameters


class Searches:
    """The searches of one slot. They hold working arrays, so no two slots can share one."""

    def __init__(self, source: Source, instances: Instances) -> None:
        self._source, self._instances = source, instances
        self._recent = Recent[ReadySearch](lambda ready: ready.problem.size)

    def get(self, claim: Claim) -> ReadySearch:
        # Runs with no parameters of their own can take turns with one search.
        key = (claim.instance_id, claim.spec.method, claim.run_id if claim.has_parameters else None)
        return self._recent.get(key, lambda: self._prepare(claim))

    def _prepare(self, claim: Claim) -> ReadySearch:
        method, problem = (
            method_named(claim.spec.method),
            self._instances.get(claim.instance_id, self._source),
        )
        parameters = self._source.parameters(claim.run_id) if claim.has_parameters else {}
        return ReadySearch(method.new_search(problem, parameters), method, problem, parameters)
