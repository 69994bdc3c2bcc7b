"""Checking doors and designed aisles. It shares no code with the search's kernels."""

from collections.abc import Iterator, Sequence
from functools import cached_property

import numpy as np

from ..geometry.paths import Network, Point
from ..geometry.rectangles import TOLERANCE, Array, corners, overlapping, without
from ..plant.names import listing
from .doors import Doors, Wall, chosen_doors, distances_between, door_walls, front_of
from .idle import IdleStretches
from .requirements import AisleRequirements


class Served:
    """A layout's departments, and the aisles and doors that serve them. Missing doors are chosen."""

    def __init__(
        self,
        problem: AisleRequirements,
        regions: list[Array],
        facings: Sequence[int],
        designed: Array,
        doors: Doors,
    ) -> None:
        self._problem, self.regions, self.facings, self.designed = problem, regions, facings, designed
        self.network = problem.network(designed)
        self.walls: list[list[Wall]] = door_walls(problem, regions, facings, self.network)
        self._given = doors
        self._misplaced = [
            k for k, door in enumerate(doors) if door is not None and not self._is_allowed(k, door)
        ]

    def _is_allowed(self, index: int, door: Point) -> bool:
        slack = self._problem.tolerance
        if not any(wall.holds(door, slack) for wall in self.walls[index]):
            return False
        if not self._problem.footprints.is_machine[index]:
            return True
        front = front_of(self.regions[index], self.facings[index])
        return abs(door[front.axis] - (front.low + front.high) / 2) <= slack

    @cached_property
    def doors(self) -> list[Point | None]:
        """Each department's door, or None if it has no way out or needs none."""
        usable = [None if index in self._misplaced else door for index, door in enumerate(self._given)]
        return chosen_doors(self._problem, self.walls, self.network, usable)

    @cached_property
    def distances(self) -> Array:
        return distances_between(self._problem, self.regions, self.doors, self.network)

    @property
    def shut_in(self) -> list[str]:
        """The departments that need a door, and can have none."""
        names = self._problem.departments
        return [names[index] for index in np.flatnonzero(self._problem.needs_door) if not self.walls[index]]

    @property
    def idle(self) -> IdleStretches:
        return IdleStretches(self._problem, self.doors, self.walls)

    def door_faults(self) -> Iterator[str]:
        """One phrase for all that have no way out, and one for each door that is in the wrong place."""
        problem = self._problem
        if names := self.shut_in:
            yield f"there is no way out to an aisle from {listing(names, len(names))}"
        for index in self._misplaced:
            if not problem.needs_door[index]:
                yield f"{problem.departments[index]} has a door, but is set to have none"
            elif self.walls[index]:
                wall = f"a wall that shares {problem.door_walls[index]:g} or more with an aisle"
                place = "the middle of its front" if problem.footprints.is_machine[index] else f"in {wall}"
                yield f"the door of {problem.departments[index]} is not {place}"

    def aisle_faults(self) -> Iterator[str]:
        """A phrase for each aisle that is misplaced or is not joined, and for one that serves nothing."""
        problem = self._problem
        if not problem.designs_aisles:
            yield from (f"{self._named(aisle)} is not on the floor plan" for aisle in self.designed)
            yield from self._flows_with_no_way()
            return
        yield from self._misplaced_aisles()
        networks = problem.separate_networks(self.designed)
        for network in networks[1:]:
            yield f"{self._named(network[0])} is not joined to {self._named(networks[0][0])}"
        if cut := self.idle.first_in(self.designed, overhang=problem.aisle_width):
            aisle = self._named(self.designed[cut.aisle])
            yield f"{aisle} has a stretch of {cut.length:.6g} that serves nothing"

    def _misplaced_aisles(self) -> Iterator[str]:
        problem, floor, slack = self._problem, self._problem.floor, self._problem.tolerance
        owners = np.repeat(np.arange(problem.size), [len(region) for region in self.regions])
        covered = overlapping(self.designed, np.vstack(self.regions), slack)
        blocked = overlapping(self.designed, floor.solid, slack)
        for index, (aisle, box) in enumerate(zip(self.designed, corners(self.designed), strict=True)):
            if aisle[2:].min() < problem.aisle_width * (1 - TOLERANCE):
                yield f"{self._named(aisle)} is {aisle[2:].min():.7g} wide, not {problem.aisle_width:g}"
            if (
                blocked[index].any()
                or box.min() < -slack
                or (box[2:] - (floor.width, floor.depth)).max() > slack
            ):
                yield f"{self._named(aisle)} runs into a wall or a column"
            for owner in np.unique(owners[covered[index]]):
                yield f"{self._named(aisle)} runs through {problem.departments[owner]}"

    def _flows_with_no_way(self) -> Iterator[str]:
        problem = self._problem
        if len(problem.drawn_networks) < 2:
            return
        served = [index for index, door in enumerate(self.doors) if door is not None]
        is_cut_off = np.isinf(self.network.distances([self.doors[index] for index in served]))
        for first, second in np.argwhere(is_cut_off & (problem.flow[np.ix_(served, served)] != 0)).tolist():
            source, target = (problem.departments[served[end]] for end in (first, second))
            yield f"no aisle leads from {source} to {target}"

    def _named(self, aisle: Array) -> str:
        storeys = self._problem.storeys
        x, y, width, height = storeys.own(aisle.tolist())
        storey = f" on storey {storeys.of(aisle[0]) + 1}" * (storeys.count > 1)
        return f"the {width:.6g} x {height:.6g} aisle at {x:.6g}, {y:.6g}{storey}"


def designed_among(problem: AisleRequirements, aisles: Array) -> Array:
    """Those aisles that reach beyond the drawn ones."""
    drawn = problem.drawn_aisles
    known = set(map(tuple, drawn.tolist()))
    is_designed = np.array([tuple(aisle) not in known for aisle in aisles.tolist()], bool)
    for index in (
        np.flatnonzero(is_designed & overlapping(aisles, drawn, 0).any(axis=1)) if len(aisles) else ()
    ):
        beyond = without(aisles[[index]], [drawn])
        is_designed[index] = bool((beyond[:, 2:].min(axis=1) > problem.tolerance).any())
    return aisles[is_designed]


def free_aisles(problem: AisleRequirements, regions: list[Array]) -> Array:
    """The free floor that is as wide as an aisle, in its largest piece, for a layout that names no aisles."""
    width = problem.aisle_width - problem.tolerance
    free = without(problem.floor.outline, [problem.floor.solid, *regions])
    lanes = Network(free).lanes
    networks = problem.separate_networks(lanes[lanes[:, 2:].min(axis=1) >= width])
    return max(networks, key=lambda network: network[:, 2:].prod(axis=1).sum(), default=lanes[:0])
