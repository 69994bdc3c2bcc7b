"""A ready-made state for a timed search: its epoch, and the best few solutions that its jobs have found."""

import json
from dataclasses import dataclass, field
from typing import Any, Self

from .epochs import Epoch

Scored = tuple[float, Any]  # a score, and a solution in any form that JSON can hold


def best_distinct(solutions: list[Scored], count: int) -> list[Scored]:
    """So many of the lowest scores, best first. Solutions of equal score are taken to be the same."""
    ranked = sorted(solutions, key=lambda scored: scored[0])
    return list({f"{scored[0]:.7g}": scored for scored in ranked}.values())[:count]


@dataclass
class Elite:
    """A job begins with `Elite.from_bytes(spec.state)`, and ends with `job.finish(elite.to_bytes())`."""

    epoch: Epoch = field(default_factory=Epoch)
    members: list[Scored] = field(default_factory=list)
    capacity: int = 6

    def admit(self, *arrivals: Scored) -> None:
        self.members = best_distinct([*self.members, *arrivals], self.capacity)

    def to_bytes(self) -> bytes:
        return json.dumps(self, default=vars).encode()

    @classmethod
    def from_bytes(cls, stored: bytes | None) -> Self:
        if stored is None:
            return cls()
        fields = json.loads(stored)
        return cls(Epoch(**fields["epoch"]), list(map(tuple, fields["members"])), fields["capacity"])

    @classmethod
    def merge(cls, stored: bytes | None, returned: bytes) -> bytes:
        """For `SharedState`. It keeps the best members of both, with the later epoch and its capacity."""
        standing, offered = cls.from_bytes(stored), cls.from_bytes(returned)
        if stored is None or offered.epoch.number > standing.epoch.number:
            standing, offered = offered, standing
        standing.admit(*offered.members)
        return standing.to_bytes()


class Families(Elite):
    """Each solution is a dictionary whose "family" names the first layout that it descends from.

    A family keeps only its best, so that the variants of one early leader do not crowd out all others.
    """

    def admit(self, *arrivals: Scored) -> None:
        worst_first = sorted([*self.members, *arrivals], key=lambda member: -member[0])
        self.members = list({member[1]["family"]: member for member in worst_first}.values())
        super().admit()
