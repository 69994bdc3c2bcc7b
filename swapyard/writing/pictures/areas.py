"""Drawing a layout of areas to scale."""

import math

import numpy as np
from matplotlib.axes import Axes
from matplotlib.patches import PathPatch
from matplotlib.path import Path

from swapyard_solver.areas.instance import AreaInstance
from swapyard_solver.geometry import rectangles as geometry
from swapyard_solver.geometry.floor import Cell
from swapyard_solver.geometry.outlines import label_box, outlines
from swapyard_solver.plant.matrices import Array
from swapyard_solver.problem import Layout

from ..colours import CELL_COLOURS, colour_of
from .charts import PLAIN_NUMBERS
from .lettering import fitted, write_name
from .links import draw_links

_DEPARTMENT_INCHES = 1.05  # the side of a department of average area
_LEAST_INCHES, _MOST_INCHES = 5.5, 20.0  # of the floor's longer side
_RULER_INCHES = 0.35  # at the left, for the distances down the floor


class AreasView:
    """The floor, each department's region and name, and lines for the heaviest flows."""

    has_axes = False

    def __init__(self, instance: AreaInstance) -> None:
        self._instance, floor = instance, instance.floor
        self._pitch = math.sqrt(instance.areas.mean())
        longer = max(floor.width, floor.depth)
        wanted = _DEPARTMENT_INCHES * longer / self._pitch
        self._scale = min(max(wanted, _LEAST_INCHES), _MOST_INCHES) / longer  # inches to a unit of the floor
        self.inches = (floor.width * self._scale + _RULER_INCHES, max(floor.depth * self._scale, 0.3))

    def draw(self, axes: Axes, layout: Layout) -> None:
        instance = self._instance
        self._draw_floor(axes)
        regions = instance.regions(layout)
        for index, (name, region) in enumerate(zip(instance.departments, regions, strict=True)):
            colour = colour_of(instance, index)
            _fill(axes, region, colour, "#5d6b79", 0.8)
            x, y, width, height = label_box(region)
            wide, tall = width * self._scale, height * self._scale
            level, upright = fitted(name, wide, tall), fitted(name, tall, wide)
            turned = tall > 1.3 * wide and upright[1] > level[1]
            lettering = upright if turned else level
            write_name(axes, x + width / 2, y + height / 2, lettering, colour, 90 * turned)
        centres = np.array([geometry.centroid(region) for region in regions])
        draw_links(axes, instance, centres, self._pitch, min(1.2, self._pitch * self._scale))

    def _draw_floor(self, axes: Axes) -> None:
        floor = self._instance.floor
        axes.set(xlim=(0, floor.width), ylim=(floor.depth, 0), aspect="equal", anchor="NE")
        axes.spines[:].set_visible(False)
        axes.xaxis.tick_top()
        axes.tick_params(labelsize=7, colors="#555", length=2, pad=1)
        for axis in (axes.xaxis, axes.yaxis):
            axis.set_major_formatter(PLAIN_NUMBERS)
        if floor.cells is None:
            _fill(axes, floor.outline, CELL_COLOURS[Cell.OPEN], "#33404d", 1.4)
            return
        _fill(axes, floor.region(floor.cells != Cell.OUTSIDE), CELL_COLOURS[Cell.OPEN], "#33404d", 1.4)
        for kind in (Cell.BLOCKED, Cell.AISLE):
            if (floor.cells == kind).any():
                _fill(axes, floor.region(floor.cells == kind), CELL_COLOURS[kind], "none", 0)


def _fill(axes: Axes, region: Array, colour: str, edge: str, line_width: float) -> None:
    loops = [Path(np.vstack([loop, loop[:1]]), closed=True) for loop in outlines(region)]
    shape = Path.make_compound_path(*loops)
    axes.add_patch(PathPatch(shape, facecolor=colour, edgecolor=edge, linewidth=line_width, clip_on=False))
