"""A population in the form that the kernel works on."""

from typing import NamedTuple

import numpy as np

from ...plant.matrices import Array
from ...vectors.references import by_reference

MAX_POPULATION = 1024

# Slots of Pool.counts.
MEMBERS, CAPACITY, SEEDS_DUE, RADIUS, IDLE = range(5)
_SLOTS = 5


@by_reference
class Pool(NamedTuple):
    """A member gives each site the kind of department on it. Interchangeable departments are one kind."""

    members: Array  # [member, site]
    costs: Array
    counts: Array
    kind: Array  # [department]
    kind_start: Array  # departments of kind k are kind_departments[kind_start[k]:kind_start[k + 1]]
    kind_departments: Array
    images: Array  # [symmetry, site]
    nearest: Array  # [site, rank]: the sites in order of their distance from it
    cluster_size: Array  # [site]: how many are near it; empty unless the sites lie in clusters
    views: Array  # [symmetry, site]: scratch for one member's mirror images
    child: Array  # [site]: scratch for the layout that is being bred or admitted
    rivals: Array  # scratch for the members that it would replace


def new_pool(kinds: Array, distance: Array, images: list[Array], cluster_size: Array) -> Pool:
    """An empty population. `images` are the mirror images of the sites that change nothing."""
    size = len(kinds)
    apart = distance + distance.T
    np.fill_diagonal(apart, apart.min() - 1)  # each site is its own nearest
    return Pool(
        members=np.zeros((MAX_POPULATION, size), np.int16),
        costs=np.zeros(MAX_POPULATION, np.int64),
        counts=np.zeros(_SLOTS, np.int64),
        kind=kinds.astype(np.int32),
        kind_start=np.concatenate([[0], np.bincount(kinds).cumsum()]).astype(np.int32),
        kind_departments=np.argsort(kinds, kind="stable").astype(np.int32),
        images=np.array(images, np.int32),
        nearest=np.argsort(apart, axis=1, kind="stable").astype(np.uint16),
        cluster_size=np.array(cluster_size, np.int32),
        views=np.zeros((len(images), size), np.int16),
        child=np.zeros(size, np.int16),
        rivals=np.zeros(MAX_POPULATION, np.int32),
    )
