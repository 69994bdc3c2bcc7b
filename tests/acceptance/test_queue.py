"""Steering a cluster's queue."""

import sys
from dataclasses import replace
from pathlib import Path

from swapyard import __version__
from swapyard_solver.assignment.memetic.population import Population
from swapyard_worker.address import broker_address
from swapyard_worker.broker import TASK, new_app
from tests.support.cluster import STARTS
from tests.support.data import plant, plant_file
from tests.support.processes import eventually


def test_a_folder_is_submitted_and_gives_what_solve_gives(cluster, tmp_path):
    (folder := tmp_path / "batch").mkdir()
    for seed in range(3):
        plant_file(folder, 4, 5, seed, f"p{seed}")
    cluster.scheduler()
    cluster.worker()
    cluster.start(
        "-A", "swapyard_worker.app", "worker", "-c", 1, program=Path(sys.executable).with_name("celery")
    )
    cluster.ready(3)
    shared = cluster.json("submit", folder, "--starts", 20_000, "--seed", 5, "--wait")
    alone = cluster.json("solve", folder, "--starts", 20_000, "--seed", 5, "--db", "alone.db")
    keys = ("instance", "cost", "permutation", "layout", "state", "starts_done")
    assert [[run[key] for key in keys] for run in shared] == [[run[key] for key in keys] for run in alone]
    assert [best["cost"] for best in cluster.json("best")] == [run["cost"] for run in alone]
    assert cluster.run("status").output.count("worker  ") == 2


def test_cancel_keeps_results_and_resume_repeats_no_start(cluster):
    cluster.scheduler()
    cluster.worker(2)
    run = cluster.submit(STARTS - 10_000)
    cluster.under_way(run)
    cluster.client.cancel(run)
    cancelled = cluster.client.wait(run, timeout=60)
    assert cancelled.state == "cancelled" and cancelled.cost is not None
    assert cluster.json("cancel", run)[0]["starts_done"] == cancelled.starts_done
    assert cluster.json("resume", run, "--wait")[0]["starts_done"] == STARTS - 10_000
    cluster.run("resume", run, "--starts", 10_000)
    cluster.assert_unharmed(run)


def test_priority_goes_first_and_equals_share(cluster):
    cluster.scheduler()
    cluster.worker()
    huge = cluster.submit(10**12)
    cluster.under_way(huge)
    assert cluster.client.wait(cluster.submit(1000), timeout=60).state == "done"
    starved, urgent = cluster.submit(10, priority=-1), cluster.submit(20_000, priority=5)
    before = eventually(
        lambda: cluster.client.status(urgent).starts_done and cluster.client.status(huge), "a turn"
    )
    cluster.client.wait(urgent, timeout=60)
    assert cluster.client.status(huge).starts_done - before.starts_done < 15_000
    assert cluster.client.status(starved).state == "queued"
    assert cluster.redis.client.llen(cluster.queue) <= 64
    cluster.client.cancel(huge)
    assert cluster.client.wait(starved, timeout=60).state == "done"


def test_timed_runs_each_get_their_time_on_every_slot(cluster):
    cluster.scheduler()
    cluster.worker(2)
    runs = [cluster.client.submit(plant(6, 7, seed), time=1, seed=seed) for seed in range(3)]
    for run in runs:
        result = cluster.client.wait(run, timeout=120)
        assert (result.state, result.method) == ("done", "memetic")
        assert result.seconds >= 1 and result.starts_done > 0
    assert len(cluster.sql("SELECT run_id FROM populations")) == 3
    assert len(cluster.sql("SELECT DISTINCT worker FROM layouts")) == 2
    assert cluster.json("verify")["problems"] == []


def test_a_worker_breeds_from_the_population_that_another_stored(cluster):
    def stored():
        rows = cluster.sql("SELECT members FROM populations")
        return rows and Population.from_bytes(rows[0][0])

    cluster.scheduler()
    first, run = cluster.worker(), cluster.client.submit(plant(4, 5), time="1h", method="memetic")
    eventually(stored, "a population")
    first.terminate()
    assert first.wait(60) == 0
    # Epochs are numbered in turn, so only a slot that was handed this one can return the next.
    marked = replace(stored(), epoch=replace(stored().epoch, number=1000, ends=0.0))
    cluster.sql("UPDATE populations SET members = :members", members=marked.to_bytes())
    cluster.worker()
    eventually(lambda: stored().epoch.number > 1000, "the next epoch")
    assert stored().costs.min() <= marked.costs.min()
    assert cluster.client.status(run).state == "running"


def test_status_and_wait_say_when_nothing_is_alive(cluster):
    run = cluster.submit()
    status, waited = cluster.run("status").output, cluster.run("wait", run, "--timeout", "0.2s", code=1).log
    for said in (status, waited):
        assert "no scheduler is alive" in said and "no worker is alive" in said


def test_a_worker_refuses_another_version_of_random_starts(cluster):
    foreign = cluster.submit()
    cluster.sql("UPDATE runs SET start_version = 99")
    cluster.scheduler()
    worker = cluster.worker()
    eventually(lambda: "random starts of version 99" in worker.log, "the refusal")
    assert cluster.client.wait(cluster.submit(100), timeout=60).state == "done"
    assert "version 99" in cluster.run("status").output
    assert cluster.client.status(foreign).starts_done == 0


def test_a_worker_refuses_a_pickled_message(cluster):
    worker = cluster.worker()
    with new_app(broker_address(cluster.redis.url)) as app, app.connection_for_write() as connection:
        app.send_task(TASK, (1,), serializer="pickle", queue=cluster.queue, connection=connection)
    eventually(lambda: "Refusing to deserialize" in worker.log, "the refusal")
    assert worker.poll() is None


def test_workers_leave_when_idle_or_out_of_time_with_their_work_committed(cluster):
    cluster.environment["SWAPYARD_JOB_SECONDS"] = "600"  # so that the job in hand has to be cut short
    assert "--idle-exit" in cluster.refusal("worker", "--idle-exit", "soon")
    cluster.scheduler()
    run = cluster.submit(starts=10**9)
    patient = cluster.start("worker", "--concurrency", 1, "--idle-exit", "4s")
    eventually(lambda: cluster.client.status(run).seconds > 1, "a job")
    borrowed = cluster.start("worker", "--concurrency", 1, "--max-time", "3s")
    assert borrowed.wait(60) == 0 and "--max-time" in borrowed.log and patient.poll() is None
    services = cluster.json("status", "--services")
    assert [(s["role"], s["version"]) for s in services] == [
        ("scheduler", __version__),
        ("worker", __version__),
    ]
    cluster.client.cancel(run)
    assert patient.wait(60) == 0 and "--idle-exit" in patient.log
    status = cluster.client.status(run)
    assert status.starts_done > 0 and (status.jobs_running, cluster.retries(run)) == (0, 0)
