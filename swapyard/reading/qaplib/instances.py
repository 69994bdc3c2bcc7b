"""A QAPLIB instance: a size and two matrices, perhaps with labels and known costs round them."""

import itertools
import re
from array import array
from typing import NamedTuple

import numpy as np

from swapyard_solver.plant.matrices import Array, require_size

from ..tables.numbers import Numbers, rough_values
from ..tables.places import FileError, warn
from ..tables.source import Source
from .lines import Line, place_of, read_lines, stated_size

_MAX_NOTES = 2  # numbers after the size or after the matrices: the optimum, and the best known cost
_SAMPLED_LINES, _MAX_TEXT_LINES = 2000, 12


class Matrices(NamedTuple):
    """The two matrices in the file's order, and whether a label says that the first is the distances."""

    first: Array
    second: Array
    distance_first: bool


def looks_like_qaplib(source: Source) -> bool:
    """Whether a text file with another suffix than .dat holds a size and two matrices."""
    numeric: list[Line] = []
    for count, line in enumerate(itertools.islice(read_lines(source, ";,"), _SAMPLED_LINES), 1):
        if not line.is_text:
            numeric.append(line)
        if count - len(numeric) > _MAX_TEXT_LINES or (numeric and len(numeric[0].words) > 1 + _MAX_NOTES):
            return False
    if len(numeric) < 3:
        return False
    header, *rows = numeric
    if not all(word.isdecimal() and len(word) < 20 for word in header.words):
        return False
    size, count = int(header.words[0]), sum(len(row.words) for row in rows)
    # Three numbers could as well be the first row of a list or of a chart.
    stands_out = (
        len(header.words) < 3 or rows[0].after_gap or len(rows[0].words) > 3 or rows[0].words[0] == "0"
    )
    if stands_out and 0 <= count - 2 * size * size <= _MAX_NOTES and len(rows[0].words) == size > 1:
        return True
    # Otherwise its rows are wrapped or it is damaged, unless it is one matrix under its size.
    is_spaced = source.suffix not in (".csv", ".tsv") and not re.search(r"\d[,;]", source.opening[:4096])
    return is_spaced and count != size * size and len(rows[0].words) > len(header.words) + 1


def read_dat(source: Source) -> Matrices:
    """The matrices of a QAPLIB file."""
    commas_part = re.search(r"\d,\d+,\d{1,2}\b|,\s", source.opening) or source.suffix == ".csv"
    separators = ";," if commas_part and not re.search(r"\d;", source.opening) else ";"
    lines = itertools.dropwhile(lambda line: line.is_text, read_lines(source, separators))
    header = next(lines, None)
    if header is None:
        raise source.error("there are no numbers in it; a QAPLIB file has a size and two matrices")
    if header.words[0] == "0" and len(header.words) > 1:  # no size, but the first row of a matrix
        reader = _Reader(source, require_size(len(header.words), "department"))
        reader.add(header)
    else:
        reader = _Reader(source, stated_size(source, header.words[0], header.number))
        if len(header.words) > 1 + _MAX_NOTES:
            reader.add(header._replace(words=header.words[1:]))
    for line in lines:
        reader.add(line)
    return reader.matrices(header)


class _Reader:
    """Collects the entries of two matrices, a line at a time."""

    def __init__(self, source: Source, size: int) -> None:
        self._source, self._size, self._wanted = source, size, 2 * size * size
        self._numbers = Numbers(lambda line, word: place_of(source, line, word), source.hints.decimal, " ")
        self._codes = array("i")
        self._first: Line | None = None
        self._last: Line | None = None
        self._trailing: list[Line] = []
        self._labels: dict[int, str] = {}  # of the first matrix and of the second

    def add(self, line: Line) -> None:
        matrices_read, begun = divmod(len(self._codes), self._size**2)
        if not begun and line.is_text:
            self._labels[matrices_read] = " ".join(line.words).lower()
        elif matrices_read == 2:
            self._trailing.append(line)
            if sum(len(other.words) for other in self._trailing) > _MAX_NOTES:
                raise self._too_many(self._trailing[0], 0)
        elif begun or not self._repeats_size(line):
            self._first, self._last = self._first or line, line
            self._codes.extend(self._numbers.codes(line.words, line.number, range(len(line.words))))
            if len(self._codes) > self._wanted:
                raise self._too_many(line, len(line.words) - (len(self._codes) - self._wanted))

    def _repeats_size(self, line: Line) -> bool:
        """Whether a line between the matrices only gives their size again."""
        return (
            line.words == [str(self._size)]
            and self._last is not None
            and len(self._last.words) == self._size > 1
        )

    def _too_many(self, line: Line, word: int) -> FileError:
        self._numbers.values()  # stray text is the likelier cause, and is named first
        size = self._size
        cause = f"there are more than the {self._wanted:,} numbers that two {size} by {size} matrices hold"
        return FileError(place_of(self._source, line.number, word), cause)

    def matrices(self, header: Line) -> Matrices:
        size, codes = self._size, self._codes
        runs_on = self._first is None or not self._first.after_gap
        if len(header.words) == 3 and len(codes) + 2 == self._wanted and runs_on:  # no notes, but entries
            codes = array("i", self._numbers.codes(header.words[1:], header.number, (1, 2))) + codes
        values = self._numbers.array(codes)
        if len(codes) < self._wanted:
            counts = f"{len(codes):,} of the {self._wanted:,} numbers"
            cause = f"the file ends after {counts} of two {size} by {size} matrices"
            raise FileError(place_of(self._source, (self._last or header).number), cause)
        first, second = values.reshape(2, size, size)
        if self._trailing:
            note = self._trailing[0]
            if not note.after_gap and not _could_be_a_cost(note.words[0], first, second):
                raise self._too_many(note, 0)
            warn(
                place_of(self._source, note.number), "ignored the number after the matrices, as a known cost"
            )
        distance_first = "dist" in self._labels.get(0, "") or "flow" in self._labels.get(1, "")
        return Matrices(first, second, distance_first and "dist" not in self._labels.get(1, ""))


def _could_be_a_cost(word: str, first: Array, second: Array) -> bool:
    """Whether a number is between the least and the most that pairing the entries can give."""
    least = most = 0.0
    diagonal = np.eye(len(first), dtype=bool)
    for part in (diagonal, ~diagonal):
        weights, lengths = np.sort(first[part]).astype(float), np.sort(second[part]).astype(float)
        least, most = least + weights @ lengths[::-1], most + weights @ lengths
    return any(
        least / 2 <= value <= most for value in rough_values([word]) or ()
    )  # some count each pair once
