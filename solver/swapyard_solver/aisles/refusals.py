"""Refusing, before any search, a plant that can be seen not to be served by any aisles."""

import numpy as np

from ..errors import InputError
from ..geometry.rectangles import TOLERANCE, area_of, common_area, shared_walls
from ..plant.names import listing
from .doors import door_walls, walls_on_aisles
from .requirements import AisleRequirements

_DESIGN = "give --aisle-width to have aisles added"


def refuse_the_unserved(problem: AisleRequirements) -> None:
    _require_doors_for_flows(problem)
    if problem.designs_aisles:
        _require_room_for_aisles(problem)
    elif not len(problem.drawn_aisles):
        raise InputError(
            f"goods travel along aisles, and the floor has none; mark them + in a floor plan, or {_DESIGN}"
        )
    else:
        _require_aisles_at_lifts(problem)
        _require_aisles_at_the_fixed(problem)
        _require_aisles_at_the_movable(problem)


def _require_doors_for_flows(problem: AisleRequirements) -> None:
    travels = (problem.flow != 0) & ~np.eye(problem.size, dtype=bool)
    if stuck := np.flatnonzero((travels | travels.T).any(axis=1) & ~problem.needs_door).tolist():
        names = listing(problem.departments[index] for index in stuck)
        raise InputError(
            f"door is no for {names}, but goods go in or out; only a department with no flow is excused"
        )


def _least_frontage(problem: AisleRequirements, aisle_width: float) -> float:
    """The aisles' edge that the doors take. An aisle may end in the middle of a machine's front."""
    fronts = np.minimum(problem.footprints.sizes[:, 0] / 2, aisle_width)
    return float((problem.door_walls + fronts)[problem.needs_door].sum())


def _drawn_frontage(problem: AisleRequirements) -> float:
    return float(shared_walls(problem.floor.open, problem.drawn_aisles, problem.tolerance).sum())


def _require_room_for_aisles(problem: AisleRequirements) -> None:
    width, floor = problem.aisle_width, problem.floor
    if width > min(problem.storeys.width, problem.storeys.depth):
        raise InputError(
            f"an aisle {width:g} wide does not fit on the {floor.size} floor; give a smaller --aisle-width"
        )
    longest = problem.longest_sides
    for index, region in problem.fixed.items():
        longest[index] = np.ptp(np.vstack([region[:, :2], region[:, :2] + region[:, 2:]]), axis=0).max()
    if small := np.flatnonzero(longest < problem.door_walls * (1 - TOLERANCE)).tolist():
        names = listing(problem.departments[index] for index in small)
        raise InputError(
            f"no wall of {names} can be as long as the aisles are wide; give an --aisle-width below "
            f"{longest[small].min():.3g}, allow a larger max aspect, "
            "or set door to no for a department with no flow"
        )
    # Joined aisles have two edges for each length that they run, and two ends.
    length = (_least_frontage(problem, width) - _drawn_frontage(problem)) / 2 - width
    needed, spare = length * width, max(0.0, floor.area - float(problem.areas.sum()))
    if needed > spare + TOLERANCE * floor.area:
        raise InputError(
            f"too little floor for aisles: to reach {problem.needs_door.sum()} doors, aisles {width:g} wide "
            f"take an area of at least {needed:.6g}, but only {spare:.6g} is spare; give a larger floor, "
            "smaller departments or a smaller --aisle-width"
        )


def _require_aisles_at_lifts(problem: AisleRequirements) -> None:
    storeys, aisles = problem.storeys, problem.drawn_aisles
    for lift in storeys.lifts:
        x, y, width, height = lift.tolist()
        step = 8 * problem.tolerance
        cross = np.array([[x - step, y, width + 2 * step, height], [x, y - step, width, height + 2 * step]])
        if common_area(cross, aisles) - 2 * width * height < step * min(width, height) / 100:
            x, y = storeys.own((x, y))
            raise InputError(
                f"the lift at {x:g}, {y:g} touches no aisle on storey {storeys.of(lift[0]) + 1}; "
                f"draw one to it with +, choose another cell with --lift, or {_DESIGN}"
            )


def _require_aisles_at_the_fixed(problem: AisleRequirements) -> None:
    regions = [problem.fixed.get(index, problem.floor.outline) for index in range(problem.size)]
    unserved = {index for index in problem.fixed if problem.needs_door[index]}
    for facing in range(4):
        if unserved:
            walls = door_walls(problem, regions, [facing] * problem.size, problem.drawn_network)
            unserved -= {
                index for index in unserved if walls[index] and problem.footprints.may_face[index, facing]
            }
    if unserved:
        names = listing(problem.departments[index] for index in sorted(unserved))
        raise InputError(
            f"there is no way out to an aisle from where {names} must stay; "
            f"choose a place on an aisle, draw one there with +, or {_DESIGN}"
        )


def _require_aisles_at_the_movable(problem: AisleRequirements) -> None:
    aisles, slack, names = problem.drawn_aisles, problem.tolerance, problem.departments
    movable = [index for index in problem.movable if problem.needs_door[index]]
    longest: dict[
        int, float
    ] = {}  # by the id of a list of parts, which departments with the same rules share
    for index in movable:
        parts = problem.parts_open_to(index)
        if id(parts) not in longest:
            walls = (wall for part in parts for wall in walls_on_aisles(part, aisles, slack))
            longest[id(parts)] = max((wall.high - wall.low for wall in walls), default=0)
        if longest[id(parts)] < max(problem.door_walls[index] - slack, slack):
            raise InputError(
                f"{names[index]} can have no door: no aisle runs along the floor that is open to it; "
                f"draw one there with +, loosen its rules, or {_DESIGN}"
            )
    reached = sum(
        area_of(part) for part in problem.parts_open_to(None) if shared_walls(part, aisles, slack).any()
    )
    if (needed := float(problem.areas[movable].sum())) > reached * (1 + TOLERANCE):
        raise InputError(
            f"too little floor on the aisles: the departments need an area of {needed:.6g}, but the "
            f"parts that an aisle reaches have {reached:.6g}; draw more aisles with +, or {_DESIGN}"
        )
    needed = _least_frontage(problem, float(aisles[:, 2:].min()))
    if needed > (available := _drawn_frontage(problem)) + slack:
        raise InputError(
            f"too little aisle: {problem.needs_door.sum()} doors need at least {needed:.6g} of its edge, "
            f"but it has {available:.6g}; draw more aisles with +, or {_DESIGN}"
        )
