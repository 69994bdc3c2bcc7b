"""A scheduler and workers as real processes, around real servers."""

import signal
import time
from contextlib import suppress
from functools import cache

import psutil
from sqlalchemy import text

import swapyard
from swapyard_db.connection.database import Database, DatabaseUnavailable
from swapyard_db.queries.audit import audit
from swapyard_db.store.services import live_services
from swapyard_worker.broker import queue_name

from .data import plant
from .processes import Shell, eventually
from .servers import PASSWORD

QUICK = {"SWAPYARD_JOB_SECONDS": "0.1", "SWAPYARD_LEASE_SECONDS": "3"}
STARTS = 60_000


def workload():
    """Its best layout is found by few starts, so losing or repeating any range would show."""
    return plant(6, 7, name="workload")


@cache
def undisturbed(starts=STARTS, seed=1):
    return swapyard.solve(workload(), starts=starts, seed=seed, db=":memory:", workers=1)


class Cluster(Shell):
    def __init__(self, postgres, redis_server, folder, timings=QUICK, dump=None):
        self.postgres, self.redis, self.url = postgres, redis_server, postgres.new_database(dump)
        super().__init__(folder, SWAPYARD_DB=self.url, SWAPYARD_BROKER=redis_server.url, **timings)
        self.db, self.client = Database(self.url), swapyard.Client(self.url)

    @property
    def queue(self):
        return queue_name(self.db)

    def scheduler(self, **options):
        return self.start("scheduler", **options)

    def worker(self, slots=1, **options):
        return self.start("worker", "--concurrency", slots, **options)

    def ready(self, services):
        eventually(lambda: len(live_services(self.db)) >= services, f"{services} services")

    def sql(self, statement, **parameters):
        with self.db.write() as connection:
            result = connection.execute(text(statement), parameters)
            return result.all() if result.returns_rows else None

    def submit(self, starts=STARTS, seed=1, **options):
        return self.client.submit(workload(), starts=starts, seed=seed, **options)

    def under_way(self, run):
        """Wait until the run has counted more starts than now, and has more to do."""
        before = self.client.status(run).starts_done
        eventually(lambda: self.client.status(run).starts_done > before, "progress")
        assert self.client.status(run).state == "running"

    def busy_children(self, run):
        """The ids of the processes that hold the run's jobs."""
        rows = self.sql("SELECT worker FROM jobs WHERE state = 'running' AND run_id = :run", run=run)
        return [int(worker.rpartition("/")[2]) for (worker,) in rows]

    def freeze_holding_a_job(self, worker, run):
        """Stop the worker in the middle of one of the run's jobs. Returns the holders' ids."""

        def leases():
            return set(self.sql("SELECT id, lease_until FROM jobs WHERE state = 'running'"))

        def caught():
            # The children first: the run then stands still, however slowly the rest of this goes.
            children = psutil.Process(worker.pid).children()
            computing = set()  # a child that only waits for its worker has no search to interrupt
            for child in children:
                with suppress(psutil.NoSuchProcess):
                    if child.status() == psutil.STATUS_RUNNING:
                        computing.add(child.pid)
                    child.suspend()
            if holders := computing & set(self.busy_children(run)):
                # Let the worker commit whatever they had already reported.
                before, give_up = leases(), time.monotonic() + 1
                eventually(
                    lambda: not before & leases() or time.monotonic() > give_up, "a renewal or a commit"
                )
                time.sleep(0.1)
                worker.signal_all(signal.SIGSTOP)
                holders &= set(self.busy_children(run))
            if not holders:
                worker.signal_all(signal.SIGCONT)
            return holders

        return eventually(caught, "a job to be held")

    def retries(self, run):
        return self.sql("SELECT retries FROM runs WHERE id = :run", run=run)[0][0]

    def begin(self, slots=2):
        """A scheduler, a worker, and a run that is under way."""
        scheduler, worker, run = self.scheduler(), self.worker(slots), self.submit()
        self.under_way(run)
        return scheduler, worker, run

    def assert_unharmed(self, run, starts=STARTS, seed=1):
        def answer():
            try:
                return self.client.wait(run, timeout=120)
            except DatabaseUnavailable:
                return None

        result, expected = eventually(answer, "the database"), undisturbed(starts, seed)
        assert (result.state, result.starts_done) == ("done", starts), result.reason
        assert (result.cost, result.permutation) == (expected.cost, expected.permutation)
        assert audit(self.db).problems == []
        assert self.sql("SELECT 1 FROM layouts GROUP BY run_id, start, sites HAVING count(*) > 1") == []
        assert self.sql("SELECT id FROM jobs WHERE run_id = :run", run=run) == []
        assert not any(PASSWORD in process.log + process.output for process in self.processes)

    def close(self):
        super().close()
        self.client.close()
        self.db.close()
