"""The cluster's scheduler. It keeps no state, so it can be killed, or run twice."""

import logging
import threading
import time
from concurrent.futures import FIRST_COMPLETED, ThreadPoolExecutor, wait
from contextlib import closing, suppress

from swapyard_db.connection.database import Database, DatabaseError, DatabaseUnavailable
from swapyard_db.queue import dispatch
from swapyard_db.schema.upgrade import Incompatible
from swapyard_db.store import services
from swapyard_worker.address import broker_address
from swapyard_worker.broker import Broker, BrokerUnavailable
from swapyard_worker.outages import wait_for_queue
from swapyard_worker.settings import Timings, service_name

from .sizing import least_job_seconds, room_for, share_out

log = logging.getLogger("swapyard.scheduler")

_BUSY_PAUSE, _IDLE_PAUSE = 0.03, 0.1
_UPKEEP_SECONDS = 0.5


class Scheduler:
    def __init__(self, db: Database, timings: Timings) -> None:
        self.name = service_name()
        self._db, self._address, self._timings = db, broker_address(), timings
        self._complaints: dict[str, type] = {}  # logged since the servers last answered
        self._least_seconds = 0.0  # that a job lasts, on a cluster of the present size

    def serve(self, stop: threading.Event) -> None:
        """Upkeep has its own thread, so that a frozen broker does not look like an absent scheduler."""
        log.info("scheduler %s is using %s and %s", self.name, self._db.name, self._address.name)
        queue = wait_for_queue(self._db, stop)
        if queue is None:
            return
        with closing(Broker(queue=queue)) as broker, ThreadPoolExecutor(2) as pool:
            loops = [pool.submit(self._keep_dealing, broker, stop), pool.submit(self._keep_up, stop)]
            wait(loops, return_when=FIRST_COMPLETED)
            stop.set()
        for loop in loops:
            loop.result()
        with suppress(DatabaseError):
            services.sign_off(self._db, self.name)

    def _keep_dealing(self, broker: Broker, stop: threading.Event) -> None:
        republish_at = 0.0
        while not stop.is_set():
            try:
                if time.monotonic() >= republish_at:
                    self._republish(broker)
                    republish_at = time.monotonic() + _UPKEEP_SECONDS
                pause = self._deal(broker)
                self._note_recovery()
            except (DatabaseUnavailable, BrokerUnavailable, Incompatible) as error:
                self._complain(error)
                pause, republish_at = _UPKEEP_SECONDS, 0.0
            stop.wait(pause)

    def _deal(self, broker: Broker) -> float:
        """Returns how long to pause."""
        backlog, job_seconds = dispatch.backlog(self._db), self._timings.job_seconds
        least = self._least_seconds = least_job_seconds(self._timings, backlog.slots, backlog.job_overhead)
        if not (room := room_for(backlog)):
            return _IDLE_PAUSE
        job_ids = dispatch.deal_shared(
            self._db, room, backlog.slots, lambda due: share_out(due, backlog, job_seconds, least)
        )
        broker.publish(job_ids)
        # While most slots still have a job waiting, dealing more at a time is cheaper.
        return _BUSY_PAUSE if len(job_ids) > backlog.slots / 8 else _IDLE_PAUSE

    def _republish(self, broker: Broker) -> None:
        # On a busy cluster, a job waits for about as long as one lasts.
        patience = self._timings.lease_seconds / 3 + 1.5 * self._least_seconds
        broker.publish(dispatch.jobs_to_republish(self._db, broker.messages_waiting(), patience))

    def _keep_up(self, stop: threading.Event) -> None:
        while not stop.is_set():
            try:
                if frozen := dispatch.evict_frozen_clients(self._db, self._timings.lease_seconds / 3):
                    log.warning("ended %d database sessions that were frozen while holding locks", frozen)
                if taken := dispatch.look_after_cluster(self._db, self.name, self._timings.lease_seconds):
                    log.warning("took back %d jobs whose leases had expired", taken)
            except (DatabaseUnavailable, Incompatible) as error:
                self._complain(error)
            stop.wait(min(_UPKEEP_SECONDS, self._timings.renewal_seconds))

    def _complain(self, error: Exception) -> None:
        if str(error) not in self._complaints:
            self._complaints[str(error)] = type(error)
            log.warning("%s; waiting for it", error)
            if isinstance(error, Incompatible):
                with suppress(DatabaseError):
                    services.leave_note(self._db, self.name, f"refused work: {error}")

    def _note_recovery(self) -> None:
        if set(self._complaints.values()) - {Incompatible}:
            self._complaints.clear()
            log.info("the database and the broker are answering")
