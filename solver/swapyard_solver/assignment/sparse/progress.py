"""What the jobs of a run share, how it is stored, and how two copies of it are merged."""

import json
from dataclasses import dataclass, field, replace
from typing import NamedTuple

import numpy as np

from ...plant.matrices import Array

_MOST_FINISHED = 6


class Epoch(NamedTuple):
    """One round of seeding, annealing and polishing, on the run's clock."""

    number: int = 0
    begins: float = 0.0
    ends: float = 0.0


class Entry(NamedTuple):
    """A layout in a list that keeps those of lowest rank."""

    rank: float
    layout: Array
    note: float = 0.0


@dataclass
class Progress:
    """Each list is in order of rank, and all but `best` belong to the epoch."""

    epoch: Epoch = field(default_factory=Epoch)
    seeds_tried: int = 0
    best: list[Entry] = field(default_factory=list)  # by cost
    seeds: list[Entry] = field(default_factory=list)  # by cost, noting the recipe
    annealing: list[Entry] = field(default_factory=list)  # by minus the work in it, noting the share done
    finished: list[Entry] = field(default_factory=list)  # by cost

    def to_bytes(self) -> bytes:
        lists = [self.best, self.seeds, self.annealing, self.finished]
        header = [self.epoch, self.seeds_tried, [[(e.rank, e.note) for e in entries] for entries in lists]]
        layouts = (entry.layout.astype("<u2").tobytes() for entries in lists for entry in entries)
        return json.dumps(header).encode() + b"\n" + b"".join(layouts)

    @classmethod
    def from_bytes(cls, stored: bytes) -> "Progress":
        header, _, body = stored.partition(b"\n")
        epoch, seeds_tried, lists = json.loads(header)
        layouts = iter(np.split(np.frombuffer(body, "<u2").astype(np.int64), max(1, sum(map(len, lists)))))
        entries = ([Entry(rank, next(layouts), note) for rank, note in listed] for listed in lists)
        return cls(Epoch(*epoch), seeds_tried, *entries)

    def merged(self, other: "Progress") -> "Progress":
        """A later epoch replaces an earlier one, whose best layout is kept all the same."""
        best = lowest(self.best + other.best, _MOST_FINISHED)
        if self.epoch.number != other.epoch.number:
            return replace(max(self, other, key=lambda side: side.epoch.number), best=best)
        return Progress(
            self.epoch,
            max(self.seeds_tried, other.seeds_tried),
            best,
            lowest(self.seeds + other.seeds),
            lowest(self.annealing + other.annealing),
            lowest(self.finished + other.finished, _MOST_FINISHED),
        )


def lowest(entries: list[Entry], count: int = 1) -> list[Entry]:
    """So many entries of the lowest different ranks."""
    by_rank = {entry.rank: entry for entry in entries}
    return [by_rank[rank] for rank in sorted(by_rank)[:count]]


def merge_progress(stored: bytes | None, returned: bytes) -> bytes:
    if stored is None:
        return returned
    return Progress.from_bytes(stored).merged(Progress.from_bytes(returned)).to_bytes()
