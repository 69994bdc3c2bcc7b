"""One or two rows along a straight aisle."""

import numpy as np

from swapyard_solver.geometry.paths_traffic import Stretch, busiest
from swapyard_solver.geometry.rectangles import area_of
from swapyard_solver.plant.matrices import Array
from swapyard_solver.problem import Layout
from swapyard_solver.rows.problem import RowProblem

from .aisles import TrafficDrawer
from .drawer import Layers


class RowsDrawer(TrafficDrawer[RowProblem]):
    def _aisle(self, layout: Layout) -> Array:
        """One rectangle, or none if the aisle has no width."""
        whole = self.problem.layout(self.problem.regions(layout), self.problem.facings(layout))
        return np.array(whole[-1]["aisles"], float).reshape(-1, 4)

    def layers(self, layout: Layout) -> Layers:
        layers, aisle, doors = super().layers(layout), self._aisle(layout), self.problem.doors_of(layout)
        middle = float(aisle[0, 1] + aisle[0, 3] / 2 if len(aisle) else np.median(doors[:, 1]))
        order = np.argsort(doors[:, 0], kind="stable")
        flow = self.flow[np.ix_(order, order)].astype(float)
        eastward = np.triu(flow + flow.T, 1)  # each pair's flow, as if it all went from west to east
        joining, leaving = eastward.sum(axis=1), eastward.sum(axis=0)
        passing = np.cumsum(joining - leaving).tolist()
        points = [(x, y) for x, y in doors[order].tolist()]
        along = [
            Stretch((points[k][0], middle), (points[k + 1][0], middle), passing[k], "aisle")
            for k in range(len(points) - 1)
            if points[k][0] < points[k + 1][0] and passing[k] > 1e-9 * joining.sum()
        ]
        at_doors = zip(points, (joining + leaving).tolist(), strict=True)
        across = [Stretch((x, y), (x, middle), amount, "door") for (x, y), amount in at_doors if amount > 0]
        self.add_ways(layers, aisle, points, along + across)
        if most := busiest(along):
            xs, names = doors[:, 0].tolist(), self.problem.departments
            west, east = (names[xs.index(x)] for x, _ in (most.start, most.end))
            layers.notes = [f"Busiest stretch: between {west} and {east}, with a flow of {most.traffic:,.8g}"]
        return layers

    def aisle_area(self, layout: Layout) -> tuple[float, float]:
        return 0.0, area_of(self._aisle(layout))
