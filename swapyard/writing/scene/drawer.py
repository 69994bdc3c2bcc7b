"""What the drawings of every kind share. A kind supplies its floor and its tiles, and may add layers."""

import copy
from abc import ABC, abstractmethod
from collections.abc import Collection, Sequence
from dataclasses import dataclass, field
from typing import Generic, NamedTuple, Self, TypeVar

import numpy as np

from swapyard_solver.problem import Layout, Problem

from . import styles
from .flows import Links
from .lettering import Lettering
from .shapes import Box, Item, Scene, Shape, Tile, dots, polygon

P = TypeVar("P", bound=Problem)


class Room(NamedTuple):
    """The most pixels that a floor may take. Names are fitted to it, so it is about the size that is seen."""

    width: float
    height: float
    is_paper: bool = False


ON_A_PAGE = Room(600, 460)
IN_A_FILE = Room(1900, 1900)
ON_PAPER = Room(590, 620, is_paper=True)  # within the margins of both A4 and Letter


@dataclass
class Layers:
    """The parts of one layout's scene, in the order of painting. Names go on top of them all."""

    under: list[Item] = field(default_factory=list)
    tiles: list[Tile] = field(default_factory=list)
    flows: list[Shape] = field(default_factory=list)
    over: list[Item] = field(default_factory=list)
    on_demand: list[Item] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)


class Table(NamedTuple):
    headings: Sequence[str]
    rows: Sequence[Sequence[str]]
    totals: Sequence[Sequence[str]] = ()


class Drawer(ABC, Generic[P]):
    """Draws and describes the layouts of one problem. A subclass sets the attributes below."""

    described: str
    fixed: frozenset[int]  # the departments that the rules keep in one place
    frame: Box
    ground: Sequence[Item]  # what no layout changes
    pitch: float  # pixels between typical neighbours
    note = ""

    def __init__(self, problem: P, room: Room) -> None:
        self.problem, self.room, self.flow = problem, room, problem.flow
        ratings = None if problem.objective == "cost" else problem.ratings
        self.links = Links(self.flow) if ratings is None else Links(ratings, rated=True)

    @abstractmethod
    def tiles(self, layout: Layout | None) -> list[Tile]:
        """With no layout, only the fixed departments are placed."""

    @abstractmethod
    def places(self, layout: Layout) -> list[str]:
        """Where each department is, in words."""

    def on_floor(self, x: float, y: float) -> tuple[float, float]:
        """The point of the floor that a point of the scene shows, if it is drawn to scale."""
        return x, y

    def name_of(self, tile: Tile) -> str:
        return "" if tile.department is None else self.problem.departments[tile.department]

    def moved(self, layout: Layout, today: Layout) -> list[int]:
        pairs = enumerate(zip(self.places(layout), self.places(today), strict=True))
        return [department for department, (now, before) in pairs if now != before]

    def table_of_areas(self, layout: Layout) -> Table | None:
        """The floor that each department takes, if they have sizes."""
        return None

    def layers(self, layout: Layout) -> Layers:
        """A kind with more to show than tiles and straight flows extends this."""
        tiles = self.tiles(layout)
        centres = {tile.department: tile.centre for tile in tiles if tile.department is not None}
        flows = list(self.links.lines(centres, min(8, self.pitch / 11)))
        return Layers(tiles=tiles, flows=flows, notes=[self.links.note])

    def _of_part(self, part: str) -> Self:
        """A drawer that shows only the flows which one of the routings' parts makes."""
        other, positions = copy.copy(self), {name: k for k, name in enumerate(self.problem.departments)}
        other.flow = np.zeros(self.flow.shape)
        for source, target, amount in self.problem.annotations.parts[part]:
            if source in positions and target in positions:
                other.flow[positions[source], positions[target]] += amount
        other.links = Links(other.flow)
        other.note = ". ".join(filter(None, [self.note, f"Only the flows of {part}"]))
        return other

    def draw(
        self,
        layout: Layout | None,
        moved: Collection[int] = (),
        pinned: Collection[int] | None = None,
        part: str = "",
    ) -> Scene:
        if part:
            return self._of_part(part).draw(layout, moved, pinned)
        layers = Layers(tiles=self.tiles(None)) if layout is None else self.layers(layout)
        pinned, moved = set(self.fixed if pinned is None else pinned), set(moved)
        tiles = [_picked_out(tile, moved, pinned) for tile in layers.tiles]
        outlines = [Shape(tile.path, styles.MOVED) for tile in tiles if tile.department in moved]
        pins = [_pin(tile) for tile in tiles if tile.department in pinned]
        names = Lettering(tiles, list(map(self.name_of, tiles)))
        painted = self.ground, layers.under, tiles, outlines, layers.flows, layers.over, pins, names.texts
        return Scene(
            self.frame,
            [item for layer in painted for item in layer],
            ". ".join(filter(None, [self.note, *layers.notes])),
            names.key,
            [*layers.on_demand, *names.small],
        )

    def picture(self, layout: Layout, moved: Collection[int] = ()) -> Scene:
        """The scene for a file."""
        return self.draw(layout, moved)


def _picked_out(tile: Tile, moved: Collection[int], pinned: Collection[int]) -> Tile:
    if tile.department in pinned:
        return tile._replace(style=styles.PINNED, title=f"{tile.title}, pinned")
    return tile._replace(style=tile.style._replace(name="changed")) if tile.department in moved else tile


def _pin(tile: Tile) -> Shape:
    left, top, width, height = tile.room
    head = min(4, min(width, height) / 10)
    x, y = left + width - 2 * head, top + 2 * head
    needle = polygon([(x, y + head / 2), (x - 2.4 * head, y + 2.4 * head), (x - head / 2, y)])
    return Shape(dots([(x, y)], head) + needle, styles.PIN)
