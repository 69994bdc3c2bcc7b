"""What the jobs of a population run share, and how two copies of it are merged."""

import json
from dataclasses import dataclass, field
from typing import Self

from ...search.elite import best_distinct
from ...search.epochs import Epoch

MOST_ELITE = 6
_MOST_BATCHES, _MOST_TREES = 32, 256  # so that the state stays small on a large cluster

Scored = tuple[float, str]  # a score and a tree


@dataclass(frozen=True)
class Cooling(Epoch):
    """One cooling of the population."""

    first_progress: float = 0.0  # above 0 if it reheats a tree
    trees: int = 0  # that each job anneals


@dataclass(frozen=True)
class Batch:
    """The trees that one job ended with."""

    progress: float
    penalties: list[float]
    energies: list[float]
    trees: list[str]


@dataclass
class State:
    epoch: Cooling = field(default_factory=Cooling)
    batches: list[Batch] = field(default_factory=list)  # the epoch's latest, one for each slot
    slots: int = 1
    best: Scored | None = None  # the epoch's best tree, by the kernel's estimate
    lowest_estimate: float | None = None  # of the trees that were offered before their epochs ended
    elite: list[Scored] = field(default_factory=list)  # the best that epochs ended with, by true score

    def admit(self, arrivals: list[Scored]) -> None:
        """Keep the best trees. Those of equal score are taken to be the same layout."""
        self.elite = best_distinct([*self.elite, *arrivals], MOST_ELITE)

    def to_bytes(self) -> bytes:
        return json.dumps(self, default=vars).encode()

    @classmethod
    def from_bytes(cls, stored: bytes) -> Self:
        fields = json.loads(stored)
        fields["epoch"] = Cooling(**fields["epoch"])
        fields["batches"] = [Batch(**batch) for batch in fields["batches"]]
        fields["elite"] = [tuple(scored) for scored in fields["elite"]]
        fields["best"] = fields["best"] and tuple(fields["best"])
        return cls(**fields)


def _most_advanced(batches: list[Batch], slots: int) -> list[Batch]:
    """A batch for each slot, as far as there is room. One that both copies of the state hold counts once."""
    distinct = {(batch.progress, *batch.trees): batch for batch in batches}.values()
    room = _MOST_TREES // max([1, *(len(batch.trees) for batch in batches)])
    return sorted(distinct, key=lambda batch: batch.progress)[-max(1, min(slots, _MOST_BATCHES, room)) :]


def merge_states(stored: bytes | None, returned: bytes) -> bytes:
    """A later epoch replaces an earlier one. Within an epoch, a job's batch replaces the least advanced."""
    if stored is None:
        return returned
    standing, offered = State.from_bytes(stored), State.from_bytes(returned)
    merged, other = (
        (offered, standing) if offered.epoch.number > standing.epoch.number else (standing, offered)
    )
    merged.admit(other.elite)
    estimates = [state.lowest_estimate for state in (standing, offered) if state.lowest_estimate is not None]
    merged.lowest_estimate = min(estimates, default=None)
    if offered.epoch.number == standing.epoch.number:
        merged.batches = _most_advanced(standing.batches + offered.batches, offered.slots)
        merged.slots = offered.slots
        merged.best = min(filter(None, (standing.best, offered.best)), default=None)
    return merged.to_bytes()
