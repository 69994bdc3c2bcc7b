"""The methods for machines, on plants whose answers are known and on generated ones."""

from dataclasses import replace

import numpy as np
import pytest

from swapyard_solver.geometry.floor import Floor
from swapyard_solver.job import JobSpec
from swapyard_solver.plant.goal import Goal
from swapyard_solver.plant.plant import Plant
from swapyard_solver.plant.rules import Apart, Fix
from swapyard_solver.registry import method_named, problem_of
from tests.support.machine_plants import awkward_plant, full_plant


def packed(problem, starts=1, seed=1, given=(), **parameters):
    spec = JobSpec("pack", "starts", seed, 0, starts, given=given)
    return method_named("pack").new_search(problem, parameters).run(spec)


def best_of(problem, starts=3):
    return problem.check(min(packed(problem, starts).found, key=lambda found: found.score).layout)


def chain(count, floor, goal=None, **machine):
    plant = Plant(floor, goal=goal)
    for index in range(count):
        plant.add_machine(f"M{index}", **machine)
    plant.flow = np.eye(count, k=1, dtype=int)
    return plant


@pytest.mark.parametrize("objective", ["cost", "closeness"])
@pytest.mark.parametrize("seed", range(6))
def test_every_start_is_valid_on_floors_with_columns_aisles_and_rules(seed, objective):
    problem = problem_of(awkward_plant(seed, objective))
    found = packed(problem, starts=2).found
    assert [problem.faults(each.layout) for each in found] == [[], []]


@pytest.mark.parametrize("count", [15, 20, 30])
def test_a_floor_that_is_85_percent_full_is_packed(count):
    plant, built = full_plant(count, seed=1)
    problem = problem_of(plant)
    assert best_of(problem, starts=1).cost < problem.check(built).cost


def test_a_chain_stands_side_by_side_at_its_clearance_and_at_round_places():
    layout = best_of(problem_of(chain(6, Floor(40, 40), width=1.2, depth=5, clearance=0.7)))
    assert layout.cost == pytest.approx(5 * 1.9)
    places = np.array(layout.stored[:-1]).ravel()
    assert places.tolist() == places.round(1).tolist()


def test_machines_fill_a_floor_exactly():
    assert best_of(problem_of(chain(6, Floor(6, 6), width=2, depth=3))).cost == 11


def test_two_machines_share_the_room_between_their_fronts():
    layout = best_of(problem_of(chain(2, Floor(4, 4), width=4, depth=1, front=2)))
    assert layout.cost == 3 and sorted(layout.stored[-1]["facing"]) in (["north", "south"], ["east", "west"])


def test_a_room_lies_on_an_aisle_but_a_footprint_does_not():
    floor = Floor.from_plan(["....", "++++", "++++"], 1)
    layout = best_of(problem_of(chain(2, floor, width=2, depth=1, front=2)))
    assert layout.stored[-1]["facing"] == ["south", "south"] and layout.cost == 2


def test_a_fixed_machine_faces_away_from_the_wall():
    plant = chain(2, Floor(9, 9), width=2, depth=1, front=2)
    plant.add_rule(Fix("M0", (0, 8, 2, 1)))
    assert best_of(problem_of(plant)).stored[-1]["facing"][0] == "north"


def test_a_department_that_is_wider_than_a_bay_stands_round_its_columns():
    rows = ["." * 15 if row % 4 != 3 else "...#" * 3 + "..." for row in range(15)]
    plant = chain(2, Floor.from_plan(rows, 1), width=2, depth=1)
    plant.add_department("Store", area=90, min_width=4)
    assert len(best_of(problem_of(plant)).stored[2]) > 1


def test_closeness_makes_every_liked_pair_neighbours_and_parts_the_disliked():
    plant = chain(6, Floor(20, 20), Goal("closeness"), width=2, depth=3, clearance=1)
    plant.ratings = np.eye(6, k=1, dtype=int) - np.eye(6, k=2, dtype=int)
    assert best_of(problem_of(plant)).closeness == 5


@pytest.mark.parametrize("free", [0, 1, 4])
def test_with_most_departments_pinned_a_given_layout_is_never_made_worse(free):
    problem = problem_of(awkward_plant(2))
    layout = best_of(problem, starts=1)
    pinned = problem.pinned(layout.stored, range(free + 1 if free else 0, problem.size))
    [found] = packed(pinned, given=(tuple(layout.stored),), brief=True).found
    assert found.score <= layout.score and found.layout[free + 1 : -1] == layout.stored[free + 1 : -1]


@pytest.mark.parametrize("method", ["pack", "repack"])
def test_a_plant_with_no_layout_is_explained(method):
    plant = chain(3, Floor(9, 2), width=2, depth=2)
    plant.add_rules([Apart("M0", "M1", 2), Apart("M1", "M2", 2), Apart("M0", "M2", 2)])
    spec = replace(JobSpec(method, "starts", 1, 0, 1), horizon=0.1)
    outcome = method_named(method).new_search(problem_of(plant), {}).run(spec)
    assert not outcome.found
    assert "67% of the floor" in outcome.shortfall and "must be at least 2" in outcome.shortfall


def test_runs_that_take_turns_with_one_search_each_finish_their_annealings():
    search = method_named("repack").new_search(problem_of(full_plant(15, seed=1)[0]), {})
    ends = []
    for step, elapsed in enumerate([10, 60]):  # the annealing that begins at 10 s is due by 60 s
        for seed in (1, 2):
            spec = JobSpec("repack", "starts", seed, 5 + step, 1, elapsed=elapsed, horizon=100)
            outcome = search.run(spec)
            ends.append(len(outcome.found))
    assert ends == [0, 0, 1, 1]


@pytest.mark.parametrize("scale", [0.001, 1000])
@pytest.mark.parametrize("side", [12, 5000])
def test_the_unit_of_length_and_the_size_of_the_floor_do_not_matter(scale, side):
    floor = Floor(side * scale, side * scale)
    layout = best_of(problem_of(chain(4, floor, width=scale, depth=3 * scale, clearance=scale / 2)))
    assert layout.cost == pytest.approx(4.5 * scale)
