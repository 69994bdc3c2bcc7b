"""The straight gap between two departments, and rules on it that plainly cannot be kept."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ..geometry.rectangles import common_spans, corners
from ..plant.matrices import Array
from ..plant.names import Names
from ..plant.rules.gaps import GapLimit, conflict
from .requirements import AreaRequirements


def gaps_between(first: Array, second: Array) -> Array:
    """The straight distance between the nearest edges of each rectangle of one region and each of another."""
    across, down = common_spans(first, second)
    return np.hypot(across.clip(max=0), down.clip(max=0))


@dataclass
class RegionArrangement:
    """A layout of regions, as a rule sees it."""

    departments: Names
    regions: Sequence[Array]
    tolerance: float

    def gap(self, first: str, second: str) -> float:
        mine, theirs = (self.regions[self.departments.find(name)] for name in (first, second))
        return float(gaps_between(mine, theirs).min())


def refuse_conflicts(instance: AreaRequirements, homes: dict[int, list[Array]]) -> None:
    """Raise an InputError that names rules which no layout keeps. `homes` is where each may stand."""
    tolerance = float(instance.slack.max())
    places = instance.fixed | {index: np.vstack(parts) for index, parts in homes.items()}
    for limit in instance.gap_limits:
        closest = float(gaps_between(places[limit.first], places[limit.second]).min())
        if closest > limit.most + tolerance:
            raise conflict(limit.rules, f"the places open to them are at least {closest:.6g} apart")
        furthest = _furthest_gap(instance, limit, places)
        if furthest < limit.least - tolerance:
            raise conflict(limit.rules, f"on the floor open to them they can be at most {furthest:.6g} apart")
    _refuse_chains(instance, tolerance)


def _furthest_gap(instance: AreaRequirements, limit: GapLimit, places: dict[int, Array]) -> float:
    """No layout parts the pair by more than this."""
    first, second = sorted((limit.first, limit.second), key=instance.fixed.__contains__)
    if first in instance.fixed:
        return float(gaps_between(places[first], places[second]).min())
    mine, theirs = corners(places[first])[:, None], corners(places[second])[None]
    if instance.is_plain:  # each is one rectangle, which takes at least its least width each way
        least = instance.least_sides
        return float(np.hypot(*(mine[0, 0, 2:] - least[first] - least[second]).clip(0)))
    if second in instance.fixed:  # the gap is at most that to any one of its rectangles
        reach = np.maximum(mine[..., 2:] - theirs[..., 2:], theirs[..., :2] - mine[..., :2]).clip(0)
        return float(np.linalg.norm(reach, axis=2).min(axis=1).max())
    reach = np.maximum(mine[..., 2:] - theirs[..., :2], theirs[..., 2:] - mine[..., :2])
    return float(np.linalg.norm(reach, axis=2).max())


def _refuse_chains(instance: AreaRequirements, tolerance: float) -> None:
    """A pair cannot be further apart than a chain of near departments between them reaches."""
    near = [limit for limit in instance.gap_limits if limit.most < np.inf]
    lengths = _greatest_lengths(instance)
    for apart in instance.gap_limits:
        if not apart.least:
            continue
        # How far from the first department each other can begin, and the limits that say so.
        chains: dict[int, tuple[float, list[GapLimit]]] = {apart.first: (0.0, [])}
        waiting = [apart.first]
        for here in waiting:
            reach, chain = chains[here]
            for link in (link for link in near if here in (link.first, link.second)):
                there = link.first + link.second - here
                further = reach + (lengths[here] if chain else 0.0) + link.most
                if there not in chains or further < chains[there][0]:
                    chains[there] = further, [*chain, link]
                    waiting.append(there)
        reach, chain = chains.get(apart.second, (np.inf, []))
        if reach < apart.least - tolerance:
            rules = (rule for limit in (apart, *chain) for rule in limit.rules)
            raise conflict(rules, f"the departments that must be near reach only {reach:.6g}")


def _greatest_lengths(instance: AreaRequirements) -> Array:
    """The longest that each department can be from corner to corner."""
    diagonal = float(np.hypot(instance.floor.width, instance.floor.depth))
    if instance.floor.cells is not None or not instance.is_plain:  # it need not be a rectangle
        return np.full(instance.size, diagonal)
    least = instance.least_sides
    short = np.maximum(least, instance.areas / diagonal)
    return np.hypot(short, instance.areas / short)
