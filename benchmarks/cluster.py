"""Celery, Redis and PostgreSQL with default settings, all on this machine."""

import time
from argparse import Namespace
from collections.abc import Iterator
from contextlib import closing, contextmanager
from pathlib import Path
from statistics import mean, median

from tests.support.cluster import Cluster
from tests.support.data import best_known
from tests.support.processes import eventually
from tests.support.servers import Postgres, RedisServer

from .common import checked, gap, instance_file, say, solve, timed, write_rows


@contextmanager
def running_cluster(folder: Path, **timings: str) -> Iterator[Cluster]:
    """A scheduler and two workers of one slot, with their kernels loaded."""
    with (
        closing(Postgres(durable=True)) as postgres,
        closing(RedisServer()) as redis_server,
        closing(Cluster(postgres, redis_server, folder, timings)) as cluster,
    ):
        cluster.scheduler()
        cluster.worker()
        cluster.worker()
        cluster.ready(3)
        cluster.run("submit", instance_file("nug30"), "--starts", 100_000, "--wait")
        yield cluster


def run(options: Namespace, folder: Path) -> None:
    file = instance_file("nug30")
    with running_cluster(folder) as cluster:
        ratios = []
        for _ in range(3):
            alone = solve(folder, file, "--starts", 1_000_000, "--workers", 2)["starts_per_second"]
            ratios.append(
                cluster.json("submit", file, "--starts", 1_000_000, "--wait")[0]["starts_per_second"] / alone
            )
        say("two worker slots' starts/s over solve's", f"{median(ratios):.2f}", "0.90")
        _cooperation(cluster, options, folder)
        _a_huge_run(cluster, file)


def _cooperation(cluster: Cluster, options: Namespace, folder: Path) -> None:
    known, rows = best_known(), []
    for name in options.instances or ("tai100a", "tho150", "tai150b"):
        file = instance_file(name)
        cluster.run("submit", file, "--time", 1, "--wait")
        for seed in range(1, options.seeds + 1):
            two = checked(
                file, cluster.json("submit", file, "--time", options.seconds, "--seed", seed, "--wait")[0]
            )
            one = solve(folder, file, "--time", 2 * options.seconds, "--workers", 1, "--seed", seed)
            rows.append(
                {
                    "instance": name,
                    "seed": seed,
                    "two": gap(two["cost"], known[name]),
                    "one": gap(one["cost"], known[name]),
                }
            )
        two, one = (mean(row[key] for row in rows if row["instance"] == name) for key in ("two", "one"))
        say(f"{name}, gap of two workers; of one for twice as long", f"{two:.3f}%; {one:.3f}%", "the same")
    write_rows("cooperation", rows)


def _a_huge_run(cluster: Cluster, file: Path) -> None:
    say(
        "submit --starts 1000000000",
        f"{timed(lambda: cluster.run('submit', file, '--starts', 10**9)):.2f} s",
        "2 s",
    )
    run_id, most = cluster.client.runs()[-1].run, 0
    for _ in range(30):
        most = max(most, cluster.redis.client.llen(cluster.queue))
        time.sleep(0.1)
    say("most messages in Redis meanwhile", str(most))

    def cancel() -> None:
        cluster.client.cancel(run_id)
        cluster.client.wait(run_id)

    say("cancel to the last job's landing", f"{timed(cancel):.2f} s", "2 s")
    cluster.client.resume(run_id)
    cluster.under_way(run_id)
    killed, drained = cluster.processes[1:3]
    killed.end()
    retried = "SELECT 1 FROM jobs WHERE state = 'running' AND attempt > 1"
    say(
        "a worker killed, to its job running again",
        f"{timed(lambda: eventually(lambda: cluster.sql(retried), 'a retry')):.1f} s",
        "30 s",
    )
    drained.terminate()
    say("SIGTERM to a worker's exit", f"{timed(drained.wait):.1f} s", "10 s")
