"""Rules on where one department may stand.

A department's rules of this sort add up, so they are checked together: each kind of problem merges them
into the places that are open to it.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Any, ClassVar, Self

from ...errors import InputError
from ..names import Names
from ..places import department_rules, position_of
from .rule import Rule


@dataclass(frozen=True)
class PlaceRule(Rule):
    """`place` is a site, a range such as "A1:B3", a zone, an (x, y, width, height), or a list of those."""

    department_fields: ClassVar[tuple[str, ...]] = ("department",)

    department: Any
    place: Any = None

    @classmethod
    def read(cls, given: Any, departments: Names) -> Iterator[Self]:
        for position, place in department_rules(cls.name, given, departments):
            yield cls(departments[position], place)

    def among(self, departments: Names) -> Self:
        return replace(self, department=departments[position_of(departments, self.department)])

    def place_given(self, today: Sequence[Any] | None, departments: Names) -> Any:
        """The place that it is about, where `today` has each department's place."""
        return self.place

    def __str__(self) -> str:
        return f"{self.name} {self.department}" + ("" if self.place is None else f"={self.place}")


class Fix(PlaceRule):
    """The department takes exactly this place. With none given, it stays where it is today."""

    name: ClassVar[str] = "fix"

    def place_given(self, today: Sequence[Any] | None, departments: Names) -> Any:
        if self.place is not None:
            return self.place
        if today is None:
            raise InputError(
                f"{self}: a name alone keeps a department where it is today, so it needs --layout; "
                "or write it as NAME=SITE"
            )
        return today[departments.find(self.department)]


class Allow(PlaceRule):
    """The department stands within this place, or within those of its other `Allow` rules."""

    name: ClassVar[str] = "allow"


class Forbid(PlaceRule):
    """No part of the department stands on this place."""

    name: ClassVar[str] = "forbid"
