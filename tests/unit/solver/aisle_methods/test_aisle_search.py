"""The methods for aisles, against the problem's own check and against enumeration."""

from dataclasses import replace

import numpy as np
import pytest

from swapyard_solver.aisles.placing.contenders import Contenders
from swapyard_solver.aisles.placing.edges import edges_of
from swapyard_solver.aisles.placing.frontages import Frontages
from swapyard_solver.aisles.placing.schedule import HOT
from swapyard_solver.aisles.placing.trials import Trials
from swapyard_solver.aisles.skeletons.changes import changed
from swapyard_solver.aisles.skeletons.ground import NO_BOXES
from swapyard_solver.aisles.skeletons.joining import joined_up
from swapyard_solver.aisles.skeletons.patterns import random_skeleton
from swapyard_solver.geometry.floor import Floor
from swapyard_solver.plant.goal import Goal
from swapyard_solver.plant.plant import Plant
from swapyard_solver.plant.rules import Fix
from swapyard_solver.registry import problem_of
from tests.support.aisle_plants import (
    awkward_plant,
    best_layout,
    generated_plant,
    junction_plant,
    least_cost_on_grid,
    with_drawn_aisles,
)


def valid_trials(problem, seed, count=4):
    """The trials that the kernel takes to be valid, each along aisles changed from the last one's."""
    trials, random, sketch = Trials(problem), np.random.default_rng(seed), None
    ground, sides = trials.needs.ground, np.zeros(problem.size, int)
    for _ in range(count):
        skeleton = NO_BOXES
        if problem.designs_aisles and sketch:
            skeleton = joined_up(
                ground, changed(ground, sketch.skeleton, sketch.boxes, sketch.sides, random)[0]
            )
        elif problem.designs_aisles:
            skeleton = joined_up(ground, random_skeleton(ground, random))
        trial = trials.annealer.anneal(Frontages(trials.needs, skeleton, sides), sketch, HOT, 15_000, random)
        if trial and not trial.fault:
            sketch = trial.sketch
            yield trial


@pytest.mark.parametrize("seed", range(12))
def test_what_the_kernel_takes_to_be_valid_is_valid(seed):
    plant = awkward_plant(seed)
    plant.goal = Goal("closeness" if seed % 5 == 4 else "cost")
    problem = problem_of(plant)
    layouts = [problem.finished(trial.sketch.layout(problem)) for trial in valid_trials(problem, seed)]
    assert layouts and [problem.faults(layout) for layout in layouts] == [[]] * len(layouts)


@pytest.mark.parametrize("pattern", ["spine", "comb", "ring", None])
def test_the_kernel_counts_the_same_cost_as_the_check(pattern):
    plant = generated_plant(1, 10, machines=1, filled=0.2)
    problem = problem_of(with_drawn_aisles(plant, pattern, 6) if pattern else plant)
    trials = list(valid_trials(problem, 1))
    costs = [problem.cost(trial.sketch.layout(problem)) for trial in trials]
    assert trials and [trial.energy for trial in trials] == pytest.approx(costs, rel=1e-4)


@pytest.mark.parametrize(
    ("second", "furthest"), [([4, 1, 9, 2], 99), ([4, -1, 9, 0], 99), ([3, 1, 9, 2], 11)]
)
def test_aisles_that_touch_only_at_a_corner_are_not_a_way_through(second, furthest):
    aisles = np.array([[0.0, 0, 4, 1], second])
    _, distances = edges_of(aisles, np.zeros((0, 2, 2)), np.zeros(0), 1e-9, cut_off=99.0)
    assert distances.max() == furthest


@pytest.mark.parametrize("seed", range(5))
def test_a_few_machines_do_as_well_as_enumeration_on_a_grid(seed):
    problem = junction_plant(seed, 4)
    assert best_layout(problem, starts=3).cost <= least_cost_on_grid(problem) + 1e-9 < np.inf


def test_designed_aisles_beat_a_drawn_ring():
    plant = generated_plant(2, 14, machines=0.5, filled=0.3)
    drawn = best_layout(problem_of(with_drawn_aisles(plant, "ring", 8)))
    assert best_layout(problem_of(plant)).cost < drawn.cost


def test_an_aisle_is_led_round_a_wall_to_fixed_departments():
    plan = ["......#.....", *["......#....."] * 6, "............", "............"]
    plant = Plant(Floor.from_plan(plan, 1), aisle_width=2)
    plant.add_machine("Press", width=2, depth=1, turn=False)
    plant.add_department("Dock", area=4)
    plant.flow = np.array([[0, 1], [0, 0]])
    plant.add_rules([Fix("Press", (0, 0, 2, 1)), Fix("Dock", (10, 0, 2, 2))])
    assert best_layout(problem_of(plant)).cost == pytest.approx(21, abs=1)


@pytest.mark.parametrize("seed", [2, 3])
def test_a_layout_with_most_departments_pinned_is_never_made_worse(seed):
    problem = problem_of(awkward_plant(seed))
    first = best_layout(problem)
    for kept in (range(7), range(problem.size)):
        again = best_layout(problem.pinned(first.stored, kept), seed=2, given=(tuple(first.stored),))
        assert again.score <= first.score
        assert all(again.stored[index] == first.stored[index] for index in kept)


def test_a_plant_that_is_too_full_is_told_why_and_what_would_help():
    plant = Plant.from_flows(np.eye(6, k=1), Floor(12, 12))
    plant.aisle_width = 2
    for each in plant.departments:
        plant.put(replace(each, area=21.5, max_aspect=1.1))
    shortfall = best_layout(problem_of(plant))
    assert "fill 90% of the open floor" in shortfall and "a smaller --aisle-width" in shortfall


def test_a_machine_that_can_face_no_aisle_is_named():
    plant = Plant(Floor.from_plan(["+++++", ".....", "....."], 1), metric="walking")
    plant.add_machine("Lathe", width=2, depth=1, turn=False)
    plant.add_machine("Mill", width=2, depth=1)
    plant.add_flow("Lathe", "Mill", 1)
    shortfall = best_layout(problem_of(plant))
    assert "Lathe" in shortfall and "Mill" not in shortfall


def test_merged_states_keep_the_best_of_each_family():
    def state(*members):
        return Contenders(members=[(rank, {"family": family}) for rank, family in members]).to_bytes()

    merged = Contenders.merge(state((1, 7), (4, 8)), state((2, 7), (3, 8), (5, 9)))
    assert merged == state((1, 7), (3, 8), (5, 9))
