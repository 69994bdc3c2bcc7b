"""How big jobs are, and which runs get them."""

import pytest

from swapyard_db.queue.dispatch import Backlog, SchedulableRun
from swapyard_scheduler.sizing import least_job_seconds, next_job, room_for, share_out
from swapyard_worker.settings import Timings


def run(number=1, **changes):
    """By default it has no end, and makes a thousand starts a second."""
    usual = {"priority": 0, "method": "costmin", "size": 30, "undealt": None, "starts_a_timer": False}
    return SchedulableRun(number, **{**usual, "seconds_per_start": 0.001, **changes})


def shared(runs, slots):
    """The run of each job that a cluster with nothing waiting is given."""
    return [job.run.id for job in share_out(runs, Backlog(0, 0.0, slots), job_seconds=1.0)]


@pytest.mark.parametrize(("job_seconds", "starts"), [(1.0, 1000), (60.0, 60_000), (1e-6, 1)])
def test_a_job_holds_its_time_at_the_measured_speed_and_at_least_one_start(job_seconds, starts):
    job = next_job(run(), 4, job_seconds)
    assert (job.starts, job.seconds) == (starts, pytest.approx(starts / 1000))


def test_a_first_job_is_short_and_shorter_for_slower_work():
    usual, larger, slower = (
        next_job(run(seconds_per_start=None, **changes), 4, 1.0)
        for changes in ({}, {"size": 300}, {"method": "tabu"})
    )
    assert usual.seconds == pytest.approx(0.1, rel=0.01)
    assert usual.starts > 10 * max(larger.starts, slower.starts)


@pytest.mark.parametrize("slots", [1, 2, 16])
def test_jobs_shrink_towards_the_end_and_deal_every_start_once(slots):
    left, sizes = 50_003, []
    while left > 0:
        sizes.append(next_job(run(undealt=left), slots, 1.0).starts)
        left -= sizes[-1]
    assert left == 0 and sizes[0] == 1000 and sizes == sorted(sizes, reverse=True)
    assert min(sizes[:-1]) >= 50  # never so short that the database's share grows large
    if slots > 1:
        assert max(sizes[-slots:]) <= 60  # so the slots finish together


def test_a_method_that_ends_by_the_clock_gets_short_jobs_with_starts_to_spare():
    job = next_job(run(method="memetic"), 4, 2.0)
    assert job.seconds == pytest.approx(0.3) and job.starts > 10**6
    assert next_job(run(method="memetic", undealt=7000), 4, 2.0).starts == 1000


@pytest.mark.parametrize(
    ("slots", "overhead", "seconds"),
    [(2, 0.0, 0.04), (256, 0.01, 5.12), (2, 0.2, 5), (2, 9, 20), (10**4, 0, 60)],
)
def test_jobs_lengthen_with_the_slots_and_their_measured_cost_unless_the_user_chose(slots, overhead, seconds):
    assert least_job_seconds(Timings(), slots, overhead) == pytest.approx(seconds)
    assert least_job_seconds(Timings(job_seconds_chosen=True), slots, overhead) == 0


def test_a_longer_job_exchanges_state_as_often_as_a_usual_one():
    few, many = (next_job(run(method="memetic"), 4, 1.0, least) for least in (0.04, 20.0))
    assert (few.seconds, few.round_seconds) == (0.15, None)
    assert (many.seconds, many.round_seconds) == (10, pytest.approx(0.35))
    assert next_job(run(), 4, 1.0, 20.0)[1:] == (20_000, 20, None)


def test_a_young_proofs_jobs_stay_short():
    young, grown = (
        next_job(run(method="exact", open_subtrees=count), 1000, 1.0, 20.0) for count in (1, 5000)
    )
    assert (young.seconds, grown.seconds) == (0.5, 10)


def test_a_method_that_only_workers_have_is_still_dealt():
    assert next_job(run(method="newer"), 4, 1.0).starts == 1000


@pytest.mark.parametrize(
    ("backlog", "room"),
    [
        (Backlog(0, 0.0, 0), 0),
        (Backlog(0, 0.0, 2), 64),
        (Backlog(1, 100.0, 2), 63),
        (Backlog(2, 2.0, 2), 0),
        (Backlog(10, 0.01, 2), 54),
        (Backlog(70, 0.01, 2), 0),
    ],
)
def test_a_job_waits_for_each_slot_and_more_while_they_are_short(backlog, room):
    assert room_for(backlog) == room


def test_equal_priorities_take_turns():
    assert shared([run(1), run(2)], slots=5) == [1, 2, 1, 2, 1]


def test_short_jobs_come_several_to_a_turn():
    assert shared([run(1, method="memetic"), run(2)], slots=8) == [1, 1, 1, 2, 1, 1, 1, 2]


def test_a_lower_priority_gets_only_what_a_higher_one_leaves():
    assert shared([run(1, priority=5), run(2)], slots=3) == [1, 1, 1]
    assert shared([run(1, priority=5, undealt=10), run(2)], slots=3) == [1, 2, 2]


def test_timed_runs_begin_one_at_a_time_and_lower_priorities_wait_for_them():
    timed = [run(number, starts_a_timer=True, undealt=10, priority=1) for number in (1, 2)]
    assert shared([*timed, run(3)], slots=4) == [1]


def test_a_proof_gets_no_more_jobs_than_it_has_free_subtrees():
    assert shared([run(1, most_jobs=2), run(2, most_jobs=0), run(3)], slots=6) == [1, 3, 1, 3, 3, 3]
