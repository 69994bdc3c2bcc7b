"""Checking machines' footprints, clearances and rooms. It shares no code with the search's kernels."""

from collections.abc import Iterator, Sequence

import numpy as np

from ..areas.requirements import AreaRequirements
from ..geometry.rectangles import TOLERANCE, common_spans, corners, overlapping
from ..plant.departments import FACINGS
from ..plant.matrices import Array
from .footprints import Footprints


class Placed:
    """A layout of machines and areas, as one table of rectangles."""

    def __init__(
        self, problem: AreaRequirements, footprints: Footprints, regions: list[Array], facings: Sequence[int]
    ) -> None:
        self._problem, self._footprints, self._regions, self._facings = problem, footprints, regions, facings
        self._rectangles = np.vstack(regions)
        self._owners = np.repeat(np.arange(len(regions)), [len(region) for region in regions])
        self._slack = float(problem.slack.max())

    def footprint_faults(self) -> Iterator[str]:
        """A phrase for each machine that has the wrong size or faces the wrong way."""
        footprints, names = self._footprints, self._problem.departments
        for index in footprints.machines:
            region, facing = self._regions[index], self._facings[index]
            if not footprints.fits(index, facing, region):
                taken = "{:.7g} x {:.7g}".format(*region[0, 2:]) if len(region) == 1 else "several rectangles"
                wanted = "{:g} x {:g}".format(*footprints.extent(index, facing))
                yield f"{names[index]} takes {taken}, but facing {FACINGS[facing]} its footprint is {wanted}"
            elif not footprints.may_face[index, facing]:
                yield f"{names[index]} faces {FACINGS[facing]}, but may not be turned that way"

    def clearance_faults(self) -> Iterator[str]:
        """A phrase for each pair that is closer, along both x and y, than the larger of their clearances."""
        names, owners = self._problem.departments, self._owners
        gaps = -np.minimum(*common_spans(self._rectangles, self._rectangles))
        clearance = self._footprints.clearance[owners]
        needed = np.maximum(clearance[:, None], clearance)
        too_close = (needed > 0) & (gaps < needed - self._slack) & (owners[:, None] < owners)
        for mine, theirs in np.argwhere(too_close).tolist():
            pair = f"{names[owners[mine]]} and {names[owners[theirs]]}"
            gap = max(0, gaps[mine, theirs])  # in this order, never -0
            yield f"{pair} are {gap:.7g} apart, but need a clearance of {needed[mine, theirs]:g}"

    def room_faults(self) -> Iterator[str]:
        """A phrase for each room that is not free."""
        for index in self._footprints.machines:
            for fault in self.room_faults_of(index, self._facings[index]):
                yield f"the room at the {fault}"

    def room_faults_of(self, index: int, facing: int) -> Iterator[str]:
        names, floor = self._problem.departments, self._problem.floor
        for side, strip in self._footprints.room_strips(index, facing, self._regions[index]).items():
            box = corners(strip)[0]
            is_outside = (
                box.min() < -self._slack or (box[2:] - (floor.width, floor.depth)).max() > self._slack
            )
            if is_outside or overlapping(strip, floor.solid, self._slack).any():
                yield f"{side} of {names[index]} runs into a wall or a column"
            for other in np.unique(self._owners[overlapping(strip, self._rectangles, self._slack)[0]]):
                yield f"{side} of {names[index]} is taken by {names[other]}"

    def neighbours(self) -> Array:
        """Whether each pair faces each other along the least wall, across no more than the gap they need."""
        count, owners, footprints = len(self._regions), self._owners, self._footprints
        margins = np.array([footprints.margins(index, self._facings[index]) for index in range(count)])
        south, west, north, east = np.maximum(margins, footprints.clearance[:, None])[owners].T
        across, down = common_spans(self._rectangles, self._rectangles)
        walls = np.zeros((count, count))
        for axis, overlap, length, ahead, behind in (
            (0, across, down, east, west),
            (1, down, across, south, north),
        ):
            start = self._rectangles[:, axis]
            needed = np.maximum(ahead[:, None], behind)
            facing = (start[:, None] < start) & (overlap <= self._slack) & (-overlap <= needed + self._slack)
            mine, theirs = (facing & (length > self._slack)).nonzero()
            np.add.at(walls, (owners[mine], owners[theirs]), length[mine, theirs])
        np.fill_diagonal(walls, 0)
        return walls + walls.T >= self._problem.least_wall * (1 - TOLERANCE)
