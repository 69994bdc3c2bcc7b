"""Turning a machine with a `count` into so many machines, which share its flows evenly."""

import itertools
import numbers
from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np

from ..errors import InputError
from .annotations import PartMove
from .departments import Department, Machine
from .matrices import MAX_SITES, Array
from .names import Names


def copies_of(department: Department, taken: Names) -> list[Department]:
    """A machine's copies, named like "Lathe 1" and "Lathe 2". Anything else is its own only copy."""
    if not isinstance(department, Machine) or department.count == 1:
        return [department]
    count = department.count
    if not isinstance(count, numbers.Real) or not 1 <= count <= MAX_SITES or count != int(count):
        raise InputError(
            f"the count of {department} must be a whole number from 1 to {MAX_SITES:,}, not {count}"
        )
    for form in ("{} {}", "{} ({})"):
        names = [form.format(department, number + 1) for number in range(int(count))]
        if not any(map(taken.has, names)):
            return [replace(department, name=name, count=1) for name in names]
    raise InputError(
        f"the copies of {department} would be called {names[0]} and so on, but that name is taken"
    )


def shared_flows(flow: Array, counts: Sequence[int]) -> Array:
    """Each flow, divided among all pairs of its two ends' copies. A machine's flow to itself stays there."""
    source = np.repeat(np.arange(len(counts)), counts)
    copies = np.asarray(counts)[source]
    shared = flow[np.ix_(source, source)] / np.outer(copies, copies)
    shared[source[:, None] == source] = 0
    np.fill_diagonal(shared, flow.diagonal()[source] / copies)
    return shared


def repeated_ratings(ratings: Array, counts: Sequence[int]) -> Array:
    """Each copy has its machine's ratings, and none with the other copies."""
    source = np.repeat(np.arange(len(counts)), counts)
    return np.where(source[:, None] == source, 0, ratings[np.ix_(source, source)])


def pairs_of_copies(
    source: str, target: str, amount: float, copies: Mapping[str, list[str]]
) -> list[PartMove]:
    """One move as the equal moves between its two ends' copies."""
    pairs = list(itertools.product(copies.get(source, [source]), copies.get(target, [target])))
    return [(*pair, amount / len(pairs)) for pair in pairs]
