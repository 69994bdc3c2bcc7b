"""What the page says of a draft before any search: what was understood of it, and any warnings."""

import logging
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from swapyard_solver.plant.matrices import Number

from ...options import with_labels
from ...reading.plants import CheckedPlant
from ...writing.kinds import writers_of
from ...writing.scene.drawer import ON_A_PAGE
from ...writing.scene.shapes import Scene
from ..goals import Goal, goals_for

_MOST_REMARKS = 30
_MOST_FLOWS = 10


class Flow(NamedTuple):
    source: str
    target: str
    amount: Number


@dataclass(frozen=True)
class Preview:
    """What the page shows of a plant. It is kept in place of the plant, which may be large."""

    name: str
    summary: str
    departments: list[str]
    floor: str
    scene: Scene
    today_cost: Number | None
    measure: str  # what `heaviest` lists: flows or ratings
    heaviest: list[Flow]
    goals: dict[str, Goal]


class Remarks(logging.Handler):
    """Collects the notes and warnings that the readers log on the current thread."""

    def __init__(self) -> None:
        super().__init__(logging.INFO)
        self._thread = threading.get_ident()
        self.notes: list[str] = []
        self.warnings: list[str] = []

    def emit(self, record: logging.LogRecord) -> None:
        kept = self.warnings if record.levelno >= logging.WARNING else self.notes
        if record.thread == self._thread and len(kept) < _MOST_REMARKS:
            kept.append(with_labels(record.getMessage()))


@contextmanager
def collected_remarks() -> Iterator[Remarks]:
    remarks, logger = Remarks(), logging.getLogger("swapyard")
    logger.addHandler(remarks)
    try:
        yield remarks
    finally:
        logger.removeHandler(remarks)


def preview_of(plant: CheckedPlant, values: dict[str, Any], summary: str) -> Preview:
    instance, today, _ = plant
    drawer, by_cost = writers_of(instance).drawer(instance, ON_A_PAGE), instance.objective == "cost"
    return Preview(
        name=instance.name,
        summary=summary,
        departments=list(instance.departments),
        floor=drawer.described,
        scene=drawer.draw(today),
        today_cost=None if today is None else instance.measure(today)[0],
        measure="flows" if by_cost else "ratings",
        heaviest=_heaviest(instance.departments, instance.flow if by_cost else instance.ratings),
        goals=goals_for(plant, values.get("trade_off")),
    )


def _heaviest(names: Any, matrix: Any) -> list[Flow]:
    rows, columns = np.nonzero(matrix > 0)
    order = np.argsort(-matrix[rows, columns], kind="stable")[:_MOST_FLOWS]
    pairs = zip(rows[order], columns[order], strict=True)
    return [Flow(names[i], names[j], matrix[i, j].item()) for i, j in pairs]
