"""From --trade-off, --max-moves and --min-closeness to a run's parameters."""

import math
import numbers
from typing import Any

import numpy as np

from swapyard_solver.assignment.arithmetic import QuadraticSum
from swapyard_solver.assignment.instance import Instance
from swapyard_solver.assignment.trade_off.goals import CLOSENESS, MOVES, SECOND_COST, TwoGoals, chart_as_rows
from swapyard_solver.errors import InputError
from swapyard_solver.options import whole_number
from swapyard_solver.plant.frames import aligned_matrix
from swapyard_solver.plant.goal import Goal
from swapyard_solver.plant.matrices import Number
from swapyard_solver.problem import Layout, Problem


def parameters_for(instance: Problem, today: Layout | None, wanted: Goal) -> dict[str, Any]:
    """A run's parameters, ready for JSON; empty if no trade-off or limit is asked for."""
    asked = _goals_asked_for(wanted.trade_off, wanted.max_moves, wanted.min_closeness)
    if not asked:
        return {}
    option, goal = next(iter(asked.items()))
    if len(set(asked.values())) > 1:
        raise InputError(f"{' and '.join(asked)} ask for different goals; a run weighs cost against only one")
    if instance.objective != "cost":
        raise InputError(f"{option} weighs cost against a second goal, so it needs --objective cost")
    if goal == MOVES:
        return _for_moves(instance.plain, instance.plain_layout(today), option, wanted.max_moves)
    if instance.plain is not instance:
        raise InputError(f"{option} cannot take --equipment; with it, only moves can be weighed against cost")
    if not isinstance(instance, Instance):
        raise InputError(
            f"{option} works only where each department takes one site, not with {instance.kind}"
        )
    if goal == CLOSENESS:
        return _for_closeness(instance, option, wanted.min_closeness)
    flow = aligned_matrix(wanted.trade_off, "second flow", instance.departments, instance.departments)
    QuadraticSum(flow, instance.distance, instance.placement)  # refuses costs that could overflow
    return {"trade_off": SECOND_COST, "second_flows": chart_as_rows(flow)}


def _goals_asked_for(trade_off: Any, max_moves: Any, min_closeness: Any) -> dict[str, str]:
    """The goal that each given option implies."""
    asked = {}
    if isinstance(trade_off, str) and (word := trade_off.strip().lower()) in (MOVES, CLOSENESS):
        asked[f"--trade-off {word}"] = word
    elif trade_off is not None:
        asked["--trade-off FILE"] = SECOND_COST
    if max_moves is not None:
        asked["--max-moves"] = MOVES
    if min_closeness is not None:
        asked["--min-closeness"] = CLOSENESS
    return asked


def _for_moves(instance: Problem, today: Layout | None, option: str, limit: Any) -> dict[str, Any]:
    if today is None:
        raise InputError(f"{option} needs today's layout; give it with --layout")
    parameters: dict[str, Any] = {
        "trade_off": MOVES,
        "today": np.asarray(today).tolist() if isinstance(instance, Instance) else today,
    }
    if limit is not None:
        parameters["max_moves"] = limit = whole_number(limit, "max moves", 0, 10**9)
        if limit < (fewest := _fewest_moves(instance, parameters)):
            raise InputError(
                f"--max-moves {limit} is too few: today's layout breaks a rule, "
                f"and keeping every rule moves at least {fewest} of the departments"
            )
    return parameters


def _fewest_moves(instance: Any, parameters: dict[str, Any]) -> Number:
    """No valid layout has fewer moves."""
    if not isinstance(instance, Instance):
        return len(instance.cannot_stay(parameters["today"]))
    goals = TwoGoals(instance, parameters)
    return goals.second_at(goals.nearest_to_today())


def _for_closeness(instance: Instance, option: str, limit: Any) -> dict[str, Any]:
    if instance.ratings is None:
        raise InputError(f"{option} needs ratings; give them with --ratings")
    if limit is None:
        return {"trade_off": CLOSENESS}
    if not isinstance(limit, numbers.Real) or not math.isfinite(limit):
        raise InputError(f"min closeness must be a finite number, not {limit!r}")
    whole = math.floor(limit)
    return {"trade_off": CLOSENESS, "min_closeness": whole if whole == limit else float(limit)}
