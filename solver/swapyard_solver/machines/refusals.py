"""Refusing, before any search, machines that can be seen to have no valid layout."""

import numpy as np

from ..areas.requirements import AreaRequirements
from ..errors import InputError
from ..geometry.floor import Floor
from ..geometry.rectangles import NOWHERE, TOLERANCE, area_of, common_spans, corners, from_corners, without
from ..plant.matrices import Array
from ..plant.names import Names, listing
from .footprints import Footprints


def require_each_fits(
    names: Names, footprints: Footprints, floor: Floor, closed: dict[int, Array] | None = None
) -> None:
    """Each machine must fit somewhere with its rooms. `closed` is more floor that some may not stand on."""
    known: dict[bytes, bool] = {}
    table = footprints.as_table()
    for index in footprints.machines if closed is None else closed:
        obstacles = floor.closed if closed is None else np.vstack([floor.closed, closed[index]])
        key = table[index].tobytes() + obstacles.tobytes()
        if key not in known:
            facings = np.flatnonzero(footprints.may_face[index]).tolist()
            known[key] = any(_has_a_place(footprints, index, facing, floor, obstacles) for facing in facings)
        if not known[key]:
            size = "{:g} x {:g}".format(*footprints.sizes[index])
            size += " and its rooms" * bool(footprints.rooms[index].any())
            size += ", unturned," * bool(footprints.may_face[index].sum() == 1)
            where = f"the {floor.size} floor" if closed is None else "the floor that the rules leave to it"
            raise InputError(f"{names[index]} cannot fit: there is no place for {size} on {where}")


def _has_a_place(footprints: Footprints, index: int, facing: int, floor: Floor, obstacles: Array) -> bool:
    """Whether some position of its top left corner is ruled out by no wall and no obstacle."""
    width, height = footprints.extent(index, facing)
    south, west, north, east = footprints.margins(index, facing)
    slack = TOLERANCE * max(width, height) / 2

    def ruled_out(region: Array, left: float, top: float, right: float, bottom: float) -> Array:
        return from_corners(
            corners(region) + np.array([-right, -bottom, left, top]) + np.array([1, 1, -1, -1]) * slack
        )

    low = np.array([west, north]) - slack
    high = np.array([floor.width - width - east, floor.depth - height - south]) + slack
    if (high <= low).any():
        return False
    taken = [
        ruled_out(obstacles, 0, 0, width, height),
        ruled_out(floor.solid, west, 0, width + east, height),
        ruled_out(floor.solid, 0, north, width, height + south),
    ]
    return bool(len(without(np.array([[*low, *(high - low)]]), taken)))


def require_floor_for_all(names: Names, footprints: Footprints, areas: Array, floor: Floor) -> None:
    """Footprints that are grown by half their clearance never overlap, so together they must fit."""
    grown = (footprints.sizes + footprints.clearance[:, None]).prod(axis=1)
    each = np.where(footprints.is_machine, grown, areas)
    reach = footprints.clearance.max() / 2  # by which they may stand out over the floor's edges
    available = area_of(without(floor.open + np.array([-reach, -reach, 2 * reach, 2 * reach]), []))
    for needed, room, what in (
        (areas.sum(), floor.area, ""),
        (each.sum(), available, " with their clearances"),
    ):
        if needed > room * (1 + TOLERANCE / 2):
            largest = listing((names[index] for index in np.argsort(-each, kind="stable")), 5)
            raise InputError(
                f"too little floor for {largest}:{what} they need an area of {needed:.6g}, but the "
                f"{floor.size} floor is too full at {room:.6g}"
            )


def require_room_beside_the_fixed(problem: AreaRequirements, footprints: Footprints) -> None:
    """Fixed departments must keep their clearances and rooms, and leave each other machine a place."""
    names, fixed, slack = problem.departments, problem.fixed, float(problem.slack.max())
    for index, region in fixed.items():
        for other in (other for other in fixed if other < index):
            needed = footprints.clearance[[index, other]].max()
            if needed and -np.minimum(*common_spans(region, fixed[other])).max() < needed - slack:
                pair = f"{names[other]} and {names[index]}"
                raise InputError(f"{pair} are fixed closer together than their clearance of {needed:g}")
    closed = {}
    for index in footprints.machines:
        if index in fixed:
            closed[index] = without(problem.floor.outline, [fixed[index]])
        elif fixed or index in problem.barred:
            closed[index] = np.vstack([problem.barred.get(index, NOWHERE), *fixed.values()])
    require_each_fits(names, footprints, problem.floor, closed)
