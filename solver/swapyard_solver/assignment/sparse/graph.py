"""Who is linked to whom: hop counts, and groups that keep most of their flow among themselves."""

from typing import NamedTuple

import numpy as np

from ...plant.matrices import Array
from ...vectors.compiler import entry_point
from ...vectors.intrinsics import at, put, value_at

_GATHERING_ROUNDS = 30
_CROWDING = 0.25  # of a member's mean tie, for being in a group of the wanted size
_LARGEST_GROUP = 1.3  # times the wanted size


class Graph(NamedTuple):
    """Every link from both of its ends, in order of `owner`. Those of node i begin at `first[i]`."""

    first: Array
    owner: Array
    partner: Array
    weight: Array

    @classmethod
    def joining(cls, count: int, one: Array, other: Array, weight: Array) -> "Graph":
        """Links between the same two nodes add up, in whichever direction. Those to oneself are dropped."""
        apart = one != other
        one, other = one[apart].astype(np.int64), other[apart].astype(np.int64)
        pairs, pair = np.unique(np.append(one * count + other, other * count + one), return_inverse=True)
        owner, partner = np.divmod(pairs, count)
        total = np.bincount(pair, np.tile(weight[apart], 2)).astype(float)
        return cls(np.searchsorted(owner, np.arange(count + 1)), owner, partner, total)

    @property
    def size(self) -> int:
        return len(self.first) - 1

    def strengths(self) -> Array:
        """The total weight at each node."""
        return np.bincount(self.owner, self.weight, self.size)

    def pulled(self, points: Array) -> Array:
        """Each node's point moved to the weighted mean of its partners' points, if it has any."""
        linked = np.flatnonzero(np.diff(self.first))
        totals = np.add.reduceat(points[self.partner] * self.weight[:, None], self.first[linked])
        result = points.copy()
        result[linked] = totals / self.strengths()[linked, None]
        return result

    def hops_from(self, origin: int) -> Array:
        """The fewest links between `origin` and each node, or -1 if there is no path."""
        hops, queue = np.full(self.size, -1), np.full(self.size, origin)
        hops[origin] = 0
        entry_point(_count_hops, "graph")(self.first, self.partner, hops, queue)
        return hops

    def groups(self, wanted_size: float, rng: np.random.Generator) -> Array:
        """A label for each node. Closely tied nodes share one, in groups of up to about `wanted_size`."""
        ties = np.sqrt(self.weight)  # or one heavy link would outvote a department's whole family
        crowding = _CROWDING * ties.sum() / max(1, np.count_nonzero(np.diff(self.first))) / wanted_size
        label, members, pull = np.arange(self.size), np.ones(self.size, np.int64), np.zeros(self.size)
        gather, most = entry_point(_gather, "graph"), int(_LARGEST_GROUP * wanted_size)
        for noise in np.linspace(1, 0, _GATHERING_ROUNDS):
            shaken = ties * (1 + noise * rng.uniform(-1, 1, len(ties)))
            gather(
                self.first,
                self.partner,
                shaken,
                rng.permutation(self.size),
                label,
                members,
                pull,
                crowding,
                most,
            )
        return label


def _count_hops(first: Array, partner: Array, hops: Array, queue: Array) -> None:
    head, tail = 0, 1
    while head < tail:
        node = at(queue, head)
        head += 1
        for link in range(at(first, node), at(first, node + 1)):
            reached = at(partner, link)
            if at(hops, reached) < 0:
                put(hops, reached, at(hops, node) + 1)
                put(queue, tail, reached)
                tail += 1


def _gather(
    first: Array,
    partner: Array,
    ties: Array,
    order: Array,
    label: Array,
    members: Array,
    pull: Array,
    crowding: float,
    most: int,
) -> None:
    """Each node in turn joins the group that pulls it hardest, less `crowding` for each member."""
    for turn in range(len(order)):
        node = at(order, turn)
        links = range(at(first, node), at(first, node + 1))
        for link in links:
            group = at(label, at(partner, link))
            put(pull, group, value_at(pull, group) + value_at(ties, link))
        chosen = at(label, node)
        put(members, chosen, at(members, chosen) - 1)
        strongest = value_at(pull, chosen) - crowding * at(members, chosen)
        for link in links:
            group = at(label, at(partner, link))
            appeal = value_at(pull, group) - crowding * at(members, group)
            put(pull, group, 0.0)
            if appeal > strongest and at(members, group) < most:
                chosen, strongest = group, appeal
        put(label, node, chosen)
        put(members, chosen, at(members, chosen) + 1)
