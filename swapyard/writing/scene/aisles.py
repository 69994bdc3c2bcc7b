"""Doors, aisles, lifts and storeys, with flows drawn along the aisles as thick as their traffic."""

from collections.abc import Iterator, Sequence
from typing import TypeVar

import numpy as np

from swapyard_solver.aisles.problem import AisleProblem
from swapyard_solver.geometry.paths import Point
from swapyard_solver.geometry.paths_traffic import Stretch, busiest, traffic
from swapyard_solver.geometry.rectangles import area_of, without
from swapyard_solver.machines.problem import MachineProblem
from swapyard_solver.plant.matrices import Array
from swapyard_solver.problem import Layout

from ..stretches import described
from . import styles
from .drawer import Layers, Room
from .machines import MachinesDrawer
from .measures import length_text
from .shapes import Shape, dots, line, rectangles

M = TypeVar("M", bound=MachineProblem)


class TrafficDrawer(MachinesDrawer[M]):
    """For the kinds in which goods go from door to door."""

    def add_ways(
        self, layers: Layers, aisles: Array, doors: Sequence[Point | None], stretches: Sequence[Stretch]
    ) -> None:
        """`aisles` are all of them. A department's own flows then show only when it is pointed at."""
        if len(aisles):
            layers.under.insert(0, Shape(self.outline(aisles), styles.AISLE))
        if busiest(stretches):
            narrowest = aisles[:, 2:].min() * self.scale if len(aisles) else 0
            lines = self._traffic(stretches, float(np.clip(0.65 * narrowest, 7, 18)))
            layers.on_demand += layers.flows
            layers.flows = []
            # The departments trim the lines' ends, unless there is no aisle to show the lines in.
            (layers.under if len(aisles) else layers.over).extend(lines)
        if placed := [door for door in doors if door is not None]:
            radius = float(np.clip(self.pitch / 16, 2, 4.5))
            layers.over.append(Shape(dots(self.in_pixels(placed).tolist(), radius), styles.DOOR))

    def _traffic(self, stretches: Sequence[Stretch], widest: float) -> Iterator[Shape]:
        most = busiest(stretches)
        drawn = sorted((each for each in stretches if each.kind != "lift"), key=lambda each: each == most)
        ends = self.in_pixels([end for each in drawn for end in (each.start, each.end)]).reshape(-1, 2, 2)
        heaviest = max(each.traffic for each in drawn)
        for stretch, its in zip(drawn, ends.tolist(), strict=True):
            style = styles.BUSIEST if stretch == most else styles.TRAFFIC
            yield Shape(line(its), style._replace(width=max(0.8, widest * stretch.traffic / heaviest)))


class AislesDrawer(TrafficDrawer[AisleProblem]):
    def __init__(self, problem: AisleProblem, room: Room) -> None:
        super().__init__(problem, room)
        self._lifts: list[Shape] = []
        if len(problem.storeys.lifts):
            boxes = self.in_pixels(problem.storeys.lifts).tolist()
            crosses = (
                line([(x, y), (x + w, y + h)]) + line([(x + w, y), (x, y + h)]) for x, y, w, h in boxes
            )
            self._lifts = [Shape(rectangles(boxes) + "".join(crosses), styles.LIFT)]
        self.ground = [*self.ground, *self._lifts]  # for the empty floor; a layout's aisles cover these

    def storeys(self) -> tuple[float, Sequence[float]]:
        storeys = self.problem.storeys
        return storeys.width, storeys.outlines[:, 0].tolist()

    def layers(self, layout: Layout) -> Layers:
        layers, served = super().layers(layout), self.problem.served(layout)
        with_doors = [department for department, door in enumerate(served.doors) if door is not None]
        flow = self.flow[np.ix_(with_doors, with_doors)]
        stretches = traffic(served.network, [served.doors[k] for k in with_doors], flow)
        layers.under += self._lifts
        self.add_ways(layers, served.network.aisles, served.doors, stretches)
        if most := busiest(stretches):
            words = described(self.problem, most, served.doors)
            layers.notes = [words[0].upper() + words[1:]]
        if by_lift := sum(each.traffic for each in stretches if each.kind == "lift"):
            layers.notes.append(f"Lifts carry {length_text(round(by_lift, 2))} from storey to storey")
        return layers

    def aisle_area(self, layout: Layout) -> tuple[float, float]:
        designed = without(self.problem.designed_of(layout), [self.problem.drawn_aisles])
        return super().aisle_area(layout)[0], area_of(designed)
