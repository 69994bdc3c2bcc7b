"""Prices a layout's swaps under both goals, offers them to the front, and picks a walk's next swap."""

from typing import NamedTuple

from ...plant.matrices import Array
from ...vectors.compiler import called, inlined
from ...vectors.intrinsics import (
    at,
    equal_bits,
    lanes,
    largest_value,
    least,
    load,
    lower_where,
    lowest_bit,
    splat,
    store,
)
from ...vectors.references import by_reference
from ..kernels.layout import copy_layout, price_layout
from ..kernels.state import COST, KernelModel, SwapTable, Workspace
from ..kernels.table import fill_table
from .archive import NO_LIMIT, POINT_COST, POINT_SECOND, Archive, insert, is_dominated, last_as_cheap
from .staircase import Staircase, is_above
from .weighing import less_bits, weighted_rank


@by_reference
class GoalArrays(NamedTuple):
    """The arrays of a single-goal search. The two goals' tables have the same type and shape."""

    model: KernelModel
    work: Workspace
    table: SwapTable


@by_reference
class Tabu(NamedTuple):
    """An entry for each of a table's swaps."""

    free_from: Array  # the step from which it may be made again
    rank: Array  # scratch: its weighted change


@called
def price(goal: GoalArrays, site: Array) -> None:
    copy_layout(site, goal.work.site)
    price_layout(goal.model, goal.work)
    fill_table(goal.model, goal.work, goal.table)


@inlined
def _as_change(table: SwapTable, change: int) -> object:
    """A vector of `change`, or of the nearest value that the table's type holds."""
    largest = largest_value(table.change)
    return splat(table.change, max(-largest, min(change, largest)))


@called
def offer_neighbours(first: GoalArrays, other: GoalArrays, archive: Archive, staircase: Staircase) -> None:
    """Add every layout one legal swap away that nothing dominates. The archive must not be empty."""
    table, width = first.table, lanes(first.table.change)
    cost, second = first.work.counters[COST], other.work.counters[COST]
    # Most swaps fail to beat one nearby point on either goal, and are ruled out a vector at a time.
    rival = max(0, last_as_cheap(archive, cost))
    cheaper = _as_change(table, at(archive.points, (rival, POINT_COST)) - cost)
    better = _as_change(table, at(archive.points, (rival, POINT_SECOND)) - second)
    highest = max(archive.limit, at(archive.points, (0, POINT_SECOND)))
    too_far = _as_change(table, NO_LIMIT if highest == NO_LIMIT else highest + 1 - second)
    for block in range(len(table.base)):
        for row in range(at(table.first, block), at(table.last, block)):
            vector = at(table.base, block) + row
            costs, seconds = load(table.change, vector * width), load(other.table.change, vector * width)
            hopeful = less_bits(costs, cheaper) | less_bits(seconds, better)
            hopeful &= at(table.legal, vector) & less_bits(seconds, too_far)
            while hopeful:
                lane = lowest_bit(hopeful)
                hopeful &= hopeful - 1
                new_cost = cost + at(table.change, vector * width + lane)
                new_second = second + at(other.table.change, vector * width + lane)
                if not is_above(staircase, new_cost, new_second) and not is_dominated(
                    archive, new_cost, new_second
                ):
                    insert(archive, new_cost, new_second, first.work.site, row, block * width + lane)


@inlined
def best_weighted_swap(
    first: GoalArrays, other: GoalArrays, tabu: Tabu, weight: float, step: int
) -> tuple[int, int]:
    """The open pair whose change in cost + weight * second score is least, or (-1, -1)."""
    table, width = first.table, lanes(first.table.change)
    ceiling, next_step = splat(tabu.rank, largest_value(tabu.rank)), splat(tabu.rank, step + 1)
    lowest = ceiling
    for vector in range(len(table.legal) - 1):
        position = vector * width
        rank = weighted_rank(load(table.change, position), load(other.table.change, position), weight)
        is_open = at(table.legal, vector) & less_bits(load(tabu.free_from, position), next_step)
        rank = lower_where(is_open, ceiling, rank)
        store(tabu.rank, position, rank)
        lowest = lower_where(-1, lowest, rank)
    if least(lowest) == largest_value(tabu.rank):
        return -1, -1
    wanted = splat(tabu.rank, least(lowest))
    for block in range(len(table.base)):
        for row in range(at(table.first, block), at(table.last, block)):
            found = equal_bits(load(tabu.rank, (at(table.base, block) + row) * width), wanted)
            if found:
                return block * width + lowest_bit(found), row
    return -1, -1
