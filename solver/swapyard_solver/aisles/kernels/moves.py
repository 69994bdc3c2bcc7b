"""The random changes that annealing tries."""

import math

from ...vectors.compiler import called, inlined
from ...vectors.random import below, uniform
from .bodies import Record, edge, gap, gap_needed, sign, way_to
from .rows import enter_row, join, settle, shove, start_after
from .scoring import least_added_by
from .standing import USABLE, depth_behind, mark_moved, set_door, stand, touch
from .state import NOBODY, Model, Workspace

_LONGEST_REVERSAL = 8


@inlined
def _chance(work: Workspace, percent: int) -> bool:
    return below(work.random, 100) < percent


@inlined
def _anyone(model: Model, work: Workspace) -> int:
    return model.movable[below(work.random, len(model.movable))]


@called
def _partner(model: Model, work: Workspace, department: int) -> int:
    """One that a department has to do with, favouring the larger flows; or anyone, if there is none."""
    first, end = model.needs[department].partners[0], model.needs[department].partners[1]
    if first == end:
        return below(work.random, len(model.needs))
    return model.partners[first + min(below(work.random, end - first), below(work.random, end - first))].other


@inlined
def _may_stand_on(needs: Record, frontage: Record) -> bool:
    return needs.may_face[frontage.facing ^ frontage.is_wall] > 0 and not (
        needs.needs_door and frontage.is_wall
    )


@inlined
def _are_parallel(model: Model, row: int, other: int) -> bool:
    return other != NOBODY and other != row and model.frontages[other].along == model.frontages[row].along


@called
def _resettle(model: Model, work: Workspace, department: int, start: float, way: int) -> None:
    settle(model, work, department, start, way, _chance(work, 70), _chance(work, 60))


@inlined
def _free_depth(model: Model, work: Workspace, department: int, low: float, high: float) -> float:
    """How deep the free floor is between two points of its frontage."""
    needs, number = model.needs[department], work.places[department].frontage
    frontage = model.frontages[number]
    along, depth = frontage.along, math.inf
    low, high, least = low + model.slack, high - model.slack, needs.least_depth - model.slack
    for index in range(frontage.obstacles[0], frontage.obstacles[1]):
        obstacle = model.obstacles[index]
        if obstacle.size > needs.largest_column and obstacle.low[along] < high and obstacle.high[along] > low:
            behind = depth_behind(frontage, obstacle) - obstacle.clearance
            depth = behind if least <= behind < depth else depth
    for index in model.movable:
        other = work.places[index]
        if other.low[along] < high and other.high[along] > low and other.frontage != number:
            behind = depth_behind(frontage, other) - max(other.clearance, other.room[frontage.facing])
            depth = behind if least <= behind < depth else depth
    return depth


@called
def _choose_depth(
    model: Model, work: Workspace, department: int, start: float, way: int, usual: float
) -> None:
    """Give an area a depth that will probably line its back up with something."""
    needs, place = model.needs[department], work.places[department]
    if needs.is_machine:
        return
    choice, neighbour = below(work.random, 100), place.next[below(work.random, 2)]
    depth = min(max(usual, needs.least_depth), needs.most_depth)
    if choice < 38:
        end = start + sign(way) * needs.area / depth
        depth = _free_depth(model, work, department, min(start, end), max(start, end))
        if depth > needs.most_depth + model.slack and choice < 28:  # so as to leave a usable strip behind it
            depth -= USABLE * model.length
    elif choice < 62 and neighbour != NOBODY:
        depth = work.places[neighbour].depth
    elif choice < 72:
        depth *= math.exp((uniform(work.random) - 0.5) * uniform(work.random) * 2)
    place.depth = min(max(depth, needs.least_depth), needs.most_depth)


@inlined
def _frontage_near(model: Model, work: Workspace, department: int, x: float, y: float) -> int:
    """A frontage that a department may stand on, most likely one of the nearest to a point."""
    chosen, least = work.places[department].frontage, math.inf
    for index in range(len(model.frontages)):
        frontage = model.frontages[index]
        if _may_stand_on(model.needs[department], frontage):
            position, line = (y, x) if frontage.along else (x, y)
            beyond = max(frontage.doors[0] - position, position - frontage.doors[1], 0.0)
            distance = beyond + abs(line - frontage.line) + 2 * model.length * uniform(work.random)
            if distance < least:
                chosen, least = index, distance
    return chosen


@inlined
def _leave_row(model: Model, work: Workspace, department: int) -> None:
    """Take a department out of its row, and perhaps close the gap from one side."""
    place, way = work.places[department], below(work.random, 2)
    behind, ahead = place.next[1 - way], place.next[way]
    touch(work, department)
    join(work, behind, ahead, way)
    if ahead != NOBODY and _chance(work, 65):
        start = edge(place, model.frontages[place.frontage].along, 1 - way)
        if behind != NOBODY:
            snug = start_after(model, work, behind, ahead, way)
            start = snug if sign(way) * (snug - start) > 0 or _chance(work, 70) else start
        stand(model, work, ahead, start, way)
        shove(model, work, ahead, way, True)


@inlined
def _turn_corner(model: Model, work: Workspace, department: int, frontage: int) -> None:
    """Leave an area where it is, but with its door on the other aisle that it adjoins."""
    place, along = work.places[department], model.frontages[frontage].along
    touch(work, department)
    join(work, place.next[0], place.next[1], 1)
    enter_row(model, work, department, frontage, (place.low[along] + place.high[along]) / 2)
    depth = place.high[1 - along] - place.low[1 - along]
    place.depth, place.door_share = min(depth, model.needs[department].most_depth), below(work.random, 2)
    settle(model, work, department, place.low[along], 1, False, False)


@called
def _relocate(model: Model, work: Workspace, department: int) -> None:
    """Move a department to beside a partner, round a corner, or anywhere."""
    needs, place, choice = model.needs[department], work.places[department], below(work.random, 100)
    if choice < 12:
        somewhere = model.frontages[below(work.random, len(model.frontages))]
        position = somewhere.doors[0] + uniform(work.random) * (somewhere.doors[1] - somewhere.doors[0])
        x, y = (somewhere.line, position) if somewhere.along else (position, somewhere.line)
    else:
        guide = department if choice < 30 else _partner(model, work, department)
        guide = _anyone(model, work) if choice >= 80 else guide
        if least_added_by(model, work, department, guide) > work.totals[0].allowance:
            return
        target, by_door = work.places[guide], model.needs[guide].needs_door and choice >= 45
        x = target.door[0] if by_door else edge(target, 0, below(work.random, 2))
        y = target.door[1] if by_door else edge(target, 1, below(work.random, 2))
    number = _frontage_near(model, work, department, x, y)
    frontage = model.frontages[number]
    point = min(max(y if frontage.along else x, frontage.doors[0]), frontage.doors[1])
    turns_corner = not needs.is_machine and frontage.along != model.frontages[place.frontage].along
    if turns_corner and abs(depth_behind(frontage, place)) <= model.slack:
        _turn_corner(model, work, department, number)
        return
    _leave_row(model, work, department)
    enter_row(model, work, department, number, point + (uniform(work.random) - 0.5) * model.length)
    way = below(work.random, 2)
    width = needs.width if needs.is_machine else needs.area / place.depth
    start = point - sign(way) * (width / 2 if needs.is_machine else needs.door_wall / 2)
    if place.next[1 - way] != NOBODY:
        snug = start_after(model, work, place.next[1 - way], department, way)
        start = snug if abs(snug - start) < 2 * width * uniform(work.random) else start
    _choose_depth(model, work, department, start, way, place.depth)
    if not needs.is_machine:
        place.door_share = 1.0 * (point > start + sign(way) * width / 2)
    settle(model, work, department, start, way, False, _chance(work, 60))


@called
def _exchange(model: Model, work: Workspace, first: int, second: int) -> None:
    """Give each of two departments the other's place in its row, without moving either yet."""
    one, other = work.places[first], work.places[second]
    before, after, others_before, others_after = one.next[0], one.next[1], other.next[0], other.next[1]
    join(work, second if others_before == first else others_before, first, 1)
    join(work, first, second if others_after == first else others_after, 1)
    join(work, first if before == second else before, second, 1)
    join(work, second, first if after == second else after, 1)
    one.frontage, other.frontage = other.frontage, one.frontage


@called
def _swap(model: Model, work: Workspace, first: int) -> None:
    """Exchange a department with its neighbour, with a partner's neighbour, or with anyone."""
    choice = below(work.random, 100)
    second = work.places[first if choice < 15 else _partner(model, work, first)].next[below(work.random, 2)]
    if second == NOBODY or choice >= 60:
        second = _anyone(model, work)
    one, other = work.kept[first], work.kept[second]
    if first == second or not (
        _may_stand_on(model.needs[first], model.frontages[other.frontage])
        and _may_stand_on(model.needs[second], model.frontages[one.frontage])
    ):
        return
    added = least_added_by(model, work, first, second) + least_added_by(model, work, second, first)
    if added > work.totals[0].allowance:
        return
    _exchange(model, work, first, second)
    in_one_row = one.frontage == other.frontage
    for department, gone, own in ((first, second, one), (second, first, other)):
        old = work.kept[gone]
        along = model.frontages[old.frontage].along
        way = way_to(old, own, along) if in_one_row else below(work.random, 2)
        start, behind = edge(old, along, 1 - way), work.places[department].next[1 - way]
        if behind != NOBODY and not in_one_row and _chance(work, 50):
            start = start_after(model, work, behind, department, way)
        _choose_depth(model, work, department, start, way, own.depth if in_one_row else old.depth)
        if not model.needs[department].is_machine:
            work.places[department].door_share = (
                old.door_share if _chance(work, 50) else below(work.random, 2)
            )
        if not in_one_row:
            _resettle(model, work, department, start, way)
        elif department == second:
            _close_up(model, work, second, first, start, way)


@called
def _close_up(model: Model, work: Workspace, first: int, last: int, start: float, way: int) -> None:
    """Stand a stretch of a row that has been put in a new order, with no gaps in it."""
    department = first
    while department != last:
        stand(model, work, department, start, way)
        follower = work.places[department].next[way]
        start, department = start_after(model, work, department, follower, way), follower
    if first != last:
        shove(model, work, first, 1 - way, False)
    settle(model, work, last, start, way, False, False)


@called
def _reverse(model: Model, work: Workspace, first: int, last: int, way: int) -> None:
    """Turn a stretch of a row end for end."""
    start = edge(work.kept[first], model.frontages[work.kept[first].frontage].along, 1 - way)
    previous, department = work.kept[first].next[1 - way], last
    while previous != first:
        join(work, previous, department, way)
        work.places[department].door_share = 1 - work.kept[department].door_share
        previous, department = department, work.kept[department].next[1 - way]
    join(work, first, work.kept[last].next[way], way)
    _close_up(model, work, last, first, start, way)


@inlined
def _mirror(model: Model, work: Workspace, first: int) -> None:
    """Reverse a stretch of a row, and perhaps the stretch of a partner's row that lies beside it."""
    way, last, row = below(work.random, 2), first, work.kept[first].frontage
    for _ in range(1 + below(work.random, 1 + below(work.random, _LONGEST_REVERSAL))):
        last = last if work.kept[last].next[way] == NOBODY else work.kept[last].next[way]
    _reverse(model, work, first, last, way)
    along, its_row = model.frontages[row].along, work.kept[_partner(model, work, first)].frontage
    if not _are_parallel(model, row, its_row) or _chance(work, 30):
        return
    low = min(work.kept[first].low[along], work.kept[last].low[along])
    high = max(work.kept[first].high[along], work.kept[last].high[along])
    first, last, lowest, highest = NOBODY, NOBODY, high, low
    for department in model.movable:
        place = work.kept[department]
        middle = (place.low[along] + place.high[along]) / 2
        if place.frontage == its_row and low < middle < high:
            first, lowest = (department, middle) if middle < lowest else (first, lowest)
            last, highest = (department, middle) if middle > highest else (last, highest)
    if first != last:
        _reverse(model, work, first, last, 1)


@inlined
def _free_run(model: Model, work: Workspace, department: int, way: int) -> float:
    """How far a department can slide before it meets something. It is negative if it already overlaps it."""
    place = work.places[department]
    frontage = model.frontages[place.frontage]
    along, run = frontage.along, frontage.ends[1] - frontage.ends[0]
    for index in model.movable:
        other = work.places[index]
        if index != department and way_to(place, other, along) == way:
            run = min(run, gap(place, other, along) - gap_needed(place, other, along, way, model.slack))
    for index in range(frontage.obstacles[0], frontage.obstacles[1]):
        obstacle = model.obstacles[index]
        if obstacle.size > model.needs[department].largest_column and way_to(place, obstacle, along) == way:
            run = min(run, gap(place, obstacle, along) - gap_needed(place, obstacle, along, way, model.slack))
    return run


@called
def _slide(model: Model, work: Workspace, department: int) -> None:
    """Slide until something is met, until the door is level with a partner's or a junction, or at random."""
    place, way, choice = work.places[department], below(work.random, 2), below(work.random, 100)
    along = model.frontages[place.frontage].along
    if choice < 30:
        shift = sign(way) * _free_run(model, work, department, way)
    elif choice < 60 and model.needs[department].needs_door:
        shift = work.places[_partner(model, work, department)].door[along] - place.door[along]
    elif choice < 75 and model.needs[department].needs_door:
        shift = sign(way) * place.to_ends[way]
    else:
        shift = sign(way) * model.length * math.exp(1 - 5 * uniform(work.random))
    if abs(shift) <= model.slack:
        return
    _resettle(model, work, department, edge(place, along, way) + shift, 1 - way)
    # Doors that are level across an aisle hold each other back, unless both rows slide.
    partner = _partner(model, work, department)
    if _are_parallel(model, place.frontage, work.places[partner].frontage) and _chance(work, 25):
        _resettle(model, work, partner, edge(work.places[partner], along, way) + shift, 1 - way)


@called
def _reshape(model: Model, work: Workspace, department: int) -> None:
    """Change an area's depth, and perhaps give the rest of its row on one side the same."""
    place, way = work.places[department], below(work.random, 2)
    along = model.frontages[place.frontage].along
    start, last = edge(place, along, 1 - way), department
    touch(work, department)
    _choose_depth(model, work, department, start, way, model.needs[department].most_depth)
    while work.places[last].next[way] != NOBODY and _chance(work, 60 if last != department else 30):
        last = work.places[last].next[way]
        touch(work, last)
        work.places[last].depth = min(
            max(place.depth, model.needs[last].least_depth), model.needs[last].most_depth
        )
    if last != department:
        _close_up(model, work, department, last, start, way)
    elif place.depth != work.kept[department].depth:
        _resettle(model, work, department, start, way)


@called
def _move_door(model: Model, work: Workspace, department: int) -> None:
    """Move an area's door to an end of its wall, or level with a partner's door."""
    place, needs = work.places[department], model.needs[department]
    partner = work.places[_partner(model, work, department)]
    mark_moved(work, department)
    if place.frontage != NOBODY:
        along = model.frontages[place.frontage].along
        level = (partner.door[along] - place.low[along]) / (place.high[along] - place.low[along])
        place.door_share = min(max(level, 0.0), 1.0) if _chance(work, 70) else below(work.random, 2)
        return
    first, end = model.fixed_openings[department, 0], model.fixed_openings[department, 1]
    index = first + below(work.random, end - first)
    opening = model.openings[index]
    low = max(opening.wall[0] + needs.door_wall / 2, opening.ends[0])
    high = min(opening.wall[1] - needs.door_wall / 2, opening.ends[1])
    position = partner.door[opening.along] if _chance(work, 60) else opening.ends[below(work.random, 2)]
    set_door(model, place, index, min(max(position, low), high))


@inlined
def make_move(model: Model, work: Workspace) -> None:
    """Make a random move. It may change nothing."""
    choice = below(work.random, 130)
    if choice >= 115 or not len(model.movable):  # any department's door may move, even if it is fixed itself
        department = below(work.random, len(model.needs))
        if model.needs[department].needs_door and not model.needs[department].is_machine:
            _move_door(model, work, department)
        return
    department = _anyone(model, work)
    if choice >= 100:
        if not model.needs[department].is_machine:
            _reshape(model, work, department)
    elif choice >= 94:
        _mirror(model, work, department)
    elif choice >= 74:
        _slide(model, work, department)
    elif choice >= 38:
        _swap(model, work, department)
    else:
        _relocate(model, work, department)
