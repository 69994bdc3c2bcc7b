"""A first layout for distances that are a floor only between neighbours, and noise farther off.

There, a department two sites from its place is no better off than one across the floor, so annealing has no
slope to follow. Counting hops between neighbours in place of the distances gives it one.
"""

import weakref

import numpy as np

from ...plant.matrices import Array
from .annealer import Annealer
from .embedding import embedded
from .network import Network
from .polishing import polished
from .tables import Tables

_DRAWINGS = 3
_HEATS = (0.2, 0.5)  # a drawing that is folded needs the most

_smooth_tables: weakref.WeakKeyDictionary[Network, Tables] = weakref.WeakKeyDictionary()


def smoothed(annealer: Annealer, seconds: float) -> Array:
    """Lay out the flows on the floor as it would be if its distances were hops."""
    network = annealer.network
    if network not in _smooth_tables:
        _smooth_tables[network] = Tables(_measured_in_hops(network))
    smooth = Annealer(_smooth_tables[network], annealer.rng, annealer.stop)
    drawn = min((embedded(smooth, seconds / 4) for _ in range(_DRAWINGS)), key=smooth.network.cost)
    annealed = smooth.anneal(drawn, 2 * seconds, annealer.rng.uniform(*_HEATS))
    return min(drawn, polished(smooth, annealed, seconds, 0.0), key=network.cost)


def _measured_in_hops(network: Network) -> Network:
    neighbours, graph = network.floor.neighbours, network.graph
    assert neighbours is not None
    hops = np.array([neighbours.hops_from(site).astype(np.int16) for site in range(network.size)])
    return Network((graph.owner, graph.partner, graph.weight), hops, hops, None, network.allowed)
