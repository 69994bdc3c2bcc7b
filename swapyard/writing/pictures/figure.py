"""Laying panels out on one figure."""

import io
import textwrap
import threading
import warnings
from functools import cache
from typing import Any

import matplotlib
from matplotlib.figure import Figure
from matplotlib.font_manager import fontManager

from ..kinds import writers_of
from ..text import scores
from . import PlotData
from .charts import draw_convergence

_FONTS_FOR_OTHER_SCRIPTS = (
    "Noto Sans CJK JP",
    "Microsoft YaHei",
    "PingFang SC",
    "Arial Unicode MS",
    "Noto Sans",
)
_MARGIN, _TITLE, _GAP = 0.25, 0.45, 0.4  # inches
_HISTORY_HEIGHT, _FRONT_HEIGHT = 2.6, 3.6
_CHART_MARGINS = (0.95, 0.55)  # left and below, for the axes' labels
_drawing = threading.Lock()  # Matplotlib's settings are global


@cache
def _settings() -> Any:
    installed = {font.name for font in fontManager.ttflist}
    return {
        "font.family": [
            "DejaVu Sans",
            *(name for name in _FONTS_FOR_OTHER_SCRIPTS if name in installed),
            "sans-serif",
        ],
        "svg.fonttype": "none",  # names stay text, to search and to read aloud
        "text.parse_math": False,
        "text.usetex": False,
        "axes.spines.top": False,
        "axes.spines.right": False,
        "axes.titlelocation": "left",
        "axes.titlesize": 12,
    }


def draw(data: PlotData, kind: str, parts: tuple[str, ...]) -> bytes:
    with _drawing, matplotlib.rc_context(_settings()), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing|Matplotlib currently does not support")
        file = io.BytesIO()
        figure = _figure(data, parts)
        figure.savefig(
            file, format=kind, dpi=min(130, 5000 / max(figure.get_size_inches())), facecolor="white"
        )
        return file.getvalue()


def _figure(data: PlotData, parts: tuple[str, ...]) -> Figure:
    instance = data.instance
    name = textwrap.shorten(instance.name, 60, placeholder="…") or instance.name[:60]
    shown = {"today": ("Today", data.today), "layout": (name, data.layout)}
    panels = [(title, layout) for part, (title, layout) in shown.items() if part in parts and layout]
    view = writers_of(instance).floor_view(instance)
    width, height = view.inches
    stacked = width > 1.7 * height  # wide floors go one above the other
    across, down = (1, len(panels)) if stacked or not panels else (len(panels), 1)
    floors_height = down * (height + _TITLE + _MARGIN)
    chart_height = (_FRONT_HEIGHT if data.front else _HISTORY_HEIGHT) * ("history" in parts)
    whole_width = max(across * (width + _GAP) - _GAP, 5.5) + 2 * _MARGIN
    figure = Figure(figsize=(whole_width, floors_height + (chart_height and chart_height + _TITLE) + 0.05))

    for index, (title, layout) in enumerate(panels):
        row, column = (index, 0) if stacked else (0, index)
        left, top = _MARGIN + column * (width + _GAP), _TITLE + row * (height + _TITLE + _MARGIN)
        panel = _add_axes(figure, (left, top, width, height), view.has_axes)
        view.draw(panel, layout)
        measured = scores(*instance.measure(layout))
        panel.set_title(f"{title}: {measured}", pad=6 if view.has_axes else 16)
    if chart_height:
        box = (_MARGIN, floors_height + _TITLE, whole_width - 2 * _MARGIN, chart_height)
        _draw_chart(_add_axes(figure, box, has_labels=True), data)
    return figure


def _add_axes(figure: Figure, box: tuple[float, float, float, float], has_labels: bool) -> Any:
    """Axes within a box of left, top, width and height in inches, with room for any labels."""
    left, top, width, height = box
    side, below = _CHART_MARGINS if has_labels else (0, 0)
    whole_width, whole_height = figure.get_size_inches()
    bottom = whole_height - top - height + below
    return figure.add_axes(
        (
            (left + side) / whole_width,
            bottom / whole_height,
            (width - side) / whole_width,
            (height - below) / whole_height,
        )
    )


def _draw_chart(axes: Any, data: PlotData) -> None:
    if data.front is None:
        draw_convergence(axes, data.history, data.instance.objective)
    else:
        from ...trade_off import draw_front

        draw_front(axes, *data.front)
