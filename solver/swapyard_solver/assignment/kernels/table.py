"""The table of every swap's change in cost, kept up to date in one vector pass per swap.

After r and s swap, with a the difference of their flows and b that of their sites' distances, every
pair (i, j) changes by -(a[i] - a[j]) * (b[i] - b[j]). Pairs that hold r or s need one correction
more, which is a single product of the flow matrix with b. So `placed` is not kept up here.
"""

from typing import Any

from ...plant.matrices import Array
from ...vectors.compiler import called, inlined
from ...vectors.intrinsics import (
    add_singly,
    at,
    dot_pairs,
    equal_bits,
    lanes,
    largest_value,
    least,
    load,
    lower_where,
    lowest_bit,
    put,
    splat,
    store,
)
from .gaps import has_gaps
from .layout import change_of, exchange, may_swap
from .state import HELD, KernelModel, SwapTable, Workspace


@inlined
def position_of(table: SwapTable, i: int, j: int) -> int:
    """Where a useful pair's change is."""
    width, column = lanes(table.change), min(i, j)
    return (at(table.base, column // width) + max(i, j)) * width + column % width


@inlined
def has_bit(table: SwapTable, bits: object, position: int) -> bool:
    return (at(bits, position // lanes(table.change)) >> (position % lanes(table.change))) & 1 != 0


@inlined
def set_bit(table: SwapTable, bits: object, position: int, value: bool) -> None:
    """Set a bit of `legal` or `held`, and work out `open` again."""
    vector, lane = position // lanes(table.change), position % lanes(table.change)
    put(bits, vector, at(bits, vector) & ~(1 << lane) | (value << lane))
    put(table.open, vector, at(table.legal, vector) & ~at(table.held, vector))


@inlined
def is_stored(table: SwapTable, i: int, j: int) -> bool:
    block = min(i, j) // lanes(table.change)
    return block < len(table.base) and at(table.first, block) <= max(i, j) < at(table.last, block)


@inlined
def _is_legal(model: KernelModel, work: Workspace, table: SwapTable, i: int, j: int) -> bool:
    far_enough = at(model.pair_distance, (at(work.site, i), at(work.site, j))) >= table.least_distance
    return far_enough & may_swap(model, work, i, j)


@called
def fill_table(model: KernelModel, work: Workspace, table: SwapTable) -> None:
    """Work out every swap's change from a priced layout. No swap is tabu yet."""
    width, restricted = lanes(table.change), model.zoned or len(table.near_sites) > 0 or has_gaps(model)
    for block in range(len(table.base)):
        lowest = splat(table.change, largest_value(table.change))
        for row in range(table.first[block], table.last[block]):
            vector, here, own = table.base[block] + row, at(work.site, row), at(work.own, row)
            legal = at(table.useful, vector)
            for lane in range(min(width, row - block * width, model.size - block * width)):
                column = block * width + lane
                if row < model.size:
                    put(table.change, vector * width + lane, change_of(model, work, row, here, own, column))
                    if restricted and not _is_legal(model, work, table, row, column):
                        legal &= ~(1 << lane)
            table.legal[vector], table.open[vector], table.held[vector] = legal, legal, 0
        for vector in range(table.base[block] + table.first[block], table.base[block] + table.last[block]):
            lowest = lower_where(at(table.open, vector), lowest, load(table.change, vector * width))
        store(table.lowest, (block, 0), lowest)
    work.counters[HELD] = 0


@inlined
def best_open_swap(table: SwapTable) -> tuple[int, int]:
    """The open pair with the least change as of the last pass, or (-1, -1)."""
    width, ceiling = lanes(table.change), largest_value(table.change)
    lowest = splat(table.change, ceiling)
    for block in range(len(table.base)):
        lowest = lower_where(-1, lowest, load(table.lowest, (block, 0)))
    change = least(lowest)
    if change == ceiling:
        return -1, -1
    wanted = splat(table.change, change)
    for block in range(len(table.base)):
        if equal_bits(load(table.lowest, (block, 0)), wanted):
            base = at(table.base, block)
            for row in range(at(table.first, block), at(table.last, block)):
                equal = equal_bits(load(table.change, (base + row) * width), wanted)
                found = equal & at(table.open, base + row)
                if found:
                    return block * width + lowest_bit(found), row
    return -1, -1


@inlined
def make_swap(model: KernelModel, work: Workspace, table: SwapTable, r: int, s: int) -> None:
    """Swap a stored pair, update every change, and note each column's least open one."""
    terms, position = len(model.flow_columns), position_of(table, r, s)
    change = at(table.change, position)
    _differences(model, work, r, s)
    _correct_moved_rows(model, work, table, r, s)
    exchange(work, r, s, change)
    reverse = -change
    for term in range(terms):  # the pass below takes this away again
        flow = at(work.flow_change, (term, r)) - at(work.flow_change, (term, s))
        reverse += flow * (at(work.distance_change, (term, r)) - at(work.distance_change, (term, s)))
    put(table.change, position, reverse)
    if model.zoned or len(table.near_sites):
        _recheck_legal(model, work, table, r, s)
    if has_gaps(model):
        _recheck_gaps(model, work, table, r)
        _recheck_gaps(model, work, table, s)
    for term in range(terms):
        _update_all_pairs(work, table, term)


@inlined
def _differences(model: KernelModel, work: Workspace, r: int, s: int) -> None:
    """Fill `flow_change` and `distance_change`, the a and b above. `own` serves as scratch."""
    flows, distances = model.flow_columns, model.distance_columns
    here, there = at(work.site, r), at(work.site, s)
    for term in range(len(flows)):
        for column in range(0, model.size, lanes(flows)):
            store(
                work.flow_change,
                (term, column),
                load(flows, (term, r, column)) - load(flows, (term, s, column)),
            )
            store(
                work.own,
                column,
                load(distances, (term, there, column)) - load(distances, (term, here, column)),
            )
        for k in range(model.size):
            put(work.distance_change, (term, k), at(work.own, at(work.site, k)))


@inlined
def _correct_moved_rows(model: KernelModel, work: Workspace, table: SwapTable, r: int, s: int) -> None:
    """Add the correction to each pair that holds r or s: a row of vectors, and then a column of lanes."""
    shift, width, terms = table.shift, lanes(table.change), len(model.flow_columns)
    _price_the_two_sites(model, work, table, r, s)
    shift_r, shift_s = splat(shift, at(shift, (0, r))), splat(shift, at(shift, (0, s)))
    for column in range(0, model.size, width):
        farther = load(work.distance_change, (0, column))
        if terms == 2:
            farther = farther + load(work.distance_change, (1, column))
        dearer = load(shift, (0, column))
        store(shift, (1, column), dearer - shift_r + load(model.pair_flow, (r, column)) * farther)
        store(shift, (2, column), shift_s - dearer - load(model.pair_flow, (s, column)) * farther)
    for which, moved in ((1, r), (2, s)):
        own_block = moved // width
        for block in range(min(own_block + 1, len(table.base))):
            if at(table.first, block) <= moved < at(table.last, block):
                position = (at(table.base, block) + moved) * width
                store(
                    table.change, position, load(table.change, position) + load(shift, (which, block * width))
                )
        if own_block < len(table.base):
            start = at(table.base, own_block) * width + moved % width
            for row in range(max(moved + 1, at(table.first, own_block)), at(table.last, own_block)):
                add_singly(table.change, start + row * width, at(shift, (which, row)))


@inlined
def _price_the_two_sites(model: KernelModel, work: Workspace, table: SwapTable, r: int, s: int) -> None:
    """shift[0, k]: how much more k would cost on s's old site than on r's, once the two have swapped."""
    shift, width, terms = table.shift, lanes(table.change), len(model.flow_columns)
    here, there, flows = at(work.site, r), at(work.site, s), model.flow_columns
    for column in range(0, model.size, width):
        total = splat(shift, 0)
        if model.has_linear:
            total = load(model.linear_columns, (there, column)) - load(model.linear_columns, (here, column))
        for term in range(terms):  # the product below has r and s on their old sites; this moves them
            other = terms - 1 - term
            moved = at(work.distance_change, (other, s)) - at(work.distance_change, (other, r))
            total = total + load(work.flow_change, (term, column)) * splat(shift, moved)
        store(shift, (0, column), total)
    if len(table.packed_flow):
        _add_packed_product(work, table)
        return
    linked = len(table.packed_change)
    for term in range(terms):
        other = terms - 1 - term
        for column in range(0, linked, 2 * width):
            second = column + width if column + width < linked else column
            left, right = load(shift, (0, column)), load(shift, (0, second))
            for k in range(linked):
                farther = splat(shift, at(work.distance_change, (other, k)))
                left = left + load(flows, (term, k, column)) * farther
                right = right + load(flows, (term, k, second)) * farther
            store(shift, (0, column), left)
            store(shift, (0, second), right)


@inlined
def _add_packed_product(work: Workspace, table: SwapTable) -> None:
    """The same product from int16 pairs, which halves both the multiplications and the cache used."""
    packed, factors, width = table.packed_flow, table.packed_change, lanes(table.change)
    for k in range(len(factors)):
        factors[k] = at(work.distance_change, (0, k))
    for block in range(len(packed)):
        # Four running sums, as each takes four cycles.
        first = load(table.shift, (0, block * width))
        second = third = fourth = splat(table.shift, 0)
        for group in range(packed.shape[1]):
            first = dot_pairs(first, load(packed, (block, group, 0)), factors, 8 * group)
            second = dot_pairs(second, load(packed, (block, group, 2 * width)), factors, 8 * group + 2)
            third = dot_pairs(third, load(packed, (block, group, 4 * width)), factors, 8 * group + 4)
            fourth = dot_pairs(fourth, load(packed, (block, group, 6 * width)), factors, 8 * group + 6)
        store(table.shift, (0, block * width), first + second + third + fourth)


@called
def _recheck_legal(model: KernelModel, work: Workspace, table: SwapTable, r: int, s: int) -> None:
    """Update which swaps of r and s are legal. Without zones, only those with near neighbours change."""
    if model.zoned:
        for k in range(model.size):
            _recheck_pair(model, work, table, r, k)
            _recheck_pair(model, work, table, s, k)
        return
    for moved in (r, s):
        for rank in range(table.near_sites.shape[1]):
            k = at(work.occupant, at(table.near_sites, (at(work.site, moved), rank)))
            _recheck_pair(model, work, table, r, k)
            _recheck_pair(model, work, table, s, k)


@called
def _recheck_gaps(model: KernelModel, work: Workspace, table: SwapTable, moved: int) -> None:
    """Update the legal swaps of `moved` with departments that have limits, and all those of its partners."""
    for link in range(len(model.gap_owner)):
        owner = at(model.gap_owner, link)
        is_owners_first = link == at(model.gap_start, owner)
        if at(model.gap_partner, link) == moved or (owner == moved and is_owners_first):
            for k in range(model.size):
                _recheck_pair(model, work, table, owner, k)
        elif is_owners_first:
            _recheck_pair(model, work, table, owner, moved)


@inlined
def _recheck_pair(model: KernelModel, work: Workspace, table: SwapTable, i: int, j: int) -> None:
    if i != j and is_stored(table, i, j):
        position = position_of(table, i, j)
        legal = has_bit(table, table.useful, position) & _is_legal(model, work, table, i, j)
        set_bit(table, table.legal, position, legal)


@inlined
def _update_all_pairs(work: Workspace, table: SwapTable, term: int) -> None:
    """Update every change, and each column's least. Taking two rows at a time hides the latency."""
    change, width = table.change, lanes(table.change)
    flow, distance = work.flow_change, work.distance_change
    for block in range(len(table.base)):
        flows, distances = load(flow, (term, block * width)), load(distance, (term, block * width))
        even = odd = splat(change, largest_value(change))
        base, row, last = at(table.base, block), at(table.first, block), at(table.last, block)
        while row < last:
            upper = _updated_row(work, change, term, base, row, flows, distances)
            lower = _updated_row(work, change, term, base, row + 1, flows, distances)
            store(change, (base + row) * width, upper)
            store(change, (base + row + 1) * width, lower)
            even = lower_where(at(table.open, base + row), even, upper)
            odd = lower_where(at(table.open, base + row + 1), odd, lower)
            row += 2
        store(table.lowest, (block, 0), lower_where(-1, even, odd))


@inlined
def _updated_row(
    work: Workspace, change: Array, term: int, base: int, row: int, flows: Any, distances: Any
) -> Any:
    """A row's changes in one block, whose columns have the vectors `flows` and `distances` for a and b."""
    flow_gap = splat(change, at(work.flow_change, (term, row))) - flows
    distance_gap = splat(change, at(work.distance_change, (term, row))) - distances
    return load(change, (base + row) * lanes(change)) - flow_gap * distance_gap
