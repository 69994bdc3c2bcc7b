"""What every kind of problem offers to the code that stores, queues and reports it."""

from abc import ABC, abstractmethod
from collections.abc import Mapping, Sequence
from typing import Any, ClassVar, NamedTuple, Self

from .errors import InputError
from .plant.annotations import Annotations
from .plant.matrices import Array, Number
from .plant.names import Names
from .plant.rules import LayoutRule

Layout = list  # as the database holds it: an entry for each department, and for some kinds one more

# The public JSON keys that describe a layout. Those that do not apply to its kind hold None.
LAYOUT_EXTRAS = ("facing", "doors", "aisles", "aisle_area", "storeys", "aisle_storeys", "equipment")
LAYOUT_KEYS = ("layout", "permutation", "rectangles", *LAYOUT_EXTRAS)


class CheckedLayout(NamedTuple):
    """A layout that keeps every rule, scored by code apart from the search."""

    stored: Layout
    score: Number  # lower is better: the cost, or minus the closeness
    cost: Number
    closeness: Number | None


def lowest(*layouts: CheckedLayout | None) -> CheckedLayout | None:
    """The first of those with the lowest score, if there is any."""
    return min(filter(None, layouts), key=lambda layout: layout.score, default=None)


class StoredForm(NamedTuple):
    """A problem as the database holds it."""

    name: str
    objective: str
    departments: Sequence[str]
    site_names: Sequence[str]
    distance_first: bool
    arrays: Mapping[str, Array]


class Problem(ABC):
    """An instance of any kind: a plant that has been checked, in the form that its searches need."""

    kind: ClassVar[str]
    """The kind of problem, under which it is stored."""
    name: str
    """What it is stored and listed as. The name is no part of its `fingerprint`."""
    departments: Names
    """The departments' names, as a tuple."""
    flow: Array
    """How much moves from each department to each other, as a read-only array."""
    ratings: Array | None
    """Each pair's rating, above the diagonal, or None."""
    objective: str
    """Either "cost" or "closeness"."""
    rules: tuple[LayoutRule, ...] = ()
    """Its rules, apart from those on places."""
    annotations: Annotations = Annotations()
    """Labels and details that are stored with it, but are no part of its `fingerprint`."""

    @property
    @abstractmethod
    def size(self) -> int:
        """How many sites or departments it has, for sizing jobs and caches."""

    @property
    @abstractmethod
    def fingerprint(self) -> str:
        """A hash of all that it holds but its name. Instances with one fingerprint share their layouts."""

    @property
    def rule_names(self) -> set[str]:
        """The kinds of rule that a method must keep in order to solve it."""
        return {rule.name for rule in self.rules}

    @property
    def plain(self) -> "Problem":
        """The problem that places the departments: itself, unless it adds equipment to another."""
        return self

    def plain_layout(self, layout: Any) -> Any:
        """A layout as one of `plain`."""
        return layout

    def score(self, value: Number) -> Number:
        """Turn a cost or a closeness into a score, of which lower is better, or a score back."""
        return value if self.objective == "cost" else 0 - value

    def cost(self, layout: Any) -> Number:
        """The cost of a result's layout, even if it breaks a rule."""
        return self.measure(layout)[0]

    def closeness(self, layout: Any) -> Number | None:
        """The sum of the ratings of adjacent pairs, or None without ratings."""
        return self.measure(layout)[1]

    @abstractmethod
    def measure(self, layout: Any) -> tuple[Number, Number | None]:
        """The cost and the closeness of any layout, even one that breaks rules, as today's may."""

    @abstractmethod
    def distances(self, layout: Any) -> Array:
        """How far goods travel from each department to each other, in any layout."""

    @abstractmethod
    def neighbours(self, layout: Any) -> Array:
        """Whether each two departments are adjacent, as closeness counts that."""

    @abstractmethod
    def moved(self, layout: Any, today: Any) -> Array:
        """Whether each department stands otherwise than in today's layout."""

    @abstractmethod
    def check(self, layout: Any) -> CheckedLayout:
        """Score a layout as a search found it or as it was stored. Raises InputError if it is not valid."""

    def check_if_valid(self, layout: Any) -> CheckedLayout | None:
        """As `check`, but None if the layout is not valid."""
        try:
            return self.check(layout)
        except InputError:
            return None

    def scored(self, stored: Layout, cost: Number, closeness: Number | None) -> CheckedLayout:
        """What `check` returns, once it has found a layout valid."""
        score = cost if self.objective == "cost" or closeness is None else self.score(closeness)
        return CheckedLayout(stored, score, cost, closeness)

    @abstractmethod
    def stored_form(self) -> StoredForm:
        """The names and arrays that the database holds it as."""

    @classmethod
    @abstractmethod
    def from_stored(cls, form: StoredForm) -> Self:
        """The same problem again, with the same fingerprint."""

    def fields_of(self, layout: Layout) -> dict[str, Any]:
        """One of its layouts, as it is stored, under the public JSON keys that apply to this kind."""
        form = self.stored_form()
        return self.public_fields(form.departments, form.site_names, form.distance_first, layout)

    @staticmethod
    @abstractmethod
    def public_fields(
        departments: Sequence[str], site_names: Sequence[str], distance_first: bool, stored: Layout
    ) -> dict[str, Any]:
        """The same from a few columns of the database, so that listing layouts loads no problem."""
