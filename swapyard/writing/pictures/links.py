"""Lines for the heaviest flows on a floor."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection

from swapyard_solver.plant.matrices import Array

from .geometry import heaviest_links

_LINE = (0.80, 0.29, 0.11)


def draw_links(axes: Axes, instance: Any, places: Array, pitch: float, pitch_inches: float) -> None:
    """Join departments at `places`, of which neighbours are about `pitch` apart.

    The lines are bowed a little, so that those along one row do not hide each other.
    """
    links = heaviest_links(instance)
    if not links.total:
        return
    below: dict[str, Any] = {"xycoords": "axes fraction", "xytext": (0, -3), "textcoords": "offset points"}
    axes.annotate(links.note, (1, 0), ha="right", va="top", size=8, color="#555", **below)
    weight, span = links.volume / links.volume.max(), places[links.second] - places[links.first]
    along = np.linspace(0, 1, 13)[:, None, None]
    curves = places[links.first] + along * span + along * (1 - along) * span[:, ::-1] * (0.45, -0.45)
    # Lines may cover about a twelfth of the floor, so many heavy flows are drawn finer.
    ink = (weight * np.abs(span).sum(axis=1)).sum() / pitch
    widths = 0.4 + weight * pitch_inches * min(7, 6 * len(places) / max(ink, 1))
    colours = [(*_LINE, 0.25 + 0.4 * share) for share in weight]
    lines = list(curves.transpose(1, 0, 2))
    axes.add_collection(LineCollection(lines, linewidths=widths, colors=colours, capstyle="round", zorder=3))
