"""Fitting a name into the room that it has."""

import textwrap
import unicodedata
from functools import lru_cache

from .shapes import Text, Tile
from .styles import MARK, NAME

_NARROW, _BROAD = "iljtfrI.,:;'!|()- ", "mwMW@%"
_LARGEST = 16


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


def name_on(tile: Tile, name: str) -> Text:
    """The name in the middle of a tile, turned if it is then much larger."""
    across, down = (max(1, int(0.92 * side)) for side in tile.room[2:])
    level, turned = _fitted(name, across, down), _fitted(name, down, across)
    upright = turned[1] > 1.35 * level[1]
    lines, size = turned if upright else level
    style = MARK if tile.department is None else NAME
    return Text(lines, tile.centre, size, style, upright=upright, department=tile.department)


@lru_cache(8192)
def _fitted(name: str, width: int, height: int) -> tuple[tuple[str, ...], float]:
    """The lines and the largest size at which a name fits a box. Only a very long one is broken or cut."""
    longest_word = min(max(map(len, name.split()), default=1), 14)
    widths = {len(name), *(max(longest_word, len(name) * share // 10) for share in (7, 6, 4, 3))}
    options = []
    for letters in sorted(widths, reverse=True):
        lines = textwrap.wrap(name, min(letters, 20), max_lines=4, placeholder="…")
        size = min(_LARGEST, width / max(map(length_of, lines)), height / (1.15 * len(lines)))
        options.append((tuple(lines), round(size, 1)))
    return max(options, key=lambda option: option[1])
