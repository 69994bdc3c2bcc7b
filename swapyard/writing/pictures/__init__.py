"""Pictures of layouts, as SVG or PNG. Matplotlib is imported only when a PNG is drawn."""

import os

from ..saving import checked_output, save
from .sheet import FrontData, PlotData, sheet_of
from .svg import as_svg

__all__ = ["KINDS", "FrontData", "PlotData", "render", "save_picture"]

KINDS = ("svg", "png")


def render(data: PlotData, kind: str, parts: tuple[str, ...] = ("today", "layout", "history")) -> bytes:
    if kind == "svg":
        return as_svg(*sheet_of(data, parts))
    from .png import as_png

    return as_png(*sheet_of(data, parts))


def save_picture(data: PlotData, path: str | os.PathLike[str]) -> None:
    save(path, render(data, checked_output(path, KINDS)))
