"""Proofs as a user meets them: the command, Python, cancel and resume, `verify`, and a faulty cluster."""

import signal
import sqlite3
from contextlib import closing

import numpy as np
import pytest

import swapyard
from swapyard import Instance, Sites
from swapyard_db.connection.database import DatabaseUnavailable
from swapyard_db.queries.audit import audit
from tests.support.data import best_known, plant, plant_file, public
from tests.support.processes import eventually
from tests.support.proofs import optimum


def prove(instance, **options):
    return swapyard.solve(instance, method="exact", **{"db": ":memory:", "workers": 2, **options})


def test_the_command_proves_an_optimum_and_verify_checks_its_certificate(shell, tmp_path):
    (run,) = shell.json("solve", plant_file(tmp_path, 2, 4), "--method", "exact")
    least = optimum(plant(2, 4))
    assert (run["state"], run["cost"], run["lower_bound"], run["optimal"]) == ("done", least, least, True)
    (best,) = shell.json("best")
    assert (best["optimal"], best["proof"]) == (True, "swapyard")
    shell.run("verify")

    with closing(sqlite3.connect(tmp_path / "swapyard.db")) as connection, connection:
        (content,) = connection.execute("SELECT content FROM certificates").fetchone()
        connection.execute("UPDATE certificates SET content = ?", [content[:1] + bytes(len(content) - 1)])
    refusal = shell.run("verify", code=1)
    assert "certificate" in refusal.output + refusal.log


def test_closeness_gets_an_upper_bound():
    ratings = np.triu(np.random.default_rng(0).integers(-1, 5, (7, 7)), 1)
    clinic = Instance(
        np.zeros((7, 7), int), Sites.grid(2, 4), ratings=ratings, objective="closeness", fixed={0: 1}
    )
    result = prove(clinic)
    assert result.optimal and result.closeness == result.upper_bound == -optimum(clinic)


def test_a_run_that_ends_on_time_has_a_true_bound_and_says_that_a_proof_is_out_of_reach():
    result = prove(public("qaplib/tai30a.dat"), time=0.5)
    assert not result.optimal and 0 < result.lower_bound < best_known()["tai30a"] <= result.cost
    assert "out of reach" in result.note and result.work_left > 3600


def test_areas_are_refused():
    with pytest.raises(swapyard.InputError, match="exact cannot lay out areas"):
        prove(np.array([[0, 1], [1, 0]]), areas=[2, 3])


def test_a_proof_survives_cancelling_and_faults(cluster):
    """Each fault strikes while a frozen worker holds subtrees, so that the proof cannot end before it."""
    scheduler, worker = cluster.scheduler(), cluster.worker()
    run = cluster.client.submit(public("qaplib/nug20.dat"), method="exact")

    def frontier():
        return cluster.sql("SELECT id, content FROM subtrees ORDER BY id")

    eventually(lambda: len(frontier()) > 1, "the first branches")
    cluster.client.cancel(run)
    cancelled, kept = cluster.client.wait(run, timeout=120), frontier()
    assert (cancelled.state, cancelled.optimal) == ("cancelled", False) and len(kept) > 1
    worker.signal_all(signal.SIGSTOP)
    cluster.client.resume(run)
    assert frontier() == kept and cluster.client.status(run).lower_bound == cancelled.lower_bound
    worker.signal_all(signal.SIGCONT)

    cluster.freeze_holding_a_job(worker, run)
    scheduler.end()
    cluster.redis.client.flushall()
    cluster.postgres.crash()
    cluster.postgres.start()
    cluster.scheduler()

    def answered(question):
        try:
            return question()
        except DatabaseUnavailable:
            return None

    eventually(lambda: answered(lambda: cluster.retries(run)), "the lease to expire")
    doomed = cluster.worker()
    cluster.freeze_holding_a_job(doomed, run)
    doomed.end()
    worker.signal_all(signal.SIGCONT)
    eventually(lambda: "no longer this slot's" in worker.log, "the stale commit to be refused")

    result = eventually(lambda: answered(lambda: cluster.client.wait(run, timeout=120)), "the database")
    assert (result.state, result.optimal) == ("done", True)
    assert result.cost == result.lower_bound == best_known()["nug20"]
    assert cluster.retries(run) >= 2 and frontier() == [] and audit(cluster.db).problems == []
