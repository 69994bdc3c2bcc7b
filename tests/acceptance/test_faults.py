"""After each fault the run finishes by itself, with exactly the result of an undisturbed one."""

import os
import signal
import time
from contextlib import closing

import psutil
import psycopg

from swapyard_db.queue.jobs import MAX_FAILURES
from swapyard_worker.broker import Broker
from tests.support.data import plant
from tests.support.processes import eventually
from tests.support.proxy import ForgetfulProxy


def test_a_workers_child_is_killed(cluster):
    _, worker, run = cluster.begin()
    os.kill(cluster.freeze_holding_a_job(worker, run).pop(), signal.SIGKILL)
    worker.signal_all(signal.SIGCONT)
    cluster.assert_unharmed(run)
    assert cluster.retries(run) >= 1


def test_a_whole_worker_is_killed(cluster):
    _, worker, run = cluster.begin()
    cluster.freeze_holding_a_job(worker, run)
    worker.end()
    cluster.worker(2)
    cluster.assert_unharmed(run)
    assert cluster.retries(run) >= 1


def test_the_scheduler_is_killed_and_two_take_over(cluster):
    scheduler, _, run = cluster.begin()
    scheduler.end()
    others = [cluster.scheduler(), cluster.scheduler()]
    cluster.ready(4)
    second = cluster.submit()
    cluster.assert_unharmed(run)
    cluster.assert_unharmed(second)
    assert [other.poll() for other in others] == [None, None]


def test_redis_is_flushed(cluster):
    _, worker, run = cluster.begin()
    cluster.freeze_holding_a_job(worker, run)  # so that messages wait, and the run cannot end
    for _ in range(2):
        eventually(lambda: cluster.redis.client.llen(cluster.queue), "messages")
        with cluster.redis.client.pipeline() as together:
            lost, _ = together.llen(cluster.queue).flushall().execute()
        assert lost > 0
    assert cluster.client.status(run).state == "running"
    worker.signal_all(signal.SIGCONT)
    cluster.assert_unharmed(run)


def test_redis_restarts_empty_with_one_slot_busy_and_one_free(cluster):
    cluster.scheduler()
    worker = cluster.worker(2)
    long_job = cluster.client.submit(plant(20, 20, density=0.05), starts=1, method="tabu")
    eventually(lambda: cluster.busy_children(long_job), "one slot to be busy")
    cluster.redis.crash()
    cluster.redis.start()
    cluster.assert_unharmed(cluster.submit())
    assert cluster.client.wait(long_job, timeout=120).starts_done == 1
    assert worker.poll() is None


def test_redis_is_frozen_and_thawed(cluster):
    scheduler, _, run = cluster.begin()
    cluster.redis.signal(signal.SIGSTOP)
    eventually(lambda: "cannot use the broker" in scheduler.log, "the scheduler to notice")
    cluster.redis.signal(signal.SIGCONT)
    cluster.assert_unharmed(run)


def test_postgres_stops_abruptly_for_longer_than_a_lease(cluster):
    scheduler, worker, run = cluster.begin()
    cluster.postgres.crash()
    time.sleep(4)
    cluster.postgres.start()
    cluster.assert_unharmed(run)
    assert cluster.retries(run) == 0
    assert (scheduler.poll(), worker.poll()) == (None, None)


def test_postgres_comes_back_as_a_standby_and_is_promoted(cluster):
    scheduler, worker, run = cluster.begin()
    cluster.freeze_holding_a_job(worker, run)
    scheduler.signal_all(signal.SIGSTOP)  # or the lease could expire on a slow machine
    cluster.postgres.restart_as_standby()
    try:
        for service in (scheduler, worker):
            service.signal_all(signal.SIGCONT)
        eventually(lambda: "read-only" in scheduler.log and "read-only" in worker.log, "complaints")
        time.sleep(4)
        assert cluster.json("status", run)[0]["state"] == "running"
    finally:
        cluster.postgres.promote()
    cluster.assert_unharmed(run)
    assert (cluster.retries(run), scheduler.poll(), worker.poll()) == (0, None, None)
    assert "ERROR" not in worker.log and "Traceback" not in scheduler.log + worker.log


def test_the_answers_to_commits_are_lost(cluster):
    with closing(ForgetfulProxy(cluster.postgres.port)) as proxy:
        run = cluster.submit()
        cluster.environment["SWAPYARD_DB"] = cluster.url.replace(
            f":{cluster.postgres.port}/", f":{proxy.port}/"
        )
        cluster.scheduler()
        cluster.worker(2)
        cluster.assert_unharmed(run)
        assert proxy.lost_job_commits >= 1
        assert cluster.retries(run) == 0


def test_a_worker_is_frozen_past_its_lease_and_thawed(cluster):
    _, worker, run = cluster.begin(slots=1)
    cluster.freeze_holding_a_job(worker, run)
    cluster.worker()
    eventually(lambda: cluster.retries(run), "the lease to expire")
    worker.signal_all(signal.SIGCONT)
    eventually(lambda: "no longer this slot's" in worker.log, "the stale commit to be refused")
    cluster.assert_unharmed(run)


def test_a_process_is_frozen_in_mid_statement_while_it_locks_the_run(cluster):
    scheduler, _, run = cluster.begin()
    with closing(psycopg.connect(cluster.url, application_name="swapyard")) as frozen:
        frozen.execute("SELECT id FROM runs FOR NO KEY UPDATE")
        os.write(frozen.fileno(), b"Q\0\0\1\0SELECT")  # the beginning of a query that never ends
        cluster.assert_unharmed(run)
    assert "frozen while holding locks" in scheduler.log


def test_every_message_is_delivered_twice(cluster):
    run = cluster.submit()
    # The scheduler publishes to another Redis database, from which each job is passed on twice.
    cluster.scheduler(environment={"SWAPYARD_BROKER": cluster.redis.url[:-1] + "1"})
    cluster.worker(2)
    with closing(Broker(cluster.redis.url, cluster.queue)) as broker:
        doubled = set()

        def relay():
            fresh = {job for (job,) in cluster.sql("SELECT id FROM jobs WHERE state = 'queued'")} - doubled
            broker.publish(job for job in sorted(fresh) for _ in range(2))
            doubled.update(fresh)
            return cluster.client.status(run).state == "done"

        eventually(relay, "the run")
    cluster.assert_unharmed(run)
    assert len(doubled) > 5


def test_services_start_before_the_database_and_the_broker(cluster):
    cluster.postgres.crash()
    cluster.redis.crash()
    worker, scheduler = cluster.worker(2), cluster.scheduler()
    eventually(
        lambda: "cannot use the database" in worker.log and "cannot use" in scheduler.log, "complaints"
    )
    cluster.postgres.start()
    run = cluster.submit()
    cluster.redis.start()
    cluster.assert_unharmed(run)
    assert "Traceback" not in worker.log + scheduler.log


def test_a_job_that_keeps_crashing_fails_its_run_alone(cluster):
    cluster.environment["SWAPYARD_LEASE_SECONDS"] = "2"
    cluster.scheduler()
    worker = cluster.worker(2)
    doomed, sound = (
        cluster.client.submit(plant(30, 30, density=0.05), starts=1, method="tabu"),
        cluster.submit(),
    )

    def crash_its_job():
        children = {child.pid: child for child in psutil.Process(worker.pid).children()}
        for holder in children.keys() & set(cluster.busy_children(doomed)):
            children[holder].kill()
        return cluster.client.status(doomed).state == "failed"

    eventually(crash_its_job, "the run to fail")
    assert f"failed {MAX_FAILURES} times" in cluster.run("status", doomed).output
    assert "its process died" in cluster.run("wait", doomed, code=1).log
    cluster.assert_unharmed(sound)


def test_sigterm_drains_a_worker(cluster):
    cluster.environment["SWAPYARD_JOB_SECONDS"] = "600"  # so that the job in hand has to be cut short
    cluster.scheduler()
    worker, run = cluster.worker(), cluster.submit(starts=10**9)
    eventually(lambda: cluster.client.status(run).seconds > 0.5, "a job")
    worker.signal_all(signal.SIGTERM)  # as Slurm and systemd do
    assert worker.wait(60) == 0 and "Traceback" not in worker.log
    status = cluster.client.status(run)
    assert status.starts_done > 0 and status.cost is not None
    assert (status.jobs_running, cluster.retries(run)) == (0, 0)
    assert "no worker is alive" in cluster.run("status").output
