"""The lines of a file of numbers, without its comments."""

import re
from collections.abc import Iterator
from typing import NamedTuple

from swapyard_solver.errors import InputError
from swapyard_solver.plant.matrices import require_size

from ..tables.places import FileError, Place
from ..tables.source import Source

_COMMENT = re.compile(r"#|//|^\s*[%!]|\s[%!]")


class Line(NamedTuple):
    """A line's number, its words, and whether an empty line comes before it."""

    number: int
    words: list[str]
    after_gap: bool

    @property
    def is_text(self) -> bool:
        """Whether it begins with something other than a number, as a title or a label does."""
        return not re.match(r"[-+]?\.?\d", self.words[0])


def read_lines(source: Source, separators: str) -> Iterator[Line]:
    """The lines that hold anything. Spaces, brackets and `separators` part their words."""
    source.require_text()
    between_words = re.compile(rf"[{separators}\[\](){{}}\ufeff\x1a\0]")
    after_gap = False
    with source.text() as text:
        for number, line in enumerate(text, 1):
            words = between_words.sub(" ", _COMMENT.split(line, 1)[0]).split()
            if words:
                yield Line(number, words, after_gap)
            after_gap = not words


def place_of(source: Source, line: int, word: int | None = None) -> Place:
    """A line, and perhaps a zero-based word in it."""
    return Place(source.name, None, line, None if word is None else word + 1, "line")


def stated_size(source: Source, word: str, line: int) -> int:
    """The number of departments that a file begins with."""
    if not word.isdecimal() or not word.strip("0"):
        cause = f"the file must begin with the number of departments, not {word[:40]!r}"
        raise FileError(place_of(source, line, 0), cause)
    try:
        return require_size(int(word[:30]), "department")
    except InputError as error:
        raise FileError(place_of(source, line, 0), str(error)) from None
