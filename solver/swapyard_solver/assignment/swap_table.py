"""Lays out an empty `SwapTable`, with room only for the swaps that can matter."""

import math

import numpy as np

from ..plant.matrices import INT64_MAX, Array
from ..vectors.arrays import aligned, aligned_copy, lanes_of
from .kernels.state import KernelModel, SwapTable

_ROWS_PER_GROUP = 8  # of the packed flows: four pairs, one for each of the kernel's running sums


def new_swap_table(model: KernelModel, kinds: Array, fits_int16: bool) -> SwapTable:
    """An empty table. `fits_int16` says that the cost has one term, whose flows and distances fit int16."""
    size, dtype = model.size, model.flow_columns.dtype
    lanes = lanes_of(dtype)
    useful_bits = _useful_bits(model, kinds, lanes)
    first, last = _row_ranges(useful_bits)
    blocks = len(first)
    kept = [useful_bits[block, first[block] : last[block]] for block in range(blocks)]
    useful = np.concatenate([*kept, [0]]).astype(np.uint32)  # one spare, so that no array is empty

    linked = _linked_count(model)
    packed_flow = np.zeros((0, 0, 2 * lanes), np.int16)
    if fits_int16 and dtype == np.int32 and linked:
        packed_flow = _in_pairs(model.flow_columns[0, :linked, :linked], lanes)
        linked = _rounded_up(linked, _ROWS_PER_GROUP)
    return SwapTable(
        change=aligned((len(useful) * lanes,), dtype),
        base=np.cumsum(last - first) - last,
        first=first,
        last=last,
        useful=useful,
        legal=useful.copy(),
        held=useful.copy(),
        open=useful.copy(),
        holds=np.zeros((4 * size + 64, 4), np.int64),
        lowest=aligned((blocks, lanes), dtype),
        shift=aligned((3, size + 1), dtype),
        packed_flow=packed_flow,
        packed_change=np.zeros(linked, np.int16),
        least_distance=-INT64_MAX,
        near_sites=np.zeros((0, 0), np.uint16),
    )


def without_near_swaps(model: KernelModel, table: SwapTable, least_distance: int) -> SwapTable:
    """A table on the same arrays, in which only swaps over at least that distance are legal."""
    apart = model.pair_distance[:, : model.size]
    most_near = np.count_nonzero(apart < least_distance, axis=1).max()
    near_sites = np.argsort(apart, axis=1, kind="stable")[:, :most_near].astype(np.uint16, order="C")
    return table._replace(least_distance=least_distance, near_sites=near_sites)


def _rounded_up(count: int, multiple: int) -> int:
    return math.ceil(count / multiple) * multiple


def _useful_bits(model: KernelModel, kinds: Array, lanes: int) -> Array:
    """For each block of columns and each row, a bit for each pair that is neither fixed nor twins."""
    size = model.size
    is_free = np.zeros(size, bool)
    is_free[model.free] = True
    # A spare row lets a block's rows be rounded up to an even number.
    useful = np.zeros((size + 1, _rounded_up(size, lanes)), bool)
    useful[:size, :size] = np.tril((kinds[:, None] != kinds) & is_free[:, None] & is_free)
    lane_bits = 1 << np.arange(lanes, dtype=np.uint32)
    return (useful.reshape(size + 1, -1, lanes) @ lane_bits).T


def _row_ranges(useful_bits: Array) -> tuple[Array, Array]:
    """The rows that each block keeps, an even number of them. Empty blocks at the end are dropped."""
    used_blocks = np.flatnonzero(useful_bits.any(axis=1))
    blocks = used_blocks[-1] + 1 if len(used_blocks) else 0
    first, last = np.zeros(blocks, np.int64), np.zeros(blocks, np.int64)
    for block in used_blocks:
        rows = np.flatnonzero(useful_bits[block])
        first[block], last[block] = rows[0], rows[-1] + 1
    return first, last + (last - first) % 2


def _linked_count(model: KernelModel) -> int:
    """How many departments there are up to the last one that has any flow."""
    flows = model.flow_columns[:, :, : model.size]
    has_flow = flows.any(axis=(0, 1)) | flows.any(axis=(0, 2))
    return int(np.flatnonzero(has_flow).max(initial=-1)) + 1


def _in_pairs(flows: Array, lanes: int) -> Array:
    """The flows as int16 for `dot_pairs`: [block of columns, group of rows, (pair of rows, lane, row)]."""
    count = len(flows)
    rows, columns = _rounded_up(count, _ROWS_PER_GROUP), _rounded_up(count, lanes)
    padded = np.zeros((rows, columns), np.int16)
    padded[:count, :count] = flows
    interleaved = padded.reshape(rows // 2, 2, columns // lanes, lanes).transpose(2, 0, 3, 1)
    grouped = interleaved.reshape(columns // lanes, rows // _ROWS_PER_GROUP, _ROWS_PER_GROUP * lanes)
    return aligned_copy(grouped, np.int16)
