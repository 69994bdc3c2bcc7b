"""The Celery worker. `celery -A swapyard_worker.app worker` runs it, configured by the environment."""

import ctypes
import logging
import math
import os
import threading
import time
from contextlib import closing, suppress
from typing import Any

from billiard.sharedctypes import RawValue
from celery import bootsteps, signals
from celery.worker import state

from swapyard_db.connection.database import Database
from swapyard_db.queue.jobs import hand_back
from swapyard_db.schema.upgrade import Incompatible
from swapyard_db.store import services
from swapyard_solver.errors import SwapyardError

from .address import broker_address
from .broker import TASK, new_app
from .caches import Instances
from .idle import IdleCompiler
from .settings import Timings, service_name, usable_cores
from .slot import Slot

log = logging.getLogger("swapyard.worker")

_HEARTBEAT_SECONDS = 2.0
_DRAIN_SECONDS = 8.0

app = new_app(broker_address())
app.conf.worker_concurrency = usable_cores()

# A child that is spawned, as on macOS, imports this module anew but is handed its parent's configuration.
# So what children share with their parent is kept there, and a task reads it from `task.app`.
_name = app.conf.swapyard_name = service_name()
_draining = app.conf.swapyard_draining = RawValue(ctypes.c_bool, False)
_timings = Timings.from_environment()
_own = threading.local()
_compiler = IdleCompiler(lambda: (state.all_total_count[0], len(state.active_requests)))

# A child must not inherit a connection in use, which for SQLite would confuse its file locks.
_connected = threading.Lock()
if hasattr(os, "register_at_fork"):
    os.register_at_fork(
        before=_connected.acquire, after_in_parent=_connected.release, after_in_child=_connected.release
    )


@app.task(name=TASK, bind=True)
def run_job(task: Any, job_id: int) -> None:
    if not hasattr(_own, "slot"):
        _own.db = Database(connections=1, retries=True)
        _own.worker, draining = task.app.conf.swapyard_name, task.app.conf.swapyard_draining
        name = services.slot_name(_own.worker, threading.get_native_id())
        _own.slot = Slot(_own.db, name, _timings, lambda: draining.value, math.inf, Instances(_own.db))
    try:
        if claim := _own.slot.claim(job_id):
            _own.slot.work_on(claim)
    except Incompatible as error:
        log.error("refused job %d: %s", job_id, error)
        with suppress(SwapyardError):
            services.leave_note(_own.db, _own.worker, f"refused work: {error}")
            hand_back(_own.db, job_id)
        time.sleep(_timings.renewal_seconds)  # leave the messages to workers that can use them
    except SwapyardError as error:
        log.error("job %d failed: %s", job_id, error)


class Heartbeat(bootsteps.StartStopStep):
    """Tells schedulers how many slots to feed. It has a thread, as Celery's loop blocks on the broker."""

    requires = ("celery.worker.components:Pool",)

    def start(self, worker: Any) -> None:
        threading.Thread(target=self._beat, args=(worker.concurrency,), daemon=True).start()

    def _beat(self, slots: int) -> None:
        complaint = None
        with closing(Database(connections=0)) as db:
            while not _draining.value:
                try:
                    with _connected:
                        services.worker_heartbeat(db, _name, slots)
                    complaint = None
                except SwapyardError as error:
                    if str(error) != complaint:
                        log.warning("%s; waiting", error)
                    complaint = str(error)
                time.sleep(_HEARTBEAT_SECONDS / (4 if complaint else 1))


app.steps["worker"].add(Heartbeat)


@signals.worker_shutting_down.connect
def _drain(**_: Any) -> None:
    """Running jobs stop and commit what they have. A frozen broker or database cannot hold up the exit."""
    _draining.value = True
    _compiler.stop()
    backstop = threading.Timer(_DRAIN_SECONDS, os._exit, [0])
    backstop.daemon = True
    backstop.start()


@signals.worker_ready.connect
def _begin(sender: Any, **_: Any) -> None:
    log.info("worker %s is ready with %d slots", _name, sender.controller.concurrency)
    _compiler.start()


@signals.worker_shutdown.connect
def _sign_off(**_: Any) -> None:
    with suppress(SwapyardError), _connected, closing(Database(connections=0)) as db:
        services.sign_off(db, _name)


def serve(concurrency: int | None) -> int:
    """Run until SIGTERM or Ctrl-C, and return the exit code."""
    worker = app.Worker(
        concurrency=concurrency or usable_cores(),
        pool_cls="prefork" if hasattr(os, "fork") else "threads",
        quiet=True,
        without_mingle=True,
        without_gossip=True,
        without_heartbeat=True,
    )
    worker.start()
    return int(worker.exitcode or 0)
