"""QAPLIB's instance (.dat) and solution (.sln) files."""

import itertools
import logging
import re
from array import array
from collections.abc import Iterator

import numpy as np

from swapyard_solver.assignment.instance import Instance
from swapyard_solver.errors import InputError
from swapyard_solver.plant.matrices import Array, require_size

from .tables.numbers import Numbers
from .tables.source import Source

log = logging.getLogger("swapyard.formats")


def looks_like_qaplib(source: Source) -> bool:
    lines = [line.split() for line in source.opening[:4096].split("\n") if line.strip()]
    opens_with_size = len(lines[0]) <= 2 and all(word.isdecimal() for word in lines[0])
    return (
        opens_with_size
        and len(lines) > 2
        and len(lines[1]) > len(lines[0]) + 1
        and "," not in "".join(lines[1])
    )


def _lines(source: Source, separators: str) -> Iterator[tuple[int, list[str]]]:
    """The words of each line, leaving out comments and any title."""
    started = False
    with source.text() as text:
        for number, line in enumerate(text, 1):
            words = re.sub(f"[{separators}\ufeff\x1a\0]", " ", line.partition("#")[0]).split()
            started = started or bool(words and re.match(r"[-+]?\d", words[0]))
            if words and started:
                yield number, words


def _error(source: Source, cause: str, line: int, place: int | None = None) -> InputError:
    return InputError(
        f"{source.name}, line {line}{'' if place is None else f', column {place + 1}'}: {cause}"
    )


def _size(source: Source, word: str, line: int) -> int:
    if not word.isdecimal() or not word.strip("0"):
        raise _error(
            source, f"the file must begin with the number of departments, not {word[:40]!r}", line, 0
        )
    try:
        return require_size(int(word[:30]), "department")
    except InputError as error:
        raise _error(source, str(error), line, 0) from None


def _numbers(source: Source) -> Numbers:
    return Numbers(lambda cause, line, place: _error(source, cause, line, place), source.hints.decimal, " ")


def read_dat(source: Source) -> tuple[Array, Array]:
    """The two matrices, in the file's order."""
    commas_part = re.search(r"\d,\d+,\d{1,2}\b|,\s", source.opening) is not None
    lines = _lines(source, ";," if commas_part else ";")
    number, header = next(lines, (0, []))
    if not header:
        raise source.error("there are no numbers in it; a QAPLIB file has a size and two matrices")
    size = _size(source, header[0], number)
    # A second number on the first line is a note, such as the best known cost.
    opening = [(number, header[1:])] if len(header) > 2 else []
    numbers, codes, wanted = _numbers(source), array("i"), 2 * size * size
    for number, words in itertools.chain(opening, lines):
        codes.extend(numbers.codes(words, number, range(len(words))))
        if len(codes) > wanted:
            numbers.values()  # stray text is the likelier cause, and is named first
            cause = f"there are more than the {wanted:,} numbers that two {size} by {size} matrices hold"
            raise _error(source, cause, number, len(words) - (len(codes) - wanted))
    values = numbers.array(codes)
    if len(codes) < wanted:
        cause = (
            f"the file ends after {len(codes):,} of the {wanted:,} numbers of two {size} by {size} matrices"
        )
        raise _error(source, cause, number)
    first, second = values.reshape(2, size, size)
    return first, second


def read_sln(source: Source, instance: Instance) -> Array:
    """Each department's site. The stated cost only tells a permutation from its inverse."""
    size = len(instance.flow)
    source.opening  # noqa: B018 (refuses empty and binary files)
    placed = ((line, place, word) for line, words in _lines(source, ";") for place, word in enumerate(words))
    words = list(itertools.islice(placed, 2 * size + 8))
    if len(words) > 1 and re.fullmatch(r"-?\d{1,3}(,\d{3})+(\.\d+)?|-?\d+,\d+", words[1][2]):
        stated_text, words[1] = words[1][2], (*words[1][:2], "0")  # a comma in the cost parts no numbers
    else:
        stated_text = ""
    words = [(line, place, part) for line, place, word in words for part in word.split(",") if part]
    if len(words) != size + 2:
        count = f"{'only ' if len(words) < size + 2 else 'at least '}{len(words)} numbers"
        cause = (
            f"it has {count}, but a solution of {instance.name} has {size + 2}: size, cost and {size} sites"
        )
        raise _error(source, cause, words[-1][0] if words else 1)
    if _size(source, words[0][2], words[0][0]) != size:
        raise _error(
            source, f"it is for {words[0][2]} departments, but {instance.name} has {size}", *words[0][:2]
        )
    numbers = Numbers(lambda cause, *place: _error(source, cause, *place), source.hints.decimal, ",")
    stated = numbers.array([numbers.code(stated_text or words[1][2], *words[1][:2])]).item()
    return _oriented(source, instance, _permutation(source, words[2:], len(instance.sites)), stated)


def _permutation(source: Source, words: list[tuple[int, int, str]], sites: int) -> Array:
    first = 0 if any(word == "0" for _, _, word in words) else 1
    seen: dict[int, None] = {}
    for line, place, word in words:
        if not word.isdecimal() or len(word) > 9 or not first <= int(word) < sites + first:
            raise _error(
                source, f"{word[:40]!r} is not a site from {first} to {sites + first - 1}", line, place
            )
        if int(word) - first in seen:
            raise _error(source, f"site {word} is used twice", line, place)
        seen[int(word) - first] = None
    if first == 0:
        log.warning("%s: the permutation is zero-based", source.name)
    return np.array(list(seen))


def _oriented(source: Source, instance: Instance, permutation: Array, stated: float) -> Array:
    readings = (
        [permutation, np.argsort(permutation)] if len(permutation) == len(instance.sites) else [permutation]
    )
    readings = readings[::-1] if instance.distance_first else readings
    costs = [instance.cost_at(sites) for sites in readings]
    if stated != costs[0] and stated == costs[-1]:
        log.warning("%s: it holds the inverse permutation, and was read as such", source.name)
        return readings[-1]
    if stated != costs[0]:
        inverse = f" (its inverse costs {costs[-1]})" if costs[-1] != costs[0] else ""
        log.warning(
            "%s: it states a cost of %s, but the layout costs %s%s", source.name, stated, costs[0], inverse
        )
    return readings[0]
