"""Saying in words how busy the aisles are, and how much floor they take."""

import numpy as np

from swapyard_solver.aisles.problem import AisleProblem
from swapyard_solver.geometry.paths import Point
from swapyard_solver.geometry.paths_traffic import Stretch, busiest
from swapyard_solver.geometry.rectangles import area_of, without
from swapyard_solver.problem import Layout


def busiest_stretch(problem: AisleProblem, layout: Layout) -> str:
    """A phrase that names the stretch of aisle with most traffic. It is empty if nothing travels."""
    stretch = busiest(problem.traffic(layout))
    return "" if stretch is None else described(problem, stretch, problem.doors_of(layout))


def described(problem: AisleProblem, stretch: Stretch, doors: list[Point | None]) -> str:
    """The same phrase, for a caller that has already found the busiest stretch."""
    storeys = problem.storeys
    first, last = (_nearest_door(problem, doors, end) for end in (stretch.start, stretch.end))
    beside = f"near {first}" if first == last else f"between {first} and {last}"
    start, end = ("({:.4g}, {:.4g})".format(*storeys.own(end)) for end in (stretch.start, stretch.end))
    storey = f" on storey {storeys.of(stretch.start[0]) + 1}" * (storeys.count > 1)
    return f"busiest stretch: {beside}{storey}, {start} to {end}, with a flow of {stretch.traffic:,.8g}"


def _nearest_door(problem: AisleProblem, doors: list[Point | None], point: Point) -> str:
    """The department whose door is nearest, of those that have flow."""
    has_flow = np.count_nonzero(problem.flow, axis=0) + np.count_nonzero(problem.flow, axis=1) > 0
    gaps = [
        np.abs(np.subtract(door, point)).sum() if door and is_used else np.inf
        for door, is_used in zip(doors, has_flow, strict=True)
    ]
    return problem.departments[int(np.argmin(gaps))]


def floor_taken(problem: AisleProblem, layout: Layout) -> str:
    """A phrase for the floor that the aisles take."""
    drawn, taken = area_of(problem.drawn_aisles), area_of(without(problem.aisles_of(layout), []))
    designed = f" ({taken - drawn:.6g} of it designed)" * bool(drawn and problem.designs_aisles)
    share = taken / (problem.floor.area + drawn)
    return f"aisles take an area of {taken:.6g}{designed}, {share:.0%} of the floor"
