"""What keeps many slots busy: jobs in rounds, and workers that speak for all their slots."""

import math
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from dataclasses import replace

import numpy as np
import pytest
from sqlalchemy import text

from swapyard.actions.waiting import absences
from swapyard_db.connection.database import Database
from swapyard_db.queries.audit import audit
from swapyard_db.queries.demand import MOST_FOR_A_RUN, slots_wanted
from swapyard_db.queries.run_queries import run_statuses
from swapyard_db.queue import dispatch, runs
from swapyard_db.queue.commits import Result, StateOffer, commit_results
from swapyard_db.queue.jobs import claim_jobs, renew_leases
from swapyard_db.queue.lifecycle import try_turn_to_commit
from swapyard_db.schema.upgrade import Incompatible
from swapyard_db.store.instances import PackedInstance
from swapyard_db.store.layouts import checked_row
from swapyard_db.store.services import Waits, live_services, worker_heartbeat
from swapyard_db.store.states import read_state
from swapyard_solver.job import Found, Outcome
from swapyard_solver.options import SearchOptions
from swapyard_solver.registry import all_methods
from swapyard_worker.broker import Broker, queue_name
from swapyard_worker.caches import Instances
from swapyard_worker.coordinator import Coordinator
from swapyard_worker.settings import Timings
from swapyard_worker.slot import Slot
from tests.support.data import plant
from tests.support.jobs import claim_job

INSTANCE = plant(2, 3)
LAYOUT = np.arange(6)


def new_run(db, starts=100, **options):
    settled = SearchOptions.checked(starts, **options).settled(INSTANCE)
    return runs.create_runs(db, [runs.NewRun(PackedInstance.of(INSTANCE), settled)])[0]


def deal(db, jobs, starts):
    return dispatch.deal_shared(db, 1, 1, lambda due: [dispatch.PlannedJob(due[0], starts, 50.0, 1.0)] * jobs)


def outcome_of(first, starts, **fields):
    return Outcome(starts, found=[Found(first, 0, LAYOUT, INSTANCE.cost(LAYOUT), 0.0)], **fields)


def round_of(claim, first, starts, ends_job=False):
    spec = replace(claim.spec, first=first, count=claim.spec.first + claim.spec.count - first)
    return Result(
        replace(claim, spec=spec), outcome_of(first, starts), [checked_row(INSTANCE, LAYOUT)], ends_job
    )


def sql(db, statement):
    with db.write() as connection:
        result = connection.execute(text(statement))
        return result.all() if result.returns_rows else None


def union(stored, returned):
    return bytes(sorted({*(stored or b""), *returned}))


def test_rounds_count_once_however_often_they_are_sent_and_the_next_attempt_begins_after_them(db):
    run = new_run(db)
    (job,) = deal(db, 1, 100)
    claim = claim_job(db, job)
    rounds = [round_of(claim, first, 10) for first in (0, 10, 20, 30)]
    for sent, counted in ((rounds[:2], 20), (rounds[:2], 20), (rounds[:3], 30)):
        assert commit_results(db, sent).refused == set()
        assert run_statuses(db, [run])[0].starts_done == counted
    assert commit_results(db, [round_of(claim, 40, 10)]).refused == {job}  # a round is missing
    sql(db, "UPDATE jobs SET state = 'queued'")
    heir = claim_job(db, job, "other/1")
    assert (heir.spec.first, heir.spec.count) == (30, 70)
    assert commit_results(db, rounds[3:], StateOffer(b"a", None, union)).refused == {job}
    assert read_state(db, run) is None
    commit_results(db, [round_of(heir, 30, 70, ends_job=True)])
    assert (run_statuses(db, [run])[0].state, audit(db).problems) == ("done", [])


def test_a_silent_slots_lease_is_left_to_expire(db):
    new_run(db)
    alive, silent = deal(db, 2, 10)
    claims = claim_jobs(db, {alive: "w/1", silent: "w/2"}, 60).claims
    sql(db, "UPDATE jobs SET lease_until = 0")
    assert renew_leases(db, list(claims.values()), {silent}, 60) == {alive, silent}
    assert sql(db, "SELECT id, worker FROM jobs WHERE lease_until > 0") == [(alive, "w/1")]


def test_nobody_queues_for_the_turn_to_commit_and_a_merge_leaves_the_run_unlocked(postgres):
    with closing(Database(postgres.new_database())) as db:
        run = new_run(db)
        first, second = (claim_job(db, job) for job in deal(db, 2, 10))
        with db.write() as connection:
            assert try_turn_to_commit(connection, run)
            assert commit_results(db, [round_of(first, 0, 1)]) is None

        def merge(stored, returned):
            assert sql(db, "SELECT id FROM runs FOR UPDATE NOWAIT") == [(run,)]
            return union(stored, returned)

        commit_results(db, [round_of(first, 0, 1)], StateOffer(b"a", None, merge))
        assert commit_results(db, [round_of(second, 10, 1)], StateOffer(b"b", None, merge)).state == b"ab"


class Tally:
    """A search whose every round does one start, and adds that start's number to the shared state."""

    def run(self, spec, signals):
        state = union(spec.state, [spec.first])
        return outcome_of(spec.first, 1, seconds=spec.max_seconds, state=state)


def test_every_round_of_every_worker_reaches_the_stored_state(db, monkeypatch):
    memetic = all_methods()["memetic"]
    tally = replace(memetic, new_search=lambda *_: Tally(), state=replace(memetic.state, merge=union))
    monkeypatch.setitem(all_methods(), "memetic", tally)
    # Rounds keep their length, however slow this machine is.
    monkeypatch.setattr("swapyard_worker.pacing.RoundTimer.next_round", lambda *_: 1.0)
    run = new_run(db, 240, method="memetic")
    workers = [Coordinator(db, Timings(), 4, math.inf, f"w{number}") for number in range(3)]

    def work(job):
        with closing(Slot(workers[job % 3], f"w{job % 3}/{job}", Instances())) as slot:
            slot.work_on(slot.claim(job))

    with ThreadPoolExecutor(12) as pool:
        list(pool.map(work, deal(db, 12, 20)))
    for worker in workers:
        worker.close()
    assert read_state(db, run) == bytes(range(240))
    assert sql(db, "SELECT state, starts_done, jobs_done, layouts_stored FROM runs") == [
        ("done", 240, 12, 12)
    ]
    assert audit(db).problems == [] and live_services(db) == []


def test_deployments_that_share_a_redis_database_have_their_own_queues(postgres, redis_server):
    ours = postgres.new_database()
    with closing(Database(ours)) as db, closing(Database(f"{ours}?application_name=other")) as same:
        queue = queue_name(db)
        assert queue_name(same) == queue
    postgres.query(f"CREATE DATABASE staging_copy TEMPLATE {ours.rpartition('/')[2]}")
    with closing(Broker(redis_server.url, queue)) as broker:
        broker.publish([1])
        assert broker.messages_waiting() == 1
    with closing(Database(postgres.url("staging_copy"))) as copy:
        other_queue = queue_name(copy)
    with closing(Broker(redis_server.url, other_queue)) as broker:
        assert broker.messages_waiting() == 0


def test_a_scheduler_changes_nothing_in_a_database_that_was_upgraded_under_it(db):
    new_run(db)
    sql(db, "UPDATE alembic_version SET version_num = '9999'")
    for act in (
        lambda: deal(db, 1, 10),
        lambda: dispatch.look_after_cluster(db, "scheduler", 60),
        lambda: dispatch.jobs_to_republish(db, 0, 0),
    ):
        with pytest.raises(Incompatible, match="schema 9999"):
            act()


def test_slots_are_wanted_for_the_work_that_is_left(db):
    assert slots_wanted(db) == 0
    counted = new_run(db, 1000)
    assert slots_wanted(db) == 1
    sql(db, "UPDATE runs SET starts_done = 100, work_seconds = 600")
    assert slots_wanted(db) == 90
    new_run(db, None, time="1h")
    runs.cancel_runs(db, [counted])
    assert slots_wanted(db) == MOST_FOR_A_RUN


def test_status_names_the_server_that_keeps_most_slots_waiting(db):
    def limits():
        return [said.partition(" limits")[0] for said in absences(live_services(db)) if " limits " in said]

    worker_heartbeat(db, "small", 1, Waits(database_wait=0.9))
    worker_heartbeat(db, "large", 30, Waits())
    assert limits() == []
    worker_heartbeat(db, "large", 30, Waits(database_wait=0.5))
    assert limits() == ["the database"]
    worker_heartbeat(db, "large", 30, Waits(dispatch_wait=0.5))
    assert limits() == ["the scheduler or the broker"]
