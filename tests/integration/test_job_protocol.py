"""The store's contract, on SQLite and PostgreSQL alike."""

import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from dataclasses import replace

import numpy as np
import pytest
from sqlalchemy import text

import swapyard
from swapyard import InputError, Instance, SwapyardError
from swapyard_db.connection.database import Database
from swapyard_db.queries import layout_queries
from swapyard_db.queries.audit import audit
from swapyard_db.queries.run_queries import run_statuses
from swapyard_db.queue import dispatch, jobs, runs
from swapyard_db.schema.upgrade import Incompatible
from swapyard_db.store.instances import PackedInstance, load_instance
from swapyard_db.store.layouts import checked_row
from swapyard_solver.options import SearchOptions
from swapyard_solver.registry import method_named
from tests.support.data import plant
from tests.support.jobs import claim_job, commit_job

INSTANCE = plant(3, 4)


def new_run(db, starts=30, seed=1, instance=INSTANCE):
    options = SearchOptions.checked(starts, seed=seed).settled(instance)
    return runs.create_runs(db, [runs.NewRun(PackedInstance.of(instance), options)])[0]


def deal(db, *sizes):
    return dispatch.deal_shared(
        db, 1, 1, lambda due: [dispatch.PlannedJob(due[0], size, 60.0) for size in sizes]
    )


def commit(db, claim, count=None, instance=INSTANCE):
    outcome = (
        method_named("costmin")
        .new_search(instance, {})
        .run(replace(claim.spec, count=count or claim.spec.count))
    )
    return commit_job(db, claim, outcome, [checked_row(instance, f.layout, f.score) for f in outcome.found])


def status(db, run):
    return run_statuses(db, [run])[0]


def sql(db, statement):
    with db.write() as connection:
        result = connection.execute(text(statement))
        return result.all() if result.returns_rows else None


def expire_leases(db):
    for _ in range(2):  # a scheduler's first look only extends leases
        sql(db, "UPDATE jobs SET lease_until = 0")
        dispatch.look_after_cluster(db, "scheduler", 60)


def test_only_one_of_many_claims_wins(db):
    new_run(db)
    (job,) = deal(db, 30)
    with ThreadPoolExecutor(6) as pool:
        assert sum(map(bool, pool.map(lambda k: claim_job(db, job, f"w/{k}"), range(6)))) == 1


def test_a_commit_counts_once_and_a_stale_one_not_at_all(db):
    run = new_run(db)
    (job,) = deal(db, 30)
    stale = claim_job(db, job, "old/1")
    expire_leases(db)
    fresh = claim_job(db, job, "new/1")
    assert not jobs.renew_leases(db, [stale], (), 60) and not commit(db, stale)
    assert status(db, run).cost is None
    assert commit(db, fresh) and not commit(db, fresh)
    assert (status(db, run).state, status(db, run).starts_done) == ("done", 30)
    assert sql(db, "SELECT DISTINCT worker, job_id FROM layouts") == [("new/1", job)]


def test_the_order_of_commits_does_not_change_the_best(db):
    run = new_run(db, 600)
    for job in reversed(deal(db, 200, 200, 200)):
        commit(db, claim_job(db, job, "w/1"))
    alone = (
        method_named("costmin")
        .new_search(INSTANCE, {})
        .run(replace(jobs.JobSpec("costmin", "improvements", 1, 0, 600)))
    )
    (best,) = layout_queries.best_layouts(db)
    assert status(db, run).permutation == best.permutation == alone.found[-1].layout.tolist()
    assert best.times_reached == alone.hits > 3


@pytest.mark.parametrize("scale", [1, 2**45 + 1, 1 / 3, 1e30])
def test_jobs_that_beat_nothing_are_stored_alike_on_both_databases(postgres, tmp_path, scale):
    instance = Instance(INSTANCE.flow * scale, INSTANCE.sites, ratings=np.triu(INSTANCE.flow) / 7)
    stored = []
    for url in (tmp_path / "test.db", postgres.new_database()):
        with closing(Database(url)) as db:
            run, began = new_run(db, 600, instance=instance), time.time()
            for job in deal(db, 200, 100, 100, 100, 100):
                stale = claim_job(db, job, "w/1")
                fresh = claim_job(db, job, "w/1")
                commits = [commit(db, claim, instance=instance) for claim in (stale, fresh, fresh)]
                assert commits == [False, True, False]
            assert status(db, run).state == "done" and audit(db).problems == []
            assert all(began - 1 < at < time.time() + 1 for (at,) in sql(db, "SELECT found_at FROM layouts"))
            layouts, _ = layout_queries.history(db, 1, run, None)
            stored.append(
                [replace(layout, id=0, seconds=0, found_at="") for layout in layouts]
                + sql(db, "SELECT hits, jobs_done, starts_done, best_start FROM runs")
            )
    assert stored[0] == stored[1]


def test_starts_that_a_job_hands_back_are_dealt_again(db):
    run = new_run(db)
    first, second = deal(db, 15, 15)
    commit(db, claim_job(db, first, "w/1"), count=4)
    commit(db, claim_job(db, second, "w/1"))
    assert audit(db).problems == []
    claim = claim_job(db, deal(db, 99)[0], "w/1")
    assert (claim.spec.first, claim.spec.count) == (4, 11)
    commit(db, claim)
    assert status(db, run).state == "done" and sql(db, "SELECT id FROM jobs") == []


def test_the_store_refuses_a_wrong_cost_and_a_broken_rule():
    with pytest.raises(SwapyardError, match="refused"):
        checked_row(INSTANCE, np.arange(12), INSTANCE.cost(np.arange(12)) - 1)
    with pytest.raises(InputError, match="breaks a rule"):
        checked_row(plant(3, 4, fixed={0: 5}), np.arange(12))


def test_a_worker_refuses_a_database_that_was_upgraded_under_it(db):
    new_run(db)
    (job,) = deal(db, 30)
    sql(db, "UPDATE alembic_version SET version_num = '9999'")
    with pytest.raises(Incompatible, match="schema 9999"):
        claim_job(db, job, "w/1")
    assert sql(db, "SELECT state, attempt FROM jobs") == [("queued", 0)]


def test_a_failed_run_can_be_resumed(db):
    run = new_run(db)
    (job,) = deal(db, 30)
    for _ in range(jobs.MAX_FAILURES):
        jobs.fail_job(db, claim_job(db, job, "w/1"), "out of memory")
    assert status(db, run).state == "failed" and "out of memory" in status(db, run).reason
    runs.resume_run(db, run, None, None, None)
    commit(db, claim_job(db, deal(db, 30)[0], "w/1"))
    assert (status(db, run).state, status(db, run).starts_done) == ("done", 30)


@pytest.mark.parametrize("flow", [2**59 + 1, 0.1, 1 / 3, 1e30, -7])
def test_costs_come_back_exactly(db, db_url, flow):
    instance = Instance([[0, flow], [0, 0]], [[0, 3], [3, 0]])
    result = swapyard.solve(instance, starts=2, db=db_url)
    assert result.cost == layout_queries.best_layouts(db)[0].cost == instance.cost([0, 1])
    assert load_instance(db, result.instance_id).fingerprint == instance.fingerprint
    assert audit(db).problems == []


def test_deleting_keeps_an_instances_best_unless_asked(db, db_url):
    poor, good = (swapyard.solve(plant(5, 6), starts=starts, seed=1, db=db_url) for starts in (1, 2000))
    queued = new_run(db)
    with pytest.raises(InputError, match="cancel it first"):
        runs.delete_runs(db, [good.run, queued], False)
    assert runs.delete_runs(db, [good.run], False) == [good.run]
    assert layout_queries.best_layouts(db)[0].permutation == good.permutation
    better = swapyard.solve(plant(5, 6), starts=20, method="tabu", seed=1, db=db_url)
    assert poor.cost > good.cost > better.cost
    assert runs.delete_runs(db, [better.run, poor.run], True) == []
    assert layout_queries.best_layouts(db)[0].cost == good.cost and audit(db).problems == []


@pytest.mark.parametrize(
    ("damage", "finding"),
    [
        ("UPDATE layouts SET cost = cost + 1", "is stored with cost"),
        ("UPDATE layouts SET sites = '[0,0]'", "is not valid"),
        ("UPDATE runs SET starts_done = starts_done - 1", "counts 49 starts done"),
        ("UPDATE runs SET layouts_stored = 99", "counts 99 layouts"),
        ("UPDATE instances SET best_score = 1", "states a best of 1"),
        ("UPDATE instances SET departments = replace(departments, '12', '13')", "damaged"),
    ],
)
def test_verify_finds_damage(db, db_url, damage, finding):
    swapyard.solve(INSTANCE, starts=50, db=db_url)
    assert audit(db).problems == []
    sql(db, damage)
    assert finding in audit(db).problems[0]


def test_a_runs_layouts_are_paged_from_either_end(db, db_url):
    result = swapyard.solve(INSTANCE, starts=5, keep="steps", db=db_url)
    whole, total = layout_queries.history(db, result.instance_id, result.run, None)
    assert total == len(whole) > 20
    for offset in range(total + 2):
        assert (
            layout_queries.history(db, result.instance_id, result.run, 3, offset)[0]
            == whole[offset : offset + 3]
        )


def test_a_runs_clock_stops_while_it_is_cancelled(db):
    run = new_run(db)
    jobs.start_clock(db, run)
    runs.cancel_runs(db, [run])
    stopped = status(db, run).seconds
    time.sleep(0.02)
    assert status(db, run).seconds == stopped
