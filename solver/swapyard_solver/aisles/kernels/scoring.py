"""What a move changes in the score and the faults, and keeping or undoing it."""

import math

from ...vectors.compiler import called, inlined
from .bodies import Record, are_far, clash_depth, common_span, gap, spacing, way_to
from .standing import SLIVER, USABLE, hang_door, judge, sliver
from .state import NOBODY, Model, Workspace

_ANY_FAULT = 0.15  # of a typical department's side, added to every fault so that slight ones also go
_HOPE = 0.6  # of that side: how much nearer to every partner a door may turn out than was guessed


@inlined
def _weight(model: Model, fault: float) -> float:
    return fault + _ANY_FAULT * model.length if fault > 0 else 0.0


@inlined
def _both_penalties(work: Workspace, first: int, second: int) -> float:
    return (work.penalties[first] + work.penalties[second]) / 2


@inlined
def _door_to_door(model: Model, first: Record, second: Record) -> float:
    """A path leaves each door's opening by one of its ends, unless they face each other."""
    mine, theirs = model.openings[first.opening], model.openings[second.opening]
    if mine.crossing == theirs.crossing:
        return abs(first.door[0] - second.door[0]) + abs(first.door[1] - second.door[1])
    shortest = math.inf
    for my_end in range(2):
        for their_end in range(2):
            between = model.distances[mine.nodes[my_end], theirs.nodes[their_end]]
            shortest = min(shortest, first.to_ends[my_end] + between + second.to_ends[their_end])
    return shortest


@called
def least_added_by(model: Model, work: Workspace, department: int, other: int) -> float:
    """A hopeful guess at what a department adds by moving to another's place, to spare bad moves."""
    needs, added = model.needs[department], 0.0
    if work.fault_counts[department] or work.fault_counts[other]:
        return -math.inf
    if not model.needs[other].needs_door:
        return 0.0
    for index in range(needs.partners[0], needs.partners[1]):
        partner = model.partners[index]
        pair = model.pairs[partner.pair]
        if pair.flow and partner.other != other:
            distance = _door_to_door(model, work.kept[other], work.kept[partner.other]) - _HOPE * model.length
            added += pair.flow * distance - work.pair_scores[partner.pair].cost - max(pair.rating, 0.0)
    return added


@inlined
def _gap_and_wall(model: Model, first: Record, second: Record) -> tuple[float, float]:
    """The straight gap between two boxes, and the length of wall along which they are neighbours."""
    across, down = common_span(first, second, 0), common_span(first, second, 1)
    axis = int(down < across)
    needed = spacing(first, second, axis, way_to(first, second, axis))
    wall = max(across, down, 0.0) if min(across, down) >= -model.slack - needed else 0.0
    return math.sqrt(min(across, 0.0) ** 2 + min(down, 0.0) ** 2), wall


@called
def _score_nearness(model: Model, work: Workspace, score: Record) -> None:
    """Add a pair's rating if they are neighbours, and measure how far they are from keeping their rules."""
    pair, place, pieces = model.pairs[score.pair], work.places[score.first], model.needs[score.second].pieces
    if pieces[0] == pieces[1]:
        apart, wall = _gap_and_wall(model, place, work.places[score.second])
    else:
        apart, wall = math.inf, 0.0
        for index in range(pieces[0], pieces[1]):
            to_piece, along_piece = _gap_and_wall(model, place, model.pieces[index])
            apart, wall = min(apart, to_piece), wall + along_piece
    if wall >= model.least_wall - model.slack:
        score.cost -= pair.rating
    fault = max(pair.least_gap - apart, apart - pair.most_gap)
    score.fault = fault if fault > model.slack else 0.0


@inlined
def _score_pairs(model: Model, work: Workspace) -> float:
    """Score the pairs of the moved departments. Returns the change in their penalties."""
    totals, change = work.totals[0], 0.0
    for department in work.moved[: totals.moved]:
        place, partners = work.places[department], model.needs[department].partners
        for index in range(partners[0], partners[1]):
            other, number = model.partners[index].other, model.partners[index].pair
            if other < department and work.moved_in[other] == totals.move:
                continue
            pair, old, new = model.pairs[number], work.pair_scores[number], work.rescored[totals.rescored]
            totals.rescored += 1
            new.pair, new.first, new.second, new.fault = number, department, other, 0.0
            new.cost = pair.flow * _door_to_door(model, place, work.places[other]) if pair.flow else 0.0
            if pair.by_edges and place.frontage != NOBODY:
                _score_nearness(model, work, new)
            elif pair.by_edges and work.places[other].frontage != NOBODY:
                new.first, new.second = other, department
                _score_nearness(model, work, new)
            totals.more_energy += new.cost - old.cost
            if new.fault != old.fault:
                more = _weight(model, new.fault) - _weight(model, old.fault)
                change += more * _both_penalties(work, department, other)
    return change


@inlined
def _untidy_joints(model: Model, work: Workspace, places: Record) -> float:
    """The steps in back walls and the gaps between areas, beside the departments that the move touched."""
    totals, count = work.totals[0], 0.0
    for department in work.touched[: totals.touched]:
        place = places[department]
        if place.frontage == NOBODY or model.needs[department].is_machine:
            continue
        frontage = model.frontages[place.frontage]
        along = frontage.along
        for way in range(2):
            neighbour = place.next[way]
            if neighbour == NOBODY:
                spare = frontage.ends[1] - place.high[along] if way else place.low[along] - frontage.ends[0]
                count += sliver(model, spare)
            elif not model.needs[neighbour].is_machine and (way or work.touched_in[neighbour] != totals.move):
                spare = gap(place, places[neighbour], along)
                step = abs(place.depth - places[neighbour].depth)
                count += 1.0 + sliver(model, spare) if spare > model.slack else 1.0 * (step > model.slack)
    return count


@inlined
def _old_penalties(model: Model, work: Workspace) -> float:
    """Of the moved departments' own faults and clashes, before the move."""
    totals, total = work.totals[0], 0.0
    for department in work.moved[: totals.moved]:
        if not work.fault_counts[department]:
            continue
        total += work.penalties[department] * _weight(model, work.kept[department].fault)
        for other in model.movable:
            depth = work.clash_depths[department, other]
            if depth > 0 and (other > department or work.moved_in[other] != totals.move):
                total += _weight(model, depth) * _both_penalties(work, department, other)
    return total


@inlined
def _old_slivers(model: Model, work: Workspace) -> int:
    """How many lay between the moved departments and other rows, before the move."""
    totals, count = work.totals[0], 0
    for department in work.moved[: totals.moved]:
        count += work.sliver_counts[department]
        if work.sliver_counts[department]:
            for other in work.moved[: totals.moved]:
                count -= work.slivers[department, other] * (other < department)
    return count


@inlined
def _leave_a_sliver(model: Model, work: Workspace, first: int, second: int) -> bool:
    if model.needs[first].is_machine or model.needs[second].is_machine:
        return False
    one, other = work.places[first], work.places[second]
    across, down = common_span(one, other, 0), common_span(one, other, 1)
    return sliver(model, -min(across, down)) > 0 and max(across, down) > USABLE * model.length / 2


@inlined
def _new_clashes(model: Model, work: Workspace, department: int) -> float:
    """List a moved department's clashes with other rows. Returns their penalties."""
    totals, place, total = work.totals[0], work.places[department], 0.0
    reach = max(model.widest_halo, USABLE * model.length * (model.untidiness > 0)) - model.slack
    for other in model.movable:
        if are_far(place, work.places[other], reach) or work.places[other].frontage == place.frontage:
            continue
        if other > department or work.moved_in[other] != totals.move:
            depth = clash_depth(place, work.places[other], model.slack)
            if depth > 0 or _leave_a_sliver(model, work, department, other):
                totals.more_energy += 0.0 if depth > 0 else SLIVER * model.untidiness
                clash = work.clashes[totals.clashes]
                clash.first, clash.second, clash.depth = department, other, depth
                totals.clashes += 1
                total += _weight(model, depth) * _both_penalties(work, department, other)
    return total


@called
def is_within_allowance(model: Model, work: Workspace) -> bool:
    """Whether the move in hand adds little enough to be kept. Cheap tests go first."""
    totals = work.totals[0]
    waste = 0.0
    for department in work.moved[: totals.moved]:
        place = work.places[department]
        waste -= work.kept[department].waste
        if model.needs[department].needs_door and place.frontage != NOBODY:
            hang_door(model, model.needs[department], place)
    if model.untidiness:
        waste += _untidy_joints(model, work, work.places) - _untidy_joints(model, work, work.kept)
        waste -= SLIVER * _old_slivers(model, work)
    totals.more_energy = model.untidiness * waste
    penalties = _score_pairs(model, work) - _old_penalties(model, work)
    for department in work.moved[: totals.moved]:
        if totals.more_energy + penalties >= totals.allowance:
            return False
        place = work.places[department]
        if place.frontage != NOBODY:
            judge(model, work, department)
            totals.more_energy += model.untidiness * place.waste
            penalties += work.penalties[department] * _weight(model, place.fault)
            penalties += _new_clashes(model, work, department)
    return totals.more_energy + penalties < totals.allowance


@inlined
def _count_fault(work: Workspace, first: int, second: int, change: int) -> None:
    work.totals[0].faults += change
    work.fault_counts[first] += change
    work.fault_counts[second] += change


@inlined
def _note_sliver(work: Workspace, first: int, second: int, present: int) -> None:
    work.slivers[first, second] = work.slivers[second, first] = present
    work.sliver_counts[first] += 2 * present - 1
    work.sliver_counts[second] += 2 * present - 1


@called
def keep_move(model: Model, work: Workspace) -> None:
    totals = work.totals[0]
    totals.energy += totals.more_energy
    for new in work.rescored[: totals.rescored]:
        _count_fault(
            work, new.first, new.second, int(new.fault > 0) - int(work.pair_scores[new.pair].fault > 0)
        )
        work.pair_scores[new.pair] = new
    for department in work.moved[: totals.moved]:
        if work.fault_counts[department]:
            for other in model.movable:
                if work.clash_depths[department, other] > 0:
                    work.clash_depths[department, other] = work.clash_depths[other, department] = 0.0
                    _count_fault(work, department, other, -1)
        if work.sliver_counts[department]:
            for other in model.movable:
                if work.slivers[department, other]:
                    _note_sliver(work, department, other, 0)
        change = int(work.places[department].fault > 0) - int(work.kept[department].fault > 0)
        _count_fault(work, department, department, change)
    for clash in work.clashes[: totals.clashes]:
        if clash.depth == 0:
            _note_sliver(work, clash.first, clash.second, 1)
            continue
        work.clash_depths[clash.first, clash.second] = work.clash_depths[clash.second, clash.first] = (
            clash.depth
        )
        _count_fault(work, clash.first, clash.second, 1)
    for department in work.touched[: totals.touched]:
        work.kept[department] = work.places[department]


@inlined
def undo_move(work: Workspace) -> None:
    for department in work.touched[: work.totals[0].touched]:
        work.places[department] = work.kept[department]


@inlined
def begin_move(work: Workspace) -> None:
    totals = work.totals[0]
    totals.move += 1
    totals.touched = totals.moved = totals.rescored = totals.clashes = 0
