"""Smoothed dual ascent. It only proposes duals, so its rough arithmetic cannot make a bound wrong."""

from typing import Any

from ....vectors.compiler import called, inlined
from ....vectors.floats import lane_sum, least_lane, lesser
from .lanes import decay, rough_log2, spread, vectors
from .nodes import ROW, blocks_for, turn_site_duals
from .partners import own_parts, partner, reduced_cost, two_others
from .state import FAR, LANES

_SHARING = 0.8  # below 1, the rows take more than a choice's whole cost, which sharpens the ascent
_MOST_SHARE = 40  # temperatures; a choice that dear has no weight left to lose


@inlined
def _weigh_pairs(node: Any, work: Any, i: int, block: int, rate: Any) -> None:
    """Fill `table[k, h]` with weights that fall as reduced costs rise, and `by_row[k]` with their sums."""
    size, blocks = node.size, blocks_for(node.size)
    width = blocks * LANES
    own = own_parts(work, size, block, vectors(node.site_duals, (i * blocks + block) * width))
    distances, sums = vectors(work.node_distances, block * width), vectors(work.by_row, 0)
    duals = vectors(node.department_duals, i * size * blocks + block)
    for position in range(0, size - 1, 2):
        k, next_k = two_others(i, size, position)
        first = partner(work, size, i, block, k, node.department_duals, work.turned_duals)
        second = partner(work, size, i, block, next_k, node.department_duals, work.turned_duals)
        first_dual, second_dual = duals[k * blocks], duals[next_k * blocks]
        first_row, second_row = vectors(work.table, k * size), vectors(work.table, next_k * size)
        first_sum = second_sum = spread(0.0)
        for h in range(size):
            distance, own_part = distances[h], own[h]
            first_weight = decay(reduced_cost(first, h, distance, own_part), first_dual, rate)
            second_weight = decay(reduced_cost(second, h, distance, own_part), second_dual, rate)
            first_row[h], second_row[h] = first_weight, second_weight
            first_sum, second_sum = first_sum + first_weight, second_sum + second_weight
        sums[k], sums[next_k] = first_sum, second_sum


@inlined
def _sum_columns(work: Any, size: int) -> None:
    """Fill `by_column[h]` with the table's column sums, when row k is multiplied by `by_row[k]`."""
    factors, sums = vectors(work.by_row, 0), vectors(work.by_column, 0)
    for h in range(0, size, 4):
        first = second = third = fourth = spread(0.0)
        for k in range(size):
            row, factor = vectors(work.table, k * size + h), factors[k]
            first, second = first + row[0] * factor, second + row[1] * factor
            third, fourth = third + row[2] * factor, fourth + row[3] * factor
        sums[h], sums[h + 1], sums[h + 2], sums[h + 3] = first, second, third, fourth


@called
def sweep(node: Any, work: Any, temperature: float) -> None:
    """For each department in turn, level the soft minima of its choices' reduced costs by row and column."""
    size, blocks = node.size, blocks_for(node.size)
    width = blocks * LANES
    heat, rate = spread(temperature), spread(1 / temperature)
    by_row, by_column, shares = vectors(work.by_row, 0), vectors(work.by_column, 0), vectors(work.shares, 0)
    per_row, most_share = spread(1 / ((size - 1) * _SHARING)), heat * spread(_MOST_SHARE)
    for i in range(size):
        cheapest = spread(FAR)
        for block in range(blocks):
            _weigh_pairs(node, work, i, block, rate)
            total = vectors(work.node_linear, i * ROW)[block]
            duals = vectors(node.department_duals, i * size * blocks + block)
            duals[i * blocks], by_row[i] = spread(0.0), spread(1.0)  # i is no partner of its own
            for k in range(size):
                duals[k * blocks] = raised = duals[k * blocks] - heat * rough_log2(by_row[k])
                total += raised
                by_row[k] = spread(1.0) / by_row[k]
            by_row[i] = spread(0.0)
            _sum_columns(work, size)
            duals = vectors(node.site_duals, (i * blocks + block) * width)
            distinct = vectors(work.distinct, block * width)
            for h in range(size):
                duals[h] = raised = (duals[h] - heat * rough_log2(by_column[h])) * distinct[h]
                total += raised
            shares[block] = total * per_row
            cheapest = lesser(cheapest, shares[block])
        turn_site_duals(node.site_duals, work.turned_duals, i, blocks)

        # Each row keeps a share of its choice's cost, such that the department's choices weigh 1 in all.
        cheapest, weight = least_lane(cheapest), spread(0.0)
        for block in range(blocks):
            weight += decay(shares[block], cheapest, rate)
        level = cheapest - heat * rough_log2(lane_sum(weight))
        for block in range(blocks):
            share = lesser(shares[block] - level, most_share)
            duals = vectors(node.department_duals, i * size * blocks + block)
            for k in range(size):
                duals[k * blocks] = duals[k * blocks] - share


@called
def push_on(node: Any, work: Any, momentum: float) -> None:
    """Carry the duals further the way that the last sweep moved them."""
    size, blocks = node.size, blocks_for(node.size)
    width, push = blocks * LANES, spread(momentum)
    duals, earlier = vectors(node.department_duals, 0), vectors(work.earlier_department_duals, 0)
    for index in range(size * size * blocks):
        duals[index], earlier[index] = duals[index] + push * (duals[index] - earlier[index]), duals[index]
    for i in range(size):
        for block in range(blocks):
            first = (i * blocks + block) * width
            duals, earlier = vectors(node.site_duals, first), vectors(work.earlier_site_duals, first)
            for h in range(size):
                duals[h], earlier[h] = duals[h] + push * (duals[h] - earlier[h]), duals[h]
        turn_site_duals(node.site_duals, work.turned_duals, i, blocks)
