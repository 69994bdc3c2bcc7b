"""Tabu walks on a weighted sum of the two goals, in turn with Pareto local search.

A walk aims at one level of the second goal. Its weight rises while it is above that level and falls while
it is not, so it keeps crossing the level, even where the front bends inwards and no fixed weight would
stay. Every neighbour of every layout on the way is offered to the archive, and so are those of each point
that the archive gains.
"""

from ...plant.matrices import Array
from ...vectors.compiler import called, inlined
from ...vectors.intrinsics import at, is_set, put
from ...vectors.random import below, seed_start
from ..kernels.starts import begin_layout
from ..kernels.state import COST, Workspace
from ..kernels.table import make_swap, position_of
from .aims import LOWEST_LEVEL, choose_aim, choose_span, kick, return_to, slope_near
from .archive import NO_LIMIT, UNEXPLORED, Archive, insert, is_dominated
from .neighbours import GoalArrays, Tabu, best_weighted_swap, offer_neighbours, price
from .staircase import Staircase, trace

_FROM_RANDOM = 25  # percent of walks; the others begin near a point
_STEERING = 1.03  # the factor by which a step changes the weight
_WEIGHT_RANGE = 1000.0  # the factor by which the weight may stray from the front's slope
_STEPS_BETWEEN_TRACES = 200


def trade_off(
    first: GoalArrays,
    other: GoalArrays,
    tabu: Tabu,
    archive: Archive,
    staircase: Staircase,
    given: Array,
    seed: int,
    start: int,
    steps: int,
) -> None:
    """Run one start of about `steps` swaps. Even if told to stop, it tries `given` and one more layout."""
    model, work, free = first.model, first.work, len(first.model.free)
    seed_start(work.random, seed, start)
    links = len(model.link_flow) + len(other.model.link_flow)
    pricing = 4 + links // (8 * model.size)  # what pricing a layout afresh takes, in steps
    visits = walked = explored = next_trace = 0
    while visits <= len(given) or (walked + explored < steps and not is_set(work.stop)):
        level = length = 0
        is_valid = True
        point = _take_unexplored_point(work, archive) if explored < walked else -1
        if visits < len(given):
            is_valid = begin_layout(model, work, given, visits)
        elif point >= 0:
            return_to(model, work, archive, point)
            explored += pricing
        else:
            point, level = choose_aim(work, archive)
            span = choose_span(work, free)
            length = min((2 * span) << below(work.random, 4), max(free, 2 * steps))
            # A random layout is worth trying only if the walk is long enough to make something of it.
            if archive.filled[0] == 0 or (length >= 2 * free and below(work.random, 100) < _FROM_RANDOM):
                is_valid = begin_layout(model, work, given, len(given))
            else:
                return_to(model, work, archive, point)
                is_valid = kick(model, work, min(span, length // 2))
            walked += pricing + length
        visits += 1
        if not is_valid:
            continue

        price(first, work.site)
        price(other, work.site)
        if not is_dominated(archive, work.counters[COST], other.work.counters[COST]):
            insert(archive, work.counters[COST], other.work.counters[COST], work.site, 0, 0)
        if walked + explored >= next_trace:
            trace(staircase, archive)
            next_trace = walked + explored + _STEPS_BETWEEN_TRACES
        offer_neighbours(first, other, archive, staircase)
        if length:
            _walk(first, other, tabu, archive, staircase, point, level, length)


@inlined
def _take_unexplored_point(work: Workspace, archive: Archive) -> int:
    """A point whose neighbours have not been offered, which is then marked; or -1."""
    count = archive.filled[0]
    offset = below(work.random, count)
    for turn in range(offset, offset + count):
        point = turn if turn < count else turn - count
        if at(archive.points, (point, UNEXPLORED)):
            put(archive.points, (point, UNEXPLORED), 0)
            return point
    return -1


@inlined
def _walk(
    first: GoalArrays,
    other: GoalArrays,
    tabu: Tabu,
    archive: Archive,
    staircase: Staircase,
    point: int,
    level: int,
    length: int,
) -> None:
    """Make `length` steps from a priced layout. A swapped pair is held for a random tenure."""
    work, weight = first.work, slope_near(first, other, archive, point)
    lightest, heaviest = weight / _WEIGHT_RANGE, weight * _WEIGHT_RANGE
    if level == NO_LIMIT:
        weight = lightest
    elif level == LOWEST_LEVEL:
        weight = heaviest
    for position in range(len(tabu.free_from)):
        put(tabu.free_from, position, 0)
    tenure = 2 + below(work.random, 1 + len(first.model.free) * 3 // 5)
    for step in range(length):
        if is_set(work.stop):
            break
        i, j = best_weighted_swap(first, other, tabu, weight, step)
        if i < 0:
            continue
        put(tabu.free_from, position_of(first.table, i, j), step + tenure + below(work.random, 2 * tenure))
        _swap(first, i, j)
        _swap(other, i, j)
        offer_neighbours(first, other, archive, staircase)
        if other.work.counters[COST] > level:
            weight = min(weight * _STEERING, heaviest)
        else:
            weight = max(weight / _STEERING, lightest)


@called
def _swap(goal: GoalArrays, i: int, j: int) -> None:
    """Called, so that `make_swap` is compiled once for both goals."""
    make_swap(goal.model, goal.work, goal.table, i, j)
