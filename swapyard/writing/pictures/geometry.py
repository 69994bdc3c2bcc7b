"""Where things go in a picture of a floor, whatever draws it."""

from typing import Any, NamedTuple

import numpy as np

from swapyard_solver.plant.matrices import Array
from swapyard_solver.plant.sites import Sites

_MOST_LINKS = 120


class SitePositions(NamedTuple):
    """Each site's centre in units of one box, with y running down; and each site's level, from 0."""

    centres: Array
    levels: Array


def site_positions(sites: Sites) -> SitePositions:
    """For sites with coordinates. Off a grid, near neighbours just touch, and levels stand side by side."""
    coordinates = np.asarray(sites.coordinates, float)
    points, levels = coordinates[:, :2], np.zeros(len(coordinates), int)
    if sites.shape is not None:
        return SitePositions(points, levels)
    if coordinates.shape[1] > 2:
        levels = np.unique(coordinates[:, 2], return_inverse=True)[1]
    gaps = np.maximum(*(np.abs(axis[:, None] - axis) for axis in points.T))
    gaps[(gaps == 0) | (levels[:, None] != levels)] = np.inf
    nearest = gaps.min(axis=1)[np.isfinite(gaps.min(axis=1))]
    points = (points - points.min(axis=0)) / (np.quantile(nearest, 0.1) if len(nearest) else 1) * (1, -1)
    points[:, 0] += levels * (points[:, 0].max() + 1.6)
    return SitePositions(points, levels)


class Links(NamedTuple):
    """The heaviest pairs of departments, lightest first, with both directions summed."""

    first: Array
    second: Array
    volume: Array
    total: int  # of all pairs that are linked

    @property
    def note(self) -> str:
        which = "all" if len(self.volume) == self.total else f"the {len(self.volume)} heaviest of"
        return f"Lines: {which} {self.total:,} links, by weight"


def heaviest_links(problem: Any) -> Links:
    """As many as a picture has room for: of the flows, or of the ratings if closeness is the objective."""
    flow = problem.flow if problem.objective == "cost" or problem.ratings is None else problem.ratings
    volume = np.triu(flow.astype(float) + flow.T, 1)
    linked = np.flatnonzero(volume > 0)
    heaviest = linked[np.argsort(volume.flat[linked], kind="stable")][-min(2 * len(flow) + 4, _MOST_LINKS) :]
    first, second = np.unravel_index(heaviest, volume.shape)
    return Links(first, second, volume[first, second], len(linked))
