"""What a job asks of a search, and what the search reports back."""

import math
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from .plant.matrices import Array, Number


class Subtree(NamedTuple):
    """An open part of a proof. Only the method that made it can read `content`."""

    content: bytes  # empty for the whole problem, which is where a run begins
    bound: Number | None = None  # no layout in it scores less; None until one is known
    seconds: float = 0.0  # the work that it is estimated to hold
    rank: float = 0.0  # subtrees of lower rank are handed out first


class Certificate(NamedTuple):
    """Evidence that no layout of an instance scores less than `bound`, which its method can check again."""

    bound: Number
    content: bytes


@dataclass(frozen=True)
class JobSpec:
    """A slice of a run: starts `first` to `first + count`, or as many as fit in `max_seconds`."""

    method: str
    keep: str
    seed: int
    first: int
    count: int
    max_seconds: float = math.inf
    target: Number | None = None  # as a score
    given: tuple[tuple, ...] = ()  # layouts, as they are stored, that starts 0, 1... begin from
    elapsed: float = 0.0  # on the run's clock
    horizon: float | None = None  # when on that clock the run should end
    time_alone: bool = False  # the run has no limit on starts, so its result need not repeat
    starts_limit: int | None = None  # of the whole run
    slots: float = 1.0  # that have served the run, on average
    state: bytes | None = None  # what the run's jobs share, for a method that merges state
    subtrees: tuple[Subtree, ...] = ()  # this job's part of a proof
    open_subtrees: int = 0  # how many the whole run had when the job began


class Signals:
    """What another thread tells a running search."""

    def __init__(self) -> None:
        self.stop = np.zeros(1, np.int32)  # an array, so that kernels can poll it
        self.best_score: Number | None = None  # the best that any of the run's jobs has stored


@dataclass(frozen=True)
class Found:
    """A layout that a search offers for storing. It is checked and scored again first."""

    start: int
    step: int  # swaps since the start began; with `start`, it identifies a layout within a run
    layout: Array | list
    score: Number
    seconds: float  # into the job
    finished: bool = True  # False if the start was cut short


@dataclass
class Outcome:
    """All that a job achieved. It is stored in one transaction, or not at all."""

    starts_done: int = 0
    seconds: float = 0.0
    found: list[Found] = field(default_factory=list)
    best_score: Number | None = None  # of finished starts, and how many of them reached it
    hits: int = 0
    state: bytes | None = None  # to merge into the run's
    shortfall: str | None = None  # why no valid layout was found, which lets the run end without one
    subtrees: list[Subtree] | None = None  # what is still open of the job's; None if it never began
    certificate: Certificate | None = None
    note: str | None = None  # something that the user should know while the run goes on

    @property
    def best(self) -> Found | None:
        return min(self.found, key=lambda found: found.score, default=None)
