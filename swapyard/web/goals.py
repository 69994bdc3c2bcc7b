"""What a planner can ask of a search: the best layout, a proof or a trade-off."""

from typing import Any, NamedTuple

from swapyard_solver.errors import InputError
from swapyard_solver.method import Method
from swapyard_solver.problem import Problem
from swapyard_solver.registry import all_methods

from ..reading.plants import CheckedPlant


class Goal(NamedTuple):
    """A choice on the page, and the fields that it stands for. `lacks` says why it is unavailable."""

    label: str
    fields: dict[str, Any]
    lacks: str | None = None


def _methods_for(instance: Problem) -> list[Method]:
    return [method for method in all_methods().values() if instance.kind in method.kinds]


def prover_of(instance: Problem) -> str | None:
    """The name of a method that can prove this kind of problem, if there is one."""
    return next((method.name for method in _methods_for(instance) if method.proof), None)


def goals_for(plant: CheckedPlant, second_chart: Any) -> dict[str, Goal]:
    instance, today, _ = plant
    prover = prover_of(instance)
    understood = {key for method in _methods_for(instance) for key in method.parameters}
    unable = f"not with {instance.kind}"

    def trade_off(against: str, key: str, asked: Any, given: Any, needed: str) -> Goal:
        lacks = f"needs {needed}" if given is None else None
        return Goal(
            f"Trade-off: cost against {against}", {"trade_off": asked}, lacks if key in understood else unable
        )

    return {
        "best": Goal("The best layout", {}),
        "proof": Goal("A proof of the best", {"method": prover}, None if prover else unable),
        "moves": trade_off("moves", "max_moves", "moves", today, "today's layout"),
        "closeness": trade_off("closeness", "min_closeness", "closeness", instance.ratings, "ratings"),
        "second": trade_off("a second chart", "second_flows", second_chart, second_chart, "that chart"),
    }


def aimed_at(goal: Goal | None, values: dict[str, Any]) -> dict[str, Any]:
    """A plant's fields, with those that the goal stands for."""
    if goal is None or goal.lacks:
        raise InputError("choose a goal" if goal is None else f"“{goal.label}”: {goal.lacks}")
    return values | {"trade_off": None} | goal.fields
