"""Proofs on a cluster: two workers against one on nug22, and nug25 with a worker killed on the way.

With --instances, nug25 gets the kill and any other the comparison. Below 10 --seconds, proofs are cut short.
"""

import time
from argparse import Namespace
from pathlib import Path
from statistics import median

from swapyard import Result
from swapyard_db.queries.audit import audit
from tests.support.cluster import Cluster
from tests.support.processes import eventually

from .cluster import running_cluster
from .common import say
from .exact import require_true, shuffled

_KILLED_ON = "nug25"


def _submit(cluster: Cluster, name: str, seed: int, options: Namespace) -> int:
    limit = None if options.seconds >= 10 else options.seconds
    return cluster.client.submit(shuffled(name, seed), method="exact", seed=seed, time=limit)


def _finished(cluster: Cluster, name: str, run: int) -> Result:
    result = cluster.client.wait(run)
    require_true(name, result)
    if problems := audit(cluster.db).problems:
        raise SystemExit("\n".join(problems))
    return result


def _warm_up(cluster: Cluster, name: str) -> None:
    """Several runs at once, so that each worker gets one."""
    runs = [cluster.client.submit(shuffled(name, 0), method="exact", time=1) for _ in range(4)]
    for run in runs:
        cluster.client.wait(run)


def _with_a_kill(options: Namespace, folder: Path) -> None:
    with running_cluster(folder) as cluster:
        _warm_up(cluster, _KILLED_ON)
        run, victim = _submit(cluster, _KILLED_ON, 1, options), cluster.processes[1]
        time.sleep(60 if options.seconds >= 10 else options.seconds / 5)
        cluster.freeze_holding_a_job(victim, run)
        victim.end()
        cluster.worker()
        result = _finished(cluster, _KILLED_ON, run)
        ending = "proven" if result.optimal else f"not proven, bound {result.lower_bound}"
        figure = f"{result.cost} {ending} in {result.seconds:.0f} s; jobs run again: {cluster.retries(run)}"
        say(f"{_KILLED_ON} on two workers, one killed and replaced", figure, "proven")


def _two_against_one(name: str, options: Namespace, folder: Path) -> None:
    seeds = range(1, options.seeds + 1)
    with running_cluster(folder) as cluster:
        _warm_up(cluster, name)
        two = [_finished(cluster, name, _submit(cluster, name, seed, options)) for seed in seeds]
        cluster.processes[1].terminate()
        eventually(lambda: cluster.processes[1].poll() is not None, "a worker to leave")
        one = [_finished(cluster, name, _submit(cluster, name, seed, options)) for seed in seeds]
    if not all(result.optimal for result in one + two):
        say(name, "not proven in the time given")
        return
    times = (median(result.seconds for result in results) for results in (one, two))
    ratio = median(alone.seconds / both.seconds for alone, both in zip(one, two, strict=True))
    say(f"{name} on one worker; on two", "{:.1f} s; {:.1f} s".format(*times))
    say("speed of two over one", f"{ratio:.2f}", "1.7")


def run(options: Namespace, folder: Path) -> None:
    for name in options.instances or ("nug22", _KILLED_ON):
        if name == _KILLED_ON:
            _with_a_kill(options, folder)
        else:
            _two_against_one(name, options, folder)
