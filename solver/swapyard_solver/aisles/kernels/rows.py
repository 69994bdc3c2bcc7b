"""Changing a row, so that its departments stay in order and clear of one another."""

import math

from ...vectors.compiler import called, inlined
from .bodies import Record, edge, gap, gap_needed, sign, spacing, way_to
from .standing import stand, touch
from .state import NOBODY, Model, Workspace


@inlined
def join(work: Workspace, first: int, second: int, way: int) -> None:
    """Make the second the next that way from the first. Either may be NOBODY."""
    if first != NOBODY:
        touch(work, first)
        work.places[first].next[way] = second
    if second != NOBODY:
        touch(work, second)
        work.places[second].next[1 - way] = first


@called
def enter_row(model: Model, work: Workspace, department: int, frontage: int, position: float) -> None:
    """Link a department into a row, between those whose middles lie either side of `position`."""
    along = model.frontages[frontage].along
    before, after, to_before, to_after = NOBODY, NOBODY, math.inf, math.inf
    for other in model.movable:
        place = work.places[other]
        if place.frontage == frontage and other != department:
            offset = (place.low[along] + place.high[along]) / 2 - position
            if 0 <= offset < to_after:
                after, to_after = other, offset
            elif 0 < -offset < to_before:
                before, to_before = other, -offset
    if before != NOBODY:
        after = work.places[before].next[1]
    elif after != NOBODY:
        before = work.places[after].next[0]
    join(work, before, department, 1)
    join(work, department, after, 1)
    work.places[department].frontage = frontage


@inlined
def start_after(model: Model, work: Workspace, department: int, follower: int, way: int) -> float:
    """Where the follower begins if it stands as close as it may, that way from a department of its row."""
    place = work.places[department]
    frontage = model.frontages[place.frontage]
    along = frontage.along
    its_room = model.needs[follower].rooms[frontage.facing ^ frontage.is_wall, 2 * along + 1 - way]
    needed = max(place.clearance, work.places[follower].clearance, place.room[2 * along + way], its_room)
    return edge(place, along, way) + sign(way) * needed


@inlined
def _was_snug(model: Model, work: Workspace, department: int, way: int) -> bool:
    """Whether, before this move, a department stood as close as it might to its neighbour that way."""
    place = work.kept[department]
    if place.next[way] == NOBODY:
        return False
    other, along = work.kept[place.next[way]], model.frontages[place.frontage].along
    return gap(place, other, along) <= spacing(place, other, along, way) + model.slack


@called
def shove(model: Model, work: Workspace, department: int, way: int, pull: bool) -> int:
    """Push on those that a department now crowds, that way. Returns the last that moved.

    With `pull`, those that stood close behind one another also follow when a gap opens.
    """
    along = model.frontages[work.places[department].frontage].along
    while True:
        follower = work.places[department].next[way]
        if follower == NOBODY:
            return department
        start = start_after(model, work, department, follower, way)
        spare = sign(way) * (edge(work.places[follower], along, 1 - way) - start)
        if spare >= -model.slack and not (
            pull and spare > model.slack and _was_snug(model, work, follower, 1 - way)
        ):
            return department
        stand(model, work, follower, start, way)
        department = follower


@inlined
def _limit(model: Model, needs: Record, place: Record, way: int) -> float:
    """The furthest that a department may reach along its frontage, with its door still on the aisle."""
    frontage = model.frontages[place.frontage]
    along = frontage.along
    limit = sign(way) * frontage.ends[way] - place.room[2 * along + way] * frontage.walled[way]
    if needs.needs_door:
        width = place.high[along] - place.low[along]
        overhang = (width - needs.door_wall) * (0.5 if needs.is_machine else 1.0)
        limit = min(limit, sign(way) * frontage.doors[way] + overhang)
    return limit


@inlined
def _corner_limit(model: Model, work: Workspace, department: int, way: int) -> float:
    """How far a department's row can reach that way before it meets a row that runs across it."""
    place, limit = work.places[department], math.inf
    along = model.frontages[place.frontage].along
    for index in model.movable:
        other = work.places[index]
        if other.frontage == NOBODY or model.frontages[other.frontage].along == along:
            continue
        if gap(place, other, 1 - along) < model.widest_halo and way_to(place, other, along) == way:
            needed = gap_needed(place, other, along, way, model.slack)
            limit = min(limit, sign(way) * edge(other, along, 1 - way) - needed)
    return limit


@called
def settle(
    model: Model, work: Workspace, department: int, start: float, way: int, pull: bool, mind_corners: bool
) -> None:
    """Stand a department from `start`, and shove its row aside. If it overruns, it is shoved back."""
    stand(model, work, department, start, way)
    along = model.frontages[work.places[department].frontage].along
    for side in (way, 1 - way):
        last = shove(model, work, department, side, pull)
        limit = _limit(model, model.needs[last], work.places[last], side)
        if mind_corners:
            limit = min(limit, _corner_limit(model, work, department, side))
        if sign(side) * edge(work.places[last], along, side) > limit + model.slack:
            stand(model, work, last, sign(side) * limit, 1 - side)
            shove(model, work, last, 1 - side, False)
