"""What the page says of a draft before any search: what was understood, and what it can be solved for."""

import logging
import re
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from swapyard_solver.errors import InputError
from swapyard_solver.plant.matrices import Number
from swapyard_solver.registry import all_methods

from ...actions.planning import Plant
from ...kinds import kind_of
from ..drawing import floor_of
from ..drawing.shapes import Drawing
from ..fields import RUN_FIELDS

_MOST_REMARKS = 30
_MOST_FLOWS = 10


class Flow(NamedTuple):
    source: str
    target: str
    amount: Number


class Goal(NamedTuple):
    """A choice on the page, and the fields that it stands for. It `lacks` something if it cannot be had."""

    label: str
    fields: dict[str, Any]
    lacks: str | None = None


@dataclass(frozen=True)
class Understood:
    """Small enough to keep with the draft, which the plant itself may not be."""

    name: str
    summary: str
    departments: list[str]
    floor: str
    drawing: Drawing
    fixed: frozenset[int]
    today_cost: Number | None
    measure: str  # what `heaviest` lists: flows or ratings
    heaviest: list[Flow]
    goals: dict[str, Goal]


class Remarks(logging.Handler):
    """What the readers log on the thread that made this."""

    def __init__(self) -> None:
        super().__init__(logging.INFO)
        self._thread = threading.get_ident()
        self.notes: list[str] = []
        self.warnings: list[str] = []

    def emit(self, record: logging.LogRecord) -> None:
        kept = self.warnings if record.levelno >= logging.WARNING else self.notes
        if record.thread == self._thread and len(kept) < _MOST_REMARKS:
            kept.append(in_page_words(record.getMessage()))


@contextmanager
def remarks_heard() -> Iterator[Remarks]:
    remarks, logger = Remarks(), logging.getLogger("swapyard")
    logger.addHandler(remarks)
    try:
        yield remarks
    finally:
        logger.removeHandler(remarks)


def in_page_words(message: str) -> str:
    """A reader's message, with each command-line option replaced by its name on the page."""

    def label(option: re.Match[str]) -> str:
        known = RUN_FIELDS.get(option[1].replace("-", "_"))
        return f"“{known.label}”" if known else option[0]

    return re.sub(r"(?<![\w-])--([a-z][a-z-]*)(?: FILE\b)?", label, message)


def understood(plant: Plant, values: dict[str, Any], summary: str) -> Understood:
    instance, today = plant
    floor, by_cost = floor_of(instance), instance.objective == "cost"
    return Understood(
        name=instance.name,
        summary=summary,
        departments=list(instance.departments),
        floor=floor.described,
        drawing=floor.draw(today),
        fixed=floor.fixed,
        today_cost=None if today is None else kind_of(instance).measure(instance, today)[0],
        measure="flows" if by_cost else "ratings",
        heaviest=_heaviest(instance.departments, instance.flow if by_cost else instance.ratings),
        goals=_goals(plant, values.get("trade_off")),
    )


def _heaviest(names: Any, matrix: Any) -> list[Flow]:
    rows, columns = np.nonzero(matrix > 0)
    order = np.argsort(-matrix[rows, columns], kind="stable")[:_MOST_FLOWS]
    pairs = zip(rows[order], columns[order], strict=True)
    return [Flow(names[i], names[j], matrix[i, j].item()) for i, j in pairs]


def _goals(plant: Plant, second_chart: Any) -> dict[str, Goal]:
    instance, today = plant
    methods = [method for method in all_methods().values() if method.kind == instance.kind]
    prover = next((method.name for method in methods if method.proof), None)
    can_weigh = any("trade_off" in method.parameters for method in methods)
    unable = f"not with {instance.kind}"

    def trade_off(against: str, asked: Any, given: Any, needed: str) -> Goal:
        lacks = f"needs {needed}" if given is None else None
        return Goal(
            f"Trade-off: cost against {against}", {"trade_off": asked}, lacks if can_weigh else unable
        )

    return {
        "best": Goal("The best layout", {}),
        "proof": Goal("A proof of the best", {"method": prover}, None if prover else unable),
        "moves": trade_off("moves", "moves", today, "today's layout"),
        "closeness": trade_off("closeness", "closeness", instance.ratings, "ratings"),
        "second": trade_off("a second chart", second_chart, second_chart, "that chart"),
    }


def aimed_at(goal: Goal | None, values: dict[str, Any]) -> dict[str, Any]:
    """A plant's fields, with those that the goal stands for."""
    if goal is None or goal.lacks:
        raise InputError("choose a goal" if goal is None else f"“{goal.label}”: {goal.lacks}")
    return values | {"trade_off": None} | goal.fields
