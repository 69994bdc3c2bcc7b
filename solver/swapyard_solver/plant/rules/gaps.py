"""What rules on the gap between two departments share, and the limits that searches take from them."""

import itertools
import math
import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from typing import Any, ClassVar, NamedTuple, Self

from ...errors import InputError
from ..frames import is_frame
from ..names import Names
from ..places import position_of
from .rule import LayoutRule, Rule


@dataclass(frozen=True)
class GapRule(LayoutRule):
    """Bounds the gap between two departments. Where distances differ by direction, it holds both ways."""

    department_fields: ClassVar[tuple[str, ...]] = ("first", "second")

    first: Any
    second: Any
    distance: float

    @property
    def limits(self) -> tuple[float, float]:
        """The least and the greatest gap that it allows."""
        raise NotImplementedError

    @classmethod
    def read(cls, given: Any, departments: Names) -> Iterator[Self]:
        """From texts such as "Paint,Welding=20", triples, or a mapping of pairs to distances."""
        for rule in _each_rule(given):
            try:
                names, distance = _names_and_distance(rule, departments)
            except InputError as error:
                raise InputError(f"{cls.name} {rule}: {error}") from None
            for first, second in itertools.combinations(names, 2):
                yield cls(first, second, distance).among(departments)

    def among(self, departments: Names) -> Self:
        try:
            first, second = sorted(position_of(departments, key) for key in (self.first, self.second))
            if first == second:
                raise InputError("it needs two different departments")
            distance = _as_distance(self.distance)
        except InputError as error:
            raise InputError(f"{self}: {error}") from None
        return replace(self, first=departments[first], second=departments[second], distance=distance)

    def __str__(self) -> str:
        distance = f"{self.distance:.12g}" if isinstance(self.distance, float) else self.distance
        return f"{self.name} {self.first},{self.second}={distance}"


def _each_rule(given: Any) -> Iterable[Any]:
    if given is None:
        return []
    if is_frame(given):
        return given.itertuples(index=False, name=None)
    if hasattr(given, "items"):
        return given.items()
    is_one_triple = isinstance(given, tuple) and len(given) == 3 and isinstance(given[2], int | float)
    return [given] if is_one_triple or isinstance(given, str) or not isinstance(given, Iterable) else given


def _names_and_distance(rule: Any, departments: Names) -> tuple[list[Any], Any]:
    parts = list(rule.rsplit("=", 1) if isinstance(rule, str) else rule if isinstance(rule, Iterable) else [])
    names = parts[:-1]
    if len(names) == 1 and isinstance(names[0], Iterable):
        names = _split_names(names[0], departments) if isinstance(names[0], str) else list(names[0])
    if len(names) < 2:
        raise InputError("write it as NAME,NAME=DISTANCE")
    return names, parts[-1]


def _split_names(text: str, departments: Names) -> list[str]:
    """Names parted by commas. A name that has a comma of its own is kept whole."""
    pieces, names = re.split("(?=[,;])", text), []
    while pieces:
        joined = ["".join(pieces[:count]).lstrip(",;") for count in range(1, len(pieces) + 1)]
        count = max((k + 1 for k, name in enumerate(joined) if departments.has(name)), default=1)
        names.append(joined[count - 1].strip())
        del pieces[:count]
    return names


def _as_distance(given: Any) -> float:
    try:
        # 2,5 is two and a half, but 2,500 could be either of two numbers.
        distance = float(re.sub(r"(?<=\d),(?!\d{3}\b)", ".", given) if isinstance(given, str) else given)
    except (TypeError, ValueError, OverflowError):
        distance = math.nan
    if not 0 <= distance < 1e18:
        raise InputError("the distance must be a number of at least 0, in the plant's own unit of length")
    return distance


class GapLimit(NamedTuple):
    """All the rules on one pair of departments, which are given by position."""

    first: int
    second: int
    least: float
    most: float  # infinite if there is no limit
    rules: tuple[GapRule, ...]


def gap_limits(rules: Iterable[Rule], departments: Names) -> list[GapLimit]:
    """One limit for each pair that has rules. Raises InputError if a pair's own rules conflict."""
    by_pair: dict[tuple[int, int], list[GapRule]] = {}
    for rule in rules:
        if isinstance(rule, GapRule):
            by_pair.setdefault((departments.find(rule.first), departments.find(rule.second)), []).append(rule)
    limits = []
    for pair, its_rules in sorted(by_pair.items()):
        least, most = max(rule.limits[0] for rule in its_rules), min(rule.limits[1] for rule in its_rules)
        if least > most:
            raise conflict(its_rules, "no gap is both that large and that small")
        limits.append(GapLimit(*pair, least, most, tuple(its_rules)))
    return limits


def conflict(rules: Iterable[Rule], cause: str) -> InputError:
    """The error for rules that no layout can keep."""
    return InputError(f"the rules cannot all be kept: {' and '.join(map(str, rules))}: {cause}")
