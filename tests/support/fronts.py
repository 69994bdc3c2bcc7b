"""Small seeded trade-offs, and their fronts by enumeration, with none of Swapyard's arithmetic."""

from typing import Any, NamedTuple

import numpy as np

from swapyard import Instance, Sites

from .reference import feasible_layouts

GOALS = ("closeness", "moves", "second_cost")
_DIGITS = 7  # to which floats are compared


class Case(NamedTuple):
    instance: Instance
    goal: str
    today: list[int]
    second_flow: Any

    @property
    def options(self):
        """For `swapyard.solve`."""
        return {
            "layout": self.today,
            "trade_off": self.second_flow if self.goal == "second_cost" else self.goal,
        }


def seeded_case(goal, seed, departments):
    """Seeds vary the floor, numbers, spare sites, pins, zones and placement costs. Today may break rules."""
    rng = np.random.default_rng([seed, departments, GOALS.index(goal)])
    size = min(departments + rng.integers(0, 3), max(departments, 9))

    def chart():
        shape = (departments, departments)
        flow = rng.integers(1, 30, shape) * (rng.random(shape) < rng.uniform(0.25, 0.9))
        return [flow, flow / 4, flow * rng.random(shape), flow * 10**7][seed // 3 % 4]

    if seed % 3 == 0:
        cells = np.array([(site % 3, site // 3) for site in range(size)])
        sites = Sites.from_distances(np.abs(cells[:, None] - cells).sum(axis=2))
    elif seed % 3 == 1:
        cells = np.array([(site % 4, site // 4) for site in rng.permutation(12)[:size]])
        sites = Sites(np.linalg.norm(cells[:, None] - cells, axis=2), coordinates=cells)
    else:
        sites = Sites(rng.integers(1, 6, (size, size)))  # asymmetric, with a diagonal
    legal = rng.permutation(size)[:departments]
    allowed = rng.random((departments, size)) < rng.choice([1.0, 0.85, 0.55])
    allowed[rng.permutation(departments)[: rng.integers(0, 3)]] = False
    allowed[range(departments), legal] = True
    instance = Instance(
        chart(),
        sites,
        name=f"{goal}-{departments}-{seed}",
        allowed=allowed,
        placement=rng.integers(0, 40, allowed.shape) if rng.random() < 0.4 else None,
        ratings=np.triu(rng.choice([4, 3, 2, 1, 0, 0, 0, -1], (departments, departments)), 1),
    )
    today = legal if rng.random() < 0.6 else rng.permutation(size)[:departments]
    return Case(instance, goal, today.tolist(), chart())


def values_of(case, layouts):
    """The cost and the second goal's value of each layout."""
    instance, layouts = case.instance, np.asarray(layouts)

    def summed(weights, lengths):
        pairs = (weights[i, j] * lengths[layouts[:, i], layouts[:, j]] for i, j in np.argwhere(weights))
        return sum(pairs, np.zeros(len(layouts), int))

    placed = 0
    if instance.placement is not None:
        placed = instance.placement[range(layouts.shape[1]), layouts].sum(axis=1)
    costs = summed(instance.flow, instance.distance) + placed
    if case.goal == "moves":
        return costs, (layouts != case.today).sum(axis=1)
    if case.goal == "closeness":
        return costs, summed(instance.ratings, instance.sites.adjacency)
    return costs, summed(case.second_flow, instance.distance) + placed


def undominated(costs, seconds):
    """The pairs that no other beats, by rising cost. Both are to be small."""
    order = np.lexsort((seconds, costs))
    costs, seconds = np.asarray(costs)[order], np.asarray(seconds)[order]
    kept = np.concatenate([[True], seconds[1:] < np.minimum.accumulate(seconds)[:-1]])
    return list(zip(costs[kept].tolist(), seconds[kept].tolist(), strict=True))


def _rounded(values):
    """To so many digits of the largest, which takes the noise out of equal sums of floats."""
    if values.dtype.kind != "f":
        return values
    return np.round(values, _DIGITS + 3 - len(str(int(np.abs(values).max()))))


def enumerated_front(case):
    """Pairs of cost and the second goal's value."""
    costs, values = map(_rounded, values_of(case, feasible_layouts(case.instance)))
    sign = -1 if case.goal == "closeness" else 1
    return [(cost, sign * second) for cost, second in undominated(costs, sign * values)]


def is_same_front(found, expected):
    return len(found) == len(expected) and np.allclose(found, expected, rtol=10.0**-_DIGITS, atol=1e-6)
