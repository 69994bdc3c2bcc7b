"""Lines for the heaviest flows on a floor."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection

from swapyard_solver.plant.matrices import Array

_LINE = (0.80, 0.29, 0.11)
_MOST_LINES = 120


def draw_links(axes: Axes, instance: Any, places: Array, pitch: float, pitch_inches: float) -> None:
    """Join departments at `places`, of which neighbours are about `pitch` apart.

    The lines are bowed a little, so that those along one row do not hide each other.
    """
    flow = instance.flow if instance.objective == "cost" or instance.ratings is None else instance.ratings
    volume = np.triu(flow + flow.T, 1).astype(float)
    heaviest = np.argsort(volume, axis=None)[-min(2 * len(places) + 4, _MOST_LINES) :]
    heaviest = heaviest[volume.flat[heaviest] > 0]
    if not len(heaviest):
        return
    count = np.count_nonzero(volume > 0)
    which = "all" if len(heaviest) == count else f"the {len(heaviest)} heaviest of"
    note = f"Lines: {which} {count:,} links, by weight"
    axes.text(1, 0, note, transform=axes.transAxes, ha="right", va="top", size=8, color="#555")
    i, j = np.unravel_index(heaviest, volume.shape)
    weight, span = volume[i, j] / volume.max(), places[j] - places[i]
    along = np.linspace(0, 1, 13)[:, None, None]
    curves = places[i] + along * span + along * (1 - along) * span[:, ::-1] * (0.45, -0.45)
    # Lines may cover about a twelfth of the floor, so many heavy flows are drawn finer.
    ink = (weight * np.abs(span).sum(axis=1)).sum() / pitch
    widths = 0.4 + weight * pitch_inches * min(7, 6 * len(places) / max(ink, 1))
    colours = [(*_LINE, 0.25 + 0.4 * share) for share in weight]
    lines = list(curves.transpose(1, 0, 2))
    axes.add_collection(LineCollection(lines, linewidths=widths, colors=colours, capstyle="round", zorder=3))
