"""Combining the improvements that different slots have made to different parts of one layout."""

import numpy as np

from ...plant.matrices import Array
from .network import Network


def recombined(network: Network, base: Array, donor: Array) -> Array:
    """`base`, with each independent part of `donor` that costs less. It is no worse than either.

    Two departments that moved belong to one part if they are linked or one took the other's site. Parts
    then change the cost separately (the partial transcription of Möbius and others).
    """
    source, target, moved = network.source, network.target, base != donor
    both_moved = moved[source] & moved[target]
    movers = np.flatnonzero(moved)
    part = _components(
        network.size,
        np.append(source[both_moved], movers),
        np.append(target[both_moved], np.argsort(base)[donor[movers]]),
    )
    longer = network.lengths[donor[source], donor[target]] - network.lengths[base[source], base[target]]
    change = np.zeros(network.size)
    np.add.at(change, part[np.where(moved[source], source, target)], network.weight * longer)
    if network.site_costs is not None:
        real = movers[movers < len(network.site_costs)]
        np.add.at(
            change, part[real], network.site_costs[real, donor[real]] - network.site_costs[real, base[real]]
        )
    return np.where(change[part] < 0, donor, base)


def _components(count: int, one: Array, other: Array) -> Array:
    """For each node, the lowest node that it is connected to."""
    label = np.arange(count)
    while (label[one] != label[other]).any():
        np.minimum.at(label, np.maximum(label[one], label[other]), np.minimum(label[one], label[other]))
        while (label[label] != label).any():
            label = label[label]
    return label
