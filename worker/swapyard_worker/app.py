"""The Celery worker. `celery -A swapyard_worker.app worker` runs it, configured by the environment."""

import gc
import logging
import math
import os
import signal
import sys
import threading
import time
from contextlib import suppress
from typing import Any, cast

from celery import bootsteps, signals
from celery.worker import state

from swapyard_db.connection.database import Database
from swapyard_db.schema.upgrade import Incompatible
from swapyard_db.store import services
from swapyard_solver.errors import SwapyardError
from swapyard_solver.registry import all_methods

from .address import broker_address
from .broker import TASK, new_app
from .caches import Instances, rehearse
from .coordinator import Coordinator
from .idle import IdleCompiler
from .link import Link, LinkAddress, serve_calls
from .outages import wait_for_queue
from .settings import Timings, service_name, usable_cores
from .slot import Slot

log = logging.getLogger("swapyard.worker")

_DRAIN_SECONDS = 8.0
_FILES_FOR_A_SLOT = 16

app = new_app(broker_address())
app.conf.worker_concurrency = usable_cores()

# A child that is spawned, as on macOS, imports this module anew but is handed its parent's configuration.
# So what children share with their parent is kept there, and a task reads it from `task.app`.
_name = app.conf.swapyard_name = service_name()
_link = app.conf.swapyard_link = LinkAddress.new()
_timings = Timings.from_environment()
_own = threading.local()
_draining = threading.Event()
_compiler = IdleCompiler(lambda: (state.all_total_count[0], len(state.active_requests)))


@app.task(name=TASK, bind=True)
def run_job(task: Any, job_id: int) -> None:
    if not hasattr(_own, "slot"):
        name = services.slot_name(task.app.conf.swapyard_name, threading.get_native_id())
        _own.slot = Slot(cast(Coordinator, Link(task.app.conf.swapyard_link)), name, Instances())
    try:
        if claim := _own.slot.claim(job_id):
            _own.slot.work_on(claim)
    except Incompatible as error:
        log.error("refused job %d: %s", job_id, error)
        time.sleep(_timings.renewal_seconds)  # leave the messages to workers that can use them
    except SwapyardError as error:
        log.error("job %d failed: %s", job_id, error)


class Coordination(bootsteps.StartStopStep):
    """Starts the worker's coordinator once the database answers, and then takes that database's queue."""

    requires = ("celery.worker.components:Pool",)
    coordinator: Coordinator | None = None
    limits = math.inf, math.inf  # --idle-exit and --max-time

    def create(self, worker: Any) -> None:
        """Before the children are forked, so that they share what is imported here."""
        _allow_open_files(_FILES_FOR_A_SLOT * worker.concurrency + 256)
        for kind in {method.kind for method in all_methods().values()}:
            rehearse(kind)
        gc.freeze()

    def start(self, worker: Any) -> None:
        if min(self.limits) < math.inf:
            threading.Thread(target=_leave_in_time, args=self.limits, daemon=True).start()
        # The courier lets go of the interpreter at every statement, and must not wait long to get it back.
        sys.setswitchinterval(0.001)
        db = Database(connections=1, retries=True)
        queue = wait_for_queue(db, _draining)
        if queue is None:
            raise SystemExit(0)
        worker.app.amqp.queues.select([queue])
        coordinator = Coordinator(db, _timings, worker.concurrency, math.inf, _name)
        Coordination.coordinator, self._listener = coordinator, serve_calls(coordinator, _link)
        if hasattr(os, "register_at_fork"):
            # A child that replaces a dead one must not inherit a connection in use.
            lock = coordinator.visiting
            os.register_at_fork(before=lock.acquire, after_in_parent=lock.release)


app.steps["worker"].add(Coordination)


def _allow_open_files(wanted: int) -> None:
    """Many systems allow 1,024 unless asked, which is too few for a large machine's slots."""
    if sys.platform != "win32":
        import resource

        allowed, most = resource.getrlimit(resource.RLIMIT_NOFILE)
        if 0 < allowed < wanted:
            with suppress(ValueError, OSError):
                resource.setrlimit(resource.RLIMIT_NOFILE, (min(wanted, most) if most > 0 else wanted, most))


@signals.worker_process_init.connect
def _prepare_child(**_: Any) -> None:
    # Slurm and systemd signal every process of a service. A child must live to report what it has found.
    signal.signal(signal.SIGTERM, signal.SIG_IGN)
    rehearse("sites")  # a forked child copies each page of memory that it first touches


@signals.worker_shutting_down.connect
def _drain(**_: Any) -> None:
    """Running jobs stop and commit what they have. A frozen broker or database cannot hold up the exit."""
    _draining.set()
    _compiler.stop()
    if Coordination.coordinator is not None:
        Coordination.coordinator.stop()
    backstop = threading.Timer(_DRAIN_SECONDS, os._exit, [0])
    backstop.daemon = True
    backstop.start()


@signals.worker_ready.connect
def _begin(sender: Any, **_: Any) -> None:
    log.info("worker %s is ready with %d slots", _name, sender.controller.concurrency)
    _compiler.start()


@signals.worker_shutdown.connect
def _sign_off(**_: Any) -> None:
    if Coordination.coordinator is not None:
        Coordination.coordinator.close()


def _leave_in_time(idle_exit: float, max_time: float) -> None:
    """Drain the worker, as SIGTERM does, when either limit is reached."""
    began = time.monotonic()
    while not _draining.wait(0.2):
        coordinator, age = Coordination.coordinator, time.monotonic() - began
        if age >= max_time:
            log.info("worker %s has run for its --max-time, and is leaving", _name)
        elif (age if coordinator is None else coordinator.idle_seconds) >= idle_exit:
            log.info("worker %s has had no job for its --idle-exit, and is leaving", _name)
        else:
            continue
        if os.name == "posix":
            os.kill(os.getpid(), signal.SIGTERM)
        else:  # where that would end the process at once
            signal.raise_signal(signal.SIGTERM)
        return


def serve(concurrency: int | None, idle_exit: float = math.inf, max_time: float = math.inf) -> int:
    """Run until SIGTERM, Ctrl-C or one of the limits, which are in seconds. Returns the exit code."""
    worker = app.Worker(
        concurrency=concurrency or usable_cores(),
        pool_cls="prefork" if hasattr(os, "fork") else "threads",
        quiet=True,
        without_mingle=True,
        without_gossip=True,
        without_heartbeat=True,
    )
    Coordination.limits = idle_exit, max_time
    worker.start()
    return int(worker.exitcode or 0)
