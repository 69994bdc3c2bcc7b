"""Drawing a layout of sites: on its floor, or as a chart where the sites have no places."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import PolyCollection

from swapyard_solver.assignment.instance import Instance
from swapyard_solver.plant.grids import column_name
from swapyard_solver.problem import Layout

from .charts import INK, PLAIN_NUMBERS
from .geometry import site_positions
from .lettering import fitted, write_name
from .links import draw_links

_OCCUPIED, _FIXED, _SPARE, _BLOCKED = "#e3eef8", "#fbe9c3", "#ffffff", "#b9c0c8"
_MOST_INCHES, _MOST_NAMES = 20.0, 1200
_BOX_INCHES = ((4, 0.55), (16, 0.95), (np.inf, 1.2))  # for names of up to so many letters
_CORNERS = np.array([(-1, -1), (1, -1), (1, 1), (-1, 1)]) / 2
_MOST_POINTS = 2500


class FlowAgainstDistance:
    """A point for each pair with a flow. A good layout leaves the top right empty."""

    inches, has_axes = (7.0, 4.2), True

    def __init__(self, instance: Instance) -> None:
        self._instance = instance

    def draw(self, axes: Axes, layout: Layout) -> None:
        moving = self._instance.flow != 0
        np.fill_diagonal(moving, False)
        flow, distance = self._instance.flow[moving], self._instance.distance[np.ix_(layout, layout)][moving]
        every = max(1, len(flow) // _MOST_POINTS)
        points = np.unique(np.column_stack([distance[::every], flow[::every]]), axis=0)
        axes.scatter(points[:, 0], points[:, 1], s=14, color=INK, alpha=0.45, linewidths=0)
        axes.set(xlabel="distance between two departments' sites", ylabel="flow between them")
        axes.yaxis.set_major_formatter(PLAIN_NUMBERS)
        axes.grid(alpha=0.25)


class SitesView:
    """A box for each site, departments' names, and lines for the heaviest flows. Its unit is one box."""

    has_axes = False

    def __init__(self, instance: Instance) -> None:
        self._instance, self._shape = instance, instance.sites.shape
        self._points, self._levels = site_positions(instance.sites)
        corners = self._points if self._shape is None else np.array([(0, 0), np.array(self._shape[::-1]) - 1])
        self._low, self._high = corners.min(axis=0) - 0.55, corners.max(axis=0) + 0.55
        span = self._high - self._low
        longest = max(map(len, instance.departments))
        wanted = next(inches for letters, inches in _BOX_INCHES if longest <= letters)
        self._box = min(max(wanted, min(1.4, 5.5 / span.max())), _MOST_INCHES / span.max())
        self.inches: tuple[float, float] = tuple(span * self._box)

    def draw(self, axes: Axes, layout: Layout) -> None:
        instance, sites = self._instance, np.array(layout)
        axes.set(xlim=(self._low[0], self._high[0]), ylim=(self._high[1], self._low[1]))
        axes.set_axis_off()
        colours = np.full(len(self._points), _SPARE)
        colours[sites] = _OCCUPIED
        if instance.allowed is not None:
            colours[sites[instance.allowed.sum(axis=1) == 1]] = _FIXED
        if self._shape is not None:
            self._draw_grid(axes, self._shape)
        if self._levels.any():
            for level in np.unique(self._levels):
                middle = self._points[self._levels == level, 0].mean()
                axes.text(
                    middle, self._low[1], f"level {level + 1}", ha="center", va="bottom", color="#555", size=8
                )
        boxes = self._points[:, None] + 0.95 * _CORNERS
        axes.add_collection(
            PolyCollection(list(boxes), facecolors=colours.tolist(), edgecolors="#8a97a5", linewidths=0.6)
        )
        draw_links(axes, instance, self._points[layout], 1, self._box)
        if len(layout) <= _MOST_NAMES:
            for name, (x, y), colour in zip(
                instance.departments, self._points[layout], colours[layout], strict=True
            ):
                write_name(axes, x, y, fitted(name, self._box, self._box), colour)

    def _draw_grid(self, axes: Axes, shape: tuple[int, int]) -> None:
        open_cells = set(map(tuple, self._points.tolist()))
        blocked = [(x, y) + 0.95 * _CORNERS for y, x in np.ndindex(shape) if (x, y) not in open_cells]
        axes.add_collection(PolyCollection(blocked, facecolors=_BLOCKED, linewidths=0))
        every = 1 + max(shape) // 50
        for x in range(0, shape[1], every):
            axes.text(x, self._low[1], column_name(x), ha="center", va="bottom", size=8, color="#555")
        for y in range(0, shape[0], every):
            axes.text(self._low[0], y, str(y + 1), ha="right", va="center", size=8, color="#555")
