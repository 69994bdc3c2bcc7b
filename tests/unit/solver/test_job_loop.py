"""The job loop and the shared elite, driven by a toy problem whose layout is one number."""

from swapyard_solver.job import JobSpec
from swapyard_solver.problem import CheckedLayout
from swapyard_solver.search.elite import Elite
from swapyard_solver.search.loop import RunningJob


def new_job(first=0, count=10, keep="improvements", **fields):
    return RunningJob(JobSpec("toy", keep, 1, first, count, **fields))


def scored(score):
    return CheckedLayout([score], score, score, None)


def test_only_improvements_are_kept_and_ties_are_counted():
    job, scores = new_job(count=6), [5, 7, None, 3, 3, 4]
    job.run_starts(lambda start: scores[start] and scored(scores[start]))
    outcome = job.finish()
    assert [(found.start, found.score) for found in outcome.found] == [(0, 5), (3, 3)]
    assert (outcome.starts_done, outcome.best_score, outcome.hits) == (6, 3, 2)


def test_a_start_that_is_stopped_offers_its_layout_but_does_not_count():
    job = new_job(first=4)

    def run_start(start):
        job.signals.stop[0] = start == 5
        return scored(10 - start)

    job.run_starts(run_start)
    assert [found.finished for found in job.outcome.found] == [True, False]
    assert (job.outcome.starts_done, job.outcome.best_score) == (1, 6)


def test_steps_end_at_the_target_and_make_one_even_with_no_time():
    job = new_job(target=7)
    for start in job.steps():
        job.offer([0], 9 - start, start)
    assert job.outcome.starts_done == 3
    assert list(new_job(first=8, max_seconds=0).steps()) == [8]


def test_merged_elites_have_the_later_epoch_and_the_best_of_both():
    early, late = Elite(capacity=2), Elite(capacity=2)
    early.admit((1.0, "a"), (4.0, "b"))
    late.epoch = late.epoch.following(0.0, horizon=8.0, shortest=1.0, growth=4)
    late.admit((3.0, "c"), (1.0, "a"))
    for first, second in ((early, late), (late, early)):
        merged = Elite.from_bytes(Elite.merge(Elite.merge(None, first.to_bytes()), second.to_bytes()))
        assert (merged.epoch.ends, merged.members) == (2.0, [(1.0, "a"), (3.0, "c")])
