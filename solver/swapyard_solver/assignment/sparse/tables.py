"""A network as the annealing kernel reads it: float32, flat, and with sites numbered tile by tile."""

from typing import NamedTuple

import numpy as np

from ...plant.matrices import Array
from ...vectors.arrays import aligned
from ...vectors.references import by_reference
from .floor_shape import row_blocks
from .graph import Graph
from .heavy_links import HEAVY, ordinary_limit, with_narrow_gaps
from .lanes import TILE
from .network import Network

BUNDLE = 4  # links to a turn of the kernel's loops
NEAR = 8  # sites around a site, whose tiles are worth trying
THRESHOLDS = 1024
_STEP_SITES, _SAMPLE_ROWS = 12, 32
_NO_STEP_COST = 1e-6  # where nothing gives a scale, as any will then do


@by_reference
class Model(NamedTuple):
    """Row t of `lengths` prices a link to a partner on site t, for every site that its owner might take."""

    size: int
    stride: int  # from one row to the next
    reverse: int  # from a row to its twin for links that lead out, or 0 if lengths are symmetric
    lengths: Array
    near_tile: Array  # NEAR for each site, as the tile's first site
    first_bundle: Array  # of each department's links, which are padded with weights of 0
    degree: Array
    partner: Array  # plus `size` for a link that leads out, if lengths are not symmetric
    site_costs: Array  # infinite where a rule forbids
    site_cost_row: Array  # departments with no site costs and no rule share row 0
    thresholds: Array  # evenly spaced samples of the exponential distribution


class Tables:
    """What all threads that search one network share.

    `number_of` gives a site's number here, and `site_at` the reverse. Costs are in units of `cost_unit`.
    `weight` and `owner` run beside `model.partner`. `step_cost` is the unit of heat. In `light_weight`, which
    sets it, a heavy link weighs only as much as all the links of a typical department.
    """

    def __init__(self, network: Network) -> None:
        self.network, size, floor = network, network.size, network.floor
        self.site_at = floor.halving.order
        self.number_of = np.argsort(self.site_at).astype(np.int32)
        self.open_sites = np.sort(self.number_of[floor.open_sites])
        self.nearest = self.number_of[floor.nearest_open[self.site_at]]
        length_unit = _magnitude(network.lengths)
        self.cost_unit = max(length_unit * _magnitude(network.weight), _magnitude(network.site_costs, 0.0))
        lengths = self._lengths(network.sign / length_unit)
        stride, self._lengths_table = lengths.shape[1], lengths
        site_costs, site_cost_row = self._site_costs(stride)
        links = self._links(symmetric=len(lengths) == size)
        links = links._replace(weight=links.weight * (network.sign * length_unit / self.cost_unit))
        limit = ordinary_limit(links)
        links = links._replace(weight=with_narrow_gaps(links.weight, limit))
        first_bundle, partner, self.weight = _bundled(links, site_cost_row > 0)
        self.is_heavy = np.abs(self.weight) > limit
        self.light_weight = self.weight.copy()
        self.light_weight[self.is_heavy] = np.copysign(limit / HEAVY, self.weight[self.is_heavy])
        self.owner = np.repeat(np.arange(size), BUNDLE * np.diff(first_bundle))
        self.model = Model(
            size=size,
            stride=stride,
            reverse=(len(lengths) - size) * stride,
            lengths=lengths.ravel(),
            near_tile=self._near_tiles(),
            first_bundle=first_bundle,
            degree=np.diff(links.first).astype(np.int32),
            partner=partner,
            site_costs=site_costs.ravel(),
            site_cost_row=(site_cost_row * stride).astype(np.int32),
            thresholds=-np.log((np.arange(THRESHOLDS, dtype=np.float32) + 0.5) / THRESHOLDS),
        )
        self.shortest_length = float(lengths[:size].diagonal().mean())  # from a typical site
        self.step_cost = self._step_cost(lengths, site_costs)

    def _near_tiles(self) -> Array:
        others = self.nearest[:, 1:]
        if not others.size:  # no two departments can move
            return np.zeros(NEAR * len(others), np.int32)
        return others.take(np.arange(NEAR), axis=1, mode="wrap").ravel() & -TILE

    def _lengths(self, factor: float) -> Array:
        """The table, followed by its transpose if that differs."""
        size, order = self.network.size, self.site_at
        table = aligned((size, size), np.float32)
        for rows in row_blocks(size):
            table[rows, :size] = self.network.lengths[order[rows]].take(order, axis=1) * factor
        square = table[:, :size]
        # The diagonal cancels out of a swap's price. As the shortest length, it favours no partner's site.
        np.fill_diagonal(square, 1)
        np.fill_diagonal(square, square.min(axis=1))
        if all((square[rows] == square[:, rows].T).all() for rows in row_blocks(size)):
            return table
        both = aligned((2 * size, size), np.float32)
        both[:size], both[size:, :size] = table, square.T
        return both

    def _links(self, symmetric: bool) -> Graph:
        network, size = self.network, self.network.size
        if symmetric:
            return Graph.joining(size, network.source, network.target, network.weight)
        owner = np.append(network.target, network.source)
        order = np.argsort(owner, kind="stable")
        partner, weight = np.append(network.source, network.target + size), np.tile(network.weight, 2)
        return Graph(
            np.searchsorted(owner[order], np.arange(size + 1)), owner[order], partner[order], weight[order]
        )

    def _site_costs(self, stride: int) -> tuple[Array, Array]:
        """A row for each department that can move and cares where it is, and each department's row."""
        network, size = self.network, self.network.size
        cares = np.zeros(size, bool)
        if network.site_costs is not None:
            cares[: len(network.site_costs)] = network.site_costs.any(axis=1)
        if network.allowed is not None:
            cares[: len(network.allowed)] |= ~network.allowed.all(axis=1)
        cares[network.fixed] = False
        table = aligned((1 + int(cares.sum()), size), np.float32)
        for row, department in zip(table[1:, :size], np.flatnonzero(cares), strict=True):
            if network.site_costs is not None:
                costs = network.site_costs[department, self.site_at]
                row[:] = (costs - costs.min()) / self.cost_unit
            if network.allowed is not None:
                row[~network.allowed[department, self.site_at]] = np.inf
        return table, cares * cares.cumsum()

    def _step_cost(self, lengths: Array, site_costs: Array) -> float:
        """About what it costs a typical department to stand one site farther from all of its partners."""
        sites = np.arange(self.network.size)[:, None]
        longer = lengths[sites, self.nearest[:, 1:]] - lengths[sites, sites]
        if longer.any() and self.weight.any():
            # On a grid, the twelve nearest sites are two thirds of a step farther than the nearest.
            step = 1.5 * (longer[:, :_STEP_SITES].mean() or longer.mean())
            return float(step * np.abs(self.light_weight).sum() / np.count_nonzero(self.model.degree))
        # Links do not tell near sites apart, so the site costs of a few departments must serve.
        sample = site_costs[:_SAMPLE_ROWS]
        return float(sample[np.isfinite(sample)].mean()) or _NO_STEP_COST

    def slack_cost(self, layout: Array) -> float:
        """What a typical department would save if all of its links were as short as any can be."""
        site = self.number_of[layout]
        here, there = site[self.owner], site[self.model.partner % len(site)]
        longer = self._lengths_table[there, here] - self._lengths_table[there, there]
        linked = int(np.count_nonzero(self.model.degree))
        return float(np.maximum(self.light_weight, 0) @ longer) / max(1, linked)


def _magnitude(values: Array | None, otherwise: float = 1.0) -> float:
    if values is None or not values.size:
        return otherwise
    return max(float(values.max()), -float(values.min())) or otherwise


def _bundled(links: Graph, cares: Array) -> tuple[Array, Array, Array]:
    """Where each department's bundles begin, and their partners and weights. Unlinked ones may have none."""
    degree = np.diff(links.first)
    bundles = -(-degree // BUNDLE)
    # Loops of one length are predicted better, which saves more than the padding costs.
    usual = int(np.median(bundles[degree > 0])) if degree.any() else 1
    bundles = np.maximum(bundles, usual) * ((degree > 0) | cares)
    first_bundle = np.append(0, bundles.cumsum())
    partner = np.repeat(np.arange(links.size), BUNDLE * bundles)
    weight = np.zeros(len(partner), np.float32)
    place = BUNDLE * first_bundle[links.owner] + np.arange(len(links.owner)) - links.first[links.owner]
    partner[place], weight[place] = links.partner, links.weight
    return first_bundle.astype(np.int32), partner.astype(np.int32), weight
