"""Pictures of layouts, as SVG or PNG. Matplotlib is imported only when one is drawn."""

import os
from typing import Any, NamedTuple

from swapyard_db.queries.layout_queries import Convergence
from swapyard_solver.problem import Layout

from ..saving import checked_output, save

KINDS = ("svg", "png")


class FrontData(NamedTuple):
    """A trade-off's curve, where today's layout stands, and which point is shown, counting from 1."""

    points: list[dict[str, Any]]
    today: Any
    chosen: int


class PlotData(NamedTuple):
    """All that a picture shows. With a front, that is drawn in place of the history."""

    instance: Any
    layout: Layout
    today: Layout | None
    history: Convergence
    front: FrontData | None = None


def render(data: PlotData, kind: str, parts: tuple[str, ...] = ("today", "layout", "history")) -> bytes:
    from .figure import draw

    return draw(data, kind, parts)


def save_picture(data: PlotData, path: str | os.PathLike[str]) -> None:
    save(path, render(data, checked_output(path, KINDS)))
