"""An objective as a list of flows, which is all that this method keeps of the sparse matrix."""

from functools import cached_property

import numpy as np

from ...plant.matrices import Array
from ..instance import Instance
from .floor_shape import FloorShape
from .graph import Graph
from .heavy_links import ordinary_limit


class Network:
    """Flows from `source` to `target`, `lengths` between sites, and perhaps a cost and a rule for each site.

    A layout gives a site to each of `size` departments. Those past the real ones stand for empty sites,
    and have no row in `site_costs` or `allowed`. The matrices are the instance's own, and are not copied.
    """

    def __init__(
        self,
        flows: tuple[Array, Array, Array],
        lengths: Array,
        distance: Array,
        site_costs: Array | None = None,
        allowed: Array | None = None,
    ) -> None:
        self.source, self.target, self.weight = flows
        self.lengths, self.site_costs, self.allowed = lengths, site_costs, allowed
        self.size = len(lengths)
        # Closeness is a negative weight on adjacency. Negating both makes it a pull, as flow is.
        self.sign = -1.0 if self.weight.sum() < 0 else 1.0
        pulls = self.sign * self.weight > 0
        graph = Graph.joining(self.size, self.source[pulls], self.target[pulls], abs(self.weight[pulls]))
        self.graph = graph._replace(weight=np.minimum(graph.weight, ordinary_limit(graph)))
        self.fixed = np.zeros(0, np.int64)
        is_open = np.ones(self.size, bool)
        if allowed is not None:
            self.fixed = np.flatnonzero(allowed.sum(axis=1) == 1)
            is_open[allowed[self.fixed].argmax(axis=1)] = False
        self.floor = FloorShape(distance, is_open)

    @classmethod
    def of(cls, instance: Instance, transposed: bool) -> "Network":
        """If `transposed`, sites are assigned to departments, and layouts are the instance's inverted."""
        objective, allowed = instance.minimised, instance.allowed
        weight, lengths, site_costs = objective.weight, objective.length, objective.linear
        if weight.diagonal().any() and lengths.diagonal().any():
            own = np.outer(weight.diagonal().astype(float), lengths.diagonal())
            site_costs = own if site_costs is None else site_costs + own
        if transposed:
            spare = len(lengths) - len(weight)
            weight, lengths = lengths, np.pad(weight, (0, spare)) if spare else weight
            if site_costs is not None:
                site_costs = np.pad(site_costs.T, ((0, 0), (0, spare)))
            if allowed is not None:
                allowed = np.pad(allowed.T, ((0, 0), (0, spare)), constant_values=True)
        source, target = np.nonzero(weight)
        source, target = source[source != target], target[source != target]
        distance = instance.distance if instance.objective == "closeness" and not transposed else lengths
        return cls(
            (source, target, weight[source, target].astype(float)), lengths, distance, site_costs, allowed
        )

    @cached_property
    def is_linked(self) -> Array:
        return np.diff(self.graph.first) > 0

    def cost(self, layout: Array) -> float:
        """A layout's score in floating point. It only ranks layouts, and is never reported."""
        cost = float(self.weight @ self.lengths[layout[self.source], layout[self.target]])
        if self.site_costs is not None:
            real = len(self.site_costs)
            cost += float(self.site_costs[np.arange(real), layout[:real]].sum(dtype=float))
        return cost

    def repaired(self, layout: Array) -> Array:
        """A layout that keeps the rules. Departments that break one move to near sites, displacing others."""
        if self.allowed is None:
            return layout
        real, site = len(self.allowed), layout.copy()
        keeps_rules = self.allowed[np.arange(real), layout[:real]]
        occupant = np.full(self.size, -1)
        occupant[layout[:real][keeps_rules]] = np.flatnonzero(keeps_rules)
        breakers = np.flatnonzero(~keeps_rules)
        for newcomer in breakers[np.argsort(self.allowed[breakers].sum(axis=1))].tolist():
            vacancy, mover_to = self._path_to_vacancy(self.allowed, newcomer, site, occupant)
            mover = -1
            while mover != newcomer:
                mover = occupant[vacancy] = mover_to[vacancy]
                site[mover], vacancy = vacancy, site[mover]
        site[real:] = np.flatnonzero(occupant < 0)
        return site

    def _path_to_vacancy(
        self, allowed: Array, newcomer: int, site: Array, occupant: Array
    ) -> tuple[int, Array]:
        """An empty site at the end of a shortest chain of displacements, and who would move to each site."""
        mover_to, movers = np.full(self.size, -1), [newcomer]
        for mover in movers:
            reached = np.flatnonzero(allowed[mover] & (mover_to < 0))
            reached = reached[np.argsort(self.floor.distance[site[mover], reached])]
            mover_to[reached] = mover
            empty = reached[occupant[reached] < 0]
            if len(empty):
                return int(empty[0]), mover_to
            movers.extend(occupant[reached].tolist())
        raise AssertionError("an instance's rules can always be kept")
