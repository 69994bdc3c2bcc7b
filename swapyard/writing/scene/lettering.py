"""Names on a floor. None is tiny and no word is broken: a name that does not fit becomes a number."""

import textwrap
import unicodedata
from collections.abc import Sequence
from functools import lru_cache

from .shapes import LINE_HEIGHT, Box, Point, Text, Tile
from .styles import CAPTION, MARK, NAME, NUMBER

LEAST_SIZE, _LARGEST = 11, 15
_NARROW, _BROAD = "iljtfrI.,:;'!|()- ", "mwMW@%"
_MOST_NAMES = 1200  # more could not be read, and each still shows when pointed at
_MOST_NUMBERS = 500
_SHORT = 3  # letters; such a name takes no more room than a number


class Lettering:
    """The texts for some tiles. `small` has the names that did not fit, and `key` explains their numbers."""

    def __init__(self, tiles: Sequence[Tile], names: Sequence[str]) -> None:
        self.texts: list[Text] = []
        self.small: list[Text] = []
        self.key: list[tuple[str, str]] = []
        if len(tiles) > _MOST_NAMES:
            return
        unnamed: dict[int, tuple[Point, str]] = {}
        for tile, name in zip(tiles, names, strict=True):
            text = _name_on(tile, name)
            if text.size >= LEAST_SIZE:
                self.texts += _with_caption(text, tile)
            else:
                self.small.append(text)
                if tile.department is not None:
                    unnamed[tile.department] = tile.centre, name
        if len(unnamed) <= _MOST_NUMBERS:
            self._number(unnamed, prefix="#" * any(name.isdecimal() for name in names))

    def _number(self, unnamed: dict[int, tuple[Point, str]], prefix: str) -> None:
        """A department has the same number in every layout. One that would cover another is left out."""
        taken: list[Box] = []
        for department, ((x, y), name) in sorted(unnamed.items()):
            number = name if len(name) <= _SHORT else f"{prefix}{department + 1}"
            reach = LEAST_SIZE * length_of(number) / 2 + 1
            if any(abs(y - at_y) < tall and abs(x - at_x) < reach + its for at_x, at_y, its, tall in taken):
                continue
            taken.append((x, y, reach, LEAST_SIZE))
            self.texts.append(Text([number], (x, y), LEAST_SIZE, NUMBER, department=department))
            if number != name:
                self.key.append((number, name))


@lru_cache(8192)
def length_of(text: str) -> float:
    """In units of the font's size, erring on the wide side, as the viewer chooses the font."""
    length = 0.0
    for letter in text:
        if letter in _BROAD or unicodedata.east_asian_width(letter) in "WF":
            length += 1.0
        elif letter in _NARROW:
            length += 0.36
        else:
            length += 0.72 if letter.isupper() else 0.63
    return length


def _name_on(tile: Tile, name: str) -> Text:
    """The name in the middle of a tile, turned if it is then much larger or only then fits."""
    across, down = (max(1, int(0.93 * side)) for side in tile.room[2:])
    level, turned = _fitted(name, across, down), _fitted(name, down, across)
    upright = turned[1] > 1.35 * level[1] or level[1] < LEAST_SIZE <= turned[1]
    lines, size = turned if upright else level
    style = MARK if tile.department is None else NAME
    return Text(lines, tile.centre, size, style, upright=upright, department=tile.department)


def _with_caption(name: Text, tile: Tile) -> list[Text]:
    """The name, and under it the tile's caption if there is room for that too."""
    along, across = tile.room[2:][:: -1 if name.upright else 1]
    own, added = len(name.lines) * name.size * LINE_HEIGHT, LEAST_SIZE * LINE_HEIGHT
    if not tile.caption or own + added > 0.9 * across or LEAST_SIZE * length_of(tile.caption) > 0.95 * along:
        return [name]

    def lowered(by: float) -> Point:
        return (name.at[0] + by, name.at[1]) if name.upright else (name.at[0], name.at[1] + by)

    caption = name._replace(lines=[tile.caption], at=lowered(own / 2), size=LEAST_SIZE, style=CAPTION)
    return [name._replace(at=lowered(-added / 2)), caption]


@lru_cache(8192)
def _fitted(name: str, width: int, height: int) -> tuple[list[str], float]:
    """The lines and the largest size at which a name fits a box."""
    options = []
    for tenths in (10, 7, 6, 4, 3) if " " in name else (10,):
        letters = max(1, len(name) * tenths // 10)
        lines = textwrap.wrap(name, letters, break_long_words=False, break_on_hyphens=False) or [" "]
        size = min(_LARGEST, width / max(map(length_of, lines)), height / (LINE_HEIGHT * len(lines)))
        options.append((lines, round(size, 1)))
    return max(options, key=lambda option: option[1])
