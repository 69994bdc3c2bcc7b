"""What the jobs of a run share, how it is stored, and how two copies of it are merged."""

import json
from dataclasses import astuple, dataclass, field, replace
from typing import NamedTuple

import numpy as np

from ...plant.matrices import Array
from ...search.epochs import Epoch

_MOST_TO_COMBINE = 6


class RankedLayout(NamedTuple):
    """A layout in a list that keeps those of lowest rank."""

    rank: float
    layout: Array
    mark: float = 0.0


@dataclass
class Progress:
    """Lists are in order of rank. The last three belong to the epoch, and the rest to the whole run.

    `best` and `seeds` are ranked by cost. `annealing` is ranked by minus the work in it, and marked with
    the share of its cooling that is done. `roaming` is ranked by minus the time when it was made, and
    marked with the time up to which it replaces others.
    """

    epoch: Epoch = field(default_factory=Epoch)
    recipe_costs: dict[str, float] = field(default_factory=dict)  # of each recipe's best seed
    best: list[RankedLayout] = field(default_factory=list)
    seeds: list[RankedLayout] = field(default_factory=list)
    annealing: list[RankedLayout] = field(default_factory=list)
    roaming: list[RankedLayout] = field(default_factory=list)

    def begin(self, epoch: Epoch) -> "Progress":
        return Progress(epoch, self.recipe_costs, self.best)

    def to_bytes(self) -> bytes:
        lists = [self.best, self.seeds, self.annealing, self.roaming]
        listed = [[(entry.rank, entry.mark) for entry in entries] for entries in lists]
        layouts = (entry.layout.astype("<u2").tobytes() for entries in lists for entry in entries)
        return (
            json.dumps([astuple(self.epoch), self.recipe_costs, listed]).encode() + b"\n" + b"".join(layouts)
        )

    @classmethod
    def from_bytes(cls, stored: bytes) -> "Progress":
        header, _, body = stored.partition(b"\n")
        epoch, recipe_costs, listed = json.loads(header)
        layouts = iter(np.split(np.frombuffer(body, "<u2").astype(np.int64), max(1, sum(map(len, listed)))))
        lists = ([RankedLayout(rank, next(layouts), mark) for rank, mark in entries] for entries in listed)
        return cls(Epoch(*epoch), recipe_costs, *lists)

    def merged(self, other: "Progress") -> "Progress":
        """A later epoch replaces an earlier one, whose best layout is kept all the same."""
        costs = [*self.recipe_costs.items(), *other.recipe_costs.items()]
        recipe_costs = dict(sorted(costs, reverse=True))  # the lowest of a recipe comes last, and stays
        best = lowest(self.best + other.best, _MOST_TO_COMBINE)
        if self.epoch.number != other.epoch.number:
            later = self if self.epoch.number > other.epoch.number else other
            return replace(later, recipe_costs=recipe_costs, best=best)
        roaming = self.roaming + other.roaming
        replaced = max((entry.mark for entry in roaming), default=0.0)
        roaming = lowest([entry for entry in roaming if -entry.rank > replaced] or roaming, _MOST_TO_COMBINE)
        seeds, annealing = lowest(self.seeds + other.seeds), lowest(self.annealing + other.annealing)
        return Progress(self.epoch, recipe_costs, best, seeds, annealing, roaming)


def lowest(entries: list[RankedLayout], count: int = 1) -> list[RankedLayout]:
    """So many entries of the lowest different ranks."""
    by_rank = {entry.rank: entry for entry in entries}
    return [by_rank[rank] for rank in sorted(by_rank)[:count]]


def merge_progress(stored: bytes | None, returned: bytes) -> bytes:
    """What to store when a job returns its copy."""
    if stored is None:
        return returned
    return Progress.from_bytes(stored).merged(Progress.from_bytes(returned)).to_bytes()
