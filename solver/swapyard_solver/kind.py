"""What a kind of problem is. Nothing outside a kind's folder and the registry knows it by name."""

from abc import ABC, abstractmethod
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from typing import Any, Generic, TypeVar

import numpy as np

from .errors import InputError
from .plant.matrices import Number
from .plant.plant import Plant
from .plant.rules import Fix
from .problem import Layout, Problem

P = TypeVar("P", bound=Problem)

# A made-up plant of six departments, from which each kind builds its `samples`.
SAMPLE_FLOW = np.triu(np.arange(36).reshape(6, 6) % 5, 1)
SAMPLE_RATINGS = np.eye(6, k=1, dtype=int)


class Kind(ABC, Generic[P]):
    """Turns a plant into the problem that its methods search, and answers questions about that problem."""

    problem: type[P]
    if_today_is_invalid = "it is only compared with, and the search looks for a valid one"

    @abstractmethod
    def suits(self, plant: Plant) -> bool:
        """Whether a plant is of this kind. The first kind in the registry that says so takes it."""

    @abstractmethod
    def from_plant(self, plant: Plant) -> P:
        """The plant's problem. Raises InputError if it is incomplete, or plainly has no valid layout."""

    @abstractmethod
    def as_plant(self, problem: P) -> Plant:
        """A plant that gives the same problem again, and can be changed."""

    @abstractmethod
    def layout_from(self, problem: P, given: Any) -> Layout:
        """A layout, valid or not, from a result or from any form that `Plant.today` takes."""

    @abstractmethod
    def layout_of(self, problem: P, fields: Mapping[str, Any]) -> Layout:
        """The layout that the public JSON keys of a run, a record or a point of a front describe."""

    @abstractmethod
    def summary(self, problem: P) -> list[str]:
        """Phrases that tell the user how the floor and the rules were understood."""

    @abstractmethod
    def different_layouts(self, problem: P, ranked: Iterable[tuple[int, Layout]], most: int) -> list[int]:
        """From ids and layouts, best first, the ids of up to `most` that really differ."""

    @abstractmethod
    def samples(self) -> Iterator[P]:
        """Tiny problems whose searches need every kernel, for compiling those ahead."""

    def with_pins(self, problem: P, layout: Layout, pinned: Collection[int], freed: Collection[int]) -> P:
        """The problem with `freed` no longer fixed, and `pinned` fixed where the layout has them."""
        plant, names = self.as_plant(problem), problem.departments
        loose = {names[department] for department in freed}
        plant.rules = [
            rule for rule in plant.rules if not (isinstance(rule, Fix) and rule.department in loose)
        ]
        plant.add_rules(Fix(names[department], layout[department]) for department in sorted(pinned))
        changed = self.from_plant(plant)
        changed.annotations = problem.annotations
        return changed

    def site_names(self, problem: P) -> Sequence[str]:
        """The places that a planner can move a department to, if there is such a list."""
        return ()

    def moved(self, problem: P, layout: Layout, department: int, site: int) -> Layout:
        """The layout with a department on one of those sites. Any that was there takes its old place."""
        raise InputError(f"there is no site {site} to move {problem.departments[department]} to")

    by_hand: type[Any] | None = None
    """For a kind that stands on a floor, the class that moves its departments: see `areas/by_hand.py`."""

    has_lower_bound = False

    def lower_bound(self, problem: P) -> Number:
        """A cost that no layout is below, found with no search, if the kind `has_lower_bound`."""
        raise NotImplementedError


def counted_rules(problem: Problem, **on_places: int) -> list[str]:
    """A phrase such as "1 fixed, 2 apart" for a `summary`, or nothing if there are no rules."""
    counts = dict(on_places)
    for rule in problem.rules:
        counts[rule.name] = counts.get(rule.name, 0) + 1
    phrase = ", ".join(f"{count} {word}" for word, count in counts.items() if count)
    return [phrase] if phrase else []
