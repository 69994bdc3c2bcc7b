"""The sparse method as a whole: when it is chosen, what it finds, and how its jobs cooperate."""

import itertools
import tracemalloc
from dataclasses import replace

import numpy as np
import pytest

from benchmarks.sparse_plants import grid_distance, jobshop, plant
from swapyard import Instance, Sites, read_instance, solve
from swapyard_solver.assignment.sparse import METHOD
from swapyard_solver.assignment.sparse.progress import Progress, merge_progress
from swapyard_solver.assignment.sparse.schedule import current_epoch
from swapyard_solver.assignment.sparse.stages import Stages
from swapyard_solver.job import JobSpec
from swapyard_solver.method import Request
from swapyard_solver.registry import choose_method
from swapyard_solver.search.epochs import Epoch
from tests.support.data import public
from tests.support.sparse import KINDS, annealer_for, awkward


def chosen(instance, time_alone=True):
    return choose_method(None, Request(instance, time_alone, {})).name


def job(**changes):
    return replace(JobSpec("sparse", "improvements", seed=1, first=0, count=12, horizon=0.01), **changes)


def test_it_is_chosen_for_a_time_limit_whichever_matrix_is_sparse():
    flow, distance = plant("families300")
    assert chosen(Instance(flow, distance)) == chosen(Instance(distance, flow)) == "sparse"
    assert chosen(Instance(flow, distance), time_alone=False) == "costmin"
    assert chosen(Instance(distance, distance)) == "memetic"


@pytest.mark.parametrize("name", ["chr25a", "esc32a", "esc64a", "esc128", "ste36a", "tai64c", "tai256c"])
def test_the_sparse_classes_of_qaplib_stay_with_breeding(name):
    assert chosen(read_instance(public(f"qaplib/{name}.dat"))) == "memetic"


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("ruled", [False, True])
def test_it_finds_the_optimum_of_a_tiny_instance(kind, ruled):
    instance = awkward(kind, 5, 2, 3, seed=8, ruled=ruled)
    layouts = np.array(list(itertools.permutations(range(6), 5)))
    if ruled:
        layouts = layouts[instance.allowed[np.arange(5), layouts].all(axis=1)]
    optimum = min(map(instance.minimised, layouts))
    outcome = METHOD.new_search(instance, {}).run(job(count=200, horizon=None, target=optimum))
    assert outcome.best_score == optimum == instance.check(outcome.found[-1].layout).score


@pytest.mark.parametrize(
    "instance",
    [
        Instance([[0]], [[0]]),
        Instance([[0, 1], [0, 0]], Sites.grid(1, 2)),
        Instance([[0, 1], [0, 0]], Sites.grid(1, 2), fixed={0: 1, 1: 0}),
        Instance([[0, 1], [0, 0]], Sites.grid(1, 3), fixed={0: 1, 1: 0}),
        Instance([[0, 1], [0, 0]], Sites.grid(9, 9)),
        Instance(np.zeros((9, 9)), Sites.grid(3, 3)),
        Instance(np.zeros((9, 9)), Sites.grid(3, 3), placement=np.arange(81).reshape(9, 9) % 7),
        Instance(np.eye(20, k=1), np.zeros((20, 20))),
        Instance(np.eye(20, k=1), 1 - np.eye(20)),
        Instance(np.eye(20)[:1].T * np.arange(20), Sites.grid(4, 5)),
    ],
    ids=[
        "one",
        "two",
        "all fixed",
        "one free site",
        "roomy",
        "no flow",
        "placement",
        "no distance",
        "even",
        "star",
    ],
)
@pytest.mark.filterwarnings("error")
def test_every_stage_copes_with_a_degenerate_instance(instance):
    search, state = METHOD.new_search(instance, {}), None
    for number, elapsed in enumerate([0, 0.2, 0.75, 0.99]):
        spec = job(first=10 * number, count=7, keep="starts", elapsed=100 + elapsed, horizon=101, state=state)
        outcome = search.run(replace(spec, state=state or Progress(Epoch(1, 100, 101)).to_bytes()))
        state = merge_progress(state, outcome.state)
        assert [instance.check(found.layout).score for found in outcome.found] == [
            f.score for f in outcome.found
        ]
        assert len(outcome.found) == outcome.starts_done == 7


@pytest.mark.parametrize("kind", ["plain", "sparse distances"])
def test_a_given_layout_that_breaks_rules_is_repaired(kind):
    instance = awkward(kind, 50, 7, 8, seed=9)
    (found,) = METHOD.new_search(instance, {}).run(job(count=1, given=(tuple(range(50)),))).found
    assert instance.check(found.layout).score == found.score


def shapeless():
    distance = grid_distance(12, 13)
    return Instance(jobshop(np.random.default_rng(7), distance), distance)


def run_by_turns(instance, slots, first, last, state=None, lost=()):
    """Jobs of two steps, in a run whose clock goes by steps. `slots` gives each job's `Stages`."""
    for number, slot in zip(range(first, last), slots, strict=False):
        slot.load(spec := job(elapsed=number / 100, horizon=last / 100, state=state))
        for step in range(2):
            slot.step(spec, spec.elapsed + step / 200)
        if number not in lost:
            state = merge_progress(state, slot.progress.to_bytes())
        yield state


def test_a_long_anneal_carries_on_through_lost_jobs_and_new_processes():
    instance = shapeless()
    strangers = (Stages(annealer_for(instance, seed)) for seed in itertools.count())
    stored = [
        Progress.from_bytes(state) for state in run_by_turns(instance, strangers, 0, 40, lost={9, 12, 30})
    ]
    anneals = [progress.annealing[0] for progress in stored if progress.annealing]
    shares, work = [entry.mark for entry in anneals], [-entry.rank for entry in anneals]
    assert shares == sorted(shares) and shares[-1] == 1 and len(set(shares)) > 10
    assert work == sorted(work) and work[-1] > 10 * work[0]
    assert stored[-1].best[0].rank < stored[-1].seeds[0].rank


def test_resuming_begins_a_longer_epoch_and_gains():
    instance = shapeless()
    slot = itertools.repeat(Stages(annealer_for(instance)))
    *_, short = run_by_turns(instance, slot, 0, 5)
    *_, resumed = run_by_turns(instance, slot, 5, 45, short)
    before, after = Progress.from_bytes(short), Progress.from_bytes(resumed)
    assert after.epoch.number > before.epoch.number and after.best[0].rank < before.best[0].rank


def test_epochs_grow_and_the_last_ends_with_the_run():
    epoch, ends = Epoch(), []
    while epoch.ends < 100:
        epoch = current_epoch(epoch, epoch.ends, horizon=100, shortest=0.05)
        ends.append(epoch.ends)
    assert ends == pytest.approx([0.1, 1, 10, 100])
    assert current_epoch(epoch, 100, horizon=105, shortest=0.05) == epoch
    assert current_epoch(epoch, 100, horizon=200, shortest=0.05).ends == 200


def test_merging_keeps_the_best_of_an_earlier_epoch():
    search = METHOD.new_search(awkward("plain", 40, 6, 7, seed=1), {})
    early = Progress.from_bytes(search.run(job()).state)
    late = Progress(Epoch(early.epoch.number + 1, 5.0, 9.0)).to_bytes()
    for states in itertools.permutations([early.to_bytes(), late]):
        merged = Progress.from_bytes(merge_progress(*states))
        assert merged.epoch.ends == 9 and not merged.seeds and merged.best[0].rank == early.best[0].rank


def test_its_only_large_table_is_of_distances_and_slots_share_it():
    METHOD.new_search(Instance(*plant("mesh225")), {})  # so that loading the kernels is not counted
    instance = Instance(*plant("mesh1024"))
    tracemalloc.start()
    searches = [METHOD.new_search(instance, {}) for _ in range(4)]
    kept, peak = tracemalloc.get_traced_memory()
    tracemalloc.stop()
    assert searches and kept < 7 * 1024**2 and peak < 12 * 1024**2  # bytes for each pair of sites


def test_two_workers_reach_the_optimum_of_a_mesh(tmp_path):
    flow, distance = plant("mesh500", seed=7)
    optimum = int(flow.sum())
    result = solve(flow, distance, time=100, target=optimum, workers=2, seed=1, db=tmp_path / "runs.db")
    assert (result.method, result.cost) == ("sparse", optimum)


def test_starts_without_a_time_limit(tmp_path):
    flow, distance = plant("families300", seed=7)
    result = solve(flow, distance, method="sparse", starts=60, workers=2, seed=1, db=tmp_path / "runs.db")
    # A descent from a random layout leaves flows about 2.4 steps long, and a long run about 1.7.
    assert result.starts_done == 60 and result.cost < 1.9 * flow.sum()
