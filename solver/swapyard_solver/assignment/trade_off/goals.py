"""The two goals of a trade-off, from an instance and a run's parameters.

The parameters are `trade_off`, which is the second goal's JSON key; `today`, each department's site, for
moves; `second_flows`, rows of from, to and amount, for a second chart; and `max_moves` or `min_closeness`.
"""

from functools import cached_property

import numpy as np

from ...errors import InputError
from ...method import Parameters
from ...plant.matrices import Array, Number, as_matrix
from ..arithmetic import QuadraticSum
from ..instance import Instance

CLOSENESS, MOVES, SECOND_COST = "closeness", "moves", "second_cost"
PARAMETERS = ("trade_off", "today", "second_flows", "max_moves", "min_closeness")


def as_score(goal: str, value: Number) -> Number:
    """A value of the second goal as the search sees it, where lower is better; and the reverse."""
    return 0 - value if goal == CLOSENESS else value


def chart_as_rows(flow: Array) -> list[list[Number]]:
    """A flow matrix as `second_flows`. Most charts are sparse, so only what flows is listed."""
    return [[int(i), int(j), flow[i, j].item()] for i, j in np.argwhere(flow)]


class TwoGoals:
    """Cost and a second goal, both as sums to be made small. `limit` is the highest second score wanted."""

    def __init__(self, instance: Instance, parameters: Parameters) -> None:
        if "trade_off" not in parameters:
            raise InputError("method trade-off needs --trade-off, --max-moves or --min-closeness")
        if instance.objective != "cost":
            raise InputError("a trade-off weighs cost against a second goal, so it needs --objective cost")
        self.instance, self._parameters = instance, parameters
        self.name: str = parameters["trade_off"]
        limit = parameters.get("max_moves", parameters.get("min_closeness"))
        self.limit: Number | None = None if limit is None else as_score(self.name, limit)

    @cached_property
    def second(self) -> QuadraticSum:
        instance = self.instance
        if self.name == MOVES:
            no_flow, no_distance = (np.zeros(m.shape, np.int64) for m in (instance.flow, instance.distance))
            return QuadraticSum(no_flow, no_distance, self._is_a_move())
        if self.name == SECOND_COST:
            return QuadraticSum(self._second_chart(), instance.distance, instance.placement)
        if instance.ratings is None:
            raise InputError("a trade-off against closeness needs ratings (--ratings FILE)")
        return QuadraticSum(-instance.ratings, instance.sites.adjacency)

    @cached_property
    def today(self) -> Array:
        return self.instance.positions(self._parameters["today"])

    def second_at(self, sites: Array) -> Number:
        """The second score of each department's site."""
        if self.name == MOVES:
            return int(np.count_nonzero(sites != self.today))
        return self.second(sites)

    def nearest_to_today(self) -> Array:
        """The layout with the fewest moves that has each department on a site that it may take.

        Limits on gaps are left to the search, so keeping those too may need more moves.
        """
        allowed = self.instance.allowed
        if allowed is None or allowed[np.arange(len(self.today)), self.today].all():
            return self.today
        from scipy.optimize import linear_sum_assignment

        return linear_sum_assignment(np.where(allowed, self._is_a_move(), np.inf))[1]

    def _is_a_move(self) -> Array:
        """For each department and site, 1 unless it stands there today."""
        return (self.today[:, None] != np.arange(self.instance.size)).astype(np.int64)

    def _second_chart(self) -> Array:
        rows = self._parameters["second_flows"]
        amounts = np.array([amount for _, _, amount in rows])
        flow = np.zeros(self.instance.flow.shape, amounts.dtype)
        flow[[row[0] for row in rows], [row[1] for row in rows]] = amounts
        return as_matrix(flow, "second flow")
