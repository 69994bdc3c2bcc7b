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

from ..text import scores
from . import PlotData
from .charts import draw_convergence, draw_flow_against_distance
from .floor import FloorView

_FONTS_FOR_OTHER_SCRIPTS = (
    "Noto Sans CJK JP",
    "Microsoft YaHei",
    "PingFang SC",
    "Arial Unicode MS",
    "Noto Sans",
)
_MARGIN, _TITLE, _GAP = 0.25, 0.45, 0.4  # inches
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
    shown = {
        "today": ("Today", data.today),
        "layout": (textwrap.shorten(instance.name, 60, placeholder="…") or instance.name[:60], data.layout),
    }
    panels = [
        (title, layout) for part, (title, layout) in shown.items() if part in parts and layout is not None
    ]
    view = None if instance.sites.coordinates is None else FloorView(instance)
    width, height = view.inches if view else (7.0, 4.2)
    stacked = width > 1.7 * height  # wide floors go one above the other
    across, down = (1, len(panels)) if stacked or not panels else (len(panels), 1)
    chart_height = 2.6 * ("history" in parts)
    whole_width = max(across * (width + _GAP) - _GAP, 5.5) + 2 * _MARGIN
    whole_height = down * (height + _TITLE + _MARGIN) + (chart_height + _TITLE) * bool(chart_height) + 0.05
    figure = Figure(figsize=(whole_width, whole_height))

    def axes(left: float, top: float, wide: float, tall: float, is_chart: bool) -> Any:
        side, below = _CHART_MARGINS if is_chart else (0, 0)
        box = (left + side, whole_height - top - tall + below, wide - side, tall - below)
        return figure.add_axes(
            (box[0] / whole_width, box[1] / whole_height, box[2] / whole_width, box[3] / whole_height)
        )

    for index, (title, layout) in enumerate(panels):
        row, column = (index, 0) if stacked else (0, index)
        panel = axes(
            _MARGIN + column * (width + _GAP),
            _TITLE + row * (height + _TITLE + _MARGIN),
            width,
            height,
            view is None,
        )
        if view:
            view.draw(panel, layout)
        else:
            draw_flow_against_distance(panel, instance, layout)
        panel.set_title(
            f"{title}: {scores(instance.cost_at(layout), instance.closeness_at(layout))}",
            pad=16 if view else 6,
        )
    if chart_height:
        top = down * (height + _TITLE + _MARGIN) + _TITLE
        draw_convergence(
            axes(_MARGIN, top, whole_width - 2 * _MARGIN, chart_height, True),
            data.history,
            instance.objective,
        )
    return figure
