"""A first layout from a smaller problem, in which whole groups of departments move at once."""

import numpy as np

from ...plant.matrices import Array
from .annealer import WARM, Annealer
from .geometry import Halving
from .network import Network
from .tables import Tables

_FEWEST_GROUPS = 6
_GROUPS_TO_SEED = 100  # from which a network of groups needs a seed of its own


def grouped(annealer: Annealer, seconds: float, group_size: float) -> Array:
    """Lay out whole groups of departments on cells of the floor, and then spread each over its cell."""
    network, rng = annealer.network, annealer.rng
    floor, linked = network.floor, network.is_linked
    group = np.zeros(network.size, np.int64)
    wanted_size = max(2.0, min(group_size, linked.sum() / _FEWEST_GROUPS))
    group[linked] = np.unique(network.graph.groups(wanted_size, rng)[linked], return_inverse=True)[1]
    count = int(group.max()) + 1
    cell_count = min(network.size, int(count * network.size / linked.sum()))
    borders = np.arange(cell_count + 1) * network.size // cell_count
    cells = np.split(Halving(floor.points, borders).order, borders[1:-1])
    coarse = Annealer(Tables(_network_of_groups(network, group, cells)), rng, annealer.stop)
    if count >= _GROUPS_TO_SEED and count < linked.sum() / 2 and rng.random() < 0.5:
        cell_of = coarse.anneal(grouped(coarse, seconds / 3, 4), seconds / 20, WARM)
        cell_of = coarse.anneal(cell_of, seconds, coarse.hottest(cell_of))
    else:
        cell_of = coarse.from_random(seconds)
    points = np.array([floor.points[cell].mean(axis=0) for cell in cells])[cell_of[group]]
    # Within its group, each department leans towards its partners in other groups.
    points += 0.02 * (network.graph.pulled(points) - points) + 1e-6 * rng.normal(size=points.shape)
    return network.repaired(floor.seat(points, linked))


def _network_of_groups(network: Network, group: Array, cells: list[Array]) -> Network:
    """Groups in place of departments, and cells in place of sites. Rules become costs."""
    graph, linked = network.graph, network.is_linked
    between = graph.joining(len(cells), group[graph.owner], group[graph.partner], graph.weight / 4)
    distance = _cell_means(_cell_means(network.floor.distance, cells).T, cells).T
    np.fill_diagonal(distance, distance.min())
    costs = np.zeros((len(cells), len(cells)))
    if network.site_costs is not None:
        real = np.flatnonzero(linked[: len(network.site_costs)])
        np.add.at(costs, group[real], _cell_means(network.site_costs.T, cells).T[real])
    if network.allowed is not None:
        ruled = np.flatnonzero(linked[: len(network.allowed)] & ~network.allowed.all(axis=1))
        usable = _cell_means(network.allowed[ruled].T, cells).T > 0
        for department, its_cells, strength in zip(ruled, usable, graph.strengths()[ruled], strict=True):
            costs[group[department]] += strength * distance[its_cells].min(axis=0)
    flows = between.owner, between.partner, between.weight
    return Network(flows, distance, distance, costs if costs.any() else None)


def _cell_means(by_site: Array, cells: list[Array]) -> Array:
    return np.array([by_site[cell].mean(axis=0) for cell in cells])
