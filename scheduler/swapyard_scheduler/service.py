"""The cluster's scheduler. It keeps no state, so it can be killed, or run twice."""

import logging
import threading
import time
from concurrent.futures import FIRST_COMPLETED, ThreadPoolExecutor, wait
from contextlib import suppress

from swapyard_db.connection.database import Database, DatabaseUnavailable
from swapyard_db.queue import dispatch
from swapyard_db.store import services
from swapyard_worker.broker import Broker, BrokerUnavailable
from swapyard_worker.settings import Timings, service_name

from .sizing import room_for, share_out

log = logging.getLogger("swapyard.scheduler")

_BUSY_PAUSE, _IDLE_PAUSE = 0.03, 0.1
_UPKEEP_SECONDS = 0.5


class Scheduler:
    def __init__(self, db: Database, broker: Broker, timings: Timings) -> None:
        self.name = service_name()
        self._db, self._broker, self._timings = db, broker, timings
        self._complaints: dict[type, str] = {}

    def serve(self, stop: threading.Event) -> None:
        """Upkeep has its own thread, so that a frozen broker does not look like an absent scheduler."""
        log.info("scheduler %s is using %s and %s", self.name, self._db.name, self._broker.name)
        with ThreadPoolExecutor(2) as pool:
            loops = [pool.submit(loop, stop) for loop in (self._keep_dealing, self._keep_up)]
            wait(loops, return_when=FIRST_COMPLETED)
            stop.set()
        for loop in loops:
            loop.result()
        with suppress(DatabaseUnavailable):
            services.sign_off(self._db, self.name)

    def _keep_dealing(self, stop: threading.Event) -> None:
        republish_at = 0.0
        while not stop.is_set():
            try:
                if time.monotonic() >= republish_at:
                    self._republish()
                    republish_at = time.monotonic() + _UPKEEP_SECONDS
                pause = _BUSY_PAUSE if self._deal() else _IDLE_PAUSE
                self._note_recovery()
            except (DatabaseUnavailable, BrokerUnavailable) as error:
                self._complain(error)
                pause, republish_at = _UPKEEP_SECONDS, 0.0
            stop.wait(pause)

    def _deal(self) -> bool:
        backlog = dispatch.backlog(self._db)
        if not (room := room_for(backlog)):
            return False
        job_ids = dispatch.deal_shared(
            self._db, room, backlog.slots, lambda due: share_out(due, backlog, self._timings.job_seconds)
        )
        self._broker.publish(job_ids)
        return bool(job_ids)

    def _republish(self) -> None:
        patience = self._timings.lease_seconds / 3
        self._broker.publish(dispatch.jobs_to_republish(self._db, self._broker.messages_waiting(), patience))

    def _keep_up(self, stop: threading.Event) -> None:
        while not stop.is_set():
            try:
                if frozen := dispatch.evict_frozen_clients(self._db, self._timings.lease_seconds / 3):
                    log.warning("ended %d database sessions that were frozen while holding locks", frozen)
                if taken := dispatch.look_after_cluster(self._db, self.name, self._timings.lease_seconds):
                    log.warning("took back %d jobs whose leases had expired", taken)
            except DatabaseUnavailable as error:
                self._complain(error)
            stop.wait(min(_UPKEEP_SECONDS, self._timings.renewal_seconds))

    def _complain(self, error: Exception) -> None:
        if self._complaints.get(type(error)) != str(error):
            self._complaints[type(error)] = str(error)
            log.warning("%s; waiting for it", error)

    def _note_recovery(self) -> None:
        if self._complaints:
            self._complaints.clear()
            log.info("the database and the broker are answering")
