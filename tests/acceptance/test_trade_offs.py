"""Fronts through the commands, Python, the database and a cluster."""

import csv
from contextlib import closing
from dataclasses import replace

import numpy as np
import pytest
from sqlalchemy import text

import swapyard
from swapyard_db.connection.database import Database
from swapyard_db.queries.audit import audit
from swapyard_solver.assignment.trade_off.front import Front
from tests.support.data import plant, plant_file
from tests.support.fronts import enumerated_front, is_same_front, seeded_case, undominated
from tests.support.processes import eventually


def pairs(front, goal):
    return [(entry["cost"], entry[goal]) for entry in front]


def test_a_front_of_moves_is_listed_exported_drawn_and_resumed(shell, tmp_path):
    file, today = plant_file(tmp_path, 5, 6), list(range(30))
    first = swapyard.solve(file, layout=today, trade_off="moves", starts=1, seed=1, workers=1)
    (run,) = shell.json("resume", first.run, "--starts", 15, "--workers", 1)
    before, after = pairs(first.front, "moves"), pairs(run["front"], "moves")
    assert undominated(*zip(*before, *after, strict=True)) == after != before
    assert (run["cost"], run["layout"]) == (after[0][0], run["front"][0]["layout"])
    whole = swapyard.solve(file, layout=today, trade_off="moves", starts=16, seed=1, workers=1, db=":memory:")
    assert whole.front == run["front"]

    listed = shell.json("front", "plant")
    assert [entry["point"] for entry in listed] == list(range(1, len(after) + 1))
    assert all(len(entry["moved"]) == entry["moves"] for entry in listed)
    assert [entry["saving"] for entry in listed] == [run["baseline_cost"] - cost for cost, _ in after]
    (knee,) = (entry for entry in listed if entry["knee"])
    shell.run("export", "plant", "--point", knee["point"], "-o", "knee.csv")
    with (tmp_path / "knee.csv").open(encoding="utf-8-sig") as exported:
        assert dict(list(csv.reader(exported))[1:]) == knee["layout"]
    whole.plot("knee.svg", point=knee["point"])
    assert all(
        words in (tmp_path / "knee.svg").read_text() for words in (">today<", f"knee, point {knee['point']}")
    )
    assert f"from 1 to {len(after)}" in shell.refusal("front", "plant", "--point", 0)


def test_a_limit_out_of_reach_fails_the_run_and_stores_no_layout():
    case = seeded_case("closeness", 0, departments=6)
    highest = enumerated_front(case)[-1][1]
    with pytest.raises(swapyard.SwapyardError, match=f"the nearest has {highest}"):
        swapyard.solve(case.instance, min_closeness=highest + 1, starts=5)
    with swapyard.Client() as client:
        (run,) = client.runs()
    assert (run.state, run.layout, run.front) == ("failed", None, [])


def test_threads_merge_their_fronts_and_verify_finds_tampering(db_url):
    case = seeded_case("second_cost", 0, departments=7)
    result = swapyard.solve(case.instance, starts=12, workers=3, db=db_url, **case.options)
    assert is_same_front(pairs(result.front, "second_cost"), enumerated_front(case))
    with closing(Database(db_url)) as db:
        assert audit(db).problems == []
        with db.write() as connection:
            front = Front.from_bytes(connection.scalar(text("SELECT members FROM populations")))
            *others, last = front.points
            better = replace(front, points=(*others, last._replace(second=last.second - 1)))
            connection.execute(text("UPDATE populations SET members = :state"), {"state": better.to_bytes()})
        (problem,) = audit(db).problems
    assert f"point {len(front.points)} of the front has second_cost {last.second}," in problem


def test_a_worker_is_killed_and_the_front_loses_nothing(cluster):
    instance, second = plant(4, 5), plant(4, 5, seed=1).flow
    cluster.scheduler()
    worker = cluster.worker(2)
    run = cluster.client.submit(instance, trade_off=second, time="1h")
    cluster.under_way(run)
    cluster.freeze_holding_a_job(worker, run)
    before = pairs(cluster.client.status(run).front, "second_cost")
    worker.end()
    cluster.worker(1)
    eventually(lambda: cluster.retries(run), "the lost job to be queued again")
    cluster.under_way(run)
    cluster.client.cancel(run)
    result = cluster.client.wait(run, timeout=120)
    after = pairs(result.front, "second_cost")
    assert undominated(*zip(*before, *after, strict=True)) == after
    for entry in result.front:
        lengths = instance.distance[np.ix_(entry["permutation"], entry["permutation"])]
        assert ((instance.flow * lengths).sum(), (second * lengths).sum()) == (
            entry["cost"],
            entry["second_cost"],
        )
    assert audit(cluster.db).problems == []
