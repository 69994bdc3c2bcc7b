"""Pictures of layouts, as SVG or PNG. Matplotlib is imported only when a PNG is drawn."""

import os
from collections.abc import Sequence

from ..saving import checked_output, save
from ..scene.shapes import Panel, Point, Scene
from .sheet import FrontData, PlotData, sheet_of
from .svg import as_svg

__all__ = ["KINDS", "FrontData", "PlotData", "render", "save_picture", "save_scene"]

KINDS = ("svg", "png")


def render(data: PlotData, kind: str, parts: tuple[str, ...] = ("today", "layout", "history")) -> bytes:
    return _as_kind(kind, *sheet_of(data, parts))


def _as_kind(kind: str, panels: Sequence[Panel], size: Point) -> bytes:
    if kind == "svg":
        return as_svg(panels, size)
    from .png import as_png

    return as_png(panels, size)


def save_picture(data: PlotData, path: str | os.PathLike[str]) -> None:
    save(path, render(data, checked_output(path, KINDS)))


def save_scene(scene: Scene, path: str | os.PathLike[str]) -> None:
    """One scene alone, such as a chart."""
    save(path, _as_kind(checked_output(path, KINDS), [Panel(scene, (0, 0))], scene.frame[2:]))
