"""The two methods for unequal areas. tests/contracts covers what they share with every method."""

import numpy as np
import pytest

from swapyard_solver.areas.annealer import Annealer
from swapyard_solver.areas.finishing import Finisher
from swapyard_solver.areas.instance import AreaInstance
from swapyard_solver.areas.population.epochs import next_epoch
from swapyard_solver.areas.population.state import Batch, Cooling, State, merge_states
from swapyard_solver.areas.trees import tree_like
from swapyard_solver.geometry.floor import Floor
from tests.support.area_plants import irregular_plant, public_plant, recomputed_cost, routed_flows, solved
from tests.support.data import public

both_methods = pytest.mark.parametrize("method", ["anneal", "population"])


def chain(count):
    return np.eye(count, k=1)


@pytest.mark.parametrize("seed", range(12))
def test_layouts_of_irregular_floors_are_valid_and_connected(seed):
    options = [{}, {"metric": "euclidean"}, {"objective": "closeness"}, {"filled": 0.5}][seed % 4]
    instance, usable = irregular_plant(seed, count=7, **options)
    [found] = solved(instance).found
    checked = instance.check(found.layout)
    assert recomputed_cost(instance, found.layout, usable) == pytest.approx(checked.cost)
    assert found.score == checked.score


@pytest.mark.parametrize("seed", [3, 7])
def test_an_irregular_floor_with_nothing_to_spare_is_filled(seed):
    instance, usable = irregular_plant(seed, count=10, filled=1)
    [found] = solved(instance).found
    assert recomputed_cost(instance, found.layout, usable) == pytest.approx(found.score)


@pytest.mark.parametrize(("scale", "spare"), [(1, 0), (1e-3, 0.02), (1e4, 0.3), (1, 20)])
def test_a_plain_floor_gives_one_rectangle_each_in_any_unit(scale, spare):
    rng = np.random.default_rng(1)
    areas = rng.uniform(1, 6, 7) * scale**2
    width = np.sqrt(1.5 * areas.sum() * (1 + spare))
    instance = AreaInstance(routed_flows(7, rng), areas, (width, width / 1.5), max_aspect=3)
    [found] = solved(instance).found
    assert recomputed_cost(instance, found.layout) == pytest.approx(found.score)


def test_a_chain_is_laid_out_as_thin_as_its_limits_allow():
    assert solved(AreaInstance(chain(5), 4, (9, 9), max_aspect=4)).best_score == pytest.approx(4)


def test_closeness_joins_the_wanted_pairs_and_parts_the_unwanted():
    ratings = 4 * chain(5)
    ratings[0, 2] = ratings[1, 3] = -16
    instance = AreaInstance(np.zeros((5, 5)), [4, 5, 6, 5, 4], (6, 5), ratings=ratings, objective="closeness")
    assert solved(instance).best_score == -16


@pytest.mark.parametrize(("name", "best_known"), [("O7", 131.6532), ("MB12", 123.67), ("vC10Ea", 16319.55)])
def test_small_public_instances_reach_their_best_known_costs(name, best_known):
    assert solved(public_plant(public(f"areas/{name}.json")), starts=5).best_score <= best_known * 1.0001


@both_methods
def test_when_nothing_is_valid_the_hardest_limits_are_named(method):
    instance = AreaInstance(chain(2), 4, (3, 3), departments=["Saw", "Paint"], max_aspect=1.1)
    outcome = solved(instance, method=method)
    assert outcome.found == [] and outcome.best_score is None and outcome.starts_done == 1
    assert "Saw" in outcome.shortfall or "Paint" in outcome.shortfall


@both_methods
def test_a_valid_layout_that_no_tree_can_express_is_kept(method):
    pinwheel = [[[0, 0, 2, 1]], [[2, 0, 1, 2]], [[1, 2, 2, 1]], [[0, 1, 1, 2]], [[1, 1, 1, 1]]]
    instance = AreaInstance(chain(5), [2, 2, 2, 2, 1], (3, 3), min_width=1, max_aspect=2)
    assert solved(instance, method=method, given=(pinwheel,)).best_score <= instance.check(pinwheel).cost


@both_methods
def test_a_given_layout_that_breaks_rules_is_never_offered(method):
    instance, heap = AreaInstance(chain(3), 4, (6, 3)), [[[0, 0, 2, 2]]] * 3
    outcome = solved(instance, method=method, given=(heap,))
    assert outcome.found and all(recomputed_cost(instance, found.layout) > 0 for found in outcome.found)


@both_methods
@pytest.mark.parametrize("fixed", [0, 1, 2])
def test_one_department_or_none_may_be_free(method, fixed):
    count, places = max(1, 2 * bool(fixed)), [[[0, 0, 2, 2]], [[2, 0, 2, 2]]]
    floor = Floor.from_cells(np.ones((2, 2 * count), bool), 1)
    instance = AreaInstance(chain(count), 4, floor, fixed=dict(enumerate(places[:fixed])))
    assert solved(instance, method=method).found[0].layout == places[:count]


def test_a_sliced_layout_is_traced_exactly():
    layout = [[[0, 0, 2, 4]], [[2, 0, 4, 1]], [[2, 1, 1, 3]], [[3, 1, 3, 3]]]
    annealer = Annealer(AreaInstance(chain(4), [8, 4, 3, 9], (6, 4)))
    tree = tree_like(annealer.prepared, annealer.instance.regions(layout))
    assert np.allclose(annealer.regions(tree, settle=False), layout)


def test_sizing_closes_gaps_and_keeps_off_obstacles():
    cells = np.ones((4, 9), bool)
    cells[:, 2] = False
    instance = AreaInstance(chain(3), 4, Floor.from_cells(cells, 1), fixed={0: [[0, 1, 2, 2]]})
    sized = Finisher(Annealer(instance)).given(
        instance.regions([[[0, 1, 2, 2]], [[4, 0, 2, 2]], [[7, 2, 2, 2]]])
    )
    assert np.allclose(sized.stored, [[[0, 1, 2, 2]], [[3, 0, 1, 4]], [[4, 0, 1, 4]]], atol=1e-6)


def test_another_slot_carries_on_the_same_trees():
    instance = AreaInstance(routed_flows(9, np.random.default_rng(0)), 4)
    state = State.from_bytes(solved(instance, method="population", horizon=1000).state)
    state.epoch = Cooling(7, 0, 1000, 0, 2)
    outcome = solved(instance, 2, "population", state=state.to_bytes(), elapsed=500, horizon=1000, slots=2)
    merged = State.from_bytes(merge_states(state.to_bytes(), outcome.state))
    assert merged.epoch == state.epoch and merged.best[0] <= state.best[0]
    assert [batch.progress >= 0.5 for batch in merged.batches] == [False, True]


def test_merging_keeps_the_later_epoch_and_the_best_of_both():
    earlier = State(
        Cooling(1), [Batch(0.9, [], [1], ["a"])], elite=[(5.0, "x"), (7.0, "y")], lowest_estimate=2
    )
    later = State(Cooling(2), [Batch(0.1, [], [9], ["b"])], elite=[(5.0, "x"), (6.0, "z")])
    for first, second in ((earlier, later), (later, earlier)):
        merged = State.from_bytes(merge_states(first.to_bytes(), second.to_bytes()))
        assert (merged.epoch, merged.batches, merged.lowest_estimate) == (later.epoch, later.batches, 2)
        assert merged.elite == [(5, "x"), (6, "z"), (7, "y")]


def test_a_large_clusters_state_holds_each_batch_once_and_few_trees():
    batches = [Batch(number / 10, [], [1] * 64, [str(number)] * 64) for number in range(10)]
    first, second = (State(Cooling(1), held, slots=256).to_bytes() for held in (batches[:9], batches[7:]))
    assert State.from_bytes(merge_states(first, second)).batches == batches[6:]


@pytest.mark.parametrize("annealing_seconds", [0.05, 2, 500])
def test_epochs_show_something_early_and_end_with_the_run(annealing_seconds):
    state, ends, random = State(elite=[(1.0, "tree")]), [0.0], np.random.default_rng(0)
    while ends[-1] < 60:
        state.epoch, reheated = next_epoch(state, ends[-1], 60, annealing_seconds, random)
        ends.append(state.epoch.ends)
    assert ends[1] < 1 and ends[-1] < 60.05 and reheated == "tree"
