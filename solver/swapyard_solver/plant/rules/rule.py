"""What every rule offers."""

import itertools
from abc import ABC, abstractmethod
from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import Any, ClassVar, Protocol, Self

from ..names import Names


class Rule(ABC):
    """Something that every layout must keep to. Each kind of rule is a frozen dataclass."""

    name: ClassVar[str]  # of its option, and in a method's `keeps`
    department_fields: ClassVar[tuple[str, ...]]  # those of its fields that name a department

    @classmethod
    @abstractmethod
    def read(cls, given: Any, departments: Names) -> Iterator[Self]:
        """The rules in the value of this rule's option, in any form that the option takes."""

    @abstractmethod
    def among(self, departments: Names) -> Self:
        """The same rule, naming its departments as the plant does. Raises InputError for an unknown one."""

    def for_copies(self, copies: Mapping[str, list[str]]) -> Iterator[Self]:
        """The rule itself or, if it names machines that have copies, one for each of the copies."""
        rule: Any = self
        named = (getattr(self, field) for field in self.department_fields)
        for names in itertools.product(*(copies.get(name, [name]) for name in named)):
            if len(set(names)) == len(names):
                yield replace(rule, **dict(zip(self.department_fields, names, strict=True)))


class Arrangement(Protocol):
    """A layout of any kind of problem, as a rule sees it."""

    @property
    def tolerance(self) -> float:
        """The length by which rounding may miss a limit."""

    def gap(self, first: str, second: str) -> float:
        """The distance from one's site to the other's, or the straight gap between their nearest edges."""


class LayoutRule(Rule):
    """A rule that judges a whole layout. It is stored as its fields, which must be JSON values."""

    @abstractmethod
    def fault(self, layout: Arrangement) -> str | None:
        """How the layout breaks this rule, or None if it keeps it."""
