"""An order in which the moves can be made, so that no department arrives where another still stands."""

from typing import Any

import numpy as np

from swapyard_solver.geometry.rectangles import TOLERANCE, area_of, common_area
from swapyard_solver.problem import Layout, Problem

from ..writing.kinds import writers_of
from ..writing.scene.drawer import ON_A_PAGE

ASIDE = "set aside"


def moves_in_order(problem: Problem, layout: Layout, today: Layout) -> list[dict[str, Any]]:
    """Where departments wait for each other in a ring, one of them is first set aside."""
    drawer = writers_of(problem).drawer(problem, ON_A_PAGE)
    old_places, new_places = drawer.places(today), drawer.places(layout)
    moving = np.flatnonzero(problem.moved(layout, today)).tolist()
    waits_for = _who_is_in_the_way(moving, layout, today)
    steps, aside = list[dict[str, Any]](), set[int]()
    while waits_for:
        ready = next((index for index, others in waits_for.items() if not others), None)
        leaving = _best_to_set_aside(waits_for) if ready is None else ready
        old = ASIDE if leaving in aside else old_places[leaving]
        new = ASIDE if ready is None else new_places[leaving]
        steps.append(
            {"step": len(steps) + 1, "department": problem.departments[leaving], "from": old, "to": new}
        )
        if ready is None:
            aside.add(leaving)
        else:
            del waits_for[leaving]
        for others in waits_for.values():
            others.discard(leaving)
    return steps


def _who_is_in_the_way(moving: list[int], layout: Layout, today: Layout) -> dict[int, set[int]]:
    """For each department that moves, those that stand today on its new site or region."""
    if not moving or not isinstance(layout[0], list):
        occupant = {today[index]: index for index in moving}
        return {index: {occupant[layout[index]]} if layout[index] in occupant else set() for index in moving}
    new, old = ({index: np.array(each[index]) for index in moving} for each in (layout, today))
    return {
        index: {
            k for k in moving if k != index and common_area(new[index], old[k]) > TOLERANCE * area_of(old[k])
        }
        for index in moving
    }


def _best_to_set_aside(waits_for: dict[int, set[int]]) -> int:
    """Of a ring of departments that wait for each other, the one that most others wait for."""
    path, index = list[int](), next(iter(waits_for))
    while index not in path:
        path.append(index)
        index = min(waits_for[index])
    ring = path[path.index(index) :]
    return max(ring[:50], key=lambda each: sum(each in others for others in waits_for.values()))
