"""What a drawing of a floor is made of, whichever kind of problem it shows."""

import textwrap
import unicodedata
from collections.abc import Iterable, Sequence
from functools import lru_cache
from typing import Any, NamedTuple, Protocol

from ...writing.pictures.geometry import Links

Point = tuple[float, float]

_NARROW, _BROAD = "iljtfrI.,:;'!|()- ", "mwMW@%"
_LINE_HEIGHT = 1.15


class Patch(NamedTuple):
    """A part of the floor that no layout changes. `style` is its CSS class."""

    path: str
    style: str


class Label(NamedTuple):
    lines: tuple[str, ...]
    size: float
    upright: bool = False  # turned, to run up a narrow department


class Mark(NamedTuple):
    """A heading or a measure in the margin."""

    text: str
    at: Point


class Tile(NamedTuple):
    """A department where it stands, or a spare site."""

    department: int | None
    site: int | None
    title: str
    path: str
    centre: Point
    corner: Point  # where a pin is drawn
    label: Label | None = None
    colour: str = "#dfecf8"
    outline: str = ""  # for a shape of several rectangles


class Line(NamedTuple):
    """The flow between two departments."""

    first: int
    second: int
    path: str
    width: float
    opacity: float


class Drawing(NamedTuple):
    frame: tuple[float, float, float, float]
    patches: Sequence[Patch]
    marks: Sequence[Mark]
    tiles: Sequence[Tile]
    lines: Sequence[Line]
    note: str


class Floor(Protocol):
    """Draws and describes the layouts of one problem."""

    described: str
    links: Links
    fixed: frozenset[int]  # the departments that the rules keep in one place

    def draw(self, layout: Any | None) -> Drawing:
        """With no layout, the empty floor."""

    def places(self, layout: Any) -> list[str]:
        """Where each department is, in words."""


def rectangles_path(rectangles: Iterable[Sequence[float]]) -> str:
    return "".join(f"M{x:.1f} {y:.1f}h{w:.1f}v{h:.1f}h{-w:.1f}z" for x, y, w, h in rectangles)


def flow_lines(links: Links, centres: Sequence[Point], widest: float) -> list[Line]:
    """Bowed a little, so that lines along one row do not hide each other."""
    lines = []
    weights = links.volume / links.volume.max(initial=0)
    if len(weights):  # many heavy lines are drawn finer, or they would hide the floor
        widest *= min(1, 0.35 / weights.mean())
    for first, second, weight in zip(links.first.tolist(), links.second.tolist(), weights, strict=True):
        (x, y), (end_x, end_y) = centres[first], centres[second]
        bend_x, bend_y = (x + end_x) / 2 + (end_y - y) * 0.2, (y + end_y) / 2 - (end_x - x) * 0.2
        path = f"M{x:.0f} {y:.0f}Q{bend_x:.0f} {bend_y:.0f} {end_x:.0f} {end_y:.0f}"
        lines.append(Line(first, second, path, round(0.8 + widest * weight, 1), round(0.3 + 0.4 * weight, 2)))
    return lines


def _length(text: str) -> float:
    """In units of the font's size, erring on the wide side, as the browser chooses the font."""
    length = 0.0
    for letter in text:
        if letter in _BROAD or unicodedata.east_asian_width(letter) in "WF":
            length += 1.0
        elif letter in _NARROW:
            length += 0.36
        else:
            length += 0.72 if letter.isupper() else 0.63
    return length


@lru_cache(8192)
def fitted(name: str, width: int, height: int, largest: float) -> Label:
    """The name in the largest size at which it fits the box. Only a very long one is broken or cut."""
    longest_word = min(max(map(len, name.split()), default=1), 14)
    widths = {len(name), *(max(longest_word, len(name) * share // 10) for share in (7, 6, 4, 3))}
    options = []
    for letters in sorted(widths, reverse=True):
        lines = textwrap.wrap(name, min(letters, 20), max_lines=4, placeholder="…")
        size = min(largest, width / max(map(_length, lines)), height / (_LINE_HEIGHT * len(lines)))
        options.append(Label(tuple(lines), round(size, 1)))
    return max(options, key=lambda label: label.size)
