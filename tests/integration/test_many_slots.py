"""What keeps many slots busy: jobs in rounds, and workers that speak for all their slots."""

import math
import threading
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from dataclasses import replace
from itertools import permutations
from operator import itemgetter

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
from swapyard_db.queue.lifecycle import lock_run, try_turn_to_commit
from swapyard_db.schema.upgrade import Incompatible
from swapyard_db.store.instances import PackedInstance
from swapyard_db.store.layouts import checked_row
from swapyard_db.store.services import Waits, live_services, worker_heartbeat
from swapyard_db.store.states import read_state
from swapyard_solver.job import Found, Outcome
from swapyard_solver.method import SharedState
from swapyard_solver.options import SearchOptions
from swapyard_solver.registry import all_methods
from swapyard_worker.broker import Broker, queue_name
from swapyard_worker.caches import Instances
from swapyard_worker.coordinator import Coordinator
from swapyard_worker.holdings import HeldRun
from swapyard_worker.pacing import WaitMeter, seconds_between_claims
from swapyard_worker.settings import Timings
from swapyard_worker.slot import Slot
from tests.support.data import plant
from tests.support.jobs import claim_job
from tests.support.processes import eventually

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
    assert commit_results(db, [round_of(claim, 40, 10)]).refused == {claim.key}  # a round is missing
    sql(db, "UPDATE jobs SET state = 'queued'")
    heir = claim_job(db, job, "other/1")
    assert (heir.spec.first, heir.spec.count) == (30, 70)
    assert commit_results(db, rounds[3:], StateOffer(b"a", None, union)).refused == {claim.key}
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


def test_a_lost_jobs_best_layout_is_stored_with_the_state_that_knows_of_it(db):
    run = new_run(db, method="memetic")
    good, bad = itemgetter(0, -1)(sorted(map(np.array, permutations(range(6))), key=INSTANCE.cost))

    def ending(claim, layout):
        found = Found(claim.spec.first, 0, layout, INSTANCE.cost(layout), 0.0)
        return Result(claim, Outcome(10, found=[found]), [checked_row(INSTANCE, layout)])

    lost, kept = (claim_job(db, job) for job in deal(db, 2, 10))
    sql(db, f"UPDATE jobs SET state = 'queued' WHERE id = {lost.job_id}")
    heir = claim_job(db, lost.job_id)  # the same worker has it again, and finds something else at that start
    results = [ending(lost, good), ending(heir, bad), ending(kept, bad)]
    assert commit_results(db, results, StateOffer(b"a", None, union)).refused == {lost.key}
    commit_results(db, results, StateOffer(b"a", None, union))  # as if the answer had been lost
    status = run_statuses(db, [run])[0]
    assert (status.cost, status.starts_done, audit(db).problems) == (INSTANCE.cost(good), 20, [])
    assert sql(db, "SELECT count(*) FROM layouts") == [(3,)]


@pytest.mark.parametrize("is_front", [False, True])
def test_a_runs_end_skips_merges_but_never_a_layout_the_leader_or_a_front(db, is_front):
    new_run(db)
    claimed = claim_jobs(db, {job: f"w/{job}" for job in deal(db, 10, 10)}, 60)
    held = HeldRun(*claimed.news.values(), None, SharedState(union, front=list if is_front else None))
    scores = [5] * 9 + [4]
    for number, (claim, score) in enumerate(zip(claimed.claims.values(), scores, strict=True)):
        held.add(Result(claim, Outcome(1, best_score=score, state=bytes([number])), []), run_is_ending=True)
    results, offer = held.to_commit()
    assert len(results) == 10
    assert list(offer.state) == (list(range(10)) if is_front else [0, 1, 2, 3, 4, 9])


def test_a_slot_keeps_its_own_state_while_its_worker_is_behind_with_merging(db, monkeypatch):
    may_merge = threading.Event()

    def slow_union(stored, returned):
        assert may_merge.wait(60)
        return union(stored, returned)

    memetic = all_methods()["memetic"]
    monkeypatch.setitem(all_methods(), "memetic", replace(memetic, state=SharedState(slow_union)))
    monkeypatch.setattr("swapyard_worker.holdings._MOST_MERGES_WAITING", 1)
    run = new_run(db, method="memetic")

    def report(claim, first, state, ends_job=False):
        result = round_of(claim, first, 1, ends_job)
        result.outcome.state = state
        return worker.report(result)

    with closing(Coordinator(db, Timings(), 2, math.inf, "w")) as worker, ThreadPoolExecutor(1) as pool:
        slow, hasty = (worker.claim(job, f"w/{job}") for job in deal(db, 2, 10))
        merging = pool.submit(report, slow, 0, b"a", ends_job=True)
        eventually(lambda: worker._job(*slow.key).run.is_merging, "the merge")
        carried = report(hasty, 10, b"b").state
        may_merge.set()
        merging.result()
        assert carried == b"b"
        report(hasty, 11, carried + b"c", ends_job=True)
    assert read_state(db, run) == b"abc"
    assert (run_statuses(db, [run])[0].starts_done, audit(db).problems) == (3, [])


def test_cancelling_many_runs_does_not_deadlock_with_a_scheduler(postgres):
    with closing(Database(postgres.new_database())) as db, ThreadPoolExecutor(1) as pool:
        first, second = new_run(db), new_run(db)
        waiting = (
            "SELECT 1 FROM pg_stat_activity WHERE datname = current_database() AND wait_event_type = 'Lock'"
        )
        with db.write() as scheduler:  # which locks runs in the order that they are due, and not by id
            dispatch._take_turn(scheduler)
            lock_run(scheduler, second)
            cancelling = pool.submit(runs.cancel_runs, db, [first, second])
            eventually(lambda: sql(db, waiting), "the cancellation to wait")
            lock_run(scheduler, first)
        cancelling.result()
        assert [status.state for status in run_statuses(db, [first, second])] == ["cancelled"] * 2


@pytest.mark.parametrize(("run_seconds", "is_blamed"), [(0.0, False), (60.0, True)])
def test_the_pause_between_two_runs_is_not_blamed_on_the_scheduler(run_seconds, is_blamed):
    meter = WaitMeter(1)
    meter.note_free("w/1")
    meter.note_job("w/1", time.monotonic() + 0.5, run_seconds)
    assert (meter.read().dispatch_wait > 0) == is_blamed


def test_claims_are_gathered_only_while_slots_wait_and_never_for_long():
    assert seconds_between_claims(256, Waits(0.1, 0.1)) == 0
    overloaded = [seconds_between_claims(slots, Waits(0.4, 0.3)) for slots in (4, 256, 10_000)]
    assert overloaded == [0.004, 0.256, 1.0]


@pytest.mark.parametrize(
    ("score", "is_front", "is_kept"), [(5, False, False), (4, False, True), (5, True, True)]
)
def test_a_worker_that_is_behind_drops_no_state_of_a_leader_or_a_front(db, score, is_front, is_kept):
    new_run(db)
    claimed = claim_jobs(db, {job: f"w/{job}" for job in deal(db, 2, 10)}, 60)
    held = HeldRun(*claimed.news.values(), None, SharedState(union, front=list if is_front else None))
    first, second = claimed.claims.values()
    held.add(Result(first, Outcome(1, best_score=5, state=bytes([0])), []), run_is_ending=False)
    late = Result(second, Outcome(1, best_score=score, state=bytes([1])), [])
    held.drop_state_unless_needed(late)
    held.add(late, run_is_ending=False)
    results, offer = held.to_commit()
    assert (len(results), list(offer.state)) == (2, [0, 1] if is_kept else [0])
