"""A front as a curve: its points, its knee, and where today's layout lies."""

from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np

from swapyard_solver.assignment.instance import Instance
from swapyard_solver.assignment.trade_off.goals import CLOSENESS, MOVES, SECOND_COST, TwoGoals, as_score
from swapyard_solver.method import Parameters
from swapyard_solver.plant.matrices import Number
from swapyard_solver.problem import Layout, Problem

Entry = Mapping[str, Any]

LABELS = {CLOSENESS: "closeness", MOVES: "moves", SECOND_COST: "second cost"}


class CurvePoint(NamedTuple):
    cost: Number
    value: Number  # of the second goal


def goal_of(front: Sequence[Entry]) -> str:
    """The key of the second goal. Closeness may stand beside either of the others."""
    return next(goal for goal in (MOVES, SECOND_COST, CLOSENESS) if goal in front[0])


def curve_of(front: Sequence[Entry]) -> list[CurvePoint]:
    return [CurvePoint(entry["cost"], entry[goal_of(front)]) for entry in front]


def knee(front: Sequence[Entry]) -> int | None:
    """The number, from 1, of the point that is farthest on the good side of the line between the ends.

    None if no point is on that side. The units of the goals make no difference to it.
    """
    if len(front) < 3:
        return None
    curve = curve_of(front)
    cheapest, dearest = curve[0], curve[-1]
    cost_span, value_span = dearest.cost - cheapest.cost, dearest.value - cheapest.value
    # The share of the second goal's range that a point gains, less the share of the cost's that it pays.
    leads = [(p.value - cheapest.value) / value_span - (p.cost - cheapest.cost) / cost_span for p in curve]
    return leads.index(max(leads)) + 1 if max(leads) > 1e-12 else None


def today_point(instance: Problem, parameters: Parameters, today: Layout | None) -> CurvePoint | None:
    """Today's layout under both goals, even if it breaks a rule. None without one, or with no trade-off."""
    if today is None or "trade_off" not in parameters:
        return None
    if not isinstance(instance, Instance):  # other kinds weigh only moves
        return CurvePoint(instance.cost(today), 0)
    goals, sites = TwoGoals(instance, parameters), np.asarray(today)
    return CurvePoint(instance.cost_at(sites), as_score(goals.name, goals.second_at(sites)))
