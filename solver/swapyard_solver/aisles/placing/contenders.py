"""The best layouts so far, with one place for each line of descent."""

from dataclasses import dataclass
from typing import Any, NamedTuple, Self

from ...search.elite import Elite, Scored
from .sketch import Sketch

NOT_VALID = 1e100  # times 1 plus its fault, is the rank of a layout that is not valid


class Contender(NamedTuple):
    rank: float  # lower is better
    family: int  # shared by all that descend from one fresh trial
    sketch: Sketch
    misfits: list[int]  # the departments that have faults

    @property
    def is_valid(self) -> bool:
        return self.rank < NOT_VALID

    def as_member(self) -> Scored:
        return self.rank, {"family": self.family, "sketch": self.sketch.as_json(), "misfits": self.misfits}

    @classmethod
    def from_member(cls, member: tuple[float, Any]) -> Self:
        rank, fields = member
        return cls(rank, fields["family"], Sketch.from_json(fields["sketch"]), fields["misfits"])


@dataclass
class Contenders(Elite):
    """A family keeps only its best, so that one early leader's variants do not crowd out other aisles."""

    capacity: int = 10

    def admit(self, *arrivals: Scored) -> None:
        worst_first = sorted([*self.members, *arrivals], key=lambda member: -member[0])
        self.members = list({member[1]["family"]: member for member in worst_first}.values())
        super().admit()

    def __getitem__(self, position: int) -> Contender:
        return Contender.from_member(self.members[position])


def merge_contenders(stored: bytes | None, returned: bytes) -> bytes:
    """For `SharedState`."""
    merged, offered = Contenders.from_bytes(stored), Contenders.from_bytes(returned)
    merged.epoch = max(merged.epoch, offered.epoch, key=lambda epoch: epoch.number)
    merged.admit(*offered.members)
    return merged.to_bytes()
