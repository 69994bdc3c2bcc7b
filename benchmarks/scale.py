"""Hundreds of slots whose searches sleep, on a stock PostgreSQL and Redis with default settings.

`--seconds` is the length of the window that is measured in each ten-minute run; with 600, all of it is.
`--cases` picks among methods, runs, short, faults, thousand, small-workers, slow-database and overload.
`--methods` replaces their own.
"""

import sys
import threading
import time
from argparse import Namespace
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing, contextmanager, suppress
from pathlib import Path

import numpy as np
import psutil

from swapyard.actions.planning import plan_from
from swapyard_db.queue.runs import cancel_runs
from swapyard_db.store.services import live_services
from swapyard_solver.method import Method
from swapyard_solver.registry import all_methods
from tests.support.cluster import Cluster
from tests.support.data import ROOT
from tests.support.processes import Process, eventually
from tests.support.servers import Postgres, RedisServer

from .common import say, timed
from .scale_sleeping import BEGINNERS, record, seconds_searched
from .scale_workloads import workload

_WORKERS, _SLOTS_EACH = 8, 32
_SLOTS = _WORKERS * _SLOTS_EACH
_RUN_SECONDS, _SETTLING_SECONDS = 600, 5


class SleepingCluster(Cluster):
    server_pid: int  # PostgreSQL's

    def start_module(self, module: str, *arguments: object) -> Process:
        path = ":".join(filter(None, [str(ROOT), self.environment.get("PYTHONPATH")]))
        command = ("-m", f"benchmarks.{module}", self.folder, *arguments)
        return self.start(*command, program=sys.executable, environment={"PYTHONPATH": path})

    def real_worker(self) -> Process:
        return self.start_module("scale_sleeping", "worker", "--concurrency", _SLOTS_EACH)

    def await_slots(self, slots: int) -> None:
        eventually(lambda: sum(service.slots for service in live_services(self.db)) >= slots, "the slots")

    def begin_runs(self, method: Method, seconds: float = _RUN_SECONDS, runs: int = 1) -> list[int]:
        problem, options = workload(method, self.folder)
        if not (self.folder / f"{method.name}.pickle").exists():
            plan = plan_from(problem, options | {"time": seconds})
            record(self.folder, method, plan.instance, plan.run.options.parameters, _SLOTS)
        (self.folder / BEGINNERS).write_text("")
        return self.client.submit(problem, time=seconds, seed=1, repeats=runs, **options)

    def end_runs(self, runs: list[int]) -> float:
        """Returns the seconds from cancelling them until their last job has landed."""
        began = time.monotonic()
        cancel_runs(self.db, runs)
        eventually(lambda: not self.jobs_running(), "the jobs to land")
        return time.monotonic() - began

    def jobs_running(self) -> int:
        return self.sql("SELECT count(*) FROM jobs WHERE state = 'running'")[0][0]

    def await_searching(self, slots: int) -> None:
        """Until nearly every slot has loaded the latest runs' instance and begun to search."""
        begun = self.folder / BEGINNERS
        eventually(lambda: len(set(begun.read_text().split())) >= 0.95 * slots, "the slots to fill")

    def totals(self) -> np.ndarray:
        """Jobs done, jobs retried, and the whole machine's processor seconds."""
        ((jobs, retries),) = self.sql("SELECT sum(jobs_done), sum(retries) FROM runs")
        spent = psutil.cpu_times()
        return np.array([jobs, retries, sum(spent) - spent.idle - spent.iowait], float)

    def whole(self, what: str, runs: list[int], slots: int, target: str) -> None:
        """Measure runs that have just been submitted, until the last has ended."""
        submitted, before = time.monotonic(), self.totals()
        states = {self.client.wait(run, timeout=_RUN_SECONDS + 120).state.value for run in runs}
        ended, (jobs, retries, processor) = time.monotonic(), self.totals() - before
        length = ended - submitted
        busy = seconds_searched(self.folder, submitted, ended) / (slots * length)
        effort = f"{jobs / length:.0f} jobs/s, {retries:.0f} retried, {processor / length:.2f} cores"
        say(
            what,
            f"{busy:.1%} busy for all {length:.0f} s from submit to {'/'.join(states)}; {effort}",
            target,
        )

    def window(self, what: str, runs: list[int], slots: int, seconds: float, target: str) -> None:
        """Measure runs from shortly after nearly every slot has begun to search, and then cancel them."""
        if seconds >= _RUN_SECONDS:
            self.whole(what, runs, slots, target)
            return
        submitted = time.monotonic()
        self.await_searching(slots)
        filled = time.monotonic() - submitted
        time.sleep(_SETTLING_SECONDS)
        began, before = time.monotonic(), self.totals()
        time.sleep(min(seconds, _RUN_SECONDS - filled - 2 * _SETTLING_SECONDS))
        ended, (jobs, retries, processor) = time.monotonic(), self.totals() - before
        ((connections,),) = self.sql("SELECT sum(numbackends) FROM pg_stat_database")
        cancelling, length = self.end_runs(runs), ended - began
        busy = seconds_searched(self.folder, began, ended) / (slots * length)
        lost = began - submitted - seconds_searched(self.folder, submitted, began) / slots
        say(
            what,
            f"{busy:.1%} busy for {length:.0f} s, after each slot had waited {lost:.1f} s of the first "
            f"{began - submitted:.0f}; {jobs / length:.0f} jobs/s, "
            f"{retries:.0f} retried, {connections} connections, {processor / length:.2f} cores, "
            f"cancelled in {cancelling:.1f} s",
            target,
        )


@contextmanager
def _cluster(folder: Path, **timings: str) -> Iterator[SleepingCluster]:
    with (
        closing(Postgres(durable=True)) as postgres,
        closing(RedisServer()) as redis_server,
        closing(SleepingCluster(postgres, redis_server, folder, timings)) as cluster,
    ):
        cluster.scheduler()
        cluster.server_pid = postgres.pid
        yield cluster
        for line in [line for process in cluster.processes for line in process.log.splitlines()]:
            if "ERROR" in line or "Error" in line:
                say("logged", line)


def _methods(options: Namespace, *usual: str) -> list[Method]:
    return [all_methods()[name] for name in options.methods or usual or all_methods()]


def _each_method(cluster: SleepingCluster, options: Namespace) -> None:
    for method in _methods(options):
        what = f"{_SLOTS} slots on one run of {method.name}"
        cluster.window(what, cluster.begin_runs(method), _SLOTS, options.seconds, "95%, cancelled in 5 s")


def _many_runs(cluster: SleepingCluster, options: Namespace) -> None:
    for method in _methods(options, "memetic", "costmin"):
        what = f"{_SLOTS} slots on 100 runs of {method.name}"
        cluster.window(what, cluster.begin_runs(method, runs=100), _SLOTS, options.seconds, "95%")


def _short_run(cluster: SleepingCluster, options: Namespace) -> None:
    for method in _methods(options, "memetic", "costmin"):
        (run_id,), submitted = cluster.begin_runs(method, seconds=10), time.monotonic()
        status = cluster.client.wait(run_id, timeout=60)
        ended = time.monotonic()
        began = ended - status.seconds
        busy = seconds_searched(cluster.folder, began, began + 10) / (_SLOTS * 10)
        figure = f"{busy:.1%} busy, {status.state} at {status.seconds:.1f} s on its clock"
        say(
            f"--time 10s of {method.name}",
            f"{figure} and {ended - submitted:.1f} s after submit",
            "80%, 12 s",
        )


def _killed_worker(cluster: SleepingCluster, options: Namespace) -> None:
    runs = cluster.begin_runs(all_methods()["memetic"])
    cluster.await_searching(_SLOTS)
    victim = cluster.processes[-1]
    victim.end()
    held = cluster.sql(
        "SELECT id FROM jobs WHERE state = 'running' AND worker LIKE :name", name=f"%:{victim.pid}:%"
    )
    waiting = (
        "SELECT 1 FROM jobs WHERE id = ANY(:ids) AND (state = 'queued' OR state = 'running' AND attempt = 1)"
    )
    assert held, "the killed worker held no job"
    seconds = timed(
        lambda: eventually(lambda: not cluster.sql(waiting, ids=[job for (job,) in held]), "retries")
    )
    say(f"a worker killed, until all its {len(held)} jobs have run again", f"{seconds:.1f} s", "60 s")
    cluster.end_runs(runs)


def _simulated(options: Namespace, folder: Path, workers: int, slots_each: int, target: str) -> None:
    with _cluster(folder) as cluster:
        for _ in range(8):
            cluster.start_module("scale_hosts", workers // 8, slots_each)
        cluster.await_slots(slots := workers * slots_each)
        for method in _methods(options, "memetic", "costmin"):
            what = f"{workers} simulated workers of {slots_each} slots on one run of {method.name}"
            cluster.window(what, cluster.begin_runs(method), slots, options.seconds, target)


@contextmanager
def _held_back(pid: int, share: float) -> Iterator[None]:
    """Let a process and its children run for a share of each 0.1 s, or more on a busy machine."""
    server, done = psutil.Process(pid), threading.Event()

    def each(action: Callable[[psutil.Process], None], processes: list[psutil.Process]) -> None:
        for process in processes:
            with suppress(psutil.NoSuchProcess):
                action(process)

    def hold() -> None:
        while not done.wait(0.1 * share):
            processes = [server, *server.children()]
            each(psutil.Process.suspend, processes)
            time.sleep(0.1 * (1 - share))
            each(psutil.Process.resume, processes)

    with ThreadPoolExecutor(1) as pool:
        holding = pool.submit(hold)
        try:
            yield
        finally:
            done.set()
        holding.result()


def _slow_database(options: Namespace, folder: Path) -> None:
    """Default settings, and ever more simulated workers on a database that is paused most of the time."""
    with _cluster(folder) as cluster:
        (method,), hosts = _methods(options, "costmin")[:1], 0
        windows, runs = {}, cluster.begin_runs(method)
        for workers in (8, 16, 32, 64):
            for _ in range(workers // 8 - hosts):
                cluster.start_module("scale_hosts", 8, 16)
            cluster.await_slots(16 * workers)
            with _held_back(cluster.server_pid, 0.02):
                time.sleep(4 * _SETTLING_SECONDS)
                began, hosts = time.monotonic(), workers // 8
                time.sleep(options.seconds)
                windows[16 * workers] = began, time.monotonic(), _limits_said(cluster)
        cluster.end_runs(runs)
        for slots, (began, ended, said) in windows.items():
            searching = seconds_searched(folder, began, ended) / (ended - began)
            say(f"{slots} slots on a slow database", f"{searching:.0f} searching; {said}", "never falls")
        say("jobs retried", f"{cluster.totals()[1]:.0f}")


def _limits_said(cluster: SleepingCluster) -> str:
    lines = cluster.run("status").output.splitlines()
    return "status says " + (
        " / ".join(line.partition(":")[0] for line in lines if "limits" in line) or "nothing"
    )


def _overload(options: Namespace, folder: Path) -> None:
    """Jobs far too short for the servers, on ever more slots."""
    with _cluster(folder, SWAPYARD_JOB_SECONDS="0.02") as cluster:
        cluster.begin_runs(all_methods()["costmin"])
        for workers in (2, 4, 8):
            while len(cluster.processes) <= workers:
                cluster.real_worker()
            cluster.await_slots(workers * _SLOTS_EACH)
            time.sleep(_SETTLING_SECONDS)
            began, before = time.monotonic(), cluster.totals()
            time.sleep(options.seconds / 2)
            jobs, ended = (cluster.totals() - before)[0], time.monotonic()
            searching = seconds_searched(folder, began, ended) / (ended - began)
            figure = f"{jobs / (ended - began):.0f} jobs/s, {searching:.1f} slots searching"
            say(f"jobs of 0.02 s on {workers * _SLOTS_EACH} slots", figure, "never falls")
        say("at the end", _limits_said(cluster))


_ON_REAL_WORKERS: dict[str, Callable[[SleepingCluster, Namespace], None]] = {
    "methods": _each_method,
    "runs": _many_runs,
    "short": _short_run,
    "faults": _killed_worker,
}
_ON_THEIR_OWN: dict[str, Callable[[Namespace, Path], None]] = {
    "thousand": lambda options, folder: _simulated(options, folder, 64, 16, "90%"),
    "small-workers": lambda options, folder: _simulated(options, folder, 128, 2, "95%"),
    "slow-database": _slow_database,
    "overload": _overload,
}


def run(options: Namespace, folder: Path) -> None:
    cases = options.cases or [*_ON_REAL_WORKERS, *_ON_THEIR_OWN]
    for unknown in set(cases) - {*_ON_REAL_WORKERS, *_ON_THEIR_OWN}:
        sys.exit(f"there is no case {unknown}")
    if on_real_workers := [measure for name, measure in _ON_REAL_WORKERS.items() if name in cases]:
        with _cluster(folder) as cluster:
            for _ in range(_WORKERS):
                cluster.real_worker()
            cluster.await_slots(_SLOTS)
            for measure in on_real_workers:
                measure(cluster, options)
    for name in (name for name in _ON_THEIR_OWN if name in cases):
        _ON_THEIR_OWN[name](options, folder)
