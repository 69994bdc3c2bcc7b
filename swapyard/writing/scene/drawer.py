"""What the drawings of every kind share. A kind supplies its floor and its tiles."""

from abc import ABC, abstractmethod
from collections.abc import Collection, Sequence
from typing import Generic, TypeVar

from swapyard_solver.problem import Layout, Problem

from . import styles
from .flows import flow_lines, heaviest_links
from .lettering import name_on
from .shapes import Box, Item, Scene, Shape, Tile, dots, polygon

P = TypeVar("P", bound=Problem)

ON_A_PAGE, IN_A_FILE = 680, 1900  # the most pixels along the floor's longer side
_MOST_NAMES = 1200  # more could not be read, and each still shows when pointed at


class Drawer(ABC, Generic[P]):
    """Draws and describes the layouts of one problem. A subclass sets the attributes below."""

    described: str
    fixed: frozenset[int]  # the departments that the rules keep in one place
    frame: Box
    ground: Sequence[Item]  # what no layout changes
    pitch: float  # pixels between typical neighbours
    note = ""

    def __init__(self, problem: P, longest: float) -> None:
        self.problem, self.longest = problem, longest
        self.links = heaviest_links(problem)

    @abstractmethod
    def tiles(self, layout: Layout | None) -> list[Tile]:
        """With no layout, only the fixed departments are placed."""

    @abstractmethod
    def places(self, layout: Layout) -> list[str]:
        """Where each department is, in words."""

    def name_of(self, tile: Tile) -> str:
        return "" if tile.department is None else self.problem.departments[tile.department]

    def draw(
        self, layout: Layout | None, moved: Collection[int] = (), pinned: Collection[int] | None = None
    ) -> Scene:
        pinned = self.fixed if pinned is None else pinned
        tiles = [_picked_out(tile, moved, pinned) for tile in self.tiles(layout)]
        centres = {tile.department: tile.centre for tile in tiles if tile.department is not None}
        flows = [] if layout is None else flow_lines(self.links, centres, min(9, self.pitch / 10))
        names = [name_on(tile, self.name_of(tile)) for tile in tiles] if len(tiles) <= _MOST_NAMES else []
        pins = [_pin(tile) for tile in tiles if tile.department in pinned]
        note = ". ".join(filter(None, [self.note, self.links.note if flows else ""]))
        return Scene(self.frame, [*self.ground, *tiles, *flows, *names, *pins], note)

    def picture(self, layout: Layout) -> Scene:
        """The scene for a file."""
        return self.draw(layout)


def _picked_out(tile: Tile, moved: Collection[int], pinned: Collection[int]) -> Tile:
    if tile.department in pinned:
        return tile._replace(style=styles.PINNED, title=f"{tile.title}, pinned")
    return tile._replace(style=styles.MOVED) if tile.department in moved else tile


def _pin(tile: Tile) -> Shape:
    left, top, width, height = tile.room
    head = min(4, min(width, height) / 8)
    x, y = left + width - 2 * head, top + 2 * head
    needle = polygon([(x, y + head / 2), (x - 2.4 * head, y + 2.4 * head), (x - head / 2, y)])
    return Shape(dots([(x, y)], head) + needle, styles.PIN)
