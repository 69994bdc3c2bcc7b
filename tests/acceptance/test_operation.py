"""A cluster as people deploy it: with TLS, behind PgBouncer, with spawned children, on several hosts."""

import os
import re
import signal
import sys
from contextlib import ExitStack, closing

import psutil
import psycopg
import pytest

from swapyard_db.store.services import live_services
from tests.support.cluster import Cluster
from tests.support.data import FLOWS
from tests.support.hosts import Host
from tests.support.processes import eventually
from tests.support.servers import PASSWORD, PgBouncer, Postgres, RedisServer, TlsRedis

FEW_STARTS = 5000
# billiard, Celery's process pool, chooses this by itself on macOS.
SPAWNING = "import billiard; billiard.set_start_method('spawn'); from swapyard.cli import main; main()"


def test_a_worker_gives_its_password_only_to_a_broker_that_it_trusts(postgres, tmp_path):
    with closing(TlsRedis(tmp_path)) as redis, closing(Cluster(postgres, redis, tmp_path)) as cluster:
        redis.client.config_resetstat()
        wary = cluster.worker()
        eventually(lambda: "certificate verify failed" in wary.log, "the refusal")
        assert not {"cmdstat_auth", "cmdstat_hello"} & redis.client.info("commandstats").keys()
        wary.end()

        redis.client.config_set("requirepass", f"{PASSWORD};{PASSWORD}")
        url = redis.url.replace(PASSWORD, f"{PASSWORD};{PASSWORD}")
        cluster.environment["SWAPYARD_BROKER"] = f"{url}?ssl_ca_certs={redis.certificate}&socket_timeout=10"
        cluster.scheduler()
        cluster.worker()
        cluster.assert_unharmed(cluster.submit(FEW_STARTS), FEW_STARTS)
        assert {"cmdstat_auth", "cmdstat_hello"} & redis.client.info("commandstats").keys()


def test_pgbouncer_in_transaction_mode_carries_runs_and_keeps_nothing_of_ours(cluster):
    session = """SELECT current_setting('enable_bitmapscan'), current_setting('lock_timeout'),
        current_setting('idle_in_transaction_session_timeout'), current_setting('synchronous_commit'),
        (SELECT count(*) FROM pg_prepared_statements)"""
    with closing(PgBouncer(cluster.postgres)) as pooler, ExitStack() as strangers:
        url = cluster.environment["SWAPYARD_DB"] = pooler.url(cluster.url.rpartition("/")[2])
        cluster.environment["SWAPYARD_JOB_SECONDS"] = "0.01"
        cluster.run("status")  # the schema is created through the pooler too
        services = [cluster.scheduler(), cluster.worker(2)]
        run = cluster.submit(FEW_STARTS)
        cluster.assert_unharmed(run, FEW_STARTS)
        assert cluster.retries(run) == 0
        assert not any(word in service.log for service in services for word in ("WARNING", "ERROR"))
        for service in services:
            service.end()

        # Open transactions hold one server session each, so together these visit every one.
        ((sessions,),) = cluster.sql(
            "SELECT count(*) FROM pg_stat_activity WHERE datname = current_database()"
        )
        found = [strangers.enter_context(psycopg.connect(url)).execute(session) for _ in range(sessions)]
        assert {cursor.fetchone() for cursor in found} == {("on", "0", "0", "on", 0)}


def test_spawned_children_work_under_their_workers_name_and_drain(cluster):
    cluster.environment["SWAPYARD_JOB_SECONDS"] = "600"  # so that the job in hand has to be cut short
    cluster.scheduler()
    worker = cluster.start("-c", SPAWNING, "worker", "--concurrency", 1, program=sys.executable)
    run = cluster.submit(starts=10**9)
    eventually(lambda: cluster.client.status(run).seconds > 0.5, "a job")
    (child,) = cluster.busy_children(run)
    assert "spawn_main" in " ".join(psutil.Process(child).cmdline())
    assert [service.busy for service in live_services(cluster.db) if service.role == "worker"] == [1]
    worker.terminate()
    assert worker.wait(60) == 0
    status = cluster.client.status(run)
    assert status.starts_done > 0 and (status.jobs_running, cluster.retries(run)) == (0, 0)
    assert "Traceback" not in worker.log


def test_an_idle_worker_compiles_in_one_process_that_gives_way_and_ends_with_it(cluster, tmp_path):
    cluster.environment["NUMBA_CACHE_DIR"] = str(tmp_path / "kernels")
    worker = cluster.worker(2)

    def giving_way():
        return [child for child in psutil.Process(worker.pid).children() if child.nice() == 19]

    (compiler,) = eventually(giving_way, "compiling to begin")
    program, *arguments, _ = compiler.cmdline()
    worker.terminate()
    assert worker.wait(60) == 0 and "WARNING could not" not in worker.log
    eventually(lambda: has_ended(compiler), "compiling to end")

    # At its own priority it would starve on a busy machine, so here is the same command at ours.
    cluster.start(*arguments, os.getpid(), program=program)
    eventually(lambda: list(tmp_path.glob("kernels/**/*.nbc")), "a kernel")
    orphan = cluster.run(*arguments, worker.pid, program=program, environment={"NUMBA_CACHE_DIR": "unused"})
    assert not list(tmp_path.glob("unused/**/*.nbc")) and orphan.log == ""


def has_ended(process):
    try:
        return process.status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True


def test_compile_leaves_nothing_for_solve_to_compile(shell):
    assert re.fullmatch(r"ready after [\d.]+ s: costmin, memetic\n", shell.run("compile").output)
    for limit in (("--starts", 5), ("--time", "0.1s")):
        assert "compiling the search" not in shell.run("solve", FLOWS, *limit).log


@pytest.fixture
def three_hosts(tmp_path):
    """A cluster whose servers are on one host, where the test runs too, and two hosts for its workers."""
    with ExitStack() as stack:
        hub, *others = (stack.enter_context(closing(Host(f"10.0.0.{number}"))) for number in (1, 2, 3))
        for other in others:
            hub.link(other)
        stack.enter_context(hub.entered())
        addresses = f"127.0.0.1,{hub.address}"
        postgres = stack.enter_context(closing(Postgres(addresses=addresses)))
        redis_server = stack.enter_context(closing(RedisServer(addresses)))
        cluster = stack.enter_context(closing(Cluster(postgres, redis_server, tmp_path)))
        for name in ("SWAPYARD_DB", "SWAPYARD_BROKER"):
            cluster.environment[name] = cluster.environment[name].replace("127.0.0.1", hub.address)
        yield cluster, *others


def test_workers_on_other_hosts_are_cut_off_in_turn(three_hosts):
    cluster, first_host, second_host = three_hosts
    cluster.scheduler()
    with first_host.entered():
        first = cluster.worker()
    run = cluster.submit()
    cluster.under_way(run)
    cluster.freeze_holding_a_job(first, run)
    first_host.cut_off()
    first.signal_all(signal.SIGCONT)
    with second_host.entered():
        cluster.worker()
    eventually(lambda: cluster.retries(run), "the lease to expire")
    first_host.reconnect()
    eventually(lambda: "no longer this slot's" in first.log, "the stale commit to be refused")
    second_host.cut_off()
    cluster.assert_unharmed(run)
    cluster.assert_unharmed(cluster.submit(FEW_STARTS), FEW_STARTS)  # only the first can have done this one
