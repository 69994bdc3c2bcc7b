"""Warnings of departments whose names are so alike that one is probably misspelt."""

import re
from collections import defaultdict
from collections.abc import Container, Iterable, Iterator

from swapyard_solver.plant.names import name_key

from ..tables.sheet import Sheet

_MOST_WARNINGS = 10
_SHORTEST_WORD = 4  # shorter ones are codes, which differ by a letter on purpose


def warn_of_near_names(table: Sheet, names: Iterable[str], rarely_used: Container[str] = ()) -> None:
    """Warn of names that differ only in spaces, punctuation or leading zeros, or by a slip of one letter."""
    first_spelling: dict[str, str] = {}
    for name in names:
        other = first_spelling.setdefault(re.sub(r"\W|^0+(?=\d)", "", name_key(name)), name)
        if other != name:
            table.warn(f"{other!r} and {name!r} are taken as two departments")
    for one, other in _misspelt(first_spelling.values(), rarely_used)[:_MOST_WARNINGS]:
        table.warn(f"{one!r} and {other!r} are taken as two departments; is one misspelt?")


def _misspelt(names: Iterable[str], rarely_used: Container[str]) -> list[tuple[str, str]]:
    """Pairs with a letter dropped, added, swapped with the next, or changed in a rarely used name."""
    alike: defaultdict[tuple[str, ...], list[str]] = defaultdict(list)
    for name in names:
        for pattern in dict.fromkeys(_patterns(name)):
            alike[pattern].append(name)
    # Three or more that fit one pattern are a series. Picking and Packing, both much used, are both meant.
    pairs = [
        (found[0], found[1])
        for (slip, *_), found in alike.items()
        if len(found) == 2 and (slip != "changed" or any(name in rarely_used for name in found))
    ]
    dropped = [
        (found[0], shorter)
        for (slip, before, left, right, after), found in alike.items()
        if slip == "changed" and len(found) < 3
        for shorter in alike.get(("whole", before, left + right, "", after), ())
    ]
    return list(dict.fromkeys(pairs + dropped))


def _patterns(name: str) -> Iterator[tuple[str, ...]]:
    """For each word and each slip in it: the slip, and all of the name that the slip leaves alone."""
    words = [name_key(word) for word in re.findall(r"[A-Z]?[^\W\dA-Z_]+|[A-Z]+|\d+", name[:80])]
    for index, word in enumerate(words):
        before, after = " ".join(words[:index]), " ".join(words[index + 1 :])
        yield "whole", before, word, "", after
        for k in range(len(word) if len(word) >= _SHORTEST_WORD and word.isalpha() else 0):
            yield "changed", before, word[:k], word[k + 1 :], after
            yield "swapped", before, word[:k] + "".join(sorted(word[k : k + 2])), word[k + 2 :], after
