"""Waiting for a database that is away, and saying what went wrong in one line."""

import logging
import random
import threading
import time
from collections.abc import Callable
from typing import TypeVar

from swapyard_db.connection.database import Database, DatabaseUnavailable
from swapyard_db.schema.upgrade import Incompatible
from swapyard_solver.errors import SwapyardError

from .broker import queue_name

log = logging.getLogger("swapyard.worker")
T = TypeVar("T")

_PAUSE_SECONDS = 0.3
_LAST_TRIES_SECONDS = 4.0  # to store what was found, once told to stop during an outage


def describe(error: BaseException) -> str:
    if isinstance(error, SwapyardError):
        return str(error)
    return f"{type(error).__name__}: {' '.join(str(error).split())[:200]}"


class Outage:
    """Waits for the database for `patience` seconds at a time, and only briefly once `stopping` is set."""

    def __init__(self, patience: float, stopping: threading.Event) -> None:
        self._patience, self._stopping = patience, stopping
        self._give_up_at: float | None = None
        self._complaints: set[str] = set()

    def pause(self, error: DatabaseUnavailable) -> bool:
        """Wait before the next try. Returns False if it is time to give up."""
        now = time.monotonic()
        if self._give_up_at is None:
            self._give_up_at = now + self._patience
        if self._patience and str(error) not in self._complaints:  # a server may come back as a standby
            log.warning("%s; waiting for it", error)
            self._complaints.add(str(error))
        if self._stopping.is_set():
            self._give_up_at = min(self._give_up_at, now + _LAST_TRIES_SECONDS)
        if now >= self._give_up_at:
            return False
        time.sleep(_PAUSE_SECONDS * random.uniform(0.5, 1.5))  # so that workers do not all return at once
        return True

    def end(self) -> None:
        self._give_up_at = None
        self._complaints.clear()

    def retry(self, action: Callable[[], T]) -> T:
        self.end()
        while True:
            try:
                return action()
            except DatabaseUnavailable as error:
                if not self.pause(error):
                    raise


def wait_for_queue(db: Database, stop: threading.Event) -> str | None:
    """The name of the database's queue, once a service can use that database. None if it is stopped first."""
    complaint = None
    while not stop.is_set():
        try:
            return queue_name(db)
        except (DatabaseUnavailable, Incompatible) as error:
            if str(error) != complaint:
                log.warning("%s; waiting for it", error)
            complaint = str(error)
            stop.wait(2 * _PAUSE_SECONDS)
    return None
