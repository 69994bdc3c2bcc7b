"""Builds the arrays that the kernels work on, in the narrowest type that is proven to hold them."""

from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from ..plant.matrices import Array
from ..vectors.arrays import aligned, aligned_copy
from .fixed_point import FixedPoint
from .gaps import GapLinks
from .kernels.state import COUNTER_SLOTS, KernelModel, SwapTable, Workspace
from .swap_table import new_swap_table
from .twins import off_diagonal, twin_kinds


class _Term(NamedTuple):
    """A department's cost on a site is the sum, over one or two terms, of its flows times the distances."""

    flow: Array
    distance: Array


class _Rules(NamedTuple):
    """The fields of the same names in `KernelModel`."""

    allowed: Array
    zoned: bool
    free: Array
    free_sites: Array
    home: Array


class PreparedInstance:
    """What all threads that search one instance share. Kernel costs are in units of `unit`.

    `real` is the number of departments, and `at_least` the narrowest type that may be chosen.
    """

    def __init__(
        self,
        numbers: FixedPoint,
        real: int,
        allowed: Array | None,
        gaps: GapLinks | None = None,
        at_least: Any = np.int16,
    ) -> None:
        self.numbers, self.size = numbers, len(numbers.flow)
        self._gaps = gaps or GapLinks.of([], numbers.distance)
        terms = _terms(off_diagonal(numbers.flow), off_diagonal(numbers.distance))
        linear = numbers.linear + np.outer(numbers.flow.diagonal(), numbers.distance.diagonal())
        self.unit = int(np.gcd(np.gcd.reduce(terms[0].flow, None), np.gcd.reduce(linear, None))) or 1
        terms = [_Term(term.flow // self.unit, term.distance) for term in terms]
        linear //= self.unit
        self.dtype = np.promote_types(_narrowest_type(terms, linear), at_least).type
        self._fits_int16 = len(terms) == 1 and all(_span(matrix) < 2**15 for matrix in terms[0])
        flows = np.array([term.flow for term in terms])
        distances = np.array([term.distance for term in terms])
        self.model = KernelModel(
            size=self.size,
            real=real,
            flow_columns=aligned_copy(flows.transpose(0, 2, 1), self.dtype),
            distance_columns=aligned_copy(distances.transpose(0, 2, 1), self.dtype),
            link_start=_link_starts(flows),
            link_department=np.nonzero(flows)[2].astype(np.uint16),
            link_flow=flows[flows != 0].astype(self.dtype),
            pair_flow=aligned_copy(flows[0] + flows[0].T, self.dtype),
            pair_distance=aligned_copy(distances.sum(axis=0), self.dtype),
            has_linear=bool(linear.any()),
            linear=aligned_copy(linear, self.dtype),
            linear_columns=aligned_copy(linear.T, self.dtype),
            slack=-(-numbers.slack // self.unit),  # rounded up
            **_rules(self.size, real, allowed)._asdict(),
            **self._gaps._asdict(),
        )

    @cached_property
    def kinds(self) -> Array:
        """A label for each department, shared by those that are interchangeable."""
        return twin_kinds(
            self.numbers.flow, self.numbers.linear, self.model.allowed, labels=self._gaps.labels
        )

    def new_work(self, stop: Array, logged_steps: int) -> Workspace:
        """One thread's layout and scratch space, with room to log so many swaps."""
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
            scratch=np.zeros((2, size + 1), np.int32),
            random=np.zeros(1, np.uint64),
            counters=np.zeros(COUNTER_SLOTS, np.int64),
            best=aligned((size + 1,), np.int32),
            origin=aligned((size + 1,), np.int32),
            log=np.zeros((logged_steps, 3), np.int64),
            stop=stop,
        )

    def new_table(self) -> SwapTable:
        """One thread's table of swaps, which `fill_table` fills."""
        return new_swap_table(self.model, self.kinds, self._fits_int16)


def _terms(flow: Array, distance: Array) -> list[_Term]:
    """If either matrix is symmetric, the two directions of a pair add up to a single term."""
    if (distance == distance.T).all():
        return [_Term(flow + flow.T, distance)]
    if (flow == flow.T).all():
        return [_Term(flow, distance + distance.T)]
    return [_Term(flow, distance), _Term(flow.T, distance.T)]


def _span(matrix: Array) -> int:
    """The largest difference between two entries. The diagonal is zero, so it bounds the entries too."""
    return int(matrix.max()) - int(matrix.min())


def _narrowest_type(terms: list[_Term], linear: Array) -> Any:
    """A type that holds every entry of `placed` and every swap's change, with one value to spare."""
    largest_move = 2.0 * np.abs(linear).max(axis=1)  # how much moving each department can change the cost
    for flow, distance in terms:
        largest_move += np.abs(flow).sum(axis=1, dtype=float) * float(_span(distance))
    largest_swap = np.sort(largest_move)[-2:].sum()
    for dtype in (np.int16, np.int32):
        if largest_swap < np.iinfo(dtype).max:
            return dtype
    return np.int64


def _link_starts(flows: Array) -> Array:
    """Where each department's non-zero flows begin in the list of all, and where its term's end."""
    counts = np.count_nonzero(flows, axis=2)
    ends = counts.cumsum().reshape(counts.shape)
    return np.column_stack([ends - counts, ends[:, -1]])


def _rules(size: int, real: int, allowed: Array | None) -> _Rules:
    """Tell departments with a single site from those that can move, and close that site to the others."""
    may_stand = np.ones((size, size), bool)
    if allowed is not None:
        may_stand[:real] = allowed
    is_fixed = (may_stand.sum(axis=1) == 1) & (size > 1)
    home = np.where(is_fixed, may_stand.argmax(axis=1), 0).astype(np.int32)
    is_taken = np.zeros(size, bool)
    is_taken[home[is_fixed]] = True
    may_stand[:, is_taken] = False
    may_stand[is_fixed, home[is_fixed]] = True
    return _Rules(
        allowed=may_stand.view(np.uint8),
        zoned=not may_stand[~is_fixed][:, ~is_taken].all(),
        free=np.flatnonzero(~is_fixed).astype(np.int32),
        free_sites=np.flatnonzero(~is_taken).astype(np.int32),
        home=home,
    )
