"""Simulated annealing of bodies that may overlap.

Each body has its own weight, the price of its faults. The weight rises while the body overlaps more than
is tolerated and falls while it overlaps less, so bodies are equally soft in the middle and at the rim.
"""

from ...plant.matrices import Array
from ...vectors.compiler import called, inlined
from ...vectors.intrinsics import at, is_set, put, value_at
from ...vectors.random import below
from .energy import faults, goal
from .poses import (
    beside,
    free_body_at,
    in_place_of,
    moved,
    partner_of,
    place,
    point_beside,
    pose_of,
    shaped,
    uniform,
)
from .state import WEIGHT, Pose, Yard

_SWEEPS, _TRIES_PER_VISIT = 4, 8
TRIES_PER_STAGE = _SWEEPS * _TRIES_PER_VISIT  # for each free body

# Of every 100 tries, those below each number are of that kind or an earlier one. The rest swap like sizes.
_SHIFT, _RESHAPE, _TURN, _JUMP, _SWAP_WITH_NEIGHBOUR, _SWAP_TOWARDS_PARTNER = 36, 46, 51, 56, 70, 78
_HEAVIEST = 1e6  # times a body's least weight


@inlined
def _shifted(yard: Yard, body: int, pose: Pose) -> Pose:
    choice = below(yard.random, 16)
    length = (2 * uniform(yard) - 1) * yard.step[body] * (5 if choice < 2 else 1)
    along_y = choice & 1
    return moved(yard, body, pose, pose.x + length * (1 - along_y), pose.y + length * along_y)


@called
def _turned_or_jumped(yard: Yard, body: int, pose: Pose, kind: int) -> Pose:
    aspect, traits = pose.half_x / pose.half_y, yard.traits[body]
    if kind < _RESHAPE:
        stretch = 1 + 3 * uniform(yard) * yard.step[body] / traits.size
        aspect *= stretch if below(yard.random, 2) else 1 / stretch
    elif below(yard.random, 4) < (3 if kind < _TURN else 2):
        aspect = 1 / aspect
    shape = shaped(yard, body, pose, aspect, below(yard.random, 4))
    if kind < _TURN:
        return in_place_of(yard, body, shape, pose)
    where = below(yard.random, 3)
    host = partner_of(yard, body) if where else at(yard.free, below(yard.random, len(yard.free)))
    if host != body and where < 2:
        return beside(yard, body, shape, host)
    x = traits.low[0] + uniform(yard) * (traits.high[0] - traits.low[0])
    return moved(yard, body, shape, x, traits.low[1] + uniform(yard) * (traits.high[1] - traits.low[1]))


@called
def _try_swap(yard: Yard, body: int, kind: int, own_goal: float, own_paid: float, allowance: float) -> bool:
    """Exchange the body with another, unless that raises the energy by more than `allowance`."""
    pose, side = pose_of(yard, body), below(yard.random, 4)
    if kind < _SWAP_TOWARDS_PARTNER:
        host = pose if kind < _SWAP_WITH_NEIGHBOUR else pose_of(yard, partner_of(yard, body))
        x, y = point_beside(host, side, 0.4, 0.4)
        other = free_body_at(yard, x, y, body)
    else:
        draw = uniform(yard)
        other = at(yard.similar, (body, int(draw * draw * draw * yard.similar.shape[1])))
    if other == body:
        return False
    its = pose_of(yard, other)
    if kind < _SWAP_WITH_NEIGHBOUR and below(yard.random, 4):
        mine, theirs = _passed(yard, body, pose, other, its, side & 1)
    else:
        turns = below(yard.random, 16) if yard.has_rooms else 0
        mine = in_place_of(yard, body, shaped(yard, body, pose, its.half_x / its.half_y, turns & 3), its)
        theirs = in_place_of(
            yard, other, shaped(yard, other, its, pose.half_x / pose.half_y, turns >> 2), pose
        )
    # One moves and then the other, so what lies between the two is counted once.
    change = goal(yard, body, mine) - own_goal - own_paid
    place(yard, body, mine)
    change += goal(yard, other, theirs) - goal(yard, other, its)
    # Most swaps cost more in travel than they could save in faults, which take longer to measure.
    if change - yard.strain[other] < allowance:
        change += faults(yard, body, mine)[0] - faults(yard, other, its)[0]
        if change < allowance and change + faults(yard, other, theirs)[0] < allowance:
            place(yard, other, theirs)
            return True
    place(yard, body, pose)
    return False


@inlined
def _passed(yard: Yard, body: int, pose: Pose, other: int, its: Pose, axis: int) -> tuple[Pose, Pose]:
    """Two neighbours in the opposite order along an axis, between the same outer edges."""
    keep_line = below(yard.random, 2)
    mine, theirs = (pose, its) if keep_line else (its, pose)
    if axis:
        more = (its.half_y - pose.half_y) * (1 if its.y > pose.y else -1)
        return moved(yard, body, pose, mine.x, its.y + more), moved(yard, other, its, theirs.x, pose.y + more)
    more = (its.half_x - pose.half_x) * (1 if its.x > pose.x else -1)
    return moved(yard, body, pose, its.x + more, mine.y), moved(yard, other, its, pose.x + more, theirs.y)


@inlined
def _visit(yard: Yard, body: int, temperature: float, tolerated: float, gain: float) -> None:
    """Try a few moves of one body, and adjust its weight."""
    traits, pose = yard.traits[body], pose_of(yard, body)
    own_goal = goal(yard, body, pose)
    paid, length = faults(yard, body, pose)
    for _ in range(_TRIES_PER_VISIT):
        allowance = temperature * value_at(yard.luck, below(yard.random, len(yard.luck)))
        kind = below(yard.random, 100)
        if kind >= _JUMP:
            if _try_swap(yard, body, kind, own_goal, paid, allowance):
                pose = pose_of(yard, body)
                own_goal = goal(yard, body, pose)
                paid, length = faults(yard, body, pose)
            continue
        is_shift = kind < (_SHIFT if traits.narrowest > 0 else _RESHAPE)
        tried = _shifted(yard, body, pose) if is_shift else _turned_or_jumped(yard, body, pose, kind)
        new_goal, scaling = goal(yard, body, tried), 0.98
        allowance += own_goal + paid - new_goal
        if allowance > 0:
            new_paid, new_length = faults(yard, body, tried)
            if new_paid < allowance:
                pose, own_goal, paid, length, scaling = tried, new_goal, new_paid, new_length, 1.03
                place(yard, body, pose)
        if is_shift:  # two in five are accepted when the step is steady
            yard.step[body] = min(max(yard.step[body] * scaling, 1e-3 * traits.size), traits.size)
    yard.strain[body] = paid
    excess = min(length / (traits.size * tolerated) - 1, 6.0)
    weight = value_at(yard.bodies, (WEIGHT, body)) * (1 + excess * gain / _SWEEPS)
    put(yard.bodies, (WEIGHT, body), min(max(weight, traits.least_weight), _HEAVIEST * traits.least_weight))


def anneal(yard: Yard, temperatures: Array, tolerances: Array, gain: float, stop: Array) -> None:
    """Run a stage at each temperature. A tolerance is the length of a body's faults over its own size."""
    for stage in range(len(temperatures)):
        if is_set(stop):
            return
        yard.reach[0] = 0.05 + 3 * tolerances[stage]
        for _ in range(_SWEEPS):
            for body in yard.free:
                _visit(yard, body, temperatures[stage], tolerances[stage], gain)
