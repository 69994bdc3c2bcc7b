"""The floor: a box for each site, departments' names, and lines for the heaviest flows."""

import textwrap

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection, PolyCollection

from swapyard_solver.assignment.instance import Instance
from swapyard_solver.plant.grids import column_name
from swapyard_solver.plant.matrices import Array

_OCCUPIED, _FIXED, _SPARE, _BLOCKED = "#e3eef8", "#fbe9c3", "#ffffff", "#b9c0c8"
_LINE = (0.80, 0.29, 0.11)
_MOST_INCHES, _MOST_NAMES = 20.0, 1200
_CORNERS = np.array([(-1, -1), (1, -1), (1, 1), (-1, 1)]) / 2
_LETTER = 0.6 / 72  # inches of width for each point of size


class FloorView:
    """Positions are in units of one box."""

    def __init__(self, instance: Instance) -> None:
        self._instance, self._shape = instance, instance.sites.shape
        self._floors: dict[float, Array] = {}
        self._points = self._positions(np.asarray(instance.sites.coordinates, float))
        corners = self._points if self._shape is None else np.array([(0, 0), np.array(self._shape[::-1]) - 1])
        self._low, self._high = corners.min(axis=0) - 0.55, corners.max(axis=0) + 0.55
        span = self._high - self._low
        longest = max(map(len, instance.departments))
        wanted = 0.55 if longest <= 4 else 0.95 if longest <= 16 else 1.2
        self._box = min(max(wanted, min(1.4, 5.5 / span.max())), _MOST_INCHES / span.max())
        self.inches: tuple[float, float] = tuple(span * self._box)

    def _positions(self, coordinates: Array) -> Array:
        """Points are scaled so that near neighbours just touch, with floors side by side."""
        points = coordinates[:, :2].copy()
        if self._shape is not None:
            return points
        levels = (
            np.unique(coordinates[:, 2:], return_inverse=True)[1].ravel()
            if coordinates.shape[1] > 2
            else np.zeros(len(points), int)
        )
        gaps = np.maximum(*(np.abs(axis[:, None] - axis) for axis in points.T))
        gaps[(gaps == 0) | (levels[:, None] != levels)] = np.inf
        nearest = gaps.min(axis=1)[np.isfinite(gaps.min(axis=1))]
        points = (points - points.min(axis=0)) / (np.quantile(nearest, 0.1) if len(nearest) else 1) * (1, -1)
        points[:, 0] += levels * (points[:, 0].max() + 1.6)
        if levels.any():
            self._floors = {level + 1: points[levels == level] for level in np.unique(levels)}
        return points

    def draw(self, axes: Axes, layout: Array) -> None:
        instance = self._instance
        axes.set(xlim=(self._low[0], self._high[0]), ylim=(self._high[1], self._low[1]))
        axes.set_axis_off()
        colours = np.full(len(self._points), _SPARE)
        colours[layout] = _OCCUPIED
        if instance.allowed is not None:
            colours[layout[instance.allowed.sum(axis=1) == 1]] = _FIXED
        if self._shape is not None:
            self._draw_grid(axes, self._shape)
        for level, points in self._floors.items():
            axes.text(
                points[:, 0].mean(),
                self._low[1],
                f"level {level}",
                ha="center",
                va="bottom",
                color="#555",
                size=8,
            )
        boxes = self._points[:, None] + 0.95 * _CORNERS
        axes.add_collection(
            PolyCollection(list(boxes), facecolors=colours.tolist(), edgecolors="#8a97a5", linewidths=0.6)
        )
        self._draw_flows(axes, self._points[layout])
        if len(layout) <= _MOST_NAMES:
            for name, (x, y), colour in zip(
                instance.departments, self._points[layout], colours[layout], strict=True
            ):
                text, size = self._fitted(name)
                backing = {
                    "boxstyle": "round,pad=0.15",
                    "facecolor": colour,
                    "edgecolor": "none",
                    "alpha": 0.88,
                }
                axes.text(
                    x, y, text, ha="center", va="center", size=size, bbox=backing, color="#14212e", zorder=4
                )

    def _draw_grid(self, axes: Axes, shape: tuple[int, int]) -> None:
        open_cells = set(map(tuple, self._points.tolist()))
        blocked = [(x, y) + 0.95 * _CORNERS for y, x in np.ndindex(shape) if (x, y) not in open_cells]
        axes.add_collection(PolyCollection(blocked, facecolors=_BLOCKED, linewidths=0))
        every = 1 + max(shape) // 50
        for x in range(0, shape[1], every):
            axes.text(x, self._low[1], column_name(x), ha="center", va="bottom", size=8, color="#555")
        for y in range(0, shape[0], every):
            axes.text(self._low[0], y, str(y + 1), ha="right", va="center", size=8, color="#555")

    def _draw_flows(self, axes: Axes, places: Array) -> None:
        """Bowed a little, so that lines along one row do not hide each other."""
        instance = self._instance
        flow = instance.flow if instance.objective == "cost" or instance.ratings is None else instance.ratings
        volume = np.triu(flow + flow.T, 1).astype(float)
        heaviest = np.argsort(volume, axis=None)[-min(2 * len(places) + 4, 120) :]
        heaviest = heaviest[volume.flat[heaviest] > 0]
        if len(heaviest):
            i, j = np.unravel_index(heaviest, volume.shape)
            count = np.count_nonzero(volume > 0)
            which = "all" if len(heaviest) == count else f"the {len(heaviest)} heaviest of"
            note = f"Lines: {which} {count:,} links, by weight"
            axes.text(self._high[0], self._high[1], note, ha="right", va="top", size=8, color="#555")
            weight, along = volume[i, j] / volume.max(), np.linspace(0, 1, 13)[:, None, None]
            bow = (places[j] - places[i])[:, ::-1] * (0.45, -0.45)
            curves = (places[i] + along * (places[j] - places[i]) + along * (1 - along) * bow).transpose(
                1, 0, 2
            )
            colours = [(*_LINE, 0.25 + 0.4 * share) for share in weight]
            # Lines may cover about a twelfth of the floor, so many heavy flows are drawn finer.
            ink = (weight * np.abs(places[j] - places[i]).sum(axis=1)).sum()
            widths = 0.4 + weight * self._box * min(7, 6 * len(places) / max(ink, 1))
            axes.add_collection(
                LineCollection(list(curves), linewidths=widths, colors=colours, capstyle="round", zorder=3)
            )

    def _fitted(self, name: str) -> tuple[str, float]:
        """The name wrapped to its box, in the largest size at which no word is broken if there is one."""
        wide = 1 if name.isascii() or max(name) < "\u2e80" else 1.7
        smallest = min(6.5, self._box * 22)
        for size in (11, 10, 9, 8, 7, smallest):
            letters, lines = (
                max(2, int(0.88 * self._box / (_LETTER * size * wide))),
                max(1, int(0.85 * self._box * 72 / (1.2 * size))),
            )
            wrapped = textwrap.wrap(name, letters, break_long_words=size == smallest)
            if len(wrapped) <= min(lines, 3) and max(map(len, wrapped)) <= letters:
                break
        return "\n".join(wrapped[:lines]) + "…" * (len(wrapped) > lines), size
