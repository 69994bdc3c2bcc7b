"""Pictures of layouts, as SVG or PNG. Matplotlib is imported only when one is drawn."""

import os
from typing import NamedTuple

from swapyard_db.queries.layout_queries import Convergence
from swapyard_solver.assignment.instance import Instance
from swapyard_solver.plant.matrices import Array

from ..formats.writing import checked_output, save

KINDS = ("svg", "png")


class PlotData(NamedTuple):
    instance: Instance
    layout: Array
    today: Array | None
    history: Convergence


def render(data: PlotData, kind: str, parts: tuple[str, ...] = ("today", "layout", "history")) -> bytes:
    from .figure import draw

    return draw(data, kind, parts)


def save_picture(data: PlotData, path: str | os.PathLike[str]) -> None:
    save(path, render(data, checked_output(path, KINDS)))
