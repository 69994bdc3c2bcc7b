"""The methods written plainly, with every cost summed afresh."""

import itertools
from fractions import Fraction

import numpy as np


def cost(flow, distance, sites, placement=None):
    """Exact: floats are taken as the fractions that they are."""
    flow, distance = np.asarray(flow).tolist(), np.asarray(distance).tolist()
    total = sum(
        Fraction(flow[i][j]) * Fraction(distance[s][t])
        for i, s in enumerate(sites)
        for j, t in enumerate(sites)
    )
    return total + (
        0 if placement is None else sum(Fraction(placement[i][s].item()) for i, s in enumerate(sites))
    )


def feasible_layouts(instance):
    count = len(instance.flow)
    layouts = np.array(list(itertools.permutations(range(len(instance.sites)), count)))
    return (
        layouts if instance.allowed is None else layouts[instance.allowed[range(count), layouts].all(axis=1)]
    )


def optimum(instance):
    """The best value of the objective, by enumeration."""
    layouts = feasible_layouts(instance)
    between = layouts[:, :, None], layouts[:, None, :]
    if instance.objective == "closeness":
        return (instance.ratings * instance.sites.adjacency[between]).sum(axis=(1, 2)).max()
    costs = (instance.flow * instance.distance[between]).sum(axis=(1, 2))
    if instance.placement is not None:
        costs = costs + instance.placement[range(len(instance.flow)), layouts].sum(axis=1)
    return costs.min()


class Descent:
    """Integer matrices with as many departments as sites. `steps` collects [i, j, cost after]."""

    def __init__(self, flow, distance, start, fixed=()):
        self.flow, self.distance, self.sites, self.steps = np.array(flow), np.array(distance), list(start), []
        self.free = [i for i in range(len(start)) if i not in fixed]

    def cost(self, sites):
        return int((self.flow * self.distance[np.ix_(sites, sites)]).sum())

    def swapped(self, i, j):
        sites = self.sites.copy()
        sites[i], sites[j] = sites[j], sites[i]
        return sites

    def saving(self, i, j):
        return self.cost(self.sites) - self.cost(self.swapped(i, j))

    def swap_if_it_saves(self, i, j):
        if self.saving(i, j) <= 0:
            return False
        self.sites = self.swapped(i, j)
        self.steps.append([i, j, self.cost(self.sites)])
        return True

    def cost_minimization(self):
        if (self.distance > 0).any() and self.free:
            unit = self.distance[self.distance > 0].min()
            reach = self.distance.max() - unit
            while True:
                self._move_the_most_pulled(reach)
                reach -= unit
                if reach < unit:
                    break
        while self._sweep():
            pass
        return self.steps

    def _move_the_most_pulled(self, reach):
        apart = self.distance[np.ix_(self.sites, self.sites)]
        pull = (self.flow * apart * (apart >= reach)).sum(axis=1)
        most = max(self.free, key=pull.__getitem__)
        while self.swap_if_it_saves(most, max(self.free, key=lambda j: self.saving(most, j))):
            pass

    def _sweep(self):
        before = len(self.steps)
        for i, j in itertools.combinations(self.free, 2):
            if self.swap_if_it_saves(i, j):
                for z in (i, j):
                    for k in (k for k in self.free if k < z):
                        self.swap_if_it_saves(k, z)
        return len(self.steps) > before
