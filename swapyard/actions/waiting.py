"""Waiting for runs to end, and saying so when nothing is there to end them."""

import logging
import math
import time
from collections.abc import Callable, Sequence

from swapyard_db.connection.database import Database, DatabaseUnavailable
from swapyard_db.queries.records import RunStatus
from swapyard_db.queries.run_queries import run_statuses, unsettled
from swapyard_db.queue.lifecycle import ACTIVE_STATES
from swapyard_db.store.services import Service, live_services

log = logging.getLogger("swapyard")

_POLL_SECONDS = 0.1
_REPORT_SECONDS = 0.5
_MOST_WATCHED = 8
_LIMITING_SHARE = 0.2


class Notices:
    """Logs each thing once for as long as it stays true."""

    def __init__(self) -> None:
        self.current: list[str] = []

    def say(self, notices: list[str]) -> None:
        for notice in notices:
            if notice not in self.current:
                log.warning("%s", notice)
        self.current = notices


def absences(services: Sequence[Service]) -> list[str]:
    """What stops queued runs from being worked on, or slows them."""
    roles = {service.role for service in services}
    missing = [role for role in ("scheduler", "worker") if role not in roles]
    return [
        *(f"no {role} is alive; start one with `swapyard {role}`" for role in missing),
        *(f"{service.role} {service.name} {service.note}" for service in services if service.note),
        *_limits(services),
    ]


def _limits(services: Sequence[Service]) -> list[str]:
    """Which servers keep the slots waiting. It gives no exact share, so that `wait` says it only once."""
    slots = sum(service.slots for service in services)
    waits = {
        "the database limits": sum(service.slots * service.database_wait for service in services),
        "the scheduler or the broker limits": sum(
            service.slots * service.dispatch_wait for service in services
        ),
    }
    return [
        f"{limit} the work: slots wait for it over {_LIMITING_SHARE:.0%} of the time, so more workers "
        "will not help; leave SWAPYARD_JOB_SECONDS unset or raise it, or use a faster server"
        for limit, waiting in waits.items()
        if waiting > _LIMITING_SHARE * slots
    ]


def wait_for(
    db: Database,
    run_ids: Sequence[int],
    timeout: float | None = None,
    report: Callable[[list[RunStatus], int], None] | None = None,
) -> list[RunStatus]:
    """The runs once they have ended and their last jobs have landed. Waits through outages.

    `report` is given a few of the runs that are still going, and how many there are.
    """
    run_statuses(db, run_ids)  # a wrong id or address is an error, not something to wait for
    deadline, report_at = time.monotonic() + (math.inf if timeout is None else timeout), 0.0
    notices = Notices()
    while True:
        troubles = notices.current
        try:
            going = unsettled(db)
            pending = [run_id for run_id in run_ids if run_id in going]
            if not pending:
                return run_statuses(db, run_ids)
            if time.monotonic() >= report_at:
                report_at = time.monotonic() + _REPORT_SECONDS
                watched = run_statuses(db, pending[:_MOST_WATCHED])
                active = [run for run in watched if run.state in ACTIVE_STATES]
                troubles = [f"run {run.run}: {said}" for run in active if (said := run.reason or run.note)]
                troubles += absences(live_services(db)) if any(not run.local for run in active) else []
                if report:
                    report(watched, len(pending))
        except DatabaseUnavailable as error:
            troubles = [f"{error}; waiting for it"]
        notices.say(troubles)
        if time.monotonic() >= deadline:
            raise TimeoutError(f"still waiting after {timeout:g} s; the runs carry on")
        time.sleep(_POLL_SECONDS)
