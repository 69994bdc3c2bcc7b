"""Slicing trees to begin from: random ones, and the one most like a given layout."""

import base64
from typing import NamedTuple

import numpy as np

from ..geometry.rectangles import area_of, bounding_box, common_area, corners
from ..plant.matrices import Array
from .kernels.state import LINK
from .model import PreparedInstance

_EMPTY_GAP = 1e-9  # of a typical department's area


class Tree(NamedTuple):
    """A slicing tree for each room, and the area of each leaf's plot."""

    links: Array
    areas: Array

    def as_text(self) -> str:
        content = self.areas.astype("<f8").tobytes() + self.links.astype(LINK.newbyteorder("<")).tobytes()
        return base64.b64encode(content).decode()

    @classmethod
    def from_text(cls, text: str, leaves: int) -> "Tree":
        content = base64.b64decode(text)
        links = np.frombuffer(content, LINK.newbyteorder("<"), offset=8 * leaves)
        return cls(links, np.frombuffer(content, "<f8", leaves))


class _Builder:
    """Joins leaves into trees, using the cuts in turn."""

    def __init__(self, prepared: PreparedInstance) -> None:
        self._prepared, model = prepared, prepared.model
        self._links = np.zeros(model.first_room + len(prepared.rooms), LINK)
        self._next_cut = model.leaves
        self.areas = np.full(model.leaves, _EMPTY_GAP * prepared.side**2)
        self.areas[: model.movable] = model.needs["area"]

    def gaps_of(self, room: int) -> list[int]:
        model = self._prepared.model
        return list(range(model.movable + room, model.leaves, len(self._prepared.rooms)))

    def join(self, first: int, second: int, axis: int) -> int:
        cut, self._next_cut = self._next_cut, self._next_cut + 1
        self._links["child"][cut], self._links["axis"][cut] = (first, second), axis
        self._links["parent"][[first, second]] = cut
        return cut

    def tree(self, tops: list[int]) -> Tree:
        for room, top in enumerate(tops, self._prepared.model.first_room):
            self._links["child"][room], self._links["parent"][top] = (top, room), room
        return Tree(self._links, self.areas)

    def halved(self, leaves: list[int], width: float, depth: float) -> int:
        """A tree that halves the list again and again, across the longer side."""
        if len(leaves) == 1:
            return leaves[0]
        first, second = leaves[: len(leaves) // 2], leaves[len(leaves) // 2 :]
        axis = int(depth > width)
        half = (width, depth / 2) if axis else (width / 2, depth)
        return self.join(self.halved(first, *half), self.halved(second, *half), axis)

    def traced(self, leaves: Array, boxes: Array) -> int:
        """A tree whose every cut is the line that the leaves' bounding boxes cross least."""
        if len(leaves) == 1:
            return int(leaves[0])
        choices = []
        for axis in (0, 1):
            ranked = leaves[np.argsort(boxes[leaves, axis] + boxes[leaves, axis + 2], kind="stable")]
            ends = np.maximum.accumulate(boxes[ranked, axis + 2])[:-1]
            begins = np.minimum.accumulate(boxes[ranked[::-1], axis])[::-1][1:]
            before = np.arange(1, len(leaves))
            crossing = ((ends - begins).clip(0) + 1e-9 * np.ptp(boxes)) / np.minimum(before, before[::-1])
            choices.append((crossing.min(), axis, np.split(ranked, [crossing.argmin() + 1])))
        _, axis, (first, second) = min(choices, key=lambda choice: choice[0])
        return self.join(self.traced(first, boxes), self.traced(second, boxes), axis)


def random_tree(prepared: PreparedInstance, random: np.random.Generator) -> Tree:
    """Departments in a random order, each in the room that has most area left of those that it may use."""
    model, builder = prepared.model, _Builder(prepared)
    left = np.array([area_of(room) for room in prepared.rooms])
    members: list[list[int]] = [[] for _ in prepared.rooms]
    for department in np.argsort(random.random(model.movable), kind="stable").tolist():
        usable = np.diff(model.tile_start[model.needs["zone"][department]]) > 0
        room = int(np.where(usable, left, -np.inf).argmax())
        members[room].append(department)
        left[room] -= builder.areas[department]
    tops = []
    for room, region in enumerate(prepared.rooms):
        width, depth = bounding_box(region)[2:]
        top = builder.halved(members[room], width, depth) if members[room] else None
        tops.append(_with_gaps(builder, top, room))
    return builder.tree(tops)


def tree_like(prepared: PreparedInstance, regions: list[Array]) -> Tree:
    """The tree that comes nearest to a layout, which need not be valid."""
    builder = _Builder(prepared)
    movable = [regions[index] for index in prepared.order[: prepared.model.movable]]
    boxes = corners(np.array([bounding_box(region) for region in movable]))
    homes = np.array([[common_area(region, room) for room in prepared.rooms] for region in movable])
    tops = []
    for room in range(len(prepared.rooms)):
        members = np.flatnonzero(homes.argmax(axis=1) == room)
        tops.append(_with_gaps(builder, builder.traced(members, boxes) if len(members) else None, room))
    return builder.tree(tops)


def _with_gaps(builder: _Builder, top: int | None, room: int) -> int:
    """A room's tree with its gaps round the outside."""
    parts = builder.gaps_of(room) if top is None else [top, *builder.gaps_of(room)]
    whole = parts[0]
    for turn, gap in enumerate(parts[1:]):
        whole = builder.join(whole, gap, turn % 2)
    return whole
