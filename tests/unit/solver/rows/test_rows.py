"""Rows along one aisle, from the text format to the check, against enumeration and published costs."""

import itertools
from dataclasses import replace

import numpy as np
import pytest

import swapyard
from swapyard_solver.errors import InputError
from swapyard_solver.geometry.floor import Floor
from swapyard_solver.job import JobSpec
from swapyard_solver.plant.departments import Department, Machine
from swapyard_solver.plant.plant import Plant
from swapyard_solver.plant.rules import Allow, Apart, Fix, Forbid, Near
from swapyard_solver.registry import method_named, problem_of
from tests.support.data import public


def plant_of(count, seed=0, floor=None, rows=2, aisle_width=1, **settings):
    rng = np.random.default_rng(seed)
    plant = Plant.from_flows(np.triu(rng.integers(0, 6, (count, count)), 1), floor)
    plant.rows, plant.aisle_width = rows, aisle_width
    for name in plant.names:
        own = {key: int(rng.integers(0, most + 1)) for key, most in settings.items()}
        plant.put(Machine(name, width=2 * int(rng.integers(1, 3)), depth=int(rng.integers(1, 3)), **own))
    return plant


def searched(problem, starts=4, **fields):
    spec = JobSpec("rows", "starts", 1, 0, starts, **fields)
    return method_named("rows").new_search(problem, {}).run(spec)


def best_layout(plant):
    problem = problem_of(plant)
    return problem.check(min(searched(problem).found, key=lambda found: found.score).layout)


def least_on_a_grid(problem, top):
    """Tries every row and whole position in order of cost, until the problem's own check passes one."""
    (length, depth), width = problem.footprints.sizes.T, problem.aisle_width
    places = np.indices([problem.rows * int(problem.floor.width)] * problem.size, np.int16)
    x, row = np.divmod(places.reshape(problem.size, -1).T, problem.rows)
    costs = np.zeros(len(x))
    left, right = problem.footprints.rooms[:, [1, 3]].T
    west, east = np.where(row, right, left), np.where(row, left, right)
    is_clear = ((x - west >= length / 2) & (x + east <= problem.floor.width - length / 2)).all(axis=1)
    for i, k in itertools.combinations(range(problem.size), 2):
        apart, across = abs(x[:, i] - x[:, k]), row[:, i] != row[:, k]
        costs += problem.flow[i, k] * (apart + width * across)
        gap, clearance = apart - (length[i] + length[k]) / 2, problem.footprints.clearance[[i, k]].max()
        is_clear &= (gap >= clearance) | (across & (clearance <= width))
        rooms = np.where(
            x[:, i] < x[:, k], np.maximum(east[:, i], west[:, k]), np.maximum(west[:, i], east[:, k])
        )
        is_clear &= across | (gap >= rooms)
    for index in np.flatnonzero(is_clear)[np.argsort(costs[is_clear], kind="stable")]:
        y = np.where(row[index], top + width, top - depth)
        regions = np.column_stack([x[index] - length / 2, y, length, depth])[:, None]
        if not problem.faults(problem.layout(regions, (2 * row[index]).tolist())):
            return costs[index]
    return None


@pytest.mark.parametrize(
    ("rows", "length", "settings", "rules"),
    [
        (2, 9, {}, []),
        (2, 17, {"clearance": 2}, []),
        (2, 13, {"left": 1, "right": 2}, []),
        (1, 21, {"left": 1, "right": 1}, []),
        (2, 10, {}, [Apart(0, 1, 1), Near(2, 3, 0)]),
        (2, 10, {}, [Fix(0, None), Forbid(1, "0,0,4,5")]),
    ],
)
def test_it_matches_enumeration(rows, length, settings, rules):
    for seed in (0, 2):
        plant = plant_of(3 if "clearance" in settings else 4, seed, Floor(length, 5), rows, **settings)
        first = plant.departments[0]
        place = [3, 2 - first.depth, first.width, first.depth]
        plant.add_rules(replace(rule, place=place) if isinstance(rule, Fix) else rule for rule in rules)
        problem = problem_of(plant)
        least = least_on_a_grid(problem, top=2)
        assert least is not None and searched(problem).best_score == pytest.approx(least)


def test_a_gap_is_left_where_it_pays():
    """Two long machines stand side by side, and a short one stands opposite the middle of each."""
    plant = Plant(rows=2, aisle_width=0)
    for name, width, facing in zip("ABCD", (10, 10, 2, 2), ("south", "south", None, None), strict=True):
        plant.put(Machine(name, width=width, depth=2, facing=facing))
    for pair, amount in (("AC", 9), ("BD", 9), ("AB", 1)):
        plant.add_flow(*pair, amount)
    assert best_layout(plant).cost == 10


def test_rows_use_a_drawn_aisle_and_keep_off_columns():
    plan = ["......#.......", "..............", "++++++++++++++", "...#..........", "........#....."]
    plant = plant_of(6, floor=Floor.from_plan(plan, 1), aisle_width=None)
    plant.add_rule(Allow(0, "I1:N2"))
    *regions, extras = best_layout(plant).stored
    assert extras["aisles"][0][1::2] == [2, 1] and regions[0][0][0] >= 8
    assert {y for _, y in extras["doors"]} == {2, 3}


def test_areas_stand_in_the_rows_within_their_limits_and_strays_stay_close():
    plant = plant_of(5, aisle_width=3, front=2, back=1)
    plant.put(Department("Store", 60, max_aspect=1.5))
    plant.put(Department("Office", 3))
    plant.add_flow("Store", 0, 4)
    *regions, extras = best_layout(plant).stored
    assert extras["facing"][5:] == [None, None] and extras["aisles"][0][2] <= sum(r[0][2] for r in regions)


def test_areas_take_both_sides():
    plant = Plant(rows=2, aisle_width=1)
    plant.add_flow(plant.add_department("A", area=36), plant.add_department("B", area=36), 5)
    assert best_layout(plant).cost == 5


def test_the_check_names_what_is_off_the_aisle():
    plant = plant_of(4)
    problem, (*regions, extras) = problem_of(plant), best_layout(plant).stored
    regions[2][0][1] += 0.5 if extras["facing"][2] == "north" else -0.5
    assert "3 does not stand with its front on the aisle" in problem.faults([*regions, extras])
    two_rows = best_layout(plant_of(4, floor=Floor(30, 5), aisle_width=0)).stored
    one_row = problem_of(plant_of(4, floor=Floor(30, 5), aisle_width=0, rows=1))
    assert one_row.faults(two_rows) == ["there are two rows, but --rows is 1"]


def test_a_stored_problem_is_the_same_and_the_aisle_is_part_of_it():
    problem = problem_of(plant_of(5, clearance=1))
    again = type(problem).from_stored(problem.stored_form())
    assert again.fingerprint == problem.fingerprint
    assert [f.layout for f in searched(again).found] == [f.layout for f in searched(problem).found]
    fingerprints = {
        problem_of(plant_of(5, 0, Floor(40, 9), *aisle)).fingerprint for aisle in ((1, 1), (2, 1), (2, 2))
    }
    assert len(fingerprints) == 3


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"rows": 3}, "--rows must be 1 or 2"),
        ({"aisle_width": -1}, "aisle width must be a number of at least 0"),
        ({"floor": Floor(7, 30)}, "too short for two rows.*along the floor's first size"),
        ({"floor": Floor(60, 2.5)}, "cannot stand in two rows.*too shallow"),
    ],
)
def test_what_cannot_stand_in_rows_is_refused(changes, message):
    with pytest.raises(InputError, match=message):
        problem_of(plant_of(8, **changes))


def test_a_search_that_finds_no_layout_says_so():
    plant = plant_of(4, rows=1)
    plant.add_rules(Near(0, other, 0) for other in (1, 2, 3))
    outcome = searched(problem_of(plant), starts=1)
    assert not outcome.found and "no way was found" in outcome.shortfall


@pytest.mark.parametrize(
    ("file", "rows", "cost"),
    [("single/H20", 1, 15549), ("double/Am11a", 2, 5559), ("double/N30_01", 2, 4115)],
)
def test_published_costs_are_reached(file, rows, cost):
    result = swapyard.solve(
        public(f"rows/{file}.txt"), rows=rows, starts=60, target=cost, seed=1, db=":memory:"
    )
    assert result.cost == cost and result.aisles == [] and len(result.doors) == len(result.rectangles)


@pytest.mark.parametrize(
    ("text", "options", "message"),
    [
        ("3\n1 2 3\n0 1 2\n1 0 1\n2 1 0\n", {}, "give --rows 1 or --rows 2"),
        ("3\n1 2 3\n0 1 2\n1 0 1\n", {"rows": 1}, "ends after 9 of the 12 numbers"),
        ("3\n1 0 3\n0 1 2\n1 0 1\n2 1 0\n", {"rows": 1}, "line 2: the length of machine 2 must be above 0"),
        ("3\n1 2 3\n0 1 2\n1 x 1\n2 1 0\n", {"rows": 1}, "line 4: 'x' is not a number"),
        ("3\n1 2 3\n0 1 2\n1 0 1\n2 1 0\n4\n", {"rows": 2}, "line 6: there are more numbers"),
    ],
)
def test_a_faulty_file_is_refused_with_its_line(text, options, message, tmp_path):
    (tmp_path / "line.txt").write_text(text)
    with pytest.raises(InputError, match=f"line.txt.*{message}"):
        swapyard.read_instance(tmp_path / "line.txt", **options)
