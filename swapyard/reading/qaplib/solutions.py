"""A QAPLIB solution: a permutation, perhaps after its size and its cost."""

import itertools
import re
from typing import NamedTuple

import numpy as np

from swapyard_solver.assignment.instance import Instance
from swapyard_solver.plant.matrices import Array

from ..tables.numbers import Numbers
from ..tables.places import FileError, Place, warn
from ..tables.source import Source
from .lines import place_of, read_lines, stated_size

_LABEL = r"(best|optimal|optimum|cost|value|objective|permutation|solution|assignment|size|n|p)?[:=]?"
_COST_WITH_COMMAS = r"-?\d{1,3}(,\d{3})+(\.\d+)?|-?\d+,\d+"


class _Word(NamedTuple):
    line: int
    position: int
    text: str


def holds_only_numbers(source: Source) -> bool:
    """Whether a text file could be a solution."""
    return not source.is_workbook and re.fullmatch(r"[\d\s,.;\[\]()]+", source.opening) is not None


def read_sln(source: Source, instance: Instance) -> Array:
    """Each department's site. The stated cost only tells a permutation from its inverse."""
    size = len(instance.flow)
    words = _words(source, size)
    stated, cost, sites = _parts(words, size)
    if len(sites) != size:
        count = f"{'only' if len(words) < size + 2 else 'at least'} {len(words)} numbers"
        cause = (
            f"it has {count}, but a solution of {instance.name} has {size + 2}: size, cost and {size} sites"
        )
        raise FileError(place_of(source, words[-1].line if words else 1), cause)
    if stated is not None and stated_size(source, stated.text, stated.line) != size:
        cause = f"it is for {stated.text} departments, but {instance.name} has {size}"
        raise FileError(place_of(source, stated.line, stated.position), cause)
    stated_cost = None
    if cost is not None:
        numbers = Numbers(lambda line, word: place_of(source, line, word), source.hints.decimal, ",")
        code = numbers.code(cost.text, cost.line, cost.position)
        value = numbers.values(any_size=True)[code]
        stated_cost = value if isinstance(value, int) else float(value)
    return _oriented(source, instance, _permutation(source, sites, len(instance.sites)), stated_cost)


def _words(source: Source, size: int) -> list[_Word]:
    """The numbers, after any title and without labels such as "cost:". Commas part them, but not the cost."""
    placed = (
        _Word(line.number, position, text)
        for line in read_lines(source, ";")
        for position, text in enumerate(line.words)
        if not re.fullmatch(_LABEL, text.lower())
    )
    first = list(itertools.islice(placed, 2 * size + 200))
    openings = {word.line: word.text for word in reversed(first)}
    first = list(itertools.dropwhile(lambda word: not re.match(r"[-+]?\d", openings[word.line]), first))
    words = []
    for index, word in enumerate(first):
        in_costs_place = index == 1 or (index == 0 and len(first) > size)
        if in_costs_place and len(first) > 2 and re.fullmatch(_COST_WITH_COMMAS, word.text):
            words.append(word)
        else:
            words += [word._replace(text=part) for part in word.text.split(",") if part]
    return words


def _parts(words: list[_Word], size: int) -> tuple[_Word | None, _Word | None, list[_Word]]:
    """The size, the cost and the sites. The first two may be left out, if the lines show that they are."""
    lines = [list(line) for _, line in itertools.groupby(words, lambda word: word.line)]
    begins_with_size = bool(words) and words[0].text == str(size)
    if len(words) == size + 1 and (len(lines[0]) == 1 or (len(lines) == 1 and begins_with_size)):
        return (words[0], None, words[1:]) if begins_with_size else (None, words[0], words[1:])
    if len(words) == size + 1 and len(lines[0]) == size > 2 and len(lines[-1]) == 1:
        return None, words[-1], words[:-1]
    if len(words) == size and not (begins_with_size and len(lines[0]) == 2 < size):
        return None, None, words
    return (words[0], words[1], words[2:]) if len(words) > 2 else (None, None, [])


def _permutation(source: Source, words: list[_Word], sites: int) -> Array:
    first = 0 if any(word.text == "0" for word in words) else 1
    seen: dict[int, None] = {}
    for line, position, text in words:
        if not text.isdecimal() or len(text) > 9 or not first <= int(text) < sites + first:
            cause = f"{text[:40]!r} is not a site from {first} to {sites + first - 1}"
            raise FileError(place_of(source, line, position), cause)
        if int(text) - first in seen:
            raise FileError(place_of(source, line, position), f"site {text} is used twice")
        seen[int(text) - first] = None
    if first == 0:
        warn(Place(source.name), "the permutation is zero-based")
    return np.array(list(seen))


def _oriented(source: Source, instance: Instance, permutation: Array, stated: float | None) -> Array:
    """The permutation as it stands, unless only its inverse has the stated cost."""
    sites = instance.in_file_order(permutation)
    cost = instance.cost_at(sites)
    if stated is None or stated == cost:
        return sites
    inverse = np.argsort(sites) if len(sites) == len(instance.sites) else sites
    inverse_cost = instance.cost_at(inverse)
    if stated == inverse_cost:
        warn(Place(source.name), "it holds the inverse permutation, and was read as such")
        return inverse
    other = f" (its inverse costs {inverse_cost})" if inverse_cost != cost else ""
    warn(Place(source.name), f"it states a cost of {stated}, but the layout costs {cost}{other}")
    return sites
