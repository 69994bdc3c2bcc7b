"""Standing one department on its frontage: its box, its door, and its own faults."""

import math

from ...vectors.compiler import called, inlined
from .bodies import Record, are_far, clash_depth, common_span, edge, gap, gap_needed, sign
from .state import Model, Workspace

_MOST_HOPS = 4
USABLE = 0.35  # of a typical department's side: spare floor that is narrower is a sliver
_THIN = 0.07  # of that side: so little of a department beyond a column is of no use to it
SLIVER = 2.0  # how untidy one is, where a step in a wall is 1


@inlined
def touch(work: Workspace, department: int) -> None:
    """Note that a record is about to change, so that the move can be undone."""
    totals = work.totals[0]
    if work.touched_in[department] != totals.move:
        work.touched_in[department] = totals.move
        work.touched[totals.touched] = department
        totals.touched += 1


@inlined
def mark_moved(work: Workspace, department: int) -> None:
    totals = work.totals[0]
    if work.moved_in[department] != totals.move:
        touch(work, department)
        work.moved_in[department] = totals.move
        work.moved[totals.moved] = department
        totals.moved += 1


@inlined
def depth_behind(frontage: Record, body: Record) -> float:
    """From a frontage's line to the near side of something behind it."""
    across = 1 - frontage.along
    return frontage.line - body.high[across] if frontage.facing & 1 else body.low[across] - frontage.line


@inlined
def sliver(model: Model, width: float) -> float:
    """How untidy a strip of spare floor is."""
    return SLIVER if model.slack < width < USABLE * model.length else 0.0


@inlined
def _width_round_columns(model: Model, needs: Record, place: Record, start: float, way: int) -> float:
    """The front that gives a department its area, once the columns within it are cut out."""
    frontage = model.frontages[place.frontage]
    along, width = frontage.along, needs.area / place.depth
    while True:  # the area grows evenly between one column's edge and the next, so each round is exact
        lacking, growth, next_edge = needs.area - width * place.depth, place.depth, math.inf
        for index in range(frontage.obstacles[0], frontage.obstacles[1]):
            column = model.obstacles[index]
            if column.size > needs.largest_column:
                break  # they are in order of size
            covered = common_span(place, column, 1 - along)
            near = sign(way) * (edge(column, along, 1 - way) - start)
            far = sign(way) * (edge(column, along, way) - start)
            if covered > 0 and far > 0:
                lacking += covered * max(0.0, min(far, width) - max(near, 0.0))
                if near > width:
                    next_edge = min(next_edge, near)
                elif far > width:
                    growth, next_edge = growth - covered, min(next_edge, far)
        if growth > 0 and width + lacking / growth <= next_edge:
            return width + lacking / growth
        width = next_edge


@inlined
def _start_beyond_obstacle(model: Model, needs: Record, place: Record, start: float, way: int) -> float:
    """Where a department must begin to pass an obstacle that it stands on, if its frontage goes that far."""
    frontage = model.frontages[place.frontage]
    along = frontage.along
    for index in range(frontage.obstacles[0], frontage.obstacles[1]):
        obstacle = model.obstacles[index]
        if obstacle.size <= needs.largest_column or are_far(place, obstacle, model.widest_halo - model.slack):
            continue
        if clash_depth(place, obstacle, model.slack) > 0:
            needed = max(0.0, gap_needed(place, obstacle, along, 1 - way, model.slack))
            beyond = edge(obstacle, along, way) + sign(way) * needed
            if (
                sign(way) * (frontage.ends[way] - beyond)
                >= place.high[along] - place.low[along] - model.slack
            ):
                return beyond
    return start


@called
def stand(model: Model, work: Workspace, department: int, start: float, way: int) -> None:
    """Stand a department on its frontage from `start`, reaching that way, or just past what is in the way."""
    mark_moved(work, department)
    needs, place = model.needs[department], work.places[department]
    frontage = model.frontages[place.frontage]
    along, facing = frontage.along, frontage.facing
    faces = facing ^ frontage.is_wall  # with no aisle to face, a machine has its back to the wall
    for side in range(4):
        place.room[side] = needs.rooms[faces, side]
    near = frontage.line - sign(facing & 1) * place.room[facing] * frontage.is_wall
    far = near - sign(facing & 1) * place.depth
    place.low[1 - along], place.high[1 - along] = min(near, far), max(near, far)
    for _ in range(_MOST_HOPS):
        width = needs.width if needs.is_machine else _width_round_columns(model, needs, place, start, way)
        end = start + sign(way) * width
        place.low[along], place.high[along] = min(start, end), max(start, end)
        beyond = _start_beyond_obstacle(model, needs, place, start, way)
        if beyond == start:
            break
        start = beyond


@inlined
def set_door(model: Model, place: Record, index: int, position: float) -> None:
    opening = model.openings[index]
    place.opening = index
    place.door[opening.along], place.door[1 - opening.along] = position, opening.line
    place.to_ends[0], place.to_ends[1] = abs(position - opening.ends[0]), abs(opening.ends[1] - position)


@inlined
def hang_door(model: Model, needs: Record, place: Record) -> None:
    """Put a door as near as it can be to where `door_share` asks."""
    frontage = model.frontages[place.frontage]
    low, high, margin = place.low[frontage.along], place.high[frontage.along], needs.door_wall / 2
    wanted = low + place.door_share * (high - low)
    least_miss = math.inf
    for index in range(frontage.openings[0], frontage.openings[1]):
        opening = model.openings[index]
        first = max(max(opening.wall[0], low) + margin, opening.ends[0])
        last = min(min(opening.wall[1], high) - margin, opening.ends[1])
        position = min(max(wanted, first), last)
        fault = max(first - last, abs(position - wanted) if needs.is_machine else 0.0)
        miss = abs(position - wanted) if fault <= model.slack else 1e6 * (model.length + fault)
        if miss < least_miss:
            least_miss, place.door_fault = miss, fault if fault > model.slack else 0.0
            set_door(model, place, index, position)


@inlined
def _beside_column(model: Model, needs: Record, place: Record, column: Record) -> tuple[float, float]:
    """For the strips between a column and the walls round it: how far below min width, and how untidy."""
    fault, waste, is_pillar = 0.0, 0.0, column.run <= needs.min_width / 2 + model.slack
    for axis in range(2):
        for strip in (column.low[axis] - place.low[axis], place.high[axis] - column.high[axis]):
            fault += 0.0 if is_pillar else max(0.0, min(strip, needs.min_width - strip))
            waste += model.slack < strip < _THIN * model.length
    return fault, waste


@called
def judge(model: Model, work: Workspace, department: int) -> None:
    """Measure a movable department's own faults, and the floor that it wastes."""
    needs, place = model.needs[department], work.places[department]
    frontage = model.frontages[place.frontage]
    overrun = max(frontage.ends[0] - place.low[frontage.along], place.high[frontage.along] - frontage.ends[1])
    fault, waste, behind = place.door_fault + max(0.0, overrun), 0.0, math.inf
    for index in range(frontage.obstacles[0], frontage.obstacles[1]):
        obstacle = model.obstacles[index]
        if obstacle.size <= needs.largest_column:
            if not are_far(place, obstacle, -model.slack):
                too_narrow, untidy = _beside_column(model, needs, place, obstacle)
                fault, waste = fault + too_narrow, waste + untidy
            continue
        if not are_far(place, obstacle, model.widest_halo - model.slack):
            fault += clash_depth(place, obstacle, model.slack)
        if gap(place, obstacle, frontage.along) < -model.slack and depth_behind(frontage, obstacle) > 0:
            behind = min(behind, depth_behind(frontage, obstacle))
    for index in range(needs.barred[0], needs.barred[1]):
        zone = model.barred[index]
        if not are_far(place, zone, -model.slack):
            fault += math.sqrt(common_span(place, zone, 0) * common_span(place, zone, 1))
    if not needs.is_machine:
        width = place.high[frontage.along] - place.low[frontage.along]
        fault += max(0.0, width / needs.max_aspect - place.depth)
        place.waste = waste + sliver(model, behind - place.depth)
    place.fault = fault if fault > model.slack else 0.0
