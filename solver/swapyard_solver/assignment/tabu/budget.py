"""How long a tabu search lasts, in proportion to the instance."""

from typing import NamedTuple

from ..kernels.state import SearchBudget
from ..model import PreparedInstance


class Style(NamedTuple):
    """A tabu search's length and its shortest tenure, in multiples of the number of departments."""

    iterations: float
    tenure: float


_PER_START = Style(iterations=200, tenure=0.1)


def tabu_budget(prepared: PreparedInstance, style: Style = _PER_START) -> SearchBudget:
    """The budget for a search in that style; by default, for one start of the tabu method."""
    movable = len(prepared.model.free)
    tenure = max(2, round(style.tenure * movable))
    return SearchBudget(
        iterations=max(1, round(style.iterations * movable)),
        shortest_tenure=tenure,
        longest_tenure=3 * tenure,
        patience=100 * movable,
        kick=max(2, movable // 10),
    )
