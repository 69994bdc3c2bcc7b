"""Bounds that hold whatever the duals are, and in spite of rounding.

Rounding: a reduced cost takes under 12 float32 operations, counting the conversion of its data, and each
errs by at most 2 ** -24 of the duals in it plus its own size. A layout uses each dual of its choices once,
and summing them takes 2 * size more operations. So each choice gives up (2 * size + 32) * 2 ** -24
of the magnitudes of its duals. A reduced cost's own size matters only where it is positive anyway.
"""

from typing import Any

from ....vectors.compiler import called, inlined
from ....vectors.floats import lesser, magnitude
from .lanes import spread, vectors
from .nodes import ROW, blocks_for, turn_site_duals
from .partners import own_parts, partner, reduced_cost, two_others
from .state import FAR, LANES

_ROUNDING = 2.0**-24
_UNDERFLOW = 1e-30  # more than all that float32 can lose near zero, as no flow or distance exceeds 1


@called
def find_minima(node: Any, work: Any, i: int, block: int, settled: int, reach: float) -> None:
    """Fill `by_row[k]` with each row's least reduced cost, and `by_column[h]` with the least that is left.

    The first `settled` departments are seen with their safe duals. The others will take up slack
    later, so only half of what they leave counts in the columns. Nothing rises by more than `reach`.
    """
    size, blocks = node.size, blocks_for(node.size)
    width = blocks * LANES
    site_duals = work.safe_site_duals if i < settled else node.site_duals
    own = own_parts(work, size, block, vectors(site_duals, (i * blocks + block) * width))
    duals = vectors(
        work.safe_department_duals if i < settled else node.department_duals, i * size * blocks + block
    )
    distances = vectors(work.node_distances, block * width)
    by_row, by_column = vectors(work.by_row, 0), vectors(work.by_column, 0)
    for position in range(0, size - 1, 2):
        k, next_k = two_others(i, size, position)
        first = _partner_so_far(node, work, i, block, k, settled)
        second = _partner_so_far(node, work, i, block, next_k, settled)
        first_row, second_row = vectors(work.table, k * size), vectors(work.table, next_k * size)
        first_least = duals[k * blocks] + spread(reach)
        second_least = duals[next_k * blocks] + spread(reach)
        for h in range(size):
            distance, own_part = distances[h], own[h]
            first_cost = reduced_cost(first, h, distance, own_part)
            second_cost = reduced_cost(second, h, distance, own_part)
            first_row[h], second_row[h] = first_cost, second_cost
            first_least, second_least = lesser(first_least, first_cost), lesser(second_least, second_cost)
        by_row[k], by_row[next_k] = first_least, second_least

    by_row[i] = spread(-FAR)  # i is no partner of its own
    for h in range(0, size, 4):
        one = two = three = four = spread(reach)
        for k in range(size):
            row, least, part = (
                vectors(work.table, k * size + h),
                by_row[k],
                spread(1.0 if k < settled else 0.5),
            )
            one, two = lesser(one, (row[0] - least) * part), lesser(two, (row[1] - least) * part)
            three, four = lesser(three, (row[2] - least) * part), lesser(four, (row[3] - least) * part)
        by_column[h], by_column[h + 1], by_column[h + 2], by_column[h + 3] = one, two, three, four


@inlined
def _partner_so_far(node: Any, work: Any, i: int, block: int, k: int, settled: int) -> Any:
    department_duals = work.safe_department_duals if k < settled else node.department_duals
    turned = work.safe_turned_duals if k < settled else work.turned_duals
    return partner(work, node.size, i, block, k, department_duals, turned)


@called
def make_duals_safe(node: Any, work: Any, reach: float) -> None:
    """Shift the duals so that no reduced cost is negative, and fill `moved` with what each choice gains.

    Of two departments, the first takes half of their slack. The second sees the result and takes the rest.
    """
    size, blocks = node.size, blocks_for(node.size)
    width = blocks * LANES
    by_row, by_column = vectors(work.by_row, 0), vectors(work.by_column, 0)
    for i in range(size):
        for block in range(blocks):
            find_minima(node, work, i, block, i, reach)
            moved, magnitudes = spread(0.0), spread(size * work.cancellation)
            # No layout makes a closed choice, so its duals may leave any amount to the others.
            if_closed = (vectors(work.is_open, i * ROW)[block] - spread(1.0)) * spread(2 * reach)
            for position in range(size - 1):
                k = position + (position >= i)
                index = (i * size + k) * blocks + block
                dual = by_row[k]
                if k > i:
                    dual = (dual + vectors(node.department_duals, index)[0]) * spread(0.5)
                vectors(work.safe_department_duals, index)[0] = dual + if_closed
                moved += dual
                magnitudes += magnitude(dual)
            site_duals = vectors(node.site_duals, (i * blocks + block) * width)
            safe_duals = vectors(work.safe_site_duals, (i * blocks + block) * width)
            distinct = vectors(work.distinct, block * width)
            for h in range(size):
                safe_duals[h] = dual = (site_duals[h] + by_column[h]) * distinct[h]
                moved += dual
                magnitudes += magnitude(dual) + magnitude(site_duals[h])
            margin = magnitudes * spread((2 * size + 32) * _ROUNDING) + spread(_UNDERFLOW)
            vectors(work.moved, i * ROW)[block] = moved - margin
        turn_site_duals(work.safe_site_duals, work.safe_turned_duals, i, blocks)
