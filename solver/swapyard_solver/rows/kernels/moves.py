"""Random changes to the rows. None makes neighbours overlap, but any may break a limit."""

import math

from ...vectors.compiler import called, inlined
from ...vectors.intrinsics import at, put, value_at
from ...vectors.random import below
from .limits import pair_shift, shift_into_span
from .state import DRAWS, NOW, Model, Workspace
from .trial import move_machine

_ROUNDING = 1e-10  # of a typical length
_SLIDE_PERCENT, _EXCHANGE_PERCENT = 15, 55  # of moves; the rest reorder one row
_MISFIT = 0.25  # of a typical length: exchanges that shift the rest by much more are seldom tried


@inlined
def propose(model: Model, work: Workspace, machine: int) -> None:
    """Make a trial in which this machine moves. It may turn out to move nothing."""
    chance, way = below(work.random, 100), below(work.random, 2)
    if chance < _SLIDE_PERCENT * (1 + model.is_limited):
        _slide(model, work, machine, way)
    elif chance >= 100 - _EXCHANGE_PERCENT and model.rows == 2:
        _exchange(model, work, machine, way)
    else:
        _reorder(model, work, machine, way)


@inlined
def _position(work: Workspace, way: int, machine: int) -> float:
    return (1 - 2 * way) * value_at(work.position, (NOW, machine))


@inlined
def _place(work: Workspace, way: int, machine: int) -> int:
    place = at(work.place, machine)
    return at(work.counts, at(work.row, (NOW, machine))) - 1 - place if way else place


@inlined
def _opposite_place(work: Workspace, way: int, machine: int) -> int:
    """The first place in the other row that is beyond this machine."""
    opposite = at(work.opposite, machine)
    return at(work.counts, 1 - at(work.row, (NOW, machine))) - opposite if way else opposite


@inlined
def _pitch(model: Model, way: int, row: int, earlier: int, later: int) -> float:
    """The least distance between the centres of two neighbours."""
    gap = max(value_at(model.room, (row, way, earlier)), value_at(model.room, (row, 1 - way, later)))
    return value_at(model.half, earlier) + gap + value_at(model.half, later)


@inlined
def _spare_before(model: Model, work: Workspace, way: int, row: int, place: int) -> float:
    """The gap before a place, beyond what is needed."""
    if place <= 0 or place >= at(work.counts, row):
        return 0.0
    earlier, later = at(work.order, (way, row, place - 1)), at(work.order, (way, row, place))
    return (
        _position(work, way, later) - _position(work, way, earlier) - _pitch(model, way, row, earlier, later)
    )


@inlined
def _stand(model: Model, work: Workspace, way: int, row: int, machine: int, position: float) -> float:
    """Put a machine there in the trial, or farther on if it may not stand there. Returns where it is."""
    direction = 1.0 - 2 * way
    if model.is_limited:
        shift = direction * shift_into_span(model, machine, row, direction * position, direction)
        position += shift if abs(shift) < math.inf else 0.0
    is_still = abs(position - _position(work, way, machine)) <= _ROUNDING * model.typical_length
    if is_still and row == at(work.row, (NOW, machine)):
        return _position(work, way, machine)
    move_machine(model, work, machine, row, direction * position)
    return position


@called
def _refill(
    model: Model,
    work: Workspace,
    way: int,
    row: int,
    first: int,
    count: int,
    tail_row: int,
    tail: int,
    edge: float,
) -> None:
    """From place `first` on, a row gets `count` newcomers and then the machines of `tail_row` from `tail` on.

    Mostly that tail follows as one block. At times it is only pushed, which opens and fills gaps.
    An empty row begins at `edge`.
    """
    earlier, position = -1, edge
    if first > 0:
        earlier = at(work.order, (way, row, first - 1))
        position = _position(work, way, earlier) + _spare_before(model, work, way, row, first)
    elif at(work.counts, row):
        leader = at(work.order, (way, row, 0))
        position = _position(work, way, leader) - value_at(model.half, leader)
    for index in range(count):
        machine = at(work.newcomers, (row, index))
        position += (
            value_at(model.half, machine) if earlier < 0 else _pitch(model, way, row, earlier, machine)
        )
        earlier, position = machine, _stand(model, work, way, row, machine, position)
    follows, shift = below(work.random, 8) >= (4 if model.is_limited else 1), 0.0
    for place in range(tail, at(work.counts, tail_row)):
        machine = at(work.order, (way, tail_row, place))
        old = _position(work, way, machine)
        least = old if earlier < 0 else position + _pitch(model, way, row, earlier, machine)
        if place == tail and follows:
            shift = least - old + (_spare_before(model, work, way, tail_row, tail) if tail != first else 0.0)
        earlier, position = machine, _stand(model, work, way, row, machine, max(old + shift, least))
        if position == old and tail_row == row:
            break


@called
def _reorder(model: Model, work: Workspace, machine: int, way: int) -> None:
    """In the stretch of a row that begins with this machine, move it or two to the end, or swap the ends."""
    row, first = at(work.row, (NOW, machine)), _place(work, way, machine)
    reach = 3 if below(work.random, 4) else 8 if below(work.random, 4) else model.size
    count = min(2 + below(work.random, reach), at(work.counts, row) - first)
    if count < 2:
        return
    kind = below(work.random, 8)
    for index in range(count):
        source = index + 1 + (kind == 0)
        source -= count if source >= count else 0
        if kind >= 5:
            source = count - 1 - index if kind == 7 or index == 0 or index == count - 1 else index
        put(work.newcomers, (row, index), at(work.order, (way, row, first + source)))
    _refill(model, work, way, row, first, count, row, first + count, 0.0)


@inlined
def _edge_before(model: Model, work: Workspace, way: int, row: int, place: int, otherwise: float) -> float:
    """Where the machine before that place ends, or else where the row begins."""
    if at(work.counts, row) == 0:
        return otherwise
    machine = at(work.order, (way, row, max(place - 1, 0)))
    return _position(work, way, machine) + (1 if place else -1) * value_at(model.half, machine)


@called
def _exchange(model: Model, work: Workspace, machine: int, way: int) -> None:
    """Deal a few machines of each row out afresh. The tails change rows if they then fit better."""
    row, first = at(work.row, (NOW, machine)), _place(work, way, machine)
    other, in_other = 1 - row, at(work.counts, 1 - row)
    its_first = _opposite_place(work, way, machine) - below(work.random, 2)
    is_far = below(work.random, 8) == 0
    if is_far:
        its_first += below(work.random, 2 * in_other + 1) - in_other if below(work.random, 2) else 2
    its_first = min(max(its_first, 0), in_other)
    end = min(first + 1 + below(work.random, 3), at(work.counts, row))
    its_end = min(its_first + below(work.random, 4), in_other)

    edge = _position(work, way, machine) - value_at(model.half, machine)
    reached = _edge_before(model, work, way, row, first, edge)
    its_reached = _edge_before(model, work, way, other, its_first, edge)
    count = its_count = 0
    at_random = not is_far and below(work.random, 2) == 0
    place, its_place = first, its_first
    while place < end or its_place < its_end:
        is_ours = its_place == its_end or (place < end and below(work.random, 2) == 0)
        dealt = at(work.order, (way, row, place) if is_ours else (way, other, its_place))
        place, its_place = place + is_ours, its_place + (not is_ours)
        if (below(work.random, 2) == 0) if at_random else is_ours:
            put(work.newcomers, (other, its_count), dealt)
            its_count, its_reached = its_count + 1, its_reached + 2 * value_at(model.half, dealt)
        else:
            put(work.newcomers, (row, count), dealt)
            count, reached = count + 1, reached + 2 * value_at(model.half, dealt)

    misfit = abs(reached - _edge_before(model, work, way, row, end, edge))
    crosswise = abs(reached - _edge_before(model, work, way, other, its_end, edge))
    crosses = crosswise < misfit and (model.aisle_width == 0 or below(work.random, 4) == 0)
    tolerated = _MISFIT * model.typical_length * value_at(model.exponential, below(work.random, DRAWS))
    if (crosswise if crosses else misfit) > tolerated and below(work.random, 8):
        return
    _refill(model, work, way, row, first, count, other if crosses else row, its_end if crosses else end, edge)
    _refill(
        model,
        work,
        way,
        other,
        its_first,
        its_count,
        row if crosses else other,
        end if crosses else its_end,
        edge,
    )


@called
def _slide(model: Model, work: Workspace, machine: int, way: int) -> None:
    """Shift a machine, with some of its row, until it meets its neighbour, a door opposite or a limit."""
    row, aim = at(work.row, (NOW, machine)), below(work.random, 6 if model.is_limited else 3)
    shift = _spare_before(model, work, way, row, _place(work, way, machine) + 1)
    if aim == 1 or aim == 2:
        place = _opposite_place(work, way, machine) + (below(work.random, 4) == 0)
        if place < at(work.counts, 1 - row):
            shift = _position(work, way, at(work.order, (way, 1 - row, place))) - _position(
                work, way, machine
            )
    elif aim == 3:
        # Some machine's half length, and not any real number, so that round sizes give round positions.
        shift = value_at(model.half, below(work.random, model.size)) * (1 + below(work.random, 3))
    elif aim > 3:
        if aim == 4 and len(model.pairs):
            pair, which = below(work.random, len(model.pairs)), below(work.random, 2)
            machine, partner = at(model.pairs, (pair, which)), at(model.pairs, (pair, 1 - which))
            is_east = _position(work, 0, machine) > _position(work, 0, partner)
            shift = pair_shift(model, work, pair) * (1 if is_east else -1)
        else:
            shift = shift_into_span(model, machine, row, _position(work, 0, machine), 0.0)
        row, way, shift = at(work.row, (NOW, machine)), 1 if shift < 0 else 0, abs(shift)
    if not _ROUNDING * model.typical_length < shift < math.inf:
        return

    behind, takes_all_ahead = below(work.random, 3), below(work.random, 3) == 0
    first = last = _place(work, way, machine)
    while behind == 1 and first and _spare_before(model, work, way, row, first) < 1e-6 * model.typical_length:
        first -= 1
    _push(model, work, way, row, 0 if behind == 2 else first, model.size if takes_all_ahead else last, shift)
    if below(work.random, 4) == 0:
        beyond = _opposite_place(work, way, machine)
        first, last = 0 if behind == 2 else beyond, model.size if takes_all_ahead else beyond - 1
        _push(model, work, way, 1 - row, first, last, shift)


@called
def _push(model: Model, work: Workspace, way: int, row: int, first: int, last: int, shift: float) -> None:
    """Shift the places `first` to `last`, and those ahead of them as far as they must."""
    earlier, position = -1, 0.0
    for place in range(first, at(work.counts, row)):
        machine = at(work.order, (way, row, place))
        old = _position(work, way, machine)
        least = old if earlier < 0 else position + _pitch(model, way, row, earlier, machine)
        wanted = max(old + shift * (place <= last), least)
        earlier, position = machine, _stand(model, work, way, row, machine, wanted)
        if position == old:
            break
