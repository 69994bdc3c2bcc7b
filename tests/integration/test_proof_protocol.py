"""How the store hands out and takes back a proof's subtrees, on SQLite and PostgreSQL alike."""

from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from sqlalchemy import text

from swapyard_db.queries.audit import audit
from swapyard_db.queries.layout_queries import best_layouts
from swapyard_db.queries.run_queries import run_statuses
from swapyard_db.queue import dispatch, jobs, runs
from swapyard_db.store.instances import PackedInstance
from swapyard_db.store.layouts import checked_row
from swapyard_scheduler.sizing import share_out
from swapyard_solver.job import Found, Outcome, Subtree
from swapyard_solver.options import SearchOptions
from tests.support.data import plant
from tests.support.jobs import claim_job, commit_job

INSTANCE = plant(2, 3)
LAYOUT = np.arange(6)
COST = INSTANCE.cost(LAYOUT)


def deal(db, slots=8):
    return dispatch.deal_shared(db, 9, slots, lambda due: share_out(due, dispatch.Backlog(0, 0, slots), 1.0))


def claim(db, job, worker="w/1"):
    return claim_job(db, job, worker)


def commit(db, held, still_open, found=()):
    outcome = Outcome(starts_done=1, seconds=0.1, subtrees=still_open)
    outcome.found = [Found(held.spec.first, 0, layout, INSTANCE.cost(layout), 0.0) for layout in found]
    return commit_job(db, held, outcome, [checked_row(INSTANCE, layout) for layout in found])


def status(db, run):
    return run_statuses(db, [run])[0]


def contents(held):
    return sorted(subtree.content for subtree in held.spec.subtrees)


@pytest.fixture
def run(db):
    """A proof whose root has been split into subtrees a, b, c and d."""
    options = SearchOptions.checked(method="exact").settled(INSTANCE)
    (run_id,) = runs.create_runs(db, [runs.NewRun(PackedInstance.of(INSTANCE), options)])
    (job,) = deal(db)
    root = claim(db, job)
    assert contents(root) == [b""] and deal(db) == [] and status(db, run_id).lower_bound is None
    parts = [Subtree(name, COST - 9 + rank, 2.0, rank) for rank, name in enumerate((b"a", b"b", b"c", b"d"))]
    assert commit(db, root, parts, [LAYOUT])
    return run_id


def test_the_bound_is_the_least_open_one_until_none_is_open(db, run):
    assert (status(db, run).lower_bound, status(db, run).work_left) == (COST - 9, 8.0)
    held = [claim(db, job, f"w/{job}") for job in deal(db)]
    assert [contents(each) for each in held] == [[b"a"], [b"b"], [b"c"], [b"d"]]
    assert jobs.news_of(db, [run])[run].best_score == COST
    bounds = []
    for each in (held[1], held[0], held[3], held[2]):
        assert not status(db, run).optimal
        commit(db, each, [])
        bounds.append(status(db, run).lower_bound)
    assert bounds == [COST - 9, COST - 7, COST - 7, COST]
    assert (status(db, run).state, status(db, run).optimal, audit(db).problems) == ("done", True, [])
    runs.delete_runs(db, [run], discard_best=False)
    assert (best_layouts(db)[0].optimal, best_layouts(db)[0].proof) == (True, "swapyard")


def test_claims_at_the_same_moment_share_no_subtree(db, run):
    with ThreadPoolExecutor(4) as pool:
        held = list(pool.map(lambda job: claim(db, job, f"w/{job}"), deal(db)))
    taken = [content for each in held for content in contents(each)]
    assert len(taken) == len(set(taken)) >= 3


def test_a_lost_job_frees_its_subtrees_and_cannot_close_them(db, run):
    first, *others = deal(db)
    lost = claim(db, first)
    jobs.fail_job(db, lost, "killed")
    heir = claim(db, others[0], "w/2")
    assert contents(heir) == contents(lost) == [b"a"]
    assert not commit(db, lost, [])
    assert contents(claim(db, first, "w/3")) == [b"b"]
    assert status(db, run).lower_bound == COST - 9 and audit(db).problems == []


def test_a_job_that_never_began_closes_nothing(db, run):
    held = claim(db, deal(db)[0])
    runs.cancel_runs(db, [run])
    assert commit_job(db, held, Outcome(), [])
    runs.resume_run(db, run, None, None, None)
    assert sorted(c for job in deal(db) for c in contents(claim(db, job))) == [b"a", b"b", b"c", b"d"]


def test_resuming_here_frees_the_subtrees_of_jobs_that_were_running(db, run):
    assert contents(claim(db, deal(db)[0])) == [b"a"]
    runs.resume_run(db, run, None, None, True)
    runs.resume_run(db, run, None, None, False)
    assert sorted(c for job in deal(db) for c in contents(claim(db, job))) == [b"a", b"b", b"c", b"d"]


def test_a_claim_whose_answer_was_lost_holds_only_what_its_second_try_was_given(db, run):
    first, *others = deal(db)
    claim(db, first)
    again = claim(db, first)
    assert again.attempt == 2 and commit(db, again, [])
    left = [c for job in others for c in contents(claim(db, job))]
    assert sorted(contents(again) + left) == [b"a", b"b", b"c", b"d"]


def test_a_large_frontier_is_shared_out_without_counting_it(db, run):
    many = [Subtree(b"%d" % number, COST - 1, 0.1, 10 + number) for number in range(2500)]
    assert commit(db, claim(db, deal(db)[0]), many)
    hands = [claim(db, job, f"w/{job}").spec for job in deal(db, slots=2)]
    assert [hand.open_subtrees for hand in hands] == [2503] * 2
    assert len({subtree.content for hand in hands for subtree in hand.subtrees}) == 2 * 64


@pytest.mark.parametrize(
    ("damage", "finding"),
    [
        ("DELETE FROM subtrees WHERE rank = 0", "counts 4 open subtrees, but holds 3"),
        (f"UPDATE instances SET proven_score = {COST + 1}", f"no layout scores below {COST + 1}"),
        (f"UPDATE runs SET proven_score = {COST + 1}", f"no layout scores below {COST + 1}"),
    ],
)
def test_verify_finds_a_damaged_proof(db, run, damage, finding):
    with db.write() as connection:
        connection.execute(text(damage))
    assert finding in audit(db).problems[0]
