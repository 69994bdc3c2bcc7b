"""Rules that keep two departments apart, or near."""

import itertools

import numpy as np
import pytest

from swapyard_solver.areas.instance import AreaInstance
from swapyard_solver.errors import InputError
from swapyard_solver.plant.rules import Apart, Near
from tests.support.area_plants import first_layout, irregular_plant, recomputed_cost, routed_flows, solved


def gap(first, second):
    return min(
        np.hypot(max(0, x - u - across, u - x - width), max(0, y - v - down, v - y - height))
        for (x, y, width, height), (u, v, across, down) in itertools.product(first, second)
    )


def plant(seed, **options):
    """Irregular for an odd seed. Returns it with the cells that each department may use."""
    options["objective"] = "closeness" if seed % 6 > 3 else "cost"
    if seed % 2:
        return irregular_plant(seed, count=7, filled=0.75, **options)
    rng = np.random.default_rng(seed)
    areas = rng.uniform(1, 4, 8) * 10.0 ** (seed % 5 - 1)
    width = np.sqrt(1.5 * areas.sum() * rng.choice([1, 1.1, 2]))
    ratings = np.triu(rng.choice([0, 0, 1, 4], (8, 8)), 1)
    return AreaInstance(routed_flows(8, rng), areas, (width, width / 1.5), ratings=ratings, **options), None


def rules_that_bind(seed):
    """Part the pair with most flow, and join two that were far apart without rules."""
    free = plant(seed)[0]
    layout, pairs = solved(free).found[0].layout, list(itertools.combinations(range(free.size), 2))
    busiest = max(pairs, key=(free.flow + free.flow.T).__getitem__)
    others = [pair for pair in pairs if not {*pair} & {*busiest, *free.fixed}]
    furthest = max(others, key=lambda pair: gap(layout[pair[0]], layout[pair[1]]))
    side = np.sqrt(free.areas.mean())
    return [Apart(*busiest, 1.2 * side), Near(*furthest, 0.2 * side * (seed % 3))]


@pytest.mark.parametrize("method", ["anneal", "population"])
@pytest.mark.parametrize("seed", range(6))
def test_searches_keep_the_rules(seed, method):
    apart, near = rules = rules_that_bind(seed)
    instance, usable = plant(seed, rules=rules)
    layout, slack = first_layout(instance, method), instance.slack.max()
    recomputed_cost(instance, layout, usable)
    assert gap(layout[apart.first], layout[apart.second]) >= apart.distance - slack
    assert gap(layout[near.first], layout[near.second]) <= near.distance + slack


def squares(count, floor=(20, 10), **options):
    return AreaInstance(
        np.eye(count, k=1),
        4,
        floor,
        departments="ABCD"[:count].replace("", " ").split(),
        max_aspect=1,
        **options,
    )


@pytest.mark.parametrize("fixed", [{}, {"A": [[8, 4, 2, 2]]}])
def test_a_pair_with_flow_is_parted_by_no_more_than_the_rule_asks(fixed):
    assert solved(squares(2, rules=[Apart("A", "B", 5)], fixed=fixed), 3).best_score == pytest.approx(7)


def test_a_department_is_drawn_towards_its_flow_until_the_near_rule_holds_it():
    fixed = {"A": [[0, 0, 2, 2]], "C": [[18, 0, 2, 2]]}
    instance = AreaInstance(
        [[0, 1, 0], [0] * 3, [0] * 3],
        4,
        (20, 2),
        departments=[*"ABC"],
        fixed=fixed,
        rules=[Near("B", "C", 3)],
    )
    assert solved(instance, 3).best_score == pytest.approx(12)


def test_the_gap_is_straight_between_corners_and_is_stored():
    instance = squares(2, rules=[Apart("B", "A", 5)])
    again = AreaInstance.from_stored(instance.stored_form())
    assert again.fingerprint == instance.fingerprint != squares(2).fingerprint
    assert again.faults([[[0, 0, 2, 2]], [[5, 6, 2, 2]]]) == []
    with pytest.raises(InputError, match=r"A and B are 4\.242641 apart"):
        again.check([[[0, 0, 2, 2]], [[5, 5, 2, 2]]])


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"rules": [Apart("A", "B", 18)]}, "at most 17.088 apart"),
        ({"rules": [Apart("A", "B", 3), Near("A", "B", 2)]}, "no gap is both"),
        ({"rules": [Apart("A", "C", 6), Near("A", "B", 1), Near("B", "C", 2)]}, "reach only 5.82843"),
        (
            {"rules": [Apart("A", "B", 3)], "fixed": {"A": [[0, 0, 2, 2]], "B": [[4, 0, 2, 2]]}},
            "at most 2 apart",
        ),
        (
            {"rules": [Near("A", "B", 3)], "allowed": {"A": [[0, 0, 4, 4]], "B": [[9, 0, 4, 4]]}},
            "at least 5 apart",
        ),
    ],
)
def test_rules_that_plainly_conflict_are_named(options, cause):
    with pytest.raises(InputError, match=cause) as refusal:
        squares(3, **options)
    assert all(str(rule) in str(refusal.value) for rule in options["rules"])
