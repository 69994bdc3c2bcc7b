"""Machines, with their fronts and the room that is kept free beside them."""

from typing import TypeVar

import numpy as np

from swapyard_solver.machines.problem import MachineProblem
from swapyard_solver.plant.departments import FACINGS
from swapyard_solver.plant.matrices import Array
from swapyard_solver.problem import Layout

from . import styles
from .areas import AreasDrawer
from .drawer import Layers, Table
from .shapes import Box, Shape, Tile, rectangles

M = TypeVar("M", bound=MachineProblem)


class MachinesDrawer(AreasDrawer[M]):
    def tile(self, department: int, region: Array) -> Tile:
        tile = super().tile(department, region)
        if not self.problem.footprints.is_machine[department]:
            return tile
        return tile._replace(style=tile.style._replace(stroke=styles.QUIET))

    def layers(self, layout: Layout) -> Layers:
        layers, facings = super().layers(layout), self.problem.facings(layout)
        if rooms := [strip for strips in self.problem.rooms(layout) for strip in strips]:
            layers.under.append(Shape(rectangles(self.in_pixels(np.vstack(rooms)).tolist()), styles.ROOM))
        fronts = [_front(layers.tiles[k].room, facings[k]) for k in self.problem.footprints.machines]
        if fronts:
            layers.over.append(Shape(rectangles(fronts), styles.FRONT))
        return layers

    def _facing_words(self, layout: Layout) -> list[str]:
        each = zip(self.problem.facings(layout), self.problem.footprints.is_machine, strict=True)
        return [FACINGS[facing] if is_machine else "" for facing, is_machine in each]

    def places(self, layout: Layout) -> list[str]:
        each = zip(super().places(layout), self._facing_words(layout), strict=True)
        return [f"{place}, facing {facing}" if facing else place for place, facing in each]

    def table_of_areas(self, layout: Layout) -> Table:
        table, facings = super().table_of_areas(layout), self._facing_words(layout)
        if not any(facings):
            return table
        rows = [[*row, facing] for row, facing in zip(table.rows, facings, strict=True)]
        return Table([*table.headings, "Faces"], rows, [[*row, ""] for row in table.totals])


def _front(footprint: Box, facing: int) -> Box:
    """A bar just inside the side that faces that way."""
    left, top, width, height = footprint
    thick = min(3.5, min(width, height) / 6)
    return {
        "south": (left, top + height - thick, width, thick),
        "west": (left, top, thick, height),
        "north": (left, top, width, thick),
        "east": (left + width - thick, top, thick, height),
    }[FACINGS[facing]]
