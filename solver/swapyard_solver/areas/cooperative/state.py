"""What the jobs of a cooperative run share, and how two copies of it are merged. It needs no Numba."""

import json
from dataclasses import asdict, dataclass, field
from typing import Self


@dataclass(frozen=True)
class Epoch:
    """One cooling of the population, on the run's clock."""

    number: int = 0
    begins: float = 0.0
    ends: float = 0.0
    first_progress: float = 0.0  # above 0 if it begins from a given layout
    trees: int = 0  # that each job anneals


@dataclass(frozen=True)
class Batch:
    """The trees that one job ended with."""

    progress: float
    penalty: float
    energies: list[float]
    trees: list[str]


@dataclass
class State:
    epoch: Epoch = Epoch()
    batches: list[Batch] = field(default_factory=list)  # the latest, one for each slot
    slots: int = 1
    best: tuple[float, str] | None = None  # the epoch's lowest estimate, and its tree
    finished: bool = False  # the epoch's best has been sized and offered
    lowest_estimate: float | None = None  # of the trees whose layouts the run has offered

    def to_bytes(self) -> bytes:
        return json.dumps(asdict(self)).encode()

    @classmethod
    def from_bytes(cls, stored: bytes) -> Self:
        fields = json.loads(stored)
        fields["epoch"], fields["batches"] = (
            Epoch(**fields["epoch"]),
            [Batch(**each) for each in fields["batches"]],
        )
        return cls(**fields)


def merge_states(stored: bytes | None, returned: bytes) -> bytes:
    """A later epoch replaces an earlier one. Within an epoch, a job's batch replaces the least advanced."""
    if stored is None:
        return returned
    standing, offered = State.from_bytes(stored), State.from_bytes(returned)
    merged = offered if offered.epoch.number > standing.epoch.number else standing
    estimates = [state.lowest_estimate for state in (standing, offered) if state.lowest_estimate is not None]
    merged.lowest_estimate = min(estimates, default=None)
    if offered.epoch.number == standing.epoch.number:
        batches = sorted(standing.batches + offered.batches, key=lambda batch: batch.progress)
        merged.batches, merged.slots = batches[-offered.slots :], offered.slots
        if offered.best and (not standing.best or offered.best[0] <= standing.best[0]):
            merged.best, merged.finished = offered.best, offered.finished
    return merged.to_bytes()
