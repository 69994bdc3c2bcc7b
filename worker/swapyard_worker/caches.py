"""Instances and their searches, kept between jobs: many small ones, or a few large."""

import threading
from collections.abc import Callable, Hashable
from typing import Generic, TypeVar

from swapyard_db.connection.database import Database
from swapyard_db.store.instances import load_instance
from swapyard_solver.assignment.instance import Instance
from swapyard_solver.assignment.search import SwapSearch

T = TypeVar("T")

_MOST_PAIRS = 2_000_000  # of sites, at about 100 bytes each
_LEAST_PAIRS = 5_000  # that any instance is counted as


class _Recent(Generic[T]):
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


class Instances:
    """Shared by the slots of a process."""

    def __init__(self, db: Database) -> None:
        self._db, self._recent = db, _Recent[Instance](lambda instance: len(instance.sites))

    def get(self, instance_id: int) -> Instance:
        return self._recent.get(instance_id, lambda: load_instance(self._db, instance_id))


class Searches:
    """One slot's own."""

    def __init__(self, instances: Instances) -> None:
        self._instances, self._recent = (
            instances,
            _Recent[SwapSearch](lambda search: len(search.instance.sites)),
        )

    def get(self, instance_id: int, method: str) -> SwapSearch:
        return self._recent.get(
            (instance_id, method), lambda: SwapSearch(self._instances.get(instance_id), method)
        )
