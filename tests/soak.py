"""Random faults against a live cluster with default timings: `make soak ARGS="--seconds 600 --seed 2"`."""

import argparse
import random
import signal
import tempfile
import time
from collections import Counter
from contextlib import closing, suppress

import psutil

from tests.support.cluster import Cluster
from tests.support.servers import Postgres, RedisServer

STARTS, SEEDS = 150_000, 3


class Faults:
    """Each public method is one fault, and leaves every service running again.

    The first scheduler and the first worker are frozen but never killed, so that a leak would show.
    """

    def __init__(self, cluster, rng):
        self._cluster, self._rng = cluster, rng
        self._schedulers = [cluster.scheduler() for _ in range(2)]
        self._workers = [cluster.worker() for _ in range(3)]
        self.lasting = {"scheduler": self._schedulers[0], "worker": self._workers[0]}

    def _pause(self, most):
        time.sleep(self._rng.uniform(0, most))

    def _take(self, processes):
        return processes.pop(self._rng.randrange(1, len(processes)))

    def _freeze(self, send, most):
        send(signal.SIGSTOP)
        self._pause(most)
        send(signal.SIGCONT)

    def child_killed(self):
        for child in psutil.Process(self._rng.choice(self._workers[1:]).pid).children():
            with suppress(psutil.NoSuchProcess):
                child.kill()

    def worker_killed(self):
        self._take(self._workers).end()
        self._workers.append(self._cluster.worker())

    def worker_drained(self):
        worker = self._take(self._workers)
        worker.terminate()
        worker.wait(30)
        self._workers.append(self._cluster.worker())

    def worker_frozen(self):
        self._freeze(self._rng.choice(self._workers).signal_all, 18)

    def scheduler_killed(self):
        self._take(self._schedulers).end()
        self._schedulers.append(self._cluster.scheduler())

    def scheduler_frozen(self):
        self._freeze(self._rng.choice(self._schedulers).signal_all, 8)

    def redis_flushed(self):
        self._cluster.redis.client.flushall()

    def redis_restarted(self):
        self._cluster.redis.crash()
        self._pause(4)
        self._cluster.redis.start()

    def redis_frozen(self):
        self._freeze(self._cluster.redis.signal, 8)

    def postgres_crashed(self):
        self._cluster.postgres.crash()
        self._pause(15)
        self._cluster.postgres.start()


def megabytes(service):
    process = psutil.Process(service.pid)
    return sum(member.memory_info().rss for member in (process, *process.children())) / 2**20


def soak(cluster, seconds, rng):
    faults, survived, runs = Faults(cluster, rng), Counter(), {}
    memory = {role: [] for role in faults.lasting}
    kinds, deadline = [name for name in vars(Faults) if not name.startswith("_")], time.monotonic() + seconds
    while time.monotonic() < deadline:
        while sum(run.state != "done" for run in cluster.client.runs()) < 3:
            seed = len(runs) % SEEDS
            runs[cluster.submit(STARTS, seed)] = seed
        time.sleep(rng.uniform(0.5, 3))
        kind = rng.choice(kinds)
        getattr(faults, kind)()
        survived[kind] += 1
        for role, service in faults.lasting.items():
            memory[role].append(megabytes(service))
    for run, seed in runs.items():
        cluster.assert_unharmed(run, STARTS, seed)
    ((retries,),) = cluster.sql("SELECT sum(retries) FROM runs")
    print(f"{len(runs)} runs were exact after {survived.total()} faults and {retries} retried jobs:")
    print(", ".join(f"{kind.replace('_', ' ')} {survived[kind]}" for kind in kinds))
    for role, sizes in memory.items():
        early, middle, last = sizes[len(sizes) // 4], sizes[len(sizes) // 2], sizes[-1]
        print(f"{role}: {early:.0f} MB a quarter of the way in, {middle:.0f} halfway, {last:.0f} at the end")
        assert last < 1.1 * middle, f"the {role}'s memory grew"


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seconds", type=float, default=600)
    parser.add_argument("--seed", type=int, default=1)
    options, folder = parser.parse_args(), tempfile.mkdtemp(prefix="swapyard-soak-")
    print(f"the services' logs are in {folder}", flush=True)
    with (
        closing(Postgres(durable=True)) as postgres,
        closing(RedisServer()) as redis_server,
        closing(Cluster(postgres, redis_server, folder, {})) as live,
    ):
        soak(live, options.seconds, random.Random(options.seed))
