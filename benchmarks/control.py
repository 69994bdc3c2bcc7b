"""The control plane alone, with jobs of one start each."""

import time
from argparse import Namespace
from pathlib import Path

import psutil

from tests.support.cluster import Cluster
from tests.support.data import plant_file

from .cluster import running_cluster
from .common import say, timed


def _processor_seconds(cluster: Cluster) -> dict[str, float]:
    def spent(*pids: int) -> float:
        families = [
            member for pid in pids for member in (psutil.Process(pid), *psutil.Process(pid).children())
        ]
        return sum(sum(member.cpu_times()[:4]) for member in families)

    scheduler, *workers = (process.pid for process in cluster.processes[:3])
    servers = {"PostgreSQL": spent(cluster.postgres.pid), "Redis": spent(cluster.redis.pid)}
    return {"scheduler": spent(scheduler), "workers": spent(*workers), **servers}


def _jobs_per_second(cluster: Cluster, what: str, files: list[Path]) -> None:
    def jobs_done() -> int:
        return int(cluster.sql("SELECT sum(jobs_done) FROM runs")[0][0])

    run_ids = [run["run"] for run in cluster.json("submit", *files, "--starts", 10**9)]
    time.sleep(3)
    jobs, spent, began = jobs_done(), _processor_seconds(cluster), time.perf_counter()
    time.sleep(10)
    jobs, seconds = jobs_done() - jobs, time.perf_counter() - began
    each = ", ".join(
        f"{part} {1000 * (now - spent[part]) / jobs:.2f}" for part, now in _processor_seconds(cluster).items()
    )
    say(f"jobs/s on {what}", f"{jobs / seconds:.0f}; processor ms a job: {each}", "300")
    cluster.run("cancel", *run_ids)


def run(options: Namespace, folder: Path) -> None:
    files = [plant_file(folder, 3, 4, seed, f"p{seed}") for seed in range(1000)]
    with running_cluster(folder) as cluster:
        seconds = timed(lambda: cluster.run("submit", *files, "--starts", 100, "--wait"))
        done = sum(run.state == "done" and run.starts_done == 100 for run in cluster.client.runs())
        say(
            "1,000 small runs, reading and queueing included",
            f"{done} done, {done / seconds:.0f} runs/s",
            "all done",
        )
        for process in cluster.processes:
            process.end()
        cluster.processes.clear()
        cluster.environment["SWAPYARD_JOB_SECONDS"] = "0.000001"
        cluster.scheduler()
        cluster.worker(2)  # more slots than cores, as each waits on the disk
        cluster.worker(2)
        _jobs_per_second(cluster, "one run", files[:1])
        _jobs_per_second(cluster, "100 runs", files[:100])
