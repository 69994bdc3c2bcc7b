"""Builds the arrays that the kernels work on, in the narrowest type that is proven to hold them."""

from functools import cached_property
from typing import Any

import numpy as np

from ..plant.matrices import Array
from ..vectors.intrinsics import VECTOR_BYTES
from .fixed_point import FixedPoint
from .kernels.state import COUNTER_SLOTS, KernelModel, Rounds, SwapTable, Workspace
from .twins import off_diagonal, twin_kinds

MAX_POPULATION = 1024


def aligned(shape: tuple[int, ...], dtype: Any) -> Array:
    """Zeros that begin on a cache line, with rows padded to whole vectors."""
    item = np.dtype(dtype).itemsize
    vectors = -(-shape[-1] * item // VECTOR_BYTES)
    if vectors >= 8 and len(shape) > 1:
        vectors |= 1  # or a column's entries would crowd into a few cache sets
    padded = (*shape[:-1], vectors * VECTOR_BYTES // item)
    size = int(np.prod(padded)) * item
    memory = np.zeros(size + VECTOR_BYTES, np.uint8)
    offset = -memory.ctypes.data % VECTOR_BYTES
    return memory[offset : offset + size].view(dtype).reshape(padded)


def _padded(values: Array, dtype: Any) -> Array:
    result = aligned(values.shape, dtype)
    result[..., : values.shape[-1]] = values
    return result


def _narrowest_type(terms: list[tuple[Array, Array]], linear: Array) -> Any:
    """A type that holds every entry of `placed` and every swap's change, with one value to spare."""
    reach = 2.0 * np.abs(linear).max(axis=1)
    for flow, distance in terms:
        reach += np.abs(flow).sum(axis=1, dtype=float) * (float(distance.max()) - float(distance.min()))
    bound = np.sort(reach)[-2:].sum()
    return next((kind for kind in (np.int16, np.int32) if bound < np.iinfo(kind).max), np.int64)


class PreparedInstance:
    """What all threads that search one instance share. Kernel costs are in units of `unit`."""

    def __init__(self, numbers: FixedPoint, real: int, allowed: Array | None) -> None:
        self.numbers, self.size = numbers, len(numbers.flow)
        flow, distance = off_diagonal(numbers.flow), off_diagonal(numbers.distance)
        linear = numbers.linear + np.outer(numbers.flow.diagonal(), numbers.distance.diagonal())
        if (distance == distance.T).all():
            terms = [(flow + flow.T, distance)]
        elif (flow == flow.T).all():
            terms = [(flow, distance + distance.T)]
        else:
            terms = [(flow, distance), (flow.T, distance.T)]
        self.unit = int(np.gcd(np.gcd.reduce(terms[0][0], None), np.gcd.reduce(linear, None))) or 1
        terms = [(flows // self.unit, distances) for flows, distances in terms]
        linear //= self.unit
        self.dtype = _narrowest_type(terms, linear)
        self._packable = len(terms) == 1 and all(max(m.max(), 0) - min(m.min(), 0) < 2**15 for m in terms[0])
        mask = np.ones((self.size, self.size), bool)
        if allowed is not None:
            mask[:real] = allowed
        fixed = np.flatnonzero(mask[:real].sum(axis=1) == 1) if self.size > 1 else np.zeros(0, int)
        home = np.zeros(self.size, np.int32)
        home[fixed] = mask[fixed].argmax(axis=1)
        mask[:, home[fixed]] = False
        mask[fixed, home[fixed]] = True
        free, free_sites = (np.setdiff1d(np.arange(self.size), taken) for taken in (fixed, home[fixed]))
        flows = np.stack([flows for flows, _ in terms])
        link_ends = np.count_nonzero(flows, axis=2).cumsum().reshape(len(terms), self.size)
        self.model = KernelModel(
            size=self.size,
            real=real,
            flow_columns=_padded(flows.transpose(0, 2, 1), self.dtype),
            distance_columns=_padded(np.stack([distances.T for _, distances in terms]), self.dtype),
            link_start=np.column_stack([[0, *link_ends[:-1, -1]], link_ends]),
            link_department=np.nonzero(flows)[2].astype(np.uint16),
            link_flow=flows[flows != 0].astype(self.dtype),
            pair_flow=_padded(terms[0][0] + terms[0][0].T, self.dtype),
            pair_distance=_padded(np.asarray(sum(distances for _, distances in terms)), self.dtype),
            has_linear=bool(linear.any()),
            linear=_padded(linear, self.dtype),
            linear_columns=_padded(linear.T, self.dtype),
            slack=-(-numbers.slack // self.unit),
            allowed=mask.view(np.uint8),
            zoned=not mask[np.ix_(free, free_sites)].all(),
            free=free.astype(np.int32),
            free_sites=free_sites.astype(np.int32),
            home=home,
        )

    @cached_property
    def rounds(self) -> Rounds:
        flow, distance = self.numbers.flow, self.numbers.distance
        longest = int(distance.max())
        unit = int(distance[distance > 0].min()) if longest > 0 else 1
        last_round = max(0, longest // unit - 2) if longest > 0 else -1
        number = np.maximum(0, -((distance - (longest - unit)) // unit))
        # Column by column, so that neighbouring pairs add to different entries of P.
        there, here = np.nonzero((last_round >= number.T) & (distance.T > 0))
        order = np.argsort(number[here, there], kind="stable")
        level_round, counts = np.unique(number[here, there], return_counts=True)
        pairs = np.column_stack([here.astype(np.uint16)[order], there.astype(np.uint16)[order]])
        flows = np.array([flow, flow.T])
        distances = np.array([distance] if (distance == distance.T).all() else [distance, distance.T])
        return Rounds(flows, distances, unit, longest - unit, last_round, level_round, counts.cumsum(), pairs)

    @cached_property
    def kinds(self) -> Array:
        return twin_kinds(self.numbers.flow, self.numbers.linear, self.model.allowed)

    def new_work(self, stop: Array, logged_steps: int) -> Workspace:
        size, terms = self.size, len(self.model.flow_columns)
        return Workspace(
            site=aligned((size + 1,), np.int32),
            occupant=np.zeros(size, np.int32),
            placed=aligned((size, size), self.dtype),
            own=aligned((size + 1,), self.dtype),
            flow_change=aligned((terms, size + 8), self.dtype),
            distance_change=aligned((terms, size + 8), self.dtype),
            pull=np.zeros(size, np.int64),
            far=np.zeros((2, size), np.int64),
            scratch=np.zeros((2, max(size + 1, MAX_POPULATION)), np.int32),
            random=np.zeros(1, np.uint64),
            counters=np.zeros(COUNTER_SLOTS, np.int64),
            best=aligned((size + 1,), np.int32),
            origin=aligned((size + 1,), np.int32),
            log=np.zeros((logged_steps, 3), np.int64),
            stop=stop,
        )

    def new_table(self) -> SwapTable:
        size, width = self.size, VECTOR_BYTES // np.dtype(self.dtype).itemsize
        free = np.isin(np.arange(size), self.model.free)
        useful = np.tril((self.kinds[:, None] != self.kinds) & free[:, None] & free)
        useful = np.pad(useful, ((0, 1), (0, -size % width))).reshape(size + 1, -1, width)
        bits = (useful @ (1 << np.arange(width, dtype=np.uint32))).T
        spans = [(used[0], used[-1] + 1) if len(used := np.flatnonzero(block)) else (0, 0) for block in bits]
        while spans and spans[-1] == (0, 0):
            spans.pop()
        first, last = np.array(spans, np.int64).reshape(-1, 2).T.copy()
        last += (last - first) % 2
        masks = np.concatenate([*(bits[b, first[b] : last[b]] for b in range(len(spans))), [0]]).astype(
            np.uint32
        )
        flows = self.model.flow_columns[:, :, :size]
        linked = int(np.flatnonzero(flows.any(axis=(0, 1)) | flows.any(axis=(0, 2))).max(initial=-1)) + 1
        packed = np.zeros((0, 0, 2 * width), np.int16)
        if self._packable and self.dtype == np.int32 and linked:
            rows, columns = -(-linked // 8) * 8, -(-linked // width) * width
            square = np.pad(flows[0, :linked, :linked], ((0, rows - linked), (0, columns - linked)))
            pairs = square.reshape(rows // 2, 2, -1, width).transpose(2, 0, 3, 1)
            packed, linked = _padded(pairs.reshape(-1, rows // 8, 8 * width), np.int16), rows
        return SwapTable(
            change=aligned((len(masks) * width,), self.dtype),
            base=np.cumsum(last - first) - last,
            first=first,
            last=last,
            useful=masks,
            legal=masks.copy(),
            held=masks.copy(),
            open=masks.copy(),
            holds=np.zeros((4 * size + 64, 4), np.int64),
            lowest=aligned((len(spans), width), self.dtype),
            shift=aligned((3, size + 1), self.dtype),
            packed_flow=packed,
            packed_change=np.zeros(linked, np.int16),
        )
