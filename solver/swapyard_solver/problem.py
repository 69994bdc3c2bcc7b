"""What every kind of problem offers to the code that stores, queues and reports it."""

from collections.abc import Mapping, Sequence
from typing import Any, ClassVar, NamedTuple, Protocol, Self

from .plant.matrices import Array, Number
from .plant.names import Names


class CheckedLayout(NamedTuple):
    """A layout that keeps every rule, scored by code apart from the search."""

    stored: list  # an entry for each department, ready for JSON
    score: Number  # lower is better: the cost, or minus the closeness
    cost: Number
    closeness: Number | None


class StoredForm(NamedTuple):
    """A problem as the database holds it."""

    name: str
    objective: str
    departments: Sequence[str]
    site_names: Sequence[str]
    distance_first: bool
    arrays: Mapping[str, Array]


class Problem(Protocol):
    """An instance of any kind. Each kind checks, scores and encodes its own layouts."""

    kind: ClassVar[str]
    name: str
    departments: Names
    objective: str

    @property
    def size(self) -> int:
        """How many sites or departments it has, for sizing jobs and caches."""

    @property
    def fingerprint(self) -> str:
        """A hash of all that it holds but its name."""

    def score(self, value: Number) -> Number:
        """A value of the objective as the search sees it, where lower is better; and the reverse."""

    def check(self, layout: Any) -> CheckedLayout:
        """Score a layout as a search found it or as it was stored. Raises InputError if it is not valid."""

    def stored_form(self) -> StoredForm:
        """All that `from_stored` needs."""

    @classmethod
    def from_stored(cls, form: StoredForm) -> Self:
        """The same problem again, with the same fingerprint."""

    @staticmethod
    def public_fields(
        departments: Sequence[str], site_names: Sequence[str], distance_first: bool, stored: list
    ) -> dict[str, Any]:
        """A stored layout under the public JSON keys that apply to this kind."""
