"""What a layout with aisles must meet, as the checks and the refusals read it."""

from functools import cached_property

import numpy as np

from ..geometry.floor import Cell
from ..geometry.paths import Network, straight_aisles
from ..geometry.rectangles import NOWHERE, TOLERANCE, Array, common_spans, without
from ..machines.problem import MachineProblem
from .storeys import Storeys


class AisleRequirements(MachineProblem):
    """The aisles and doors that an `AisleProblem` asks for, which it fills in."""

    aisle_width: float  # of those that are designed; 0 if only the drawn ones are used
    needs_door: Array
    storeys: Storeys

    @property
    def designs_aisles(self) -> bool:
        return self.aisle_width > 0

    @property
    def tolerance(self) -> float:
        """The length by which rounding may part two edges that meet."""
        return TOLERANCE * max(self.floor.width, self.floor.depth)

    @cached_property
    def drawn_aisles(self) -> Array:
        """The floor plan's aisles and lifts, as straight rectangles that do not overlap."""
        cells = self.floor.cells
        return NOWHERE if cells is None else straight_aisles(self.floor.region(cells == Cell.AISLE))

    @cached_property
    def drawn_network(self) -> Network:
        return Network(self.drawn_aisles, self.storeys.links)

    def network(self, designed: Array = NOWHERE) -> Network:
        """The drawn aisles, these designed ones and the lifts."""
        if not len(designed):
            return self.drawn_network
        return Network(np.vstack([self.drawn_aisles, designed]), self.storeys.links)

    @property
    def longest_sides(self) -> Array:
        """The longest side that each department's limits allow it as a rectangle."""
        return self.areas / np.maximum(self.least_sides, self.slack)

    @cached_property
    def door_walls(self) -> Array:
        """The unbroken wall that each department must share with an aisle. Machines have 0."""
        walls = np.full(self.size, self.aisle_width)
        if not self.designs_aisles:
            walls[:] = self._narrowest_drawn_aisle()
            # No width was asked for, so a wide hall does not shut out a small room.
            too_small = self.longest_sides < walls * (1 - TOLERANCE)
            walls[too_small] = np.sqrt(self.areas[too_small])
        return np.where(self.needs_door & ~self.footprints.is_machine, walls, 0.0)

    def _narrowest_drawn_aisle(self) -> float:
        """The greatest width that the drawn aisles have throughout, lifts apart."""
        lanes = self.drawn_network.lanes
        widths = lanes[:, 2:].min(axis=1)
        for width in np.unique(widths)[::-1].tolist():
            if not len(without(self.drawn_aisles, [lanes[widths >= width], self.storeys.lifts])):
                return width
        return 0.0

    @cached_property
    def _drawn_lanes_joined(self) -> Array:
        lanes = self.drawn_network.lanes
        return np.isfinite(self.drawn_network.distances(lanes[:, :2] + lanes[:, 2:] / 2))

    def separate_networks(self, designed: Array = NOWHERE) -> list[Array]:
        """The aisles, parted wherever no opening as wide as an aisle joins them."""
        from scipy.sparse.csgraph import connected_components

        drawn = len(self.drawn_network.lanes)
        aisles = np.vstack([self.drawn_network.lanes, designed])
        across, down = common_spans(aisles, aisles)
        widths = aisles[:, 2:].min(axis=1).clip(max=self.aisle_width)
        is_wide = np.maximum(across, down) >= np.minimum(widths[:, None], widths) - self.tolerance
        joined = is_wide & (np.minimum(across, down) >= -self.tolerance)
        joined[:drawn, :drawn] = self._drawn_lanes_joined
        count, parts = connected_components(joined, directed=False) if len(aisles) else (0, [])
        return [aisles[parts == part] for part in range(count)]

    @cached_property
    def drawn_networks(self) -> list[Array]:
        return self.separate_networks()
