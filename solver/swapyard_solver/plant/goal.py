"""What a search of a plant is for."""

from dataclasses import dataclass
from typing import Any

from .matrices import Number


@dataclass(frozen=True)
class Goal:
    """The objective, and anything that is weighed against it.

    Attributes:
        objective: "cost" to make the cost least, or "closeness" to make the neighbours' ratings greatest.
        trade_off: "moves", "closeness" or a second matrix of flows, for the whole curve of cost against it.
        max_moves: The most departments that may move from today's layout.
        min_closeness: The least closeness that a layout may have.
    """

    objective: str = "cost"
    trade_off: Any = None
    max_moves: int | None = None
    min_closeness: Number | None = None

    @property
    def has_second_goal(self) -> bool:
        """Whether anything is weighed against cost."""
        return any(asked is not None for asked in (self.trade_off, self.max_moves, self.min_closeness))
