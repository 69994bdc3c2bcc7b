"""What a scene is made of. Lengths are in pixels, and y runs down."""

from collections.abc import Iterable, Sequence
from typing import Literal, NamedTuple

from .styles import MARK, Style

Point = tuple[float, float]
Box = tuple[float, float, float, float]  # left, top, width and height

LINE_HEIGHT = 1.15


class Shape(NamedTuple):
    """`path` is SVG path data with only the commands M, L, Q and Z, so that any writer can follow it."""

    path: str
    style: Style
    departments: tuple[int, ...] = ()  # pointing at one of these picks it out


class Tile(NamedTuple):
    """A department where it stands, or a spare site. In the pages it can be pointed at and chosen."""

    path: str
    style: Style
    title: str
    room: Box  # for its name
    department: int | None
    site: int | None = None
    caption: str = ""  # goes under its name, if there is room

    @property
    def centre(self) -> Point:
        left, top, width, height = self.room
        return left + width / 2, top + height / 2


class Text(NamedTuple):
    """Lines of text, whose middle is at the height of `at`."""

    lines: Sequence[str]
    at: Point
    size: float = 13
    style: Style = MARK
    anchor: Literal["start", "middle", "end"] = "middle"
    upright: bool = False  # turned, to run up the picture
    department: int | None = None

    @property
    def halo(self) -> float:
        """The width of the stroke round its letters."""
        return 0.38 * self.size

    def baselines(self) -> Iterable[tuple[str, float]]:
        """Each line, with how far below `at` it stands."""
        for index, line in enumerate(self.lines):
            yield line, ((index - (len(self.lines) - 1) / 2) * LINE_HEIGHT + 0.35) * self.size


Item = Shape | Tile | Text


class Scene(NamedTuple):
    frame: Box
    items: Sequence[Item]  # in the order of painting
    note: str = ""
    key: Sequence[tuple[str, str]] = ()  # the numbers that stand for names, and those names
    on_demand: Sequence[Item] = ()  # what only the pages show, on zooming in or pointing


class Panel(NamedTuple):
    """A scene on a sheet, with the top left of its frame at `at`."""

    scene: Scene
    at: Point = (0, 0)


def line(points: Iterable[Sequence[float]]) -> str:
    return "M" + "L".join(f"{x:.1f} {y:.1f}" for x, y in points)


def polygon(points: Iterable[Sequence[float]]) -> str:
    return line(points) + "Z"


def rectangles(boxes: Iterable[Sequence[float]]) -> str:
    return "".join(polygon([(x, y), (x + w, y), (x + w, y + h), (x, y + h)]) for x, y, w, h in boxes)


def arrowhead(tip: Point, heading: Point, length: float) -> str:
    """`heading` has a length of 1."""
    (x, y), across, down = tip, heading[0] * length, heading[1] * length
    return polygon([tip, *((x - across + side * down, y - down - side * across) for side in (0.42, -0.42))])


def dots(centres: Iterable[Sequence[float]], radius: float) -> str:
    """Circles, each as eight curves."""
    near, far = 0.707 * radius, 0.414 * radius
    curves = [(radius, far, near, near), (far, radius, 0, radius)]
    for _ in range(6):
        bend_x, bend_y, end_x, end_y = curves[-2]
        curves.append((-bend_y, bend_x, -end_y, end_x))
    return "".join(
        line([(x + radius, y)])
        + "".join(f"Q{x + a:.1f} {y + b:.1f} {x + c:.1f} {y + d:.1f}" for a, b, c, d in curves)
        + "Z"
        for x, y in centres
    )
